"""Has libhdf5 write random files, and describes what it reads back: generate.py FOLDER SEED COUNT."""

import random
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5f, h5g, h5p, h5s

from datasets import Type, indexed_dataset, memory_type, random_dataset, random_samples, random_shape, random_type
from describe import describe
from native import call, write_reference
from structures import WANTED, structures

VERSIONS = [h5f.LIBVER_EARLIEST, h5f.LIBVER_V18, h5f.LIBVER_V110, h5f.LIBVER_V112, h5f.LIBVER_V114, h5f.LIBVER_V200]
# The versions that changed how chunks are indexed.
INDEX_VERSIONS = [h5f.LIBVER_EARLIEST, h5f.LIBVER_V110, h5f.LIBVER_V200]
RARE_SIZES = [(2, 2), (2, 8), (8, 2), (16, 8)]
ORDERS = [0, 0, h5p.CRT_ORDER_TRACKED, h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED]
# Dataspace, datatype, fill value, filter pipeline and attribute, each as the bit of its message type.
SHAREABLE = [1 << 1, 1 << 3, 1 << 5, 1 << 11, 1 << 12]
# libhdf5 refuses a few of its own files with shared attributes or filtered groups. Those are drawn again.
OWN_FAULTS = ["flagged as shareable", "bad version number for filter pipeline message"]


def create_file(rng: random.Random, path: Path, oldest: int, plain: bool = False) -> h5py.File:
    """A file in the format of the version `oldest` or later. Unless `plain`, it has random creation settings."""
    access, creation = h5p.create(h5p.FILE_ACCESS), h5p.create(h5p.FILE_CREATE)
    access.set_libver_bounds(oldest, rng.choice([version for version in VERSIONS[1:] if version >= oldest]))
    if not plain:
        creation.set_userblock(rng.choice([0, 0, 0, 512, 4096]))
        creation.set_sizes(*rng.choice([(8, 8), (8, 8), (8, 8), (4, 4), (4, 8), (8, 4)]))
        if rng.random() < 0.3:
            call("H5Pset_sym_k", creation, rng.randint(1, 4), rng.randint(1, 4))
            call("H5Pset_istore_k", creation, rng.randint(2, 4))
        if rng.random() < 0.25:
            call("H5Pset_shared_mesg_nindexes", creation, 1)
            call("H5Pset_shared_mesg_index", creation, 0, sum(rng.sample(SHAREABLE, rng.randint(1, 5))), 1)
    return h5py.File(h5f.create(bytes(path), h5f.ACC_EXCL, creation, access))


def random_name(rng: random.Random, index: int, longest: int = 12) -> str:
    if rng.random() < 0.02:
        longest = 600
    return "".join(rng.choices("abcXYZ_-. é日", k=rng.randint(0, longest))) + f"#{index}"


def create_group(rng: random.Random, parent: h5py.Group, name: str, order: int) -> h5py.Group:
    plist = h5p.create(h5p.GROUP_CREATE)
    plist.set_link_creation_order(order)
    plist.set_attr_creation_order(order)
    if rng.random() < 0.2:
        call("H5Pset_link_phase_change", plist, *rng.choice([(0, 0), (200, 100)]))
    if rng.random() < 0.15:
        call("H5Pset_deflate", plist, 1)
    return h5py.Group(h5g.create(parent.id, name.encode(), gcpl=plist))


def add_numbers(rng: random.Random, owner: h5py.HLObject, name: str, kind: Type, shape: tuple[int, ...]) -> None:
    attribute = h5a.create(owner.id, name.encode(), kind.stored, h5s.create_simple(shape))
    attribute.write(random_samples(rng, kind, shape), memory_type(kind))


def add_attributes(rng: random.Random, owner: h5py.HLObject, count: int, types: Callable[[], Type]) -> None:
    for name in [random_name(rng, index) for index in range(count)]:
        texts = [random_name(rng, index, 40) for index in range(rng.randint(1, 3))]
        match rng.choice(["numbers"] * 4 + ["long", "fixed", "variable", "references"]):
            case "numbers":
                add_numbers(rng, owner, name, types(), random_shape(rng, 20))
            case "long":
                add_numbers(rng, owner, name, types(), (rng.choice([30, 30, 30, 5000]),))
            case "fixed":
                owner.attrs[name] = np.array([text.encode() for text in texts]).squeeze()
            case "variable":
                owner.attrs[name] = rng.choice([texts, texts[0], ""])
            # libhdf5 cannot follow its own references in a file with other offsets.
            case "references" if owner.file.id.get_create_plist().get_sizes()[0] == 8:
                if rng.random() < 0.5 and owner.file.libver[1] not in ("v108", "v110"):
                    write_reference(owner, name, rng.choice([owner, owner.file["/"]]))
                else:
                    owner.attrs.create(name, [owner.ref, owner.file.ref], dtype=h5py.ref_dtype)
    if rng.random() < 0.3:
        for name in rng.sample(list(owner.attrs), rng.randint(0, len(owner.attrs))):
            del owner.attrs[name]


def add_links(rng: random.Random, group: h5py.Group, count: int, longest: int, targets: list[h5py.HLObject]) -> None:
    """Adds hard and soft links, and deletes some of them again."""
    names = [random_name(rng, index, longest) + "+" for index in range(count)]
    paths = [target.name.encode() for target in targets]
    for name in names:
        if rng.random() < 0.2:
            group.id.links.create_soft(name.encode(), rng.choice(paths))
        else:
            group.id.links.create_hard(name.encode(), group.id, rng.choice(paths))
    for name in rng.sample(names, rng.choice([0, count // 5])):
        group.id.unlink(name.encode())


def mixed(rng: random.Random, path: Path) -> None:
    """A little of everything, in nested groups."""
    with create_file(rng, path, rng.choice(VERSIONS + [h5f.LIBVER_EARLIEST])) as file:
        committed = random_type(rng)
        committed.stored = committed.stored.copy()
        committed.stored.commit(file.id, b"type")

        def types() -> Type:
            return committed if rng.random() < 0.15 else random_type(rng)

        groups = [file["/"]]
        for index in range(rng.randint(0, 3)):
            groups.append(create_group(rng, rng.choice(groups), random_name(rng, index), rng.choice(ORDERS)))
        datasets = [
            random_dataset(rng, rng.choice(groups), f"data {index}", types(), rng.choice([50, 3000, 3000, 100_000]))
            for index in range(8)
        ]
        for owner in groups + datasets:
            add_attributes(rng, owner, rng.choice([0, 0, 1, 3, 8, 9, 30]), types)
        for group in groups:
            add_links(rng, group, rng.choice([0, 3, 9, 70]), 12, groups + datasets)


def rare_sizes(rng: random.Random, path: Path, offset_size: int, length_size: int) -> None:
    """Offsets or lengths of 2 or 16 bytes, with which libhdf5 manages only the plainest of files."""
    creation = h5p.create(h5p.FILE_CREATE)
    creation.set_sizes(offset_size, length_size)
    with h5py.File(h5f.create(bytes(path), h5f.ACC_EXCL, creation)) as file:
        file.create_dataset("chunked", data=random_samples(rng, random_type(rng), (9, 7)), chunks=(4, 3))
        file["contiguous"] = random_samples(rng, random_type(rng), (5, 3))


def deep_chunk_indexes(rng: random.Random, path: Path, oldest: int) -> None:
    """Enough chunks for every level of every index, dense and sparse, with and without filters."""

    def shuffled(*grid: int) -> tuple[int, ...]:
        return tuple(rng.sample(grid, len(grid)))

    with create_file(rng, path, oldest, plain=True) as file:
        for suffix in ("plain", "filtered"):
            for unlimited in range(3):
                grid = shuffled(rng.randint(100, 120), rng.randint(40, 45), 2)
                indexed_dataset(rng, file, f"full {unlimited} {suffix}", grid, unlimited, None)
                grid = shuffled(rng.randint(70_000, 120_000), 2)
                indexed_dataset(rng, file, f"sparse {unlimited} {suffix}", grid, unlimited, 40)


def large_groups(rng: random.Random, path: Path, oldest: int) -> None:
    """Enough links and attributes for B-trees of three levels and heaps with nested indirect blocks."""
    with create_file(rng, path, oldest, plain=True) as file:
        targets = [file.create_dataset(f"target {index}", data=index) for index in range(7)]
        for order in set(ORDERS):
            group = create_group(rng, file, f"order {order}", order)
            add_links(rng, group, rng.randint(5000, 7000), 200, targets)
            group.id.links.create_soft(b"long" * 2000, b"/target 0")
            if oldest != h5f.LIBVER_EARLIEST:
                add_numbers(rng, group, "huge", random_type(rng), (70_000,))
                for index in range(1000):
                    add_numbers(rng, group, f"attribute {index}", random_type(rng), (rng.randint(1, 400),))


def make(path: Path, seed: str, write: Callable[..., None], *arguments: int) -> set[str]:
    """Writes and describes one file, and tells which structures it has."""
    rng = random.Random(f"{seed} {path.stem}")
    while True:
        try:
            write(rng, path, *arguments)
            with h5py.File(path) as file:
                file.visit(lambda _: None)  # Brings any of OWN_FAULTS to light under its own message.
            describe(path)
            return set(structures(path.read_bytes()))
        except Exception as error:
            if not any(fault in str(error) for fault in OWN_FAULTS):
                error.add_note(f"in {path}, with the seed {seed}")
                raise
        path.unlink()


def main(folder: Path, seed: str, count: int) -> None:
    jobs: list[tuple[Any, ...]] = [
        *((f"groups-{oldest}", large_groups, oldest) for oldest in (h5f.LIBVER_EARLIEST, h5f.LIBVER_V200)),
        *((f"chunks-{oldest}", deep_chunk_indexes, oldest) for oldest in INDEX_VERSIONS),
        *((f"sizes-{offsets}-{lengths}", rare_sizes, offsets, lengths) for offsets, lengths in RARE_SIZES),
        *((f"mixed-{index}", mixed) for index in range(count)),
    ]
    with ProcessPoolExecutor() as pool:
        made = [pool.submit(make, folder / f"{name}.h5", seed, *job) for name, *job in jobs]
    if missing := WANTED.difference(*(file.result() for file in made)):
        sys.exit(f"no file has: {', '.join(sorted(missing))}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
