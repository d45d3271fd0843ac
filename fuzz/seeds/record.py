"""Seeds the `record` target with libhdf5's extendable datasets, and with the golden stacks and exchange groups.

Usage: record.py CORPUS_FOLDER
"""

import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

if __name__ == "__main__":
    folder = Path(sys.argv[1], "record")
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in ["tests/record/data/*.h5", "golden/exchange-*.h5", "golden/grown-*.h5"]:
        for path in ROOT.glob(pattern):
            shutil.copy(path, folder / f"seed-{path.stem}")
