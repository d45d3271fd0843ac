"""Tables and figures as the documentation shows them."""

from collections.abc import Iterable


def table(title: str, heads: list[str], rows: Iterable[list[object]]) -> None:
    """Prints each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(heads)} |\n|---{'|--:' * (len(heads) - 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def ms(seconds: float) -> str:
    value = seconds * 1000
    return f"{value:,.{0 if value >= 100 else 1 if value >= 1 else 2}f}"


def times(ratio: float) -> str:
    return f"{ratio:.{0 if ratio >= 20 else 1 if ratio >= 3 else 2}f}×"


def beside(seconds: float | None, ours: float) -> str:
    """A peer's time, and its ratio to ours."""
    return "" if seconds is None else f"{ms(seconds)} ({times(seconds / ours)})"
