"""Makes the golden files' sources that are not text, with Pillow, NumPy and h5py."""

from pathlib import Path

import h5py
import numpy as np
from PIL import Image, PngImagePlugin

HERE = Path(__file__).parent


def mark(dataset: h5py.Dataset, **texts: str) -> None:
    for name, text in texts.items():
        dataset.attrs[name] = np.bytes_(text)


def main() -> None:
    np.save(HERE / "float.npy", np.array([[-1.5, 0, 0.25], [1e-3, 2, np.nan]], np.float32))
    np.save(HERE / "exchange-spectrum.npy", np.array([0.1, 0.4, 1.7, 0.6], np.float32))
    np.save(HERE / "exchange-complex.npy", np.array([[1, 1j, -1], [3 + 4j, 0, 0.5 - 2j]], np.complex64))

    header = b"P7\nWIDTH 2\nHEIGHT 2\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
    (HERE / "alpha.pam").write_bytes(header + bytes([255, 0, 0, 255, 0, 255, 0, 128, 0, 0, 255, 64, 9, 9, 9, 0]))

    picture = Image.frombytes("P", (4, 2), bytes([0, 1, 2, 3, 3, 2, 1, 0]))
    picture.putpalette([255, 255, 255, 230, 30, 40, 20, 160, 70, 10, 60, 200])
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", (45455).to_bytes(4))
    chunks.add(b"bKGD", bytes([3]))
    picture.save(HERE / "indexed-png.png", transparency=0, pnginfo=chunks)

    with h5py.File(HERE / "h5py.hdf5", "w") as file:
        file["bounds"] = np.array([0, 100, 1000], np.float32)
        file["colors"] = np.array([[0, 0, 200], [40, 160, 40], [150, 100, 50], [255, 255, 255]], np.uint8)
        mark(file["colors"], CLASS="PALETTE", PAL_VERSION="1.2", PAL_COLORMODEL="RGB", PAL_TYPE="RANGEINDEX")
        file["colors"].attrs["PAL_RANGEINDEX"] = file["bounds"].ref
        file["heights"] = np.array([[-20, 0, 0.5], [100, 640, 2962]], np.float32)
        mark(file["heights"], CLASS="IMAGE", IMAGE_VERSION="1.2", IMAGE_SUBCLASS="IMAGE_INDEXED", units="m")
        file["heights"].attrs.create("PALETTE", [file["colors"].ref], dtype=h5py.ref_dtype)

        file["video"] = np.array([[[76, 85, 255], [150, 44, 21]], [[29, 255, 107], [255, 128, 128]]], np.uint8)
        mark(file["video"], CLASS="IMAGE", IMAGE_VERSION="1.2", IMAGE_SUBCLASS="IMAGE_TRUECOLOR")
        mark(file["video"], INTERLACE_MODE="INTERLACE_PIXEL", IMAGE_COLORMODEL="YCbCr")


if __name__ == "__main__":
    main()
