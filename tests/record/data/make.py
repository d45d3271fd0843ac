"""Has libhdf5 make the extendable datasets that the tests go on with: python3 make.py."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin
import numpy as np
from h5py import h5f, h5p

HERE = Path(__file__).parent
sys.dont_write_bytecode = True
sys.path[:0] = [str(HERE.parent), str(HERE.parents[2] / "format/tests/libhdf5")]

from judge import samples
from native import call

Setting = Callable[[h5p.PropFCID], object]
FRAME = (5, 6)
DATASPACE_BIT = 1 << 1


def small_nodes(plist: h5p.PropFCID) -> None:
    call("H5Pset_istore_k", plist, 2)


def narrow(plist: h5p.PropFCID) -> None:
    plist.set_userblock(512)
    plist.set_sizes(4, 8)


def paged(plist: h5p.PropFCID) -> None:
    plist.set_file_space_strategy(h5f.FSPACE_STRATEGY_PAGE, False, 1)
    plist.set_file_space_page_size(512)


def sharing(plist: h5p.PropFCID) -> None:
    call("H5Pset_shared_mesg_nindexes", plist, 1)
    call("H5Pset_shared_mesg_index", plist, 0, DATASPACE_BIT, 1)


def create(name: str, oldest: int, *settings: Setting) -> h5py.File:
    access, creation = h5p.create(h5p.FILE_ACCESS), h5p.create(h5p.FILE_CREATE)
    access.set_libver_bounds(oldest, h5f.LIBVER_V110)
    for setting in settings:
        setting(creation)
    return h5py.File(h5f.create(bytes(HERE / f"{name}.h5"), h5f.ACC_TRUNC, creation, access))


def make(name: str, oldest: int, *settings: Setting, count: int = 3, shrunk_from: int = 0, **options: Any) -> None:
    options = {"dtype": "<u2", "chunks": (1, *FRAME), "maxshape": (None, *FRAME), **options}
    written = max(count, shrunk_from)
    with create(name, oldest, *settings) as file:
        # The first with a shape keeps it in its own header, and the next ones share it through a heap.
        if name == "refused-shared":
            file.create_dataset("first", (count, *FRAME), **options)
        frames = file.create_dataset("frames", data=samples(written, FRAME), **options)
        if shrunk_from:
            frames.resize(count, axis=0)
        file["shortcut"] = h5py.SoftLink("/frames")
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/data")
        # These push messages out of the header's first block.
        for index in range(3 if name == "continued" else 0):
            frames.attrs[f"note{index}"] = np.arange(40)


def make_exchange(name: str, oldest: int) -> None:
    with create(name, oldest, small_nodes) as file:
        group = file.create_group("image_exchange")
        group["n_dimensions"] = np.int32(3)
        group["dimensions"] = np.array([*FRAME[::-1], 3], ">i2")
        group["positions"] = np.array([0] * sum(FRAME) + [100, 100.5, 101], "f4")
        group.create_dataset("image", data=samples(3, FRAME).ravel(), chunks=(7,), compression=1)


if __name__ == "__main__":
    OLD, V18, NEW = h5f.LIBVER_EARLIEST, h5f.LIBVER_V18, h5f.LIBVER_V110
    make("plain", OLD, compression=2)
    make("empty", OLD, small_nodes, count=0)
    make("small-nodes", OLD, small_nodes, narrow, count=14, dtype=">u2")
    make("shrunk", OLD, small_nodes, count=5, shrunk_from=30)
    make("continued", OLD, small_nodes)
    make("thick", OLD, small_nodes, count=4, chunks=(3, 3, 4), fillvalue=9)
    make("thick-filtered", V18, small_nodes, count=4, chunks=(3, 3, 4), shuffle=True, compression=4, fletcher32=True)
    make("tiles", V18, small_nodes, narrow, chunks=(1, 3, 4), track_order=True, track_times=True)
    make("paged", V18, small_nodes, paged)
    make("limited", OLD, maxshape=(5, *FRAME))
    make("lz4", OLD, **hdf5plugin.LZ4())
    make("zstd", OLD, **hdf5plugin.Zstd(clevel=19))
    make("bitshuffle", OLD, **hdf5plugin.Bitshuffle(nelems=16))
    make_exchange("exchange", OLD)
    make("refused-contiguous", OLD, chunks=None, maxshape=None)
    make("refused-fixed", OLD, small_nodes, maxshape=None)
    make("refused-shareable", V18, small_nodes, sharing)
    make("refused-shared", V18, small_nodes, sharing)
    make("refused-array", NEW)
    make("refused-lzf", OLD, small_nodes, compression="lzf")
    make("refused-bool", OLD, small_nodes, dtype=bool)
