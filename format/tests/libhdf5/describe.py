"""Writes down what libhdf5 reads from each file named, for the Rust side to compare: describe.py FILE...

Beside X.h5 go X.json, a list of its objects, and X.samples, their samples in the machine's byte order.
The list points into the samples with pairs of offsets.
"""

import json
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import hdf5plugin  # noqa: F401 (registers its filters)
import numpy as np
from h5py import h5a, h5d, h5g, h5l, h5s, h5t

from native import REFERENCE, read_reference

Json = dict[str, Any]

# A dataset larger than this is sparse, and is read in regions only.
MOST_SAMPLES = 1 << 20
# All the names of a group are listed and looked up, but only this many of its members are described.
MOST_MEMBERS = 200
REGIONS = 5


def numeric_dtype(stored: h5t.TypeID) -> np.dtype | None:
    """The narrowest NumPy type that holds a stored integer, enumeration or float."""
    if isinstance(stored, h5t.TypeEnumID):
        return numeric_dtype(stored.get_super())
    if isinstance(stored, h5t.TypeIntegerID):
        size = next(size for size in (1, 2, 4, 8) if size >= stored.get_size())
        return np.dtype(f"{'u' if stored.get_sign() == h5t.SGN_NONE else 'i'}{size}")
    if isinstance(stored, h5t.TypeFloatID):
        return np.dtype(f"f{stored.get_size()}")
    return None


def link_names(group: h5g.GroupID) -> list[bytes]:
    """In one pass: iterating over h5py's `Group` takes quadratic time if the group is dense."""
    names: list[bytes] = []
    group.links.iterate(names.append)
    return names


def boxes(rng: random.Random, shape: tuple[int, ...]) -> Iterator[tuple[list[int], list[int]]]:
    """The start and size of the whole dataset, of regions anywhere, and of regions at its far corner."""
    if np.prod(shape, dtype=object) <= MOST_SAMPLES:
        yield [0] * len(shape), list(shape)
    if not shape or 0 in shape:
        return
    longest = int(MOST_SAMPLES ** (1 / len(shape)))
    for index in range(REGIONS):
        size = [rng.randint(1, min(extent, longest)) for extent in shape]
        room = [extent - length for extent, length in zip(shape, size)]
        yield [rng.randint(0, most) if index else most for most in room], size


class Description:
    def __init__(self, file: h5py.File, samples: BinaryIO, rng: random.Random) -> None:
        self.file, self.samples, self.rng = file, samples, rng
        self.seen: set[object] = set()

    def store(self, array: np.ndarray) -> list[int]:
        start = self.samples.tell()
        self.samples.write(array.tobytes())
        return [start, self.samples.tell()]

    def walk(self, path: str) -> Iterator[Json]:
        member = self.file[path]
        if member.id in self.seen:
            return
        self.seen.add(member.id)
        common = {"path": path, "attributes": {name: self.attribute(member, name) for name in member.attrs}}
        if isinstance(member, h5py.Dataset):
            yield common | self.dataset(member.id)
        elif isinstance(member, h5py.Group):
            links = self.links(member.id)
            yield common | {"kind": "group", "links": links}
            hard = [name for name, target in links.items() if target is None]
            for name in self.rng.sample(hard, min(len(hard), MOST_MEMBERS)):
                yield from self.walk(f"{path.rstrip('/')}/{name}")
        else:
            yield common | {"kind": "datatype"}

    def links(self, group: h5g.GroupID) -> dict[str, str | None]:
        """Each name, with its target if the link is soft. Looking one up by name tests the index's order."""
        names = link_names(group)
        assert len(names) == len(set(names)) == len(group), "the group's count of links is wrong"
        soft = {name for name in names if group.links.get_info(name).type == h5l.TYPE_SOFT}
        return {name.decode(): group.links.get_val(name).decode() if name in soft else None for name in names}

    def dataset(self, dataset: h5d.DatasetID) -> Json:
        dtype = numeric_dtype(dataset.get_type())
        assert dtype is not None
        regions = []
        for start, size in boxes(self.rng, dataset.shape):
            array = np.zeros(size, dtype)
            space = dataset.get_space()
            if start and array.size:
                space.select_hyperslab(tuple(start), tuple(size))
            if array.size:
                dataset.read(h5s.create_simple(array.shape), space, array)
            regions.append({"start": start, "size": size, "samples": self.store(array)})
        return {"kind": "dataset", "shape": dataset.shape, "dtype": dtype.name, "regions": regions}

    def attribute(self, owner: h5py.HLObject, name: str) -> Json:
        attribute = h5a.open(owner.id, name.encode())
        shape, stored = attribute.shape, attribute.get_type()
        if (dtype := numeric_dtype(stored)) is not None:
            array = np.zeros(shape, dtype)
            attribute.read(array)
            return {"shape": shape, "dtype": dtype.name, "samples": self.store(array)}
        if stored == REFERENCE:
            return {"shape": shape, "references": [read_reference(attribute)]}
        values = np.asarray(owner.attrs[name], dtype=object).ravel()
        if isinstance(stored, h5t.TypeStringID):
            return {"shape": shape, "strings": [text if isinstance(text, str) else text.decode() for text in values]}
        return {"shape": shape, "references": [self.file[reference].name for reference in values]}


def describe(path: Path) -> None:
    with h5py.File(path, "r") as file, path.with_suffix(".samples").open("wb") as samples:
        objects = list(Description(file, samples, random.Random(path.name)).walk("/"))
    path.with_suffix(".json").write_text(json.dumps(objects))


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        describe(Path(argument))
