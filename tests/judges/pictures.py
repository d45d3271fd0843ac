"""Pictures as arrays, with netpbm doing the parsing."""

import re
from pathlib import Path

import numpy as np

from common import run


def by_netpbm(source: bytes | Path) -> tuple[np.ndarray, int]:
    """The first image of a PNM or PAM file as `[height][width][depth]`, and its maxval. 0 is black."""
    pam = run("pamtopam", stdin=source.read_bytes() if isinstance(source, Path) else source).stdout
    header, raster = pam.split(b"ENDHDR\n", 1)
    fields = {key: int(value) for key, value in re.findall(rb"(\w+) (\d+)\n", header)}
    shape, maxval = (fields[b"HEIGHT"], fields[b"WIDTH"], fields[b"DEPTH"]), fields[b"MAXVAL"]
    samples = np.frombuffer(raster, ">u2" if maxval > 255 else "u1", count=int(np.prod(shape)))
    return samples.reshape(shape), maxval


def noise(kind: str, width: int, height: int, maxval: int) -> bytes:
    """A raw PBM, PGM or PPM of seeded noise, written by netpbm."""
    depth, tuple_type = {"pbm": (1, "BLACKANDWHITE"), "pgm": (1, "GRAYSCALE"), "ppm": (3, "RGB")}[kind]
    return run("pamtopnm", stdin=noise_pam(tuple_type, (height, width, depth), maxval)).stdout


def noise_pam(tuple_type: str, shape: tuple[int, int, int], maxval: int) -> bytes:
    """A PAM of seeded noise."""
    samples = np.random.default_rng([*shape, maxval]).integers(0, maxval, shape, endpoint=True)
    header = f"P7\nWIDTH {shape[1]}\nHEIGHT {shape[0]}\nDEPTH {shape[2]}\nMAXVAL {maxval}\nTUPLTYPE {tuple_type}\nENDHDR\n"
    return header.encode() + samples.astype(">u2" if maxval > 255 else "u1").tobytes()
