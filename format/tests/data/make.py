"""Makes the small files in this folder, which hold what our own writer cannot write: python3 make.py."""

from pathlib import Path

import h5py
import numpy as np

HERE = Path(__file__).parent


def indexes(path: Path) -> None:
    """One grid under each chunk index. A sample is a marker and its own rank, so it can be told wherever it is read."""
    grid = 0xC0DE0000 + np.arange(16 * 16, dtype="<u4").reshape(16, 16)
    with h5py.File(path, "w", libver="earliest") as file:
        file.create_dataset("btree1", data=grid, chunks=(4, 4))
        file["contiguous"] = grid
    with h5py.File(path, "r+", libver="latest") as file:
        file.create_dataset("fixed", data=grid, chunks=(4, 4), fletcher32=True)
        file.create_dataset("extensible", data=grid, chunks=(4, 4), maxshape=(16, None))
        file.create_dataset("btree2", data=grid, chunks=(4, 4), maxshape=(None, None))
        early = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        file.create_dataset("implicit", data=grid, chunks=(4, 4), dcpl=early)


def links(path: Path) -> None:
    with h5py.File(path, "w") as file:
        file["group/seven"] = np.uint8(7)
        file["group/parent"] = file["/"]
        file["group/relative"] = h5py.SoftLink("seven")
        file["shortcut"] = h5py.SoftLink("/group")
        file["dangling"] = h5py.SoftLink("/nowhere")
        file["ping"], file["pong"] = h5py.SoftLink("pong"), h5py.SoftLink("ping")
        file["external"] = h5py.ExternalLink("other.h5", "/data")
        for length in range(1, 18):
            file[f"chain{length}"] = h5py.SoftLink(f"chain{length - 1}" if length > 1 else "group/seven")


def oddities(path: Path) -> None:
    with h5py.File(path, "w", libver="latest") as file:
        file["compound"] = np.zeros(2, dtype="u1,f4")
        file.create_dataset("outside", (4,), "u1", external=[("samples.raw", 0, 4)])
        virtual = h5py.VirtualLayout((4,), "u1")
        virtual[:] = h5py.VirtualSource("source.h5", "data", (4,))
        file.create_virtual_dataset("virtual", virtual)
        zfp = file.create_dataset("zfp", (4,), "u1", compression=32013, allow_unknown_filter=True)
        zfp.id.write_direct_chunk((0,), b"none")
        file["bool"] = [True, False]
        file["complex"] = np.array([1 + 2j, 3 - 4j], dtype="c8")
        file["null"] = h5py.Empty("i2")
        file["strings"] = ["one", "zwölf", ""]
        file.create_dataset("vast", (1 << 31, 1 << 31), ">i2", chunks=(2, 2), maxshape=(None, None), fillvalue=-7)
        file["vast"][-1, -1] = 5


if __name__ == "__main__":
    for make in (indexes, links, oddities):
        make(HERE / f"{make.__name__}.h5")
