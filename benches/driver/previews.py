"""The section on previews: their time beside reading the frame, their memory, and what a listing reads."""

import zlib
from collections.abc import Iterator
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

from contestants import THREADS, command, library, peak_mib, process, race, require, words
from detector import counts
from images import DEFLATE, crc, picture
from markdown import ms, table

Rows = Iterator[list[object]]


def shown_crc(path: Path) -> int:
    """Of the rows that the command makes."""
    command("h5img", "preview", path, "preview.pam", "--json")()
    rows = Path("preview.pam").read_bytes().split(b"ENDHDR\n", 1)[1]
    require(max(rows) - min(rows) > 128, f"the preview of {path} is nearly flat")
    return zlib.crc32(rows)


def time_rows() -> Rows:
    frame, photograph, photons = picture("frame").samples, picture("photograph").samples, counts()[0]
    tiles = {"chunks": (256, 1024), **DEFLATE}
    cases: dict[str, tuple[np.ndarray, dict[str, object]]] = {
        "frame, compressed": (frame, tiles),
        "frame, contiguous": (frame, {}),
        "frame as `f32`, contiguous": (frame.astype("f4"), {}),
        "photograph, compressed": (photograph, tiles | {"chunks": (256, 1024, 3)}),
        "one of the stack, bitshuffle with LZ4": (photons, {"chunks": photons.shape, **hdf5plugin.Bitshuffle()}),
    }
    for work, (samples, storage) in cases.items():
        with h5py.File(path := Path("shown.h5"), "w") as file:
            file.create_dataset("image", data=samples, **storage)
        shown, read = shown_crc(path), crc(samples)
        for n in THREADS:
            best = race({
                "preview": library("pictures", n, "preview", path, crc=shown),
                "read": library("pictures", n, "read-middle", path, samples.dtype, crc=read),
            })  # fmt: skip
            yield [work, n, ms(best["preview"]), ms(best["read"]), f"{best['preview'] / best['read']:.2f}"]


def memory_rows() -> Rows:
    for repeats in [(1, 1), (4, 1), (4, 2)]:
        samples = np.tile(picture("frame").samples, repeats)
        with h5py.File(path := Path("shown.h5"), "w") as file:
            file.create_dataset("image", data=samples)
        peak = peak_mib("h5img", "preview", path, "preview.png", "--json")
        yield [f"{samples.shape[1]}×{samples.shape[0]} `u16`", samples.nbytes >> 20, f"{peak:.1f}"]


def listing_rows() -> Rows:
    samples = picture("frame").samples[:1024, :1024]
    for count in [1, 10, 100]:
        with h5py.File(path := Path("shown.h5"), "w") as file:
            for number in range(count):
                file[f"scan{number}/data"] = samples
        contestant = process("pictures", 1)
        print(words(("list", path)), end="", file=contestant.stdin, flush=True)
        read = int(contestant.stdout.readline().split()[1])
        yield [count, f"{path.stat().st_size >> 10:,}", f"{read / 1024:,.0f}"]
    path.unlink()


def previews() -> None:
    table("Previews", ["Image", "Threads", "Preview, ms", "`Frame::read`, ms", "Times as long"], time_rows())
    table("Peak memory of `h5img preview`", ["Frame", "Frame, MiB", "Peak, MiB"], memory_rows())
    table("Listing pictures of 1024×1024 `u16`", ["Pictures", "File, KiB", "Read, KiB"], listing_rows())
