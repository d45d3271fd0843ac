"""Has libhdf5 make the files that the tests append to, one for each way to store groups: python3 make.py."""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from h5py import h5f, h5g, h5p

HERE = Path(__file__).parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(HERE.parents[1] / "libhdf5"))

from native import call

Setting = Callable[[h5p.PropID], object]
ATTRIBUTE_BIT = 1 << 12


def ordered(flags: int) -> Setting:
    return lambda plist: (plist.set_link_creation_order(flags), plist.set_attr_creation_order(flags))


def small_nodes(plist: h5p.PropFCID) -> None:
    call("H5Pset_sym_k", plist, 2, 1)
    call("H5Pset_istore_k", plist, 2)


def narrow(plist: h5p.PropFCID) -> None:
    plist.set_userblock(512)
    plist.set_sizes(4, 4)


def sharing(plist: h5p.PropFCID) -> None:
    call("H5Pset_shared_mesg_nindexes", plist, 1)
    call("H5Pset_shared_mesg_index", plist, 0, ATTRIBUTE_BIT, 1)


def paged(persist: bool) -> Setting:
    return lambda plist: plist.set_file_space_strategy(h5f.FSPACE_STRATEGY_PAGE, persist, 1)


def make(name: str, oldest: int, *settings: Setting, groups: Setting = lambda _: None) -> None:
    access, creation, plist = (h5p.create(kind) for kind in (h5p.FILE_ACCESS, h5p.FILE_CREATE, h5p.GROUP_CREATE))
    access.set_libver_bounds(oldest, h5f.LIBVER_V110)
    for setting in settings:
        setting(creation)
    groups(plist)
    path = HERE / f"{name}.h5"
    with h5py.File(h5f.create(bytes(path), h5f.ACC_TRUNC, creation, access)) as file:
        data = file.create_dataset("data", data=np.arange(6, dtype="u2").reshape(2, 3))
        data.attrs["a0"] = np.uint8(0)
        file["shortcut"] = h5py.SoftLink("/few")
        for group_name, count in {"empty": 0, "few": 3, "full": 8, "many": 60}.items():
            group = h5py.Group(h5g.create(file.id, group_name.encode(), gcpl=plist))
            for index in range(count):
                group[f"m{index * 7 % count:02}"] = data
            for index in range(min(count, 12)):
                group.attrs[f"a{index}"] = np.uint8(index)
        for index in range(10, 20):
            del file[f"many/m{index}"]
        if name == "latest":
            file.flush()
            shutil.copy(path, HERE / "refused-open.h5")
    with path.open("r+b") as raw:
        raw.write(b"A user block. " * 30 if creation.get_userblock() else b"")


if __name__ == "__main__":
    OLD, V18, NEW = h5f.LIBVER_EARLIEST, h5f.LIBVER_V18, h5f.LIBVER_V110
    make("symbols", OLD)
    make("small-nodes", OLD, small_nodes, narrow)
    make("indexed", OLD, groups=ordered(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED))
    make("tracked", V18, narrow, small_nodes, groups=ordered(h5p.CRT_ORDER_TRACKED))
    make("latest", NEW)
    make("filtered", NEW, groups=lambda plist: call("H5Pset_deflate", plist, 1))
    make("tiny-addresses", NEW, lambda plist: plist.set_sizes(2, 4))
    make("shared", NEW, sharing)
    make("paged", NEW, paged(False))
    make("refused-persistent", NEW, paged(True))
