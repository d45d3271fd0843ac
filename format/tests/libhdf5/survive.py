"""Has libhdf5 judge files that we added to: survive.py FILE_OR_FOLDER...

It must be able to add to each file and take it apart, unless it cannot do that to X.before beside X.h5 either.
A folder has before.h5, after.h5, and the states that a crash could leave: each part of those must be as it
is in one of the two.
"""

import random
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import hdf5plugin  # noqa: F401 (registers its filters)
import numpy as np
from h5py import h5, h5a, h5d, h5g, h5l, h5o, h5p, h5s

from describe import link_names

MOST_DELETIONS = 1500
Identifier = h5g.GroupID | h5d.DatasetID


def objects(file: h5py.File) -> Iterator[Identifier]:
    paths = [b"/"]
    h5o.visit(file.id, paths.append)
    return (h5o.open(file.id, path) for path in paths)


def names_in(group: h5g.GroupID) -> list[bytes]:
    """The names of a group, on which its indexes must agree."""
    names = link_names(group)
    assert len(set(names)) == len(names) == group.get_num_objs()
    assert all(group.links.exists(name) for name in names)
    if group.get_create_plist().get_link_creation_order() & h5p.CRT_ORDER_INDEXED:
        by_age: list[bytes] = []
        group.links.iterate(by_age.append, idx_type=h5.INDEX_CRT_ORDER, order=h5.ITER_NATIVE)
        assert sorted(by_age) == sorted(names)
        assert len({group.links.get_info(name).corder for name in names}) == len(names)
    return names


def attribute_names(owner: Identifier) -> list[bytes]:
    names: list[bytes] = []
    h5a.iterate(owner, names.append)
    assert len(set(names)) == len(names) == h5a.get_num_attrs(owner)
    return names


def contents(path: Path) -> dict[object, object]:
    found: dict[object, object] = {}
    with h5py.File(path, "r") as file:
        for member in objects(file):
            address = h5o.get_info(member).addr
            for name in attribute_names(member):
                attribute = h5a.open(member, name)
                attribute.read(values := np.zeros(attribute.shape, attribute.dtype))
                found[address, "attribute", name] = values.tobytes()
            if isinstance(member, h5g.GroupID):
                for name in names_in(member):
                    link = member.links.get_info(name)
                    found[address, "link", name] = link.u if link.type == h5l.TYPE_HARD else None
            else:
                member.read(h5s.ALL, h5s.ALL, values := np.zeros(member.shape, member.dtype))
                found[address] = values.tobytes()
    return found


def edit(path: Path) -> None:
    """Adds links and attributes to every object, and deletes the old and the new in random order."""
    rng = random.Random(path.stem)
    with h5py.File(path, "r+") as file:
        members = list(objects(file))
        target = file.create_dataset("the target", data=np.arange(100))
        groups = [member for member in members if isinstance(member, h5g.GroupID)]
        for member in groups + [member for member in members if h5a.get_num_attrs(member)]:
            names = attribute_names(member)
            h5a.create(member, b"one more", h5py.h5t.NATIVE_INT8, h5s.create_simple(()))
            for name in rng.sample(names, len(names)):
                h5a.delete(member, name)
            assert attribute_names(member) == [b"one more"]
            h5a.delete(member, b"one more")
        for group in groups:
            old, new = set(names_in(group)), {b"%d more" % index for index in range(10)}
            for name in sorted(new):
                h5o.link(target.id, group, name)
            doomed = rng.sample(sorted(old), min(len(old), MOST_DELETIONS))
            for part in doomed[::2], doomed[1::2]:
                for name in part:
                    group.unlink(name)
                old -= set(part)
                assert set(names_in(group)) == old | new
    with h5py.File(path, "r") as file:
        assert list(file["0 more"]) == list(range(100))


def can_edit(path: Path) -> bool:
    try:
        edit(path)
    except (OSError, RuntimeError, KeyError, ValueError):
        return False
    return True


def judge_states(folder: Path) -> None:
    before, after = contents(folder / "before.h5"), contents(folder / "after.h5")
    assert before != after
    old_size, edited = (folder / "before.h5").stat().st_size, set()
    for state in sorted(folder.glob("state-*.h5")):
        found = contents(state)
        for key in before.keys() | found.keys():
            assert found.get(key, ...) in (before.get(key, ...), after.get(key, ...)), f"{state}: {key}"
        # States that differ only in bytes that nothing leads to are one and the same to a writer.
        if (old_part := state.read_bytes()[:old_size]) not in edited:
            edited.add(old_part)
            edit(shutil.copy(state, folder / "edited.h5"))
    assert len(edited) >= 3


def judge(path: Path) -> None:
    try:
        if path.is_dir():
            judge_states(path)
        elif not (before := path.with_suffix(".before")).exists() or can_edit(before):
            edit(path)
    except Exception as error:
        error.add_note(f"in {path}")
        raise


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(judge, map(Path, sys.argv[1:])))
