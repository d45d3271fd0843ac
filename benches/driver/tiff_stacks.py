"""The section on converting a stack between TIFF and HDF5, beside tifffile with h5py."""

import functools
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np
import tifffile

from contestants import CORES, THREADS, Run, command, peak_mib, race, require
from images import DEFLATE, crc, picture, stored_crc
from markdown import ms, table, times

FRAMES, SIDE = 200, 1024
TIFF, HDF5 = Path("stack.tif"), Path("stack.h5")

Convert = Callable[[Path], None]


def frames() -> np.ndarray:
    """A window that moves across the frame."""
    samples = picture("frame").samples
    return np.stack([samples[at : at + SIDE, at : at + SIDE] for at in range(0, 15 * FRAMES, 15)])


def import_whole(output: Path, **storage: object) -> None:
    with h5py.File(output, "w") as file:
        file.create_dataset("image", data=tifffile.imread(TIFF, maxworkers=CORES), **storage)


def import_by_frame(output: Path, **storage: object) -> None:
    with tifffile.TiffFile(TIFF) as source, h5py.File(output, "w") as file:
        image = file.create_dataset("image", (FRAMES, SIDE, SIDE), "u2", **storage)
        for index, page in enumerate(source.pages):
            image[index] = page.asarray(maxworkers=CORES)


def export_whole(output: Path) -> None:
    with h5py.File(HDF5) as file:
        tifffile.imwrite(output, file["image"][()])


def export_by_frame(output: Path) -> None:
    with h5py.File(HDF5) as file:
        image = file["image"]
        tifffile.imwrite(output, iter(image), shape=image.shape, dtype=image.dtype)


def timed(convert: Convert, output: Path) -> Run:
    """In this process, so that starting Python and importing its modules cost the peer nothing."""

    def run() -> float:
        output.unlink(missing_ok=True)
        start = time.perf_counter()
        convert(output)
        return time.perf_counter() - start

    return run


def compare(work: str, arguments: list[object], output: Path, whole: Convert, by_frame: Convert, want: int) -> list[object]:
    runs: dict[object, Run] = {"whole": timed(whole, output), "by frame": timed(by_frame, output)}
    runs |= {n: command("h5img", *arguments, "--threads", n, makes=output) for n in THREADS}
    best = race(runs)
    peak = peak_mib("h5img", *arguments, makes=output)
    found = crc(tifffile.imread(output)) if output.suffix == ".tif" else stored_crc(output)
    require(found == want, f"h5img wrote other samples for: {work}")
    output.unlink()
    peer = min(best["whole"], best["by frame"])
    ours = (f"{ms(best[n])} ({times(peer / best[n])})" for n in THREADS)
    return [work, ms(best["whole"]), ms(best["by frame"]), *ours, f"{peak:.0f}"]


def rows() -> Iterator[list[object]]:
    stack = frames()
    want, chunked = crc(stack), {"chunks": (1, SIDE, SIDE), **DEFLATE}
    for work, coding, options, storage in [
        ("TIFF to HDF5", {}, [], {}),
        ("deflate TIFF to HDF5", {"compression": "zlib", "predictor": True}, [], {}),
        ("LZW TIFF to HDF5", {"compression": "lzw", "predictor": True}, [], {}),
        ("TIFF to compressed HDF5", {}, ["--shuffle", "--deflate", 4], chunked),
    ]:
        tifffile.imwrite(TIFF, stack, **coding)
        peers = [functools.partial(convert, **storage) for convert in [import_whole, import_by_frame]]
        yield compare(work, ["import", "--stack", TIFF, "out.h5:/image", *options], Path("out.h5"), *peers, want)
    TIFF.unlink()
    for work, storage in [("HDF5 to TIFF", {}), ("compressed HDF5 to TIFF", chunked)]:
        with h5py.File(HDF5, "w") as file:
            file.create_dataset("image", data=stack, **storage)
        yield compare(work, ["export", f"{HDF5}:/image", "out.tif"], Path("out.tif"), export_whole, export_by_frame, want)
    HDF5.unlink()


def tiff() -> None:
    heads = ["Work", "Peer, whole, ms", "Peer, by frame, ms", *(f"h5img on {n}" for n in THREADS), "Peak, MiB"]
    table(f"Converting {FRAMES} frames of {SIDE}×{SIDE} `u16`, beside tifffile {tifffile.__version__}", heads, rows())
