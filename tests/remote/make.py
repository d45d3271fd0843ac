"""Has libhdf5 write the files that the tests of remote reads serve: python3 make.py FOLDER LIBVER."""

import sys
from pathlib import Path

import h5py
import numpy as np


def samples(shape: tuple[int, ...], dtype: str) -> np.ndarray:
    ranks = np.arange(np.prod(shape), dtype="u8")
    return (ranks * ranks % 65521 % 4096).astype(dtype).reshape(shape)


def main(folder: Path, libver: str) -> None:
    with h5py.File(folder / "nexus.h5", "w", libver=libver) as file:
        for name in ["entry", "entry/instrument", "entry/instrument/detector"]:
            file.create_group(name).attrs["NX_class"] = "NX" + name.split("/")[-1]
        for motor in range(100):
            file[f"entry/instrument/motor_{motor}/value"] = np.arange(80.0)
        frames = samples((80, 256, 256), "u2")
        file.create_dataset("entry/instrument/detector/data", data=frames, chunks=(1, 256, 256), compression=1)
        file["entry/data/data"] = file["entry/instrument/detector/data"]
    with h5py.File(folder / "plain.h5", "w", libver=libver) as file:
        file["image"] = samples((512, 2048), "u4")
    with h5py.File(folder / "stack.h5", "w", libver=libver) as file:
        file["stack"] = samples((20, 256, 256), "u4")
    with h5py.File(folder / "many.h5", "w", libver=libver) as file:
        for number in range(5000):
            file[f"scan_{number % 50}/point_{number}"] = samples((256,), "u4")


main(Path(sys.argv[1]), sys.argv[2])
