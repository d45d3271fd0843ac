"""Has libhdf5 judge the states that a crash could leave: judge.py LIST.

Each line of LIST has a file, the path of its stack, and the counts of frames that it may have; `none` allows the
stack to be absent. h5py and h5dump must find those frames. h5py then adds frames to the file, and takes most
away again in a copy. $H5DUMP names further h5dump programs, separated as in $PATH.
"""

import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import hdf5plugin  # noqa: F401 (registers its filters)
import numpy as np
from numpy.testing import assert_array_equal

H5DUMPS = ["h5dump", *filter(None, os.environ.get("H5DUMP", "").split(os.pathsep))]
# Enough to split a full node of any of the trees. libhdf5.rs has the same number.
ADDED_FRAMES = 9
FIRST_PLUGIN = 256


def samples(count: int, frame: tuple[int, ...]) -> np.ndarray:
    """The first frames of every stack in these tests. None of their samples is zero."""
    return (np.arange(count * math.prod(frame)) * 31 % 65521 + 1).astype("u2").reshape(count, *frame)


def positions(count: int) -> np.ndarray:
    return 100 + np.arange(count) / 2


class Stack:
    """A plain stack or an exchange group."""

    def __init__(self, node: h5py.Dataset | h5py.Group) -> None:
        self.sizes = node["dimensions"] if isinstance(node, h5py.Group) else None
        if self.sizes is None:
            self.frames, self.first_position = node, 0
            self.count, self.frame = len(node), node.shape[1:]
            name = node.attrs.get("frame_positions")
            self.positions = node.parent[name] if name else None
        else:
            *frame, self.count = map(int, self.sizes[()])
            self.frames, self.frame, self.first_position = node["image"], tuple(frame[::-1]), sum(frame)
            self.positions = node.get("positions")
            assert node["n_dimensions"][()] == len(self.sizes)

    def expected(self) -> np.ndarray:
        frames = samples(self.count, self.frame)
        return frames if self.sizes is None else frames.ravel()

    def check(self) -> None:
        assert_array_equal(self.frames[()], self.expected())
        # This follows the links between the nodes of each level.
        h5py.h5o.get_info(self.frames.id)
        if self.positions is not None:
            assert_array_equal(self.positions[self.first_position :], positions(self.count))

    def resize(self, count: int) -> None:
        old_length, old_count, self.count = len(self.frames), self.count, count
        expected = self.expected()
        self.frames.resize(len(expected), axis=0)
        if self.positions is not None:
            self.positions.resize(self.first_position + count, axis=0)
        if self.sizes is not None:
            self.sizes[-1] = count
        if count > old_count:
            self.frames[old_length:] = expected[old_length:]
            if self.positions is not None:
                self.positions[self.first_position + old_count :] = positions(count)[old_count:]

    def can_grow(self) -> bool:
        lists = [self.frames] if self.positions is None else [self.frames, self.positions]
        return all(each.maxshape[0] is None for each in lists)


def check_with_h5dump(path: Path, stack: Stack) -> None:
    plist = stack.frames.id.get_create_plist()
    if any(plist.get_filter(index)[0] >= FIRST_PLUGIN for index in range(plist.get_nfilters())):
        return
    dump = path.with_suffix(".dump")
    # Pages came with HDF5 1.10, so an older h5dump could not open such a file before we added to it either.
    is_paged = stack.frames.file.id.get_create_plist().get_file_space_strategy()[0] == h5py.h5f.FSPACE_STRATEGY_PAGE
    for h5dump in H5DUMPS[: 1 if is_paged else None]:
        command = [h5dump, "-p", "-d", stack.frames.name, "-b", "LE", "-o", dump, path]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        assert dump.read_bytes() == stack.expected().astype("<u2").tobytes(), f"{h5dump} finds other samples"
        dump.unlink()


def resize(path: Path, name: str, count: int) -> None:
    with h5py.File(path, "r+") as file:
        Stack(file[name]).resize(count)
    with h5py.File(path) as file:
        Stack(file[name]).check()


def judge(line: str) -> None:
    file_name, name, *allowed = line.split("\t")
    path = Path(file_name)
    try:
        with h5py.File(path) as file:
            if "shortcut" in file:
                assert file["shortcut"] == file["frames"] and file.get("elsewhere", getlink=True).path == "/data"
            if name not in file:
                assert "none" in allowed, "the stack is missing"
                return
            stack = Stack(file[name])
            assert str(stack.count) in allowed or stack.sizes is not None and len(stack.sizes) == 2, "wrong count"
            stack.check()
            check_with_h5dump(path, stack)
            if not stack.can_grow() or len(stack.frame) < 2:
                return
        resize(path, name, stack.count + ADDED_FRAMES)
        copy = Path(shutil.copy(path, path.with_suffix(".copy")))
        resize(copy, name, max(stack.count - ADDED_FRAMES, 1))
        copy.unlink()
    except Exception as error:
        raise AssertionError(f"libhdf5 rejects {line}") from error


if __name__ == "__main__":
    lines = Path(sys.argv[1]).read_text().splitlines()
    assert lines, "there is nothing to judge"
    with ProcessPoolExecutor() as pool:
        list(pool.map(judge, lines, chunksize=16))
