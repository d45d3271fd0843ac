"""Seeds the `file` target with small files, each with a few of the structures that we read.

Usage: files.py CORPUS_FOLDER
"""

import itertools
import random
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from h5py import h5f, h5g, h5p

ROOT = Path(__file__).resolve().parents[2]
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "format/tests/libhdf5"))

import generate
from datasets import indexed_dataset, random_dataset, random_type
from native import call

LARGEST = 100_000
OLD, NEW = h5f.LIBVER_EARLIEST, h5f.LIBVER_V200
Filler = Callable[[random.Random, h5py.File], None]


def dataset(rng: random.Random, file: h5py.File) -> None:
    kind = random_type(rng)
    if rng.random() < 0.15:
        kind.stored = kind.stored.copy()
        kind.stored.commit(file.id, b"type")
    owner = random_dataset(rng, file, "data", kind, rng.choice([20, 100]))
    generate.add_attributes(rng, owner, rng.choice([0, 0, 1, 3]), lambda: kind)


def group(rng: random.Random, file: h5py.File) -> None:
    owner = generate.create_group(rng, file, "group", rng.choice(generate.ORDERS))
    generate.add_attributes(rng, owner, rng.choice([0, 3, 10]), lambda: random_type(rng))
    generate.add_links(rng, owner, rng.choice([3, 9, 60]), 4, [owner, file["/"]])


def deep_index(grid: tuple[int, ...], unlimited: int, patches: int | None, name: str, rng: random.Random, file: h5py.File) -> None:
    indexed_dataset(rng, file, name, grid, unlimited, patches)


def deep_heap(links: int, length: int, deflate: bool, rng: random.Random, file: h5py.File) -> None:
    """Deflate keeps the file small while the heap grows huge objects or nested indirect blocks."""
    plist = h5p.create(h5p.GROUP_CREATE)
    call("H5Pset_link_phase_change", plist, 0, 0)
    if deflate:
        call("H5Pset_deflate", plist, 9)
    owner = h5g.create(file.id, b"group", gcpl=plist)
    for index in range(links):
        owner.links.create_soft(b"%d" % index, b"/" * length)


def shared_messages(rng: random.Random, file: h5py.File) -> None:
    for name in "ab":
        owner = file.create_dataset(name, data=np.arange(6).reshape(2, 3), compression=1, fillvalue=3)
        owner.attrs.update({f"{index}": index for index in range(rng.choice([1, 10]))})


def odd_type(dtype: object, rng: random.Random, file: h5py.File) -> None:
    file.create_dataset("data", (2, 2), dtype).attrs["copy"] = np.zeros(2, dtype if dtype != h5py.regionref_dtype else "S2")


def mark(owner: h5py.Dataset, rng: random.Random, **attributes: object) -> None:
    """Sets the attributes that are not `None`; text is now and then of variable length."""
    for name, value in attributes.items():
        if value is not None:
            owner.attrs[name] = np.bytes_(value) if isinstance(value, str) and rng.random() < 0.9 else value


def samples(rng: random.Random, shape: tuple[int, ...]) -> np.ndarray:
    dtype = rng.choice(["u1", "u1", "u1", "u2", ">u2", "i1", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"])
    return np.random.default_rng(rng.getrandbits(32)).integers(0, rng.choice([2, 7, 120]), shape).astype(dtype)


def palette(rng: random.Random, file: h5py.File, name: str) -> h5py.Reference:
    model, entries = rng.choice(["RGB", "RGB", "YUV", "CMY", "CMYK", "YCbCr", "HSV"]), rng.randint(2, 6)
    shape = rng.choice([(entries, 3 + (model == "CMYK"))] * 4 + [(entries, 4), (12,)])
    table = file.create_dataset(name, data=samples(rng, shape))
    bounds = file.create_dataset(f"{name} bounds", data=np.arange(entries - 1.0)).ref if rng.random() < 0.3 else None
    mark(table, rng, CLASS="PALETTE", PAL_VERSION="1.2", PAL_COLORMODEL=model, PAL_RANGEINDEX=bounds)
    limits = rng.choice([{}, {"PAL_MINMAXNUMERIC": np.array([0, 9], table.dtype)}, {"PAL_MAXNUMERIC": 9}])
    mark(table, rng, PAL_TYPE="RANGEINDEX" if bounds else "STANDARD8", **limits)
    return table.ref


def image(rng: random.Random, file: h5py.File) -> None:
    def maybe(*values: object) -> object:
        return rng.choice(values) if rng.random() < 0.4 else None

    subclass = rng.choice(["GRAYSCALE", "BITMAP", "TRUECOLOR", "TRUECOLOR", "INDEXED", "INDEXED", None])
    shape, interlace, depth = rng.choice([(5, 6)] * 4 + [(1, 5, 6), (5, 6, 1), (2, 5, 6), (2, 2, 5, 3)]), None, rng.choice([3, 4])
    if subclass == "TRUECOLOR":
        shape, interlace = rng.choice([((5, 6, depth), "INTERLACE_PIXEL"), ((depth, 5, 6), "INTERLACE_PLANE")])
    owner = file.create_dataset("image", data=samples(rng, shape), compression=maybe(1))
    mark(
        owner,
        rng,
        CLASS="IMAGE",
        IMAGE_VERSION=rng.choice(["1.2", "1.2", np.float32(1.2)]),
        IMAGE_SUBCLASS=subclass and f"IMAGE_{subclass}",
        INTERLACE_MODE=interlace,
        IMAGE_WHITE_IS_ZERO=maybe(np.uint8(0), np.uint8(1), "1"),
        IMAGE_MINMAXRANGE=maybe(np.array([0, 5], owner.dtype), [1.5, 90]),
        IMAGE_BACKGROUNDINDEX=maybe(np.uint32(1)),
        IMAGE_TRANSPARENCY=maybe(np.uint32(1)),
        IMAGE_ASPECTRATIO=maybe(np.uint32(2)),
        IMAGE_COLORMODEL=maybe("RGB", "YUV", "CMY", "CMYK", "YCbCr", "HSV"),
        IMAGE_GAMMACORRECTION=maybe(np.float32(2.2)),
        DISPLAY_ORIGIN=maybe("UL", "LL", "UR", "LR"),
        PNM_MAXVAL=maybe(np.uint32(100), None),
    )
    if subclass == "INDEXED" or rng.random() < 0.1:
        links = [palette(rng, file, f"palette {index}") for index in range(rng.choice([0, 1, 1, 1, 2]))]
        owner.attrs["PALETTE"] = np.array(links, h5py.ref_dtype) if links else samples(rng, (4, 3))


ODD_TYPES = ["c8", ">c16", "?", "S3", "u1,f4", "V3", "(2,)u1", "g", h5py.vlen_dtype("u1"), h5py.regionref_dtype]


def fillers() -> Iterator[tuple[Filler, int | None]]:
    """What to put in each file, and its format. `None` is a random one, with random creation settings."""
    for filler, count in [(dataset, 160), (group, 40), (shared_messages, 30), (image, 100)]:
        yield from [(filler, None)] * count
    grids = [((40, 30), 0, 2), ((300,), 1, None), ((132_000,), 1, 1), ((12, 12), 2, None), ((9, 9), 0, None)]
    for grid, name in itertools.product(grids, ["plain", "filtered"]):
        yield from ((partial(deep_index, *grid, name), version) for version in (OLD, NEW))
    for heap in [(1200, 1, False), (150, 4000, True), (2, 5000, False), (2, 5000, True), (60, 30, True)]:
        yield partial(deep_heap, *heap), NEW
    yield from ((partial(odd_type, dtype), version) for dtype in ODD_TYPES for version in (OLD, NEW))


def main(folder: Path, work: Path) -> None:
    for index, (filler, version) in enumerate(fillers()):
        rng = random.Random(index)
        oldest = rng.choice(generate.VERSIONS + [OLD]) if version is None else version
        with generate.create_file(rng, work / f"{index}.h5", oldest, plain=version is not None) as file:
            filler(rng, file)
    for sizes in generate.RARE_SIZES:
        generate.rare_sizes(random.Random(0), work / "sizes-{}-{}.h5".format(*sizes), *sizes)
    folder.mkdir(parents=True, exist_ok=True)
    # The goldens are what our own writer makes.
    for path in [*work.iterdir(), *ROOT.glob("format/tests/data/*.h5"), *ROOT.glob("golden/**/*.h5")]:
        if path.stat().st_size <= LARGEST:
            shutil.copy(path, folder / f"seed-{path.stem}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1], "file"), Path(scratch))
