"""Makes h5py.h5, which holds the habits that our own writer cannot copy: python3 make.py."""

import runpy
from pathlib import Path

import h5py
import numpy as np

NATIVE = runpy.run_path(str(Path(__file__).resolve().parents[3] / "format/tests/libhdf5/native.py"))
COLORS = np.array([[255, 0, 0], [0, 255, 0]], "u1")


def fixed(dataset: h5py.Dataset, name: str, text: bytes, padding: int, charset: int = h5py.h5t.CSET_ASCII) -> None:
    """A scalar string attribute of exactly these bytes."""
    string = h5py.h5t.C_S1.copy()
    string.set_size(len(text))
    string.set_strpad(padding)
    string.set_cset(charset)
    scalar = h5py.h5s.create(h5py.h5s.SCALAR)
    h5py.h5a.create(dataset.id, name.encode(), string, scalar).write(np.array(text), mtype=string)


def dangling(dataset: h5py.Dataset, name: str, shape: tuple[int, ...]) -> None:
    """A reference that leads past the end of the file."""
    space, kind = h5py.h5s.create_simple(shape), h5py.h5t.STD_REF_OBJ
    h5py.h5a.create(dataset.id, name.encode(), kind, space).write(np.full(shape, 1 << 16, "u8"), mtype=kind)


def main() -> None:
    with h5py.File(Path(__file__).with_name("h5py.h5"), "w", libver="v108") as file:

        def image(name: str, data: object, **attributes: object) -> h5py.Dataset:
            dataset = file.create_dataset(name, data=data)
            dataset.attrs.update(attributes)
            return dataset

        pair = np.array([[0, 1]], "u1")
        image("variable", pair, CLASS="IMAGE", IMAGE_SUBCLASS="IMAGE_BITMAP", DISPLAY_ORIGIN=["LR"])
        padded = image("padded", pair, IMAGE_WHITE_IS_ZERO=np.uint8(0))
        fixed(padded, "CLASS", b"IMAGE", h5py.h5t.STR_NULLTERM)
        fixed(padded, "IMAGE_VERSION", b"1.2\0junk", h5py.h5t.STR_NULLTERM)
        fixed(padded, "IMAGE_SUBCLASS", b"IMAGE_BITMAP    ", h5py.h5t.STR_SPACEPAD)
        fixed(padded, "DISPLAY_ORIGIN", b"LR", h5py.h5t.STR_NULLPAD, h5py.h5t.CSET_UTF8)

        image("mask", [[True, False]], IMAGE_WHITE_IS_ZERO=True)
        image("gray_mask", [[True, True]], IMAGE_SUBCLASS="IMAGE_GRAYSCALE")
        image("color_mask", [[[True, False, False]]], IMAGE_SUBCLASS="IMAGE_TRUECOLOR")
        image("compound_range", pair, CLASS="IMAGE", IMAGE_MINMAXRANGE=np.zeros((), "u1,u1"))

        colors = image("colors", COLORS)
        image("null", pair, CLASS="IMAGE", PALETTE=np.array([h5py.Reference(), colors.ref], h5py.ref_dtype))
        NATIVE["write_reference"](image("newer", pair), "PALETTE", colors)
        image("listed", pair, PALETTE=COLORS.tolist())
        dangling(image("dangling", pair, CLASS="IMAGE"), "PALETTE", (1,))
        dangling(image("unbounded", COLORS, CLASS="PALETTE", PAL_TYPE="RANGEINDEX"), "PAL_RANGEINDEX", ())


if __name__ == "__main__":
    main()
