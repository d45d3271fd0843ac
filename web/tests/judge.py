"""Prints, as JSON, the numeric datasets that libhdf5 finds in each file: judge.py FILE..."""

import json
import sys

import h5py
import hdf5plugin  # noqa: F401
import numpy as np


def datasets(name):
    found = {}

    def visit(path, item):
        if isinstance(item, h5py.Dataset) and item.dtype.kind in "uif":
            path = path if isinstance(path, str) else path.decode(errors="backslashreplace")
            # JavaScript has no array of halves.
            samples = np.asarray(item, "<f4" if item.dtype == "f2" else item.dtype.newbyteorder("<"))
            found[f"/{path}"] = {"shape": item.shape, "dtype": item.dtype.name, "hex": samples.tobytes().hex()}

    with h5py.File(name) as file:
        file.visititems(visit)
    return found


print(json.dumps({name: datasets(name) for name in sys.argv[1:]}))
