"""Seeds the `low_memory_deflate` target with noise of many spreads. Usage: low_memory_deflate.py CORPUS_FOLDER"""

import random
import sys
from pathlib import Path

if __name__ == "__main__":
    folder = Path(sys.argv[1], "low_memory_deflate")
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(40):
        generator, spread = random.Random(index), 2 ** (index % 10 - 2)
        noise = [int(generator.expovariate(1 / spread)) % 256 for _ in range(10 + 100 * index)]
        (folder / f"seed-{index}").write_bytes(bytes([index * 7 % 256, *noise]))
