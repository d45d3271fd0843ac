"""Writes the seeds of the `exchange` target into the folder that is its argument."""

import json
import math
import random
import sys
from pathlib import Path

import h5py
import numpy as np

TEXTS = {
    "image_exchange_version": ["1.0.1"],
    "image_type": ["transmission"],
    "specimen_names": ["raw", "stuff"],
    "comment_strings": ["5 µm", "", "=1"],
    "collection_systime": ["2009-01-22 16:43:42 UTC-5:30"],
}
SIZE = 32


def strings(rng: random.Random, texts: list[str]) -> np.ndarray:
    fixed = np.array([text.encode() for text in texts], f"S{SIZE}")
    forms = [fixed, fixed, fixed.view("u1"), fixed.view("u1").reshape(-1, SIZE), fixed.view(f"S{fixed.nbytes}")]
    return rng.choice([*forms, np.array(texts, h5py.string_dtype())])


def seed(rng: random.Random, stem: Path) -> None:
    sizes = [rng.randint(1, 5) for _ in range(rng.randint(1, 4))]
    index = rng.choice([-1, 0, rng.randint(0, len(sizes))])
    if index >= 0:
        sizes.insert(index, 2)
    texts = TEXTS | {"position_names": ["E"] * len(sizes), "position_units": ["ev"] * len(sizes)}
    optional = {"textstring_bytes": SIZE, "positions": list(range(sum(sizes))), "n_specimen_names": 2} | texts
    items = {"n_dimensions": len(sizes), "dimensions": sizes, "complex_index": index}
    items |= {name: value for name, value in optional.items() if rng.random() < 0.4}
    steps = {"positions": [rng.choice([{"start": 1, "step": 0.5, "count": size}, [1.5] * size]) for size in sizes]}
    stem.with_suffix(".json").write_text(json.dumps(items | rng.choice([{}, steps])))

    image = np.arange(math.prod(sizes)).astype(rng.choice(["u1", ">i2", "f2", "f4", "u8", "f8"]))
    image = image.reshape(rng.choice([[-1], sizes[::-1]]))
    if index <= 0 and rng.random() < 0.2:
        image = np.ones(image.size // (2 + index), "c8")
    with h5py.File(stem, "w", libver=rng.choice(["earliest", "latest"])) as file:
        group = file.create_group("image_exchange", track_order=rng.random() < 0.5)
        owner = rng.choice([group, group.attrs])
        for name, value in items.items():
            owner[name] = strings(rng, texts[name]) if name in texts else value
        if rng.random() < 0.5:
            chunks = tuple(rng.randint(1, size) for size in image.shape)
            group.create_dataset("image", data=image, chunks=chunks, shuffle=rng.random() < 0.8)
        else:
            owner["image"] = image


if __name__ == "__main__":
    folder = Path(sys.argv[1], "exchange")
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(80):
        seed(random.Random(number), folder / f"seed-{number}")
