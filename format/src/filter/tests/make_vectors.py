"""Prints vectors.txt: chunks as libhdf5 stores them, with the Adler-32 of what it reads back.

Usage: python3 make_vectors.py > vectors.txt
"""

import io
import random
import sys
import zlib
from collections.abc import Hashable
from pathlib import Path

import h5py
import numpy as np
from h5py import h5s, h5z

sys.path.insert(0, str(Path(__file__).resolve().parents[4] / "fuzz" / "seeds"))
import filters  # noqa: E402

TRIES = 1500
MOST_ELEMENTS = 300
STORED_BYTES = range(30, 240)
# Its frame alone takes 230 bytes.
BLOSC2_BYTES = range(250, 600)


def variety(name: str, pipeline: filters.Pipeline, chunk: bytes) -> Hashable:
    """What sets a chunk apart. One chunk of each variety is kept."""
    values = pipeline[0][1]
    match name:
        case "szip":
            return values[0], (values[2] - 1) // 8
        case "nbit":
            return values[1], values[4:6]
        case "scaleoffset":
            return values[3], values[4], values[6], chunk[0] == values[4] * 8
        case "bitshuffle":
            return values[2], values[4:]
        case "blosc":
            return chunk[2] & 0x07, chunk[2] >> 5
        case "blosc2":
            return values[1] > 0, values[5], values[6] if values[5] == 1 else values[4] == 0
        case "pipeline":
            return pipeline[-1][0], pipeline[0][0] == h5z.FILTER_FLETCHER32
    return len(chunk) % 4


print("# Made by make_vectors.py. Each line: filters, decoded bytes, their Adler-32, the stored chunk.")
for setup in filters.TARGETS:
    seen: set[Hashable] = set()
    for index in range(TRIES):
        image = io.BytesIO()
        with h5py.File(image, "w", libver="latest") as file:
            filters.write(random.Random(index), file, setup, MOST_ELEMENTS)
        # Opened again, so that the samples come through the filters and not from the chunk cache.
        with h5py.File(image, "r") as file:
            dataset = file["data"].id
            pipeline, chunk = filters.stored_chunk(dataset)
            if not pipeline or len(chunk) not in (BLOSC2_BYTES if setup is filters.blosc2 else STORED_BYTES):
                continue
            if (kind := variety(setup.__name__, pipeline, chunk)) in seen:
                continue
            seen.add(kind)
            plain = np.zeros(dataset.shape, f"V{dataset.get_type().get_size()}")
            dataset.read(h5s.ALL, h5s.ALL, plain, dataset.get_type())
        stages = ";".join(",".join(map(str, (number, *values))) for number, values in pipeline)
        print(stages, plain.nbytes, zlib.adler32(plain.tobytes()), chunk.hex())
