"""The sections on a detector's data: a stack with a frame to a chunk, and a volume whose frames share chunks."""

import filecmp
import functools
import shutil
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

from contestants import CORES, THREADS, Run, command, library, peak_mib, race, require
from images import DEFLATE, crc, stored_crc
from markdown import beside, ms, table, times

Rows = Iterator[list[object]]

FRAMES, HEIGHT, WIDTH = 32, 2162, 2068
FILTERS = {
    "bitshuffle with LZ4": hdf5plugin.Bitshuffle(),
    "Blosc with LZ4": hdf5plugin.Blosc(),
    "Zstandard, shuffled": {**hdf5plugin.Zstd(), "shuffle": True},
}
WRITTEN_FILTERS = {"bitshuffle with LZ4": "bitshuffle", "LZ4, shuffled": "lz4", "Zstandard, shuffled": "zstd"}


@functools.cache
def counts() -> np.ndarray:
    """Photon counts that fall off from the beam, mostly 0, with spots, and the gaps between modules at 2³² − 1."""
    random = np.random.default_rng(5)
    y, x = np.ogrid[:HEIGHT, :WIDTH]
    mean = 0.03 + 2 * np.exp(-np.hypot(y - HEIGHT / 2, x - WIDTH / 2) / 200)
    frames = np.empty((FRAMES, HEIGHT, WIDTH), "<u4")
    for frame in frames:
        frame[:] = random.poisson(mean)
        frame.flat[random.integers(frame.size, size=2000)] = random.integers(5000, size=2000)
        frame[(y % 550 >= 512) | (x % 1040 >= 1028)] = 2**32 - 1
    return frames


def exported_crc(path: Path, threads: int) -> int:
    arguments = ["h5img", "export", f"{path}:/image", "-", "--format", "raw", "--threads", str(threads)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as export:
        parts = iter(lambda: export.stdout.read(1 << 20), b"")
        return functools.reduce(lambda so_far, part: zlib.crc32(part, so_far), parts, 0)


def stack_rows() -> Rows:
    whole, last = crc(counts()), crc(counts()[-1])
    for work, storage in FILTERS.items():
        with h5py.File(path := Path("stack.h5"), "w") as file:
            file.create_dataset("image", data=counts(), chunks=(1, HEIGHT, WIDTH), **storage)
        export = ["h5img", "export", f"{path}:/image", "-", "--format", "raw", "--threads"]
        runs: dict[object, Run] = {"libhdf5": library("libhdf5", 1, "read-frames", path, crc=last)}
        for n in THREADS:
            require(exported_crc(path, n) == whole, f"h5img exported other samples from {work}")
            runs["export", n] = command(*export, n)
            runs["loop", n] = library("h5img", n, "read-frames", path, crc=last)
        best = race(runs)
        for n in THREADS:
            ours = (f"{ms(best[way, n])} ({times(best['libhdf5'] / best[way, n])})" for way in ["export", "loop"])
            yield [work, n, ms(best["libhdf5"]), *ours, f"{peak_mib(*export, n):.0f}"]


def stack() -> None:
    heads = ["Filter", "Threads", "libhdf5, ms", "`h5img export`", "`Frame::read_bytes`", "Peak of `export`, MiB"]
    table(f"Reading the stack of {FRAMES} frames", heads, stack_rows())


def pack_rows() -> Rows:
    counts().tofile(source := Path("stack.raw"))
    whole = crc(counts())
    writers = [("libhdf5", 1), *(("h5img", n) for n in THREADS)]
    paths = {(writer, n): Path(f"packed-{writer}-{n}.h5") for writer, n in writers}
    for work, name in WRITTEN_FILTERS.items():
        request = [source, counts().shape, name]
        best = race({who: library(*who, "write-stack", path, *request, makes=path) for who, path in paths.items()})
        require(stored_crc(paths["h5img", 1]) == whole, f"h5img wrote other samples through {work}")
        require(filecmp.cmp(paths["h5img", 1], paths["h5img", CORES], False), "the threads changed the file")
        size = paths["h5img", 1].stat().st_size / paths["libhdf5", 1].stat().st_size
        for n in THREADS:
            yield [work, n, ms(best["h5img", n]), beside(best["libhdf5", 1], best["h5img", n]), f"{size:.1%}"]
    source.unlink()


def pack() -> None:
    table("Writing the stack", ["Filter", "Threads", "h5img, ms", "libhdf5", "Size, of libhdf5's"], pack_rows())


def volume_rows() -> Rows:
    z, y, x = np.ogrid[:128, :512, :512]
    samples = np.random.default_rng(6).poisson(200 + 180 * np.sin((x + z) / 40) * np.cos(y / 25)).astype("<u2")
    with h5py.File(path := Path("volume.h5"), "w") as file:
        file.create_dataset("image", data=samples, chunks=(64, 64, 64), **DEFLATE)
    raw, folder, copy, dataset = Path("volume.raw"), Path("frames"), Path("frames.h5"), f"{path}:/image"

    def export_all(threads: int) -> float:
        shutil.rmtree(folder, ignore_errors=True)
        options = ["--all", "--format", "pgm", "--range", "0,65535", "--threads", threads]
        return command("h5img", "export", dataset, folder, *options)()

    for n in THREADS:
        best = race({
            "export": command("h5img", "export", dataset, raw, "--threads", n, makes=raw),
            "`export --all`, as PGM": functools.partial(export_all, n),
            "`import`": command("h5img", "import", dataset, copy, "--threads", n, makes=copy),
            "read": library("h5img", n, "read", path, "uint16", crc=crc(samples)),
            "`Frame::read_bytes`": library("h5img", n, "read-frames", path, crc=crc(samples[-1])),
        })  # fmt: skip
        require(raw.read_bytes() == samples.tobytes(), "the volume was misread")
        frames = zip(sorted(folder.iterdir()), samples.astype(">u2"), strict=True)
        require(all(pgm.read_bytes().endswith(frame.tobytes()) for pgm, frame in frames), "a frame was misread")
        with h5py.File(copy) as file:
            require(np.array_equal([file[name][()] for name in sorted(file)], samples), "a frame was miscopied")
        wholes = {"`export --all`, as PGM": "export", "`import`": "export", "`Frame::read_bytes`": "read"}
        for work, whole in wholes.items():
            yield [work, n, ms(best[work]), ms(best[whole]), f"{best[work] / best[whole]:.2f}"]


def volume() -> None:
    heads = ["Work", "Threads", "Frame by frame, ms", "Whole, ms", "Times as long"]
    table("Reading the volume frame by frame", heads, volume_rows())
