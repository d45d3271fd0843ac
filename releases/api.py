"""Compares two lists that `scripts/public-api` printed: what would a program written against the older one miss?"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

OPENERS, CLOSERS = "<([{", ">)]}"


@dataclass
class Item:
    #: What a program may use. A later release may add to it.
    offers: set[str] = field(default_factory=set)
    #: What a program must supply: a trait's methods, a command's arguments. A later release may not add to it.
    demands: set[str] = field(default_factory=set)


def breaks(released: str, today: str) -> Iterator[str]:
    new = parse(today)
    for name, old in parse(released).items():
        if name not in new:
            yield f"{name} is gone"
            continue
        yield from (f"{name} has lost: {offer}" for offer in sorted(old.offers - new[name].offers))
        yield from (f"{name} now demands: {demand}" for demand in sorted(new[name].demands - old.demands))


def parse(listing: str) -> dict[str, Item]:
    items: dict[str, Item] = {}
    sources: dict[str, str] = {}
    for entry in re.split(r"\n(?=\S)", listing.strip()):
        head, *members = entry.split("\n")
        if head.startswith("h5img "):
            name, item = command(head, members)
        elif "::" in head:
            name, _, crate = head.partition(", from ")
            item = rust_item(members)
            if crate:
                sources[name] = f"{crate}::{name.rpartition('::')[2]}"
        else:
            name, item = head, Item({member.strip() for member in members})
        items[name] = item
    # An item may move to the other crate, as long as its old name is still there.
    return items | {name: items[source] for name, source in sources.items() if source in items}


def command(usage: str, members: list[str]) -> tuple[str, Item]:
    """What its arguments and values are called does not matter."""
    words, item = usage.split(), Item()
    arguments = [word for word in words if word[0] in "<[" and word != "[OPTIONS]"]
    for number, argument in enumerate(arguments, 1):
        item.offers.add(f"argument {number}")
        if argument.endswith("..."):
            item.offers.add(f"several of argument {number}")
        if argument.startswith("<"):
            item.demands.add(f"argument {number}")
    item.demands.update(word for word in words if word.startswith("-"))
    for member in members:
        spelling, _, choices = member.strip().partition(" = ")
        for flag in re.findall(r"(?:^|, )(-[\w-]+)", spelling) or ["an argument"]:
            if "<" in spelling:
                item.offers.add(f"{flag} with a value")
            if "<" not in spelling or "[" in spelling:
                item.offers.add(flag)
            item.offers.update(f"{flag} {choice}" for choice in choices.split())
    return " ".join(word for word in words if word[0].isalpha()), item


def rust_item(members: list[str]) -> Item:
    item, block = Item(), ""
    for member in members:
        text = member.strip()
        if member.startswith(" " * 8):
            item.offers.update(f"{block}: {form}" for form in signatures(text))
        elif text.startswith("is "):
            item.offers.update(f"the trait {trait}" for trait in split(text.removeprefix("is "), ","))
        elif text.startswith("impl"):
            block = text
            item.offers.add(text)
        else:
            declare(text, item)
    return item


def declare(text: str, item: Item) -> None:
    head, _, body = text.removesuffix("}").partition(" { ")
    if "pub trait " in head:
        item.offers.add(head)
        for member in split(body.replace(" { ... }", " provided;"), ";"):
            signature = signatures(member.removesuffix(" provided"))[0]
            item.offers.add(signature)
            if not member.endswith(" provided") and "Sealed" not in head:
                item.demands.add(signature)
    elif body and ("#[non_exhaustive]" in head or "/* private fields */" in body):
        item.offers.update([head, *split(body, ",")])
    else:
        # A program can match or build all of it, so even a new variant or field would break it.
        item.offers.update(signatures(text))


def signatures(text: str) -> list[str]:
    """The ways in which a function can be relied on. Its parameters' names do not matter."""
    if not re.search(r"\bfn \w", text):
        return [text]
    text = re.sub(r"(?:(?<=\()|(?<=, ))(?:mut )?[a-z_]\w*: ", "", text)
    return [text, text.replace("const fn ", "fn ")]


def split(text: str, separator: str) -> list[str]:
    """Cuts `text` at each separator that is in no brackets."""
    pieces, depth = [""], 0
    for before, character in zip(" " + text, text):
        depth += (character in OPENERS) - (character in CLOSERS and before + character != "->")
        if character == separator and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += character
    return [piece.strip() for piece in pieces if piece.strip()]
