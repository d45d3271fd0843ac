"""libhdf5 as a contestant, through h5py's low-level calls where those are quicker."""

import ctypes
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterable

import h5py
import hdf5plugin
import numpy as np

from images import DEFLATE, add_image

Work = Callable[[], list[np.ndarray]]

STACK_FILTERS = {
    "bitshuffle": hdf5plugin.Bitshuffle(),
    "lz4": {**hdf5plugin.LZ4(), "shuffle": True},
    "zstd": {**hdf5plugin.Zstd(clevel=3), "shuffle": True},
}


def names(count: str) -> list[bytes]:
    return [b"image%06d" % number for number in range(int(count))]


def read(path: str, wanted: Iterable[bytes] | None, kind: str, out: np.ndarray | None = None) -> list[np.ndarray]:
    arrays = []
    with h5py.File(path) as file:
        root = file.id
        if wanted is None:
            root.links.iterate((wanted := []).append)
        for name in wanted:
            dataset = h5py.h5d.open(root, name)
            arrays.append(np.empty(dataset.shape, kind) if out is None else out)
            dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, arrays[-1])
    return arrays


def keep_freed_memory() -> None:
    """libhdf5 allocates for each chunk. Whether glibc then unmaps the memory is chance, and triples the time."""
    trim_threshold, mmap_threshold = -1, -3
    for option, size in [(trim_threshold, 1 << 30), (mmap_threshold, 32 << 20)]:
        if not ctypes.CDLL(None).mallopt(option, size):
            raise OSError(f"mallopt refused option {option}")


def read_frames(path: str, out: np.ndarray) -> list[np.ndarray]:
    with h5py.File(path) as file:
        dataset = h5py.h5d.open(file.id, b"image")
        stored, memory = dataset.get_space(), h5py.h5s.create_simple((1, *out.shape))
        for number in range(dataset.shape[0]):
            stored.select_hyperslab((number, 0, 0), (1, *out.shape))
            dataset.read(memory, stored, out)
    return [out]


def write_stack(path: str, frames: np.ndarray, name: str) -> list[np.ndarray]:
    with h5py.File(path, "w") as file:
        file.create_dataset("image", data=frames, chunks=(1, *frames.shape[1:]), **STACK_FILTERS[name])
    return []


def write(path: str, images: Iterable[tuple[str, np.ndarray]], **storage: object) -> list[np.ndarray]:
    with h5py.File(path, "w") as file:
        for name, samples in images:
            add_image(file, name, samples, **storage)
    return []


def record(path: str, frame: np.ndarray, count: int, is_synced: bool) -> list[np.ndarray]:
    """Resizes, writes and flushes for each frame. Writing the chunk directly is h5py's quickest way."""
    with h5py.File(path, "w") as file:
        shape, descriptor = frame.shape, file.id.get_vfd_handle()
        frames = file.create_dataset("frames", (0, *shape), frame.dtype, maxshape=(None, *shape), chunks=(1, *shape)).id
        for number in range(count):
            frame[0, 0] = number % 65536
            frames.set_extent((number + 1, *shape))
            frames.write_direct_chunk((number, 0, 0), frame)
            h5py.h5f.flush(file.id)
            if is_synced:
                os.fdatasync(descriptor)
    return []


def prepare(request: list[str]) -> Work:
    """Does what is not timed, and returns what is."""
    match request:
        case ["read", path, kind]:
            return lambda: read(path, [b"image"], kind)
        case ["read-into", path, size]:
            out = np.ones(int(size) // 2, "uint16")
            return lambda: read(path, [b"image"], "uint16", out)
        case ["read-frames", path]:
            keep_freed_memory()
            with h5py.File(path) as file:
                out = np.ones(file["image"].shape[1:], file["image"].dtype)
            return lambda: read_frames(path, out)
        case ["write-stack", path, source, shape, name]:
            keep_freed_memory()
            frames = np.fromfile(source, "uint32").reshape(tuple(map(int, shape.split("x"))))
            return lambda: write_stack(path, frames, name)
        case ["write", path, source, shape, chunk]:
            sizes = tuple(map(int, shape.split("x")))
            samples = np.fromfile(source, "uint16" if len(sizes) == 2 else "uint8").reshape(sizes)
            storage = {} if chunk == "contiguous" else {"chunks": tuple(map(int, chunk.split("x"))), **DEFLATE}
            return lambda: write(path, [("image", samples)], **storage)
        case ["record", path, source, shape, count, durability]:
            frame = np.fromfile(source, "uint16").reshape(tuple(map(int, shape.split("x"))))
            return lambda: record(path, frame, int(count), durability == "synced")
        case ["read-all", path]:
            return lambda: read(path, None, "uint8")
        case ["read-named", path, count]:
            wanted = names(count)
            return lambda: read(path, wanted, "uint8")
        case ["read-one", path, name]:
            return lambda: read(path, [name.encode()], "uint8")
    raise ValueError(f"unknown request {request}")


def timed(work: Work) -> tuple[float, int]:
    """The seconds and the CRC-32. The arrays are freed on return, so that no request pays for the one before."""
    start = time.perf_counter()
    arrays = work()
    seconds, crc = time.perf_counter() - start, 0
    for array in arrays:
        crc = zlib.crc32(array, crc)
    return seconds, crc


def main() -> None:
    for line in sys.stdin:
        print(*timed(prepare(line.rstrip("\n").split("\t"))), flush=True)


if __name__ == "__main__":
    main()
