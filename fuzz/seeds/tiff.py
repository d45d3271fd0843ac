"""Writes the seeds of the `tiff` target, TIFF and PFM, into the folder that is its argument."""

import io
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

RANDOM = np.random.default_rng(1)


def noise(dtype: str, *shape: int) -> np.ndarray:
    return RANDOM.integers(0, 2 if dtype == "?" else 4, shape).astype(dtype)


def by_tifffile(data: np.ndarray, **options: object) -> bytes:
    tifffile.imwrite(file := io.BytesIO(), data, software=False, **options)
    return file.getvalue()


def by_pillow(mode: str, **options: object) -> bytes:
    Image.fromarray(noise("u1", 18, 21, 3) * 80).convert(mode).save(file := io.BytesIO(), "TIFF", **options)
    return file.getvalue()


def seeds() -> Iterator[bytes]:
    codings = [None, "packbits", "lzw", "zlib", "zstd"]
    grids = [{"rowsperstrip": 2}, {"tile": (16, 16), "byteorder": ">"}, {"bigtiff": True}]
    types = itertools.cycle(["u1", "u2", "f4", "i1", "f2", "i4", "f8"])
    for coding, grid in itertools.product(codings, grids):
        options = {"compression": coding, "predictor": bool(coding), "metadata": None, **grid}
        yield by_tifffile(noise(next(types), 2, 3, 5), photometric="miniswhite", **options)
        yield by_tifffile(noise("u1", 3, 3, 17), photometric="rgb", planarconfig="separate", **options)
    for options in [{"imagej": True}, {"photometric": "minisblack"}]:
        yield by_tifffile(noise("u2", 5, 2, 2), truncate=True, **options)
    for extras in [["assocalpha"], [0, 0]]:
        yield by_tifffile(noise("f2", 2, 2, 1 + len(extras)), photometric="minisblack", planarconfig="contig", extrasamples=extras)
    yield by_tifffile(noise("u1", 2, 2, 5), photometric="rgb", planarconfig="contig", extrasamples=[2, 0], resolution=(1, 2), subfiletype=1)
    yield by_tifffile(noise("u1", 2, 3), colormap=noise("u2", 3, 256) * 999, extratags=[(274, "H", 1, 6)])
    for options in [{}, {"tile": (16, 16)}]:
        yield by_tifffile(noise("u1", 18, 21, 3), compression="jpeg", **options)
    for dtype, bits in [("u2", 12), ("i4", 24), ("u1", 4)]:
        file = io.BytesIO(by_tifffile(noise(dtype, 3, 5)))
        with tifffile.TiffFile(file) as opened:
            opened.pages[0].tags["BitsPerSample"].overwrite(bits)
        yield file.getvalue()
    for coding, options in itertools.product(["tiff_ccitt", "group3", "group4"], [{}, {292: 5, 266: 2}]):
        yield by_pillow("1", compression=coding, tiffinfo=options)
    yield from (by_pillow(mode, compression="jpeg", tiffinfo={278: 16}) for mode in ["L", "RGB", "RGBA"])
    for header, components in [("Pf\n2 3\n-1.0\n", 1), ("PF # c\r\n2 3\r\n2.5\r\n", 3), ("PF4 2 3 -1 ", 4)]:
        yield header.encode() + noise("f4", 3, 2, components).tobytes()


if __name__ == "__main__":
    folder = Path(sys.argv[1], "tiff")
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (folder / f"seed-{number}").write_bytes(seed)
