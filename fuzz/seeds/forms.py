"""Writes the seeds of the `jpeg` target, and files of other pixel types and encoded pictures for `pictures` and
`file`, into the folder that is its argument."""

import runpy
import shutil
import sys
from pathlib import Path

import h5py

FORMS = runpy.run_path(str(Path(__file__).resolve().parents[2] / "tests/judges/forms.py"))

if __name__ == "__main__":
    jpeg, pictures, files = (Path(sys.argv[1], target) for target in ["jpeg", "pictures", "file"])
    for folder in [jpeg, pictures, files]:
        folder.mkdir(parents=True, exist_ok=True)
    for size in [(19, 9), (3, 34)]:
        for name, seed in FORMS["jpegs"](*size).items():
            (jpeg / f"seed-{name}-{size[0]}").write_bytes(seed)
    for libver in ["earliest", "latest"]:
        with h5py.File("album", "w", libver=libver, driver="core", backing_store=False) as album:
            FORMS["album"](album, 10, 8)
            for name in album:
                path = pictures / f"{name}-{libver}"
                with h5py.File(path, "w", libver=libver) as file:
                    album.copy(name, file)
                shutil.copy(path, files)
