"""Seeds the `links` target with files that are their own sources, and the `resolver` target with names.

Usage: links.py CORPUS_FOLDER
"""

import sys
from pathlib import Path

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t

Axes = list[tuple[int, int, int, int]]
Mapping = tuple[Axes | None, bytes, bytes, Axes | None]

SHAPE = (4, 6)
ROW = (0, 1, 1, 6)
# The target, the file, the dataset and the source. An axis is a start, a count, a stride and a block.
VIRTUAL: dict[str, list[Mapping]] = {
    "whole": [(None, b".", b"a", None)],
    "strided": [([(0, 2, 2, 1), (0, 2, 3, 2)], b"1.h5", b"a", [(1, 1, 1, 2), (0, 2, 4, 2)])],
    "reshaped": [([(0, 1, 1, 3), (1, 2, 2, 1)], b".", b"a", [(2, 1, 1, 1), ROW])],
    "unlimited": [([(0, h5s.UNLIMITED, 2, 1), ROW], b"2.h5", b"a", [(0, 1, 1, h5s.UNLIMITED), ROW])],
    "pattern": [([(0, h5s.UNLIMITED, 5, 4), ROW], b"%b.h5", b"a", None)],
    "loop": [(None, b".", b"a", None), (None, b"1.h5", b"v", None)],
}
NAMES = [b"f\nb/g\nl\n../f", b"../s\ns\nu/s\n../ab/f\no", b"@/a/f\n@/s\n@/i/b/g\n/far/f\nC:\\far\\f"]


def space(axes: Axes | None) -> h5s.SpaceID:
    made = h5s.create_simple(SHAPE, (h5s.UNLIMITED, SHAPE[1]))
    if axes:
        made.select_hyperslab(*zip(*axes))
    return made


def write_files(folder: Path) -> None:
    samples = np.arange(24, dtype=">i2").reshape(SHAPE)
    for version in ("earliest", "latest"):
        for name, mappings in VIRTUAL.items():
            with h5py.File(folder / f"seed-{name}-{version}", "w", libver=version) as file:
                file["a"] = samples
                plist = h5p.create(h5p.DATASET_CREATE)
                for target, source_file, path, source in mappings:
                    plist.set_virtual(space(target), source_file, path, space(source))
                h5d.create(file.id, b"v", h5t.STD_U8LE if version == "latest" else h5t.STD_I16BE, space(None), plist)
    with h5py.File(folder / "seed-master", "w", libver="latest") as file:
        file["a"] = samples.reshape(2, 2, 6)
        file.update({f"g/data_00000{part}": h5py.ExternalLink(f"{part}.h5", "a") for part in (1, 2)})
        file.update(ring=h5py.ExternalLink("1.h5", "ring"), up=h5py.ExternalLink("2.h5", "/"))
        file.create_dataset("raw", SHAPE, "u2", external=[("1.raw", 3, 11), ("2.raw", 0, h5py.h5f.UNLIMITED)])


if __name__ == "__main__":
    files, names = Path(sys.argv[1], "links"), Path(sys.argv[1], "resolver")
    for folder in (files, names):
        folder.mkdir(parents=True, exist_ok=True)
    write_files(files)
    for number, lines in enumerate(NAMES):
        (names / f"seed-{number}").write_bytes(lines)
