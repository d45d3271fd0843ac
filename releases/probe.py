"""A file that makes the command print the JSON keys that no golden file does."""

import json
import subprocess
from pathlib import Path

import h5py
import numpy as np

#: From the range that HDF5 leaves to private use, so no release will learn to read it.
PRIVATE_FILTER = 60000


def make(path: Path, program: str) -> None:
    with h5py.File(path, "w") as file:
        palette = file.create_dataset("palette", data=np.eye(4, 3, dtype="u1") * 255)
        mark(palette, CLASS="PALETTE", PAL_COLORMODEL="RGB", PAL_TYPE="STANDARD8", PAL_VERSION="1.2")
        palette.attrs["PAL_MINMAXNUMERIC"] = np.array([0, 255], "u1")

        image = file.create_dataset("image", data=np.arange(4, dtype="u1").reshape(2, 2))
        mark(image, CLASS="IMAGE", IMAGE_VERSION="1.2", IMAGE_SUBCLASS="IMAGE_INDEXED")
        mark(image, IMAGE_COLORMODEL="RGB", DISPLAY_ORIGIN="LL")
        image.attrs.update(IMAGE_BACKGROUNDINDEX=np.uint8(1), IMAGE_TRANSPARENCY=np.uint8(2))
        image.attrs.update(IMAGE_ASPECTRATIO=np.uint8(2), IMAGE_GAMMACORRECTION=np.float32(0.5))
        image.attrs["PALETTE"] = np.array([palette.ref, h5py.Reference()], dtype=h5py.ref_dtype)
        image.attrs.update(flag=True, numbers=[np.nan, np.inf, -np.inf], rows=np.eye(2), target=palette.ref)
        image.attrs["opaque"] = np.void(b"??")

        faulty = file.create_dataset("faulty", data=np.zeros((1, 1), "u1"))
        mark(faulty, CLASS="IMAGE", IMAGE_SUBCLASS="IMAGE_GRAYSCALE", DISPLAY_ORIGIN="nowhere")

        options = {"compression": PRIVATE_FILTER, "allow_unknown_filter": True}
        file.create_dataset("unreadable", (1,), "u1", **options).id.write_direct_chunk((0,), b"?")
        file["null"] = h5py.Empty("i2")

    meta = path.with_suffix(".json")
    meta.write_text(json.dumps({"original_filenames": ["frame.pgm"]}))
    arguments = [program, "import", "--append", "--exchange", "--meta", meta, "-", path]
    subprocess.run(arguments, input=b"P2 1 1 255 7\n", check=True)
    meta.unlink()


def mark(dataset: h5py.Dataset, **texts: str) -> None:
    dataset.attrs.update({name: np.bytes_(text) for name, text in texts.items()})
