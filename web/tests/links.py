"""Has libhdf5 write files whose data lies in other files: links.py FOLDER."""

import os
import sys
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

folder = Path(sys.argv[1]) / "links"
folder.mkdir()
# libhdf5 looks for raw files in the working directory.
os.chdir(folder)
frames = np.random.default_rng(1).integers(1000, size=(6, 12, 16)).astype("u4")


def virtual(file, name, sources, shape):
    layout = h5py.VirtualLayout(shape, "u4")
    for place, source in enumerate(sources):
        layout[place] = source
    file.create_virtual_dataset(name, layout, fillvalue=7)


with h5py.File("run_master.h5", "w") as master:
    for number in (1, 2, 3):
        with h5py.File(part := f"run_data_{number:06}.h5", "w") as file:
            samples = frames[2 * number - 2 : 2 * number]
            file.create_dataset("entry/data/data", data=samples, chunks=(1, 12, 16), **hdf5plugin.Bitshuffle())
        master[f"entry/data/data_{number:06}"] = h5py.ExternalLink(part, "/entry/data/data")

second = h5py.VirtualSource("run_data_000002.h5", "entry/data/data", (2, 12, 16))
# The name that it had on the instrument's computer.
third = h5py.VirtualSource(os.path.abspath("run_data_000003.h5"), "entry/data/data", (2, 12, 16))
with h5py.File("mixed.h5", "w") as file:
    file["linked"] = h5py.ExternalLink("run_data_000001.h5", "/entry/data/data")
    virtual(file, "virtual", [third[1], second[0]], (3, 12, 16))
    file.create_dataset("raw", data=frames[0], external=[("first.raw", 8, 100), ("second.raw", 0, 668)])

with h5py.File("own.h5", "w") as file:
    file["frames"] = frames
    virtual(file, "virtual", [h5py.VirtualSource(file["frames"])[at] for at in (4, 1)], (2, 12, 16))

with h5py.File("many.h5", "w") as master:
    for number in range(200):
        with h5py.File(f"many_{number}.h5", "w") as file:
            file["row"] = frames[0, 0] + number
    virtual(master, "rows", [h5py.VirtualSource(f"many_{at}.h5", "row", (16,)) for at in range(200)], (200, 16))

# What libhdf5 reads from them.
for name, path in [("mixed", "linked"), ("mixed", "virtual"), ("mixed", "raw"), ("own", "virtual"), ("many", "rows")]:
    with h5py.File(f"{name}.h5") as file:
        file[path][()].tofile(f"../{name}-{path}.samples")
with h5py.File("run_master.h5") as file:
    np.concatenate([part[()] for part in file["entry/data"].values()]).tofile("../run_master.samples")
