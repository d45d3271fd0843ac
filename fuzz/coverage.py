"""Sums an LCOV report by decoder, and lists the lines that were missed: coverage.py REPORT MISSED."""

import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LEAST_PERCENT = 90
# Whole files count, with any encoder that shares one. A folder stands for the files in it.
DECODERS = {
    "HDF5 structures": "format/src/structure format/src/disk/fields.rs format/src/disk/store.rs format/src/disk/checksum.rs",
    "HDF5 messages and values": "format/src/message format/src/types/value.rs",
    "Groups, attributes and chunks": "format/src/read format/src/types/region.rs",
    "Filters": "format/src/filter",
    "Images, palettes, `check` and rendering": "src/profiles/image/read.rs src/profiles/image/geometry.rs src/profiles/spec/attribute_values.rs "
    "src/profiles/palette/read.rs src/profiles/palette/links.rs src/profiles/palette/colors.rs src/profiles/color src/profiles/check src/profiles/frame src/profiles/render",
    "Finding and showing pictures": "src/picture",
    "The exchange group": "src/profiles/exchange/read.rs src/profiles/exchange/samples.rs src/profiles/exchange/item_data.rs "
    "src/profiles/exchange/selection.rs src/profiles/exchange/spectrum.rs src/profiles/exchange/strings.rs src/profiles/exchange/parse.rs",
    "PNM": "src/codecs/pnm",
    "TIFF and PFM": "src/codecs/tiff src/codecs/pfm.rs src/rows/transposed.rs",
    "PNG, `.npy` and colour tables": "src/codecs/png/reader.rs src/codecs/png/describe.rs src/codecs/npy src/profiles/palette/table",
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
