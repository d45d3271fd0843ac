"""Writes pixels of other types, and encoded pictures, as h5py's users do. Tests and fuzz seeds share it."""

import io
from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t
from PIL import Image

ORIENTATION = 0x0112


def scene(width: int, height: int, shift: int = 0) -> Image.Image:
    """A smooth colour picture that no turn or mirror leaves alike."""
    y, x = np.mgrid[:height, :width] / max(width, height)
    planes = [255 * x, 200 * y + shift, 128 + 100 * np.sin(5 * x + 2 * y + shift)]
    return Image.fromarray(np.stack(planes, -1).clip(0, 255).astype("u1"))


def encode(picture: Image.Image, format: str, **options: Any) -> bytes:
    file = io.BytesIO()
    picture.save(file, format, **options)
    return file.getvalue()


def turned(orientation: int, endian: str = "<") -> Image.Exif:
    exif = Image.Exif()
    exif.endian = endian
    exif[ORIENTATION] = orientation
    return exif


def pngs(width: int, height: int) -> dict[str, bytes]:
    """One of each kind that Pillow writes."""
    color = scene(width, height)
    gray, indexed = color.convert("L"), color.quantize(13)
    with_alpha = Image.merge("RGBA", [*color.split(), gray])
    return {
        "rgb": encode(color, "png"),
        "rgba": encode(with_alpha, "png"),
        "gray": encode(gray, "png"),
        "gray_alpha": encode(with_alpha.convert("LA"), "png"),
        "gray_keyed": encode(gray, "png", transparency=gray.getpixel((1, 1))),
        "gray_16": encode(Image.fromarray(np.asarray(gray).astype("u2") * 257), "png"),
        "bitmap": encode(gray.convert("1"), "png"),
        "indexed": encode(indexed, "png"),
        "indexed_keyed": encode(indexed, "png", transparency=2),
        "indexed_alpha": encode(indexed, "png", transparency=bytes(range(0, 130, 10))),
    }


def jpegs(width: int, height: int) -> dict[str, bytes]:
    color = scene(width, height)
    return {
        "gray": encode(color.convert("L"), "jpeg"),
        "gray_progressive": encode(color.convert("L"), "jpeg", progressive=True),
        "444": encode(color, "jpeg", subsampling=0),
        "422": encode(color, "jpeg", subsampling=1),
        "420": encode(color, "jpeg", optimize=True),
        "progressive": encode(color, "jpeg", progressive=True),
        "restarts": encode(color, "jpeg", restart_marker_blocks=2),
        "rgb": encode(color, "jpeg", keep_rgb=True),
        "cmyk": encode(Image.merge("CMYK", [*color.split(), color.convert("L")]), "jpeg"),
        "turned": encode(color, "jpeg", exif=turned(6)),
    }


def typed(group: h5py.Group, name: str, kind: h5t.TypeID, shape: Sequence[int], data: np.ndarray, **storage: Any) -> None:
    """A dataset of any HDF5 type, whose elements are the bytes of `data`."""
    options = h5p.create(h5p.DATASET_CREATE)
    options.set_obj_track_times(False)
    if "chunks" in storage:
        options.set_chunk(storage["chunks"])
    if "compression" in storage:
        options.set_shuffle()
        options.set_deflate(4)
    space = h5s.create_simple(tuple(shape)) if shape else h5s.create(h5s.SCALAR)
    h5d.create(group.id, name.encode(), kind, space, options).write(h5s.ALL, h5s.ALL, np.ascontiguousarray(data), kind)


def arrays(group: h5py.Group, name: str, data: np.ndarray, inner: int, **storage: Any) -> None:
    """Stores the last `inner` dimensions of `data` in an array type."""
    kind = h5t.array_create(h5t.py_create(data.dtype), data.shape[-inner:])
    typed(group, name, kind, data.shape[:-inner], data, **storage)


def records(data: np.ndarray, dtype: Any, order: str = "rgba") -> np.ndarray:
    """The components of `data` in the fields that start with the letters of `order`."""
    result = np.zeros(data.shape[:-1], dtype)
    for name in result.dtype.names:
        if name[0].lower() in order:
            result[name] = data[..., order.index(name[0].lower())]
    return result


def sequences(group: h5py.Group, name: str, files: Sequence[bytes], **storage: Any) -> None:
    dataset = group.create_dataset(name, (len(files),), h5py.vlen_dtype("u1"), **storage)
    for index, file in enumerate(files):
        if file:
            dataset[index] = np.frombuffer(file, "u1")


def album(group: h5py.Group, width: int = 24, height: int = 16) -> None:
    """One small dataset of each form."""
    color = np.asarray(scene(width, height))
    png, jpeg = pngs(width, height), jpegs(width, height)
    arrays(group, "arrays", color, 1, chunks=(5, 7), compression="gzip")
    arrays(group, "array_frames", color.transpose(2, 0, 1), 2)
    group["records"] = records(color, [("Blue", "u1"), ("pad", "u1"), ("G", "u1"), ("red", "u1")])
    group["wide_records"] = records(color.astype("u2") * 257, [("r", ">u2"), ("g", "<u2"), ("b", ">u2")])
    typed(group, "bits", h5t.STD_B16BE, (height, width), color[..., 0].astype(">u2"))
    group["complex"] = (color[..., 0] + 1j * color[..., 1]).astype("c8")
    group["integer_complex"] = records(color, [("imag", ">i2"), ("real", ">i2")], "ri")
    group["png_row"] = np.frombuffer(png["rgb"], "u1")
    group["jpeg_opaque"] = np.void(jpeg["progressive"])
    group["strings"] = np.array([png["gray"], encode(scene(width, height, 40).convert("L"), "png")])
    other = encode(scene(height, width + 6, 9), "jpeg")
    sequences(group, "mixed", [jpeg["420"], png["indexed_keyed"], b"", other, png["gray_16"]])
