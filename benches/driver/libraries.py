"""The sections that compare libraries."""

import filecmp
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

from contestants import CORES, THREADS, Run, library, race, require
from images import MAKERS, add_image, crc, picture, stored_crc
from markdown import beside, ms, table

LIBRARIES = ["h5img", "libhdf5", "rust-hdf5", "hdf5-pure"]
HEADS = ["Work", "Threads", "h5img, ms", *LIBRARIES[1:], "Limit"]
# These have no threads, so one time serves every row.
SERIAL = ["libhdf5", "hdf5-pure"]

Rows = Iterator[list[object]]


def compare(work: str, run: Callable[[str, int], Run], names: list[str], threads: list[int] = THREADS) -> Rows:
    """A row for each number of threads."""

    def key(name: str, count: int) -> tuple[str, int]:
        return name, 1 if name in SERIAL else count

    best = race({key(name, count): run(*key(name, count)) for count in threads for name in names})
    for count in threads:
        ours = best["h5img", count]
        yield [work, count, ms(ours), *(beside(best.get(key(name, count)), ours) for name in [*LIBRARIES[1:], "limit"])]


def reading() -> Rows:
    def read(work: str, request: list[object], limit: list[object], crcs: tuple[int, int], names: list[str]) -> Rows:
        def run(name: str, threads: int) -> Run:
            return library(name, threads, *(limit if name == "limit" else request), crc=crcs[name == "limit"])

        return compare(work, run, [*names, "limit"])

    for image in map(picture, MAKERS):
        request = ["read", image.compressed, image.samples.dtype]
        yield from read(f"compressed {image.name}", request, ["inflate", image.streams], (image.crc, 0), LIBRARIES)
    frame = picture("frame")
    both, size = (frame.crc, frame.crc), frame.samples.nbytes
    with h5py.File(frame.contiguous) as file:
        place = [frame.contiguous, file["image"].id.get_offset(), size]
    yield from read("contiguous frame", ["read", frame.contiguous, "uint16"], ["read", *place], both, LIBRARIES)
    request, limit = ["read-into", frame.contiguous, size], ["read-into", *place]
    yield from read("the same, into the caller's buffer", request, limit, both, LIBRARIES[:3])
    lend = library("h5img", 1, "lend", frame.contiguous, crc=frame.crc)
    yield from compare("the same, lent from a map", lambda *_: lend, ["h5img"], [1])


def read() -> None:
    table("Reading", HEADS, reading())


def written(name: str, threads: int) -> Path:
    return Path(f"written-{name}-{threads}.h5")


def writing(sizes: list[list[object]]) -> Rows:
    for name, is_compressed in [*((name, True) for name in MAKERS), ("frame", False)]:
        image = picture(name)

        def run(writer: str, threads: int) -> Run:
            path = written(writer, threads)
            if writer != "limit":
                chunk = image.chunk if is_compressed else "contiguous"
                request = ["write", path, image.raw, image.samples.shape, chunk]
            elif is_compressed:
                request = ["deflate", image.streams, "runs" if name == "frame" else "search"]
            else:
                request = ["write", path, image.raw]
            return library(writer, threads, *request, makes=path)

        work = f"{'compressed' if is_compressed else 'contiguous'} {name}"
        yield from compare(work, run, [*LIBRARIES, "limit"], THREADS if is_compressed else [1])
        for writer in LIBRARIES:
            require(stored_crc(written(writer, 1)) == image.crc, f"{writer} wrote other samples for the {work}")
        if is_compressed:
            require(filecmp.cmp(written("h5img", 1), written("h5img", CORES), False), "the threads changed the file")
            size = {writer: written(writer, 1).stat().st_size for writer in LIBRARIES}
            sizes.append([name, *(f"{size[writer]:,} ({size[writer] / size['libhdf5']:.1%})" for writer in LIBRARIES)])


def write() -> None:
    sizes: list[list[object]] = []
    table("Writing", HEADS, writing(sizes))
    table("Bytes written, compressed", ["Image", *LIBRARIES], sizes)


def small() -> None:
    images = np.random.default_rng(4).integers(0, 256, (2000, 32, 32), "uint8")
    with h5py.File(path := Path("small.h5"), "w") as file:
        for number, samples in enumerate(images):
            add_image(file, f"image{number:06}", samples)

    def rows() -> Rows:
        for work, request in [("as listed", ["read-all", path]), ("each by name", ["read-named", path, len(images)])]:
            yield from compare(work, lambda name, _: library(name, 1, *request, crc=crc(images)), LIBRARIES, [1])

    title = "Opening a file and reading its 2,000 images of 32×32"
    table(title, ["Order", *HEADS[2:-1]], ([row[0], *row[2:-1]] for row in rows()))


def plugins() -> None:
    frame = picture("frame")
    filters = {
        "LZF, shuffled": {"compression": "lzf", "shuffle": True},
        "LZ4, shuffled": {**hdf5plugin.LZ4(), "shuffle": True},
        "Zstandard, shuffled": {**hdf5plugin.Zstd(), "shuffle": True},
        "bitshuffle with LZ4": hdf5plugin.Bitshuffle(),
        "Blosc with LZ4": hdf5plugin.Blosc(),
        "Fletcher-32": {"fletcher32": True},
    }

    def rows() -> Rows:
        for work, storage in filters.items():
            path = frame.hdf5("filtered", chunks=frame.chunk, **storage)
            yield from compare(work, lambda *who: library(*who, "read", path, "uint16", crc=frame.crc), LIBRARIES[:2])

    table("Reading the frame through other filters", ["Filter", *HEADS[1:4]], (row[:4] for row in rows()))
