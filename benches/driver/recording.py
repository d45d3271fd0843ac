"""Recording frames, each committed on its own, beside h5py and rust-hdf5's SWMR writer."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from contestants import Run, library, peak_mib, race, require, words
from markdown import ms, table, times

Shape = tuple[int, int]
Rows = Iterator[list[object]]

SMALL, CAMERA = (32, 32), (240, 320)
PEERS = ["libhdf5", "rust-hdf5"]
# A file system in memory, where a sync costs next to nothing.
MEMORY = "/dev/shm"


def frame(shape: Shape) -> tuple[Path, np.ndarray]:
    samples, path = np.random.default_rng(0).poisson(200, shape).astype("uint16"), Path(f"frame{shape[0]}.raw")
    samples.tofile(path)
    return path, samples


def verify(path: Path, samples: np.ndarray, count: int) -> None:
    """Has libhdf5 read every frame, and removes the file."""
    with h5py.File(path) as file:
        frames = file["frames"][()].reshape(count, samples.size)
    is_numbered = (frames[:, 0] == np.arange(count).astype("uint16")).all()
    require(is_numbered and (frames[:, 1:] == samples.ravel()[1:]).all(), f"{path} was miswritten")
    path.unlink()


def bare_writes(path: Path, samples: np.ndarray, count: int, is_synced: bool) -> Run:
    """The limit: each frame is appended to a file of no format, and synced once if the row is."""

    def run() -> float:
        frame, start = samples.tobytes(), time.perf_counter()
        with open(path, "wb", buffering=0) as file:
            for _ in range(count):
                file.write(frame)
                if is_synced:
                    os.fdatasync(file.fileno())
        seconds = time.perf_counter() - start
        path.unlink()
        return seconds

    return run


def rates(name: str, folder: Path, shape: Shape, count: int, durability: str) -> list[object]:
    source, samples = frame(shape)
    names = ["h5img", *(PEERS if durability == "synced" else PEERS[:1])]
    paths = {name: folder / f"recorded-{name}.h5" for name in names}
    request = source, shape, count, durability
    runs = {name: library(name, 1, "record", path, *request, makes=path) for name, path in paths.items()}
    best = race(runs | {"limit": bare_writes(folder / "bare", samples, count, durability == "synced")})
    for path in paths.values():
        verify(path, samples, count)
    peers = (
        f"{count / best[peer]:,.0f} ({times(best[peer] / best['h5img'])})" if peer in best else ""
        for peer in [*PEERS, "limit"]
    )
    return [f"{shape[1]}×{shape[0]}, {name}", f"{count / best['h5img']:,.0f}", *peers]


def rate_rows() -> Rows:
    with tempfile.TemporaryDirectory(dir=MEMORY) as memory:
        for shape, count in [(SMALL, 5000), (CAMERA, 1000)]:
            yield rates("not synced", Path(), shape, count, "ordered")
            yield rates("synced, in memory", Path(memory), shape, count // 10, "synced")
            yield rates("synced, on the disk", Path(), shape, 200, "synced")


def growth_rows() -> Rows:
    source, samples = frame(SMALL)
    paths = {count: Path(f"recorded{count}.h5") for count in [1000, 10_000, 100_000]}
    requests = {count: ("record", path, source, SMALL, count, "ordered") for count, path in paths.items()}
    best = race({count: library("h5img", 1, *requests[count], makes=path) for count, path in paths.items()})
    for count, path in paths.items():
        peak = peak_mib("contestant", "h5img", makes=path, stdin=words(requests[count]))
        overhead = path.stat().st_size / count - samples.nbytes
        yield [f"{count:,}", ms(best[count]), f"{best[count] / count * 1e6:.1f}", f"{peak:.1f}", f"{overhead:.0f}"]
        verify(path, samples, count)


def record() -> None:
    table("Recording: frames a second", ["Frames of `u16`", "h5img", "h5py", "rust-hdf5", "Limit"], rate_rows())
    heads = ["Frames of 32×32", "ms", "µs a frame", "Peak MiB", "Bytes a frame beyond its samples"]
    table("Recording more and more frames", heads, growth_rows())
