"""Writes the seeds of the `pictures` target into the folder that is its argument."""

import shutil
import sys
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[2]
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "tests/judges"))

from families import FAMILIES

if __name__ == "__main__":
    folder = Path(sys.argv[1], "pictures")
    folder.mkdir(parents=True, exist_ok=True)
    for name, (make, _) in FAMILIES.items():
        for libver in ["earliest", "latest"]:
            with h5py.File(folder / f"{name}-{libver}", "w", libver=libver) as file:
                make(file)
    for path in [*ROOT.glob("golden/*.h5"), ROOT / "tests/images/data/h5py.h5"]:
        shutil.copy(path, folder)
