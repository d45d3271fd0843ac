"""Writes the seeds of the `pnm` and `inputs` targets into the folder that is its argument."""

import io
import itertools
import random
import struct
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

RANDOM = random.Random(1)
WIDTH, HEIGHT = 19, 3
TUPLE_TYPES = {"BLACKANDWHITE": 1, "GRAYSCALE": 1, "GRAYSCALE_ALPHA": 2, "RGB": 3, "RGB_ALPHA": 4}
# PNG's colour types, each with its samples in a pixel and its bit depths.
COLOR_TYPES = {0: (1, [1, 2, 4, 8, 16]), 2: (3, [8, 16]), 3: (1, [1, 2, 4, 8]), 4: (2, [8, 16]), 6: (4, [8, 16])}
TABLES = [
    "0 0 0\n255 128 0 # orange\n",
    "Heat\r\nIndex;Red;Green;Blue\r\n0;0;0;0\r\n;;;\r\n1;1;0,5;0\r\n",
    '"name","hex","b","g","r"\n"a, b",#0900ff,255,0,9\n',
    ",0,1,2\n0,9,0,255\n1,30,20,10\n2,5,6,7\n",
    "0,1,2\n0.5,1.000,2.5e-1\n",
    "// c m y k\n[1, 2, 3, 4],\n[0, 6, 7, 8]\n",
    "0\t65,535\t3\r1 2\t3\r",
]


def samples(depth: int, maxval: int) -> list[int]:
    return [RANDOM.randint(0, maxval) >> RANDOM.randrange(4) for _ in range(WIDTH * HEIGHT * depth)]


def raw(depth: int, maxval: int) -> bytes:
    return np.array(samples(depth, maxval), ">u2" if maxval > 255 else "u1").tobytes()


def pnm() -> Iterator[bytes]:
    size = f"# note\n{WIDTH} {HEIGHT}\n"
    bitmap = f"P4\n{size}".encode() + RANDOM.randbytes((WIDTH + 7) // 8 * HEIGHT)
    yield bitmap + f"P1\n{size}{''.join(map(str, samples(1, 1)))}\n".encode() + bitmap
    for (digit, depth), maxval in itertools.product([(2, 1), (3, 3)], [9, 255, 65535]):
        plain = f"P{digit}\n{size}{maxval}\n{' '.join(map(str, samples(depth, maxval)))}\n"
        yield from (plain.encode(encoding) for encoding in ["ascii", "utf-8-sig", "utf-16", "utf-16-be"])
        for line_end in ["\n", "\r\n"]:
            yield f"P{digit + 3}\n{size}{maxval}\n".replace("\n", line_end).encode() + raw(depth, maxval)
    for (name, depth), maxval in itertools.product(TUPLE_TYPES.items(), [1, 1000]):
        header = f"P7\nWIDTH {WIDTH}\nHEIGHT {HEIGHT}\nDEPTH {depth}\nMAXVAL {maxval}\nTUPLTYPE {name}\nENDHDR\n"
        yield header.encode() + raw(depth, maxval)


def chunk(kind: str, data: bytes) -> bytes:
    body = kind.encode() + data
    return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))


def png(color_type: int, depth: int, bits: int, interlace: int) -> bytes:
    # With one column, an interlaced picture has as many rows of the same length.
    width = 1 if interlace else 5
    rows = b"".join(bytes([y]) + RANDOM.randbytes((width * depth * bits + 7) // 8) for y in range(5))
    chunks = [("IHDR", struct.pack(">IIBBBBB", width, 5, bits, color_type, 0, 0, interlace))]
    chunks += [("gAMA", struct.pack(">I", 45455)), ("pHYs", struct.pack(">IIB", 1, 2, 0))]
    if color_type == 3:
        chunks += [("PLTE", RANDOM.randbytes(3 << bits)), ("tRNS", bytes([255, interlace])), ("bKGD", b"\1")]
    elif color_type in (0, 2):
        chunks += [("tRNS", b"\0\1" * depth), ("bKGD", b"\0\1" * depth)]
    if bits == 16:
        chunks += [("acTL", struct.pack(">II", 1, 0)), ("fcTL", struct.pack(">5I6x", 0, width, 5, 0, 0))]
    chunks += [("IDAT", zlib.compress(rows, 0)), ("IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(itertools.starmap(chunk, chunks))


def inputs() -> Iterator[bytes]:
    for color_type, (depth, depths) in COLOR_TYPES.items():
        yield from (png(color_type, depth, bits, interlace) for bits in depths for interlace in (0, 1))
    for index, dtype in enumerate(["b1", "u1", ">i2", "<f2", "<u4", ">f8", "<c8", ">c16", "U1", "i1,i1"]):
        array = np.ones((2, 3, 2), dtype)
        for ordered in (array, np.asfortranarray(array)):
            file = io.BytesIO()
            np.lib.format.write_array(file, ordered, version=(1 + index % 3, 0))
            yield file.getvalue()
    yield from (table.encode(encoding) for table in TABLES for encoding in ["utf-8", "utf-16"])
    yield from [b"value,H (deg),S,L\n7,120,50%,50%\n1,0,0,9%", b"C,M,Y,K,class\n0,0,0,100,3", b"L,a,b\n1,2,3"]
    yield from [RANDOM.randbytes(768), b"ICOL\0\0\0\2" + RANDOM.randbytes(30)]
    yield b'{"positions": [[NaN, -Infinity], [0], {"start": 0, "step": 1, "count": 2.0}], "complex_index": 0}'


if __name__ == "__main__":
    for target, seeds in [("pnm", pnm()), ("inputs", inputs())]:
        folder = Path(sys.argv[1], target)
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (folder / f"seed-{number}").write_bytes(seed)
