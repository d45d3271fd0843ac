"""Has libhdf5 add to and delete from files that we wrote, and checks the outcome: edit.py FILE...

A B-tree or heap that only reads well is not enough: libhdf5 must be able to split, merge and free its parts.
"""

import random
import sys
from pathlib import Path

import h5py
import numpy as np

from describe import link_names

MOST_CHANGES = 3000
MOST_VISITS = 20
# These are what their files are there to test, so they get edited and never deleted.
KEPT = {"crowd", "index", "kept"}


def names_in(group: h5py.Group) -> set[str]:
    return {name.decode() for name in link_names(group.id)}


def edit_group(rng: random.Random, group: h5py.Group, expected: dict[str, set[str]]) -> None:
    names = names_in(group)
    changes = min(len(names - KEPT), MOST_CHANGES)
    doomed = rng.sample(sorted(names - KEPT), rng.choice([changes // 2, changes // 2, changes]))
    added = [f"added {index}" for index in range(rng.choice([1, changes + 9]))]
    first = group.create_dataset(added[0], data=np.arange(12).reshape(3, 4), compression="gzip")
    # Additions and deletions alternate at random, so that freed space gets used again.
    for name in rng.sample(doomed + added[1:], len(doomed) + len(added) - 1):
        if name in names:
            del group[name]
        else:
            group[name] = first
    expected[group.name] = (names - set(doomed)) | set(added)
    survivors = sorted(names - set(doomed))
    for name in rng.sample(survivors, min(len(survivors), MOST_VISITS)):
        if isinstance(member := group[name], h5py.Group):
            edit_group(rng, member, expected)
        else:
            edit_dataset(rng, member)
    edit_attributes(rng, group)


def edit_attributes(rng: random.Random, owner: h5py.HLObject) -> None:
    """Deletes the references, whose targets may have gone, and one attribute more."""
    names = sorted(owner.attrs)
    references = [name for name in names if h5py.check_ref_dtype(owner.attrs.get_id(name).dtype)]
    for name in {*references, *names[:1]}:
        del owner.attrs[name]
    for index in range(rng.choice([1, 12])):
        owner.attrs[f"added {index}"] = index


def edit_dataset(rng: random.Random, dataset: h5py.Dataset) -> None:
    """Overwrites part with noise, which makes compressed chunks grow and move, then cuts chunks off the end."""
    edit_attributes(rng, dataset)
    if not dataset.ndim or not dataset.size:
        return
    expected = dataset[...]
    rows = slice(rng.randrange(len(expected)), None, 2)
    expected[rows] = np.random.default_rng(rng.getrandbits(64)).integers(0, 128, expected[rows].shape)
    dataset[rows] = expected[rows]
    if dataset.chunks:
        dataset.resize(rng.randint(1, len(expected)), axis=0)
    dataset.file.flush()
    assert dataset[...].tobytes() == expected[: len(dataset)].tobytes(), dataset.name


def edit(path: Path) -> None:
    expected: dict[str, set[str]] = {}
    with h5py.File(path, "r+", rdcc_nbytes=0) as file:
        edit_group(random.Random(path.name), file["/"], expected)
    with h5py.File(path, "r") as file:
        for group, names in expected.items():
            assert names_in(file[group]) == names, f"{path}:{group} has the wrong links"


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        edit(Path(argument))
