"""Seeds the `append` target with a file for each way to store groups and attributes, and with the goldens.

Usage: append.py CORPUS_FOLDER
"""

import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

if __name__ == "__main__":
    folder = Path(sys.argv[1], "append")
    folder.mkdir(parents=True, exist_ok=True)
    for path in [*ROOT.glob("format/tests/data/**/*.h5"), *ROOT.glob("golden/*.h5")]:
        shutil.copy(path, folder / f"seed-{path.stem}")
