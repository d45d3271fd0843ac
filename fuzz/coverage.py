"""Sums an LCOV report by decoder, and lists the lines that were missed: coverage.py REPORT MISSED."""

import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LEAST_PERCENT = 90
# Whole files count, with any encoder that shares one. A folder stands for the files in it.
DECODERS = {
    "HDF5 structures": "format/src/structure format/src/fields.rs format/src/store.rs format/src/checksum.rs",
    "HDF5 messages and values": "format/src/message format/src/value.rs",
    "Groups, attributes and chunks": "format/src/read format/src/region.rs",
    "Filters": "format/src/filter",
    "Images, palettes, `check` and rendering": "src/image/read.rs src/image/geometry.rs src/spec/found.rs "
    "src/palette/read.rs src/palette/links.rs src/palette/colors.rs src/color src/check src/frame src/render",
    "Finding and showing pictures": "src/picture",
    "The exchange group": "src/exchange/read.rs src/exchange/samples.rs src/exchange/stored.rs "
    "src/exchange/selection.rs src/exchange/spectrum.rs src/exchange/strings.rs src/exchange/survey.rs",
    "PNM": "src/pnm",
    "TIFF and PFM": "src/tiff src/pfm.rs src/rows/transposed.rs",
    "PNG, `.npy` and colour tables": "src/png/reader.rs src/png/describe.rs src/npy src/palette/table",
}


def lines(report: Path) -> Iterator[tuple[Path, int, bool]]:
    """Each line of code: its file, its number, and whether it ran."""
    for record in report.read_text().splitlines():
        kind, _, fields = record.partition(":")
        if kind == "SF":
            file = Path(fields).resolve()
        elif kind == "DA":
            number, count = map(int, fields.split(","))
            yield file, number, count > 0


def main(report: Path, missed: Path) -> None:
    known = [line for line in lines(report) if line[0].is_relative_to(ROOT)]
    rows: dict[str, list[tuple[Path, int, bool]]] = {}
    for name, paths in DECODERS.items():
        for path in paths.split():
            found = [line for line in known if line[0].is_relative_to(ROOT / path)]
            rows.setdefault(name, []).extend(found or sys.exit(f"the report has nothing of {path}"))
    rows["All"] = everything = [line for row in rows.values() for line in row]
    missed.write_text("".join(f"{file.relative_to(ROOT)}:{number}\n" for file, number, ran in everything if not ran))
    print("| Decoder | Lines | Covered |\n|---|---:|---:|")
    for name, row in rows.items():
        percent = 100 * sum(ran for *_, ran in row) / len(row)
        print(f"| {name} | {len(row):,} | {percent:.1f}% |")
    if percent < LEAST_PERCENT:
        sys.exit(f"the coverage is below {LEAST_PERCENT}%")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
