"""Seeds the `round_trip` target, for which any bytes describe a file. Usage: round_trip.py CORPUS_FOLDER"""

import random
import sys
from pathlib import Path

if __name__ == "__main__":
    folder = Path(sys.argv[1], "round_trip")
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(60):
        (folder / f"seed-{index}").write_bytes(random.Random(index).randbytes(20 + 5 * index))
