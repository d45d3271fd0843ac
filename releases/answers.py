"""What a release's command said of its own files, and whether a later one still says it."""

import json
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

TIMEOUT_SECONDS = 120
#: Keys that hold messages, whose wording is not promised.
WORDING = {"error", "found", "required", "warnings"}
#: Lists that may gain entries.
GROWING = {"findings", "warnings"}


def ask(program: str, folder: Path, arguments: list[str]) -> dict[str, Any]:
    """Runs the command. Output that is not JSON is kept as its digest."""
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, timeout=TIMEOUT_SECONDS)
    answer: dict[str, Any] = {"run": arguments, "status": done.returncode}
    if "--json" in arguments and done.stdout:
        return answer | {"json": json.loads(done.stdout)}
    return answer | {"crc32": f"{zlib.crc32(done.stdout):08x}"}


def questions(file: str, paths: list[str], pictures: list[str]) -> Iterator[list[str]]:
    """Together these read all of a file: each sample, each attribute, and each picture as it is shown."""
    yield ["ls", file, "--json"]
    yield ["ls", file, "--all", "--crc", "--json"]
    yield ["check", file, "--json"]
    yield ["info", file, "--json"]
    yield from (["info", f"{file}:{path}", "--json"] for path in paths)
    yield from (["export", f"{file}:{path}", "-", "--format", "pam"] for path in pictures)


def breaks(program: str, folder: Path) -> Iterator[str]:
    """Asks `program` every question that the release in `folder` has answered."""
    lines = (folder / "answers.jsonl").read_text().splitlines()
    if not lines:
        yield "it has no answers"
    for old in map(json.loads, lines):
        for loss in losses(old, ask(program, folder, old["run"]), "", ""):
            yield f"h5img {' '.join(old['run'])}: {loss}"


def losses(old: Any, new: Any, place: str, key: str) -> Iterator[str]:
    """What `old` has and `new` lacks. `key` is the last one on the way to them."""
    if type(old) is not type(new):
        yield f"{place} was {old!r}, and is {new!r}"
    elif isinstance(old, dict):
        for name, value in old.items():
            if name in new:
                yield from losses(value, new[name], f"{place}.{name}", name)
            else:
                yield f"{place}.{name} is gone"
    elif isinstance(old, list) and key in GROWING:
        for index, entry in enumerate(old):
            if all(any(losses(entry, other, place, key)) for other in new):
                yield f"{place}[{index}] is gone or has changed"
    elif isinstance(old, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new)):
            yield from losses(*pair, f"{place}[{index}]", key)
    elif old != new and key not in WORDING:
        yield f"{place} was {old!r}, and is {new!r}"
