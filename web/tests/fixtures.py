"""Has libhdf5 write the files that the tests open: fixtures.py FOLDER."""

import sys
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

folder = Path(sys.argv[1])
y, x = np.mgrid[:48, :64]
ramp = (x * 3 + y).astype("u1")


def image(file, path, data=None, subclass="IMAGE_GRAYSCALE", **options):
    dataset = file.create_dataset(path, data=data, **options)
    for name, text in {"CLASS": "IMAGE", "IMAGE_VERSION": "1.2", "IMAGE_SUBCLASS": subclass}.items():
        dataset.attrs[name] = np.bytes_(text)
    if subclass == "IMAGE_GRAYSCALE":
        dataset.attrs["IMAGE_WHITE_IS_ZERO"] = np.uint8(0)
    return dataset


def exchange(name, samples, **items):
    with h5py.File(folder / name, "w") as file:
        group = file.create_group("image_exchange", track_order=True)
        group["n_dimensions"], group["dimensions"] = samples.ndim, samples.shape[::-1]
        group["image"] = samples.ravel()
        group.update(items)


with h5py.File(folder / "pictures.h5", "w") as file:
    colour = image(file, "colour", np.dstack([x * 4, y * 5, x + y]).astype("u1"), "IMAGE_TRUECOLOR")
    colour.attrs["INTERLACE_MODE"] = np.bytes_("INTERLACE_PIXEL")
    index = np.arange(256)
    file["warm"] = np.stack([index, index // 2, 0 * index], 1).astype("u1")
    file["cool"] = np.stack([0 * index, 255 - index, index], 1).astype("u1")
    for name in ("warm", "cool"):
        file[name].attrs["CLASS"] = np.bytes_("PALETTE")
    indexed = image(file, "indexed", ramp, "IMAGE_INDEXED")
    indexed.attrs["PALETTE"] = np.array([file["warm"].ref, file["cool"].ref], dtype=h5py.ref_dtype)
    image(file, "upside-down", ramp).attrs["DISPLAY_ORIGIN"] = np.bytes_("LL")
    image(file, "wide-range", ramp.astype("u2") + 1000)
    image(file, "stack", np.stack([ramp // (frame + 1) for frame in range(3)]), chunks=(2, 16, 16))
    image(file, "jpeg", np.zeros(10, "u1"))

with h5py.File(folder / "types.h5", "w") as file:
    for dtype in "u1 >u2 u4 u8 i1 i2 >i4 i8 f2 f4 >f8".split():
        file[dtype] = (ramp[:5, :7] * 1.25 - (0 if "u" in dtype else 9)).astype(dtype)
    file["halves"] = np.array([[6e-8, -0.0, np.inf, np.nan, 65504]], "f2")
    file["past-2-53"] = np.array([[2**64 - 1, 2**53 + 1]], "u8")
    file[b"latin-1 \xb5"] = ramp
    file["f4"].attrs.update(tenth=np.float32(0.1), odd=[np.nan, -np.inf], table=[[1, 2], [3, 4]], flag=True)
    file["f4"].attrs.update({"text": 'a "b"\\\n', "other": file["u1"].ref, "root": file.ref, "__proto__": 1})
    file.update(title="dry sample", energy=12.25, soft=h5py.SoftLink("/u1"), far=h5py.ExternalLink("far.h5", "/a"))
    file["compound"] = np.zeros(2, [("a", "u1"), ("b", "f4")])

with h5py.File(folder / "filters.h5", "w") as file:
    filters = {
        "deflate": dict(compression="gzip", shuffle=True, fletcher32=True),
        "lzf": dict(compression="lzf"),
        "scaleoffset": dict(scaleoffset=2),
        "lz4": hdf5plugin.LZ4(),
        "bitshuffle": hdf5plugin.Bitshuffle(),
        "blosc": hdf5plugin.Blosc("zlib"),
        "zstd": hdf5plugin.Zstd(),
        "blosc2": hdf5plugin.Blosc2("zstd"),
        "bzip2": hdf5plugin.BZip2(),
    }
    for name, options in filters.items():
        file.create_dataset(name, data=ramp / np.float32(7), chunks=(32, 32), **options)

with h5py.File(folder / "bad-chunks.h5", "w") as file:
    unknown = file.create_dataset("unknown", (4, 4), "u1", chunks=(4, 4), compression=40000, allow_unknown_filter=True)
    unknown.id.write_direct_chunk((0, 0), bytes(16))
    file.create_dataset("sound", data=ramp, chunks=ramp.shape, compression="gzip")
    stream = file["sound"].id.read_direct_chunk((0, 0))[1]
    faults = {"short": stream[:-20], "adler": stream[:-4] + b"\0\0\0\1", "noise": b"\xff" * 40, "long": stream}
    for name, stored in faults.items():
        shape = (4, 4) if name == "long" else ramp.shape
        file.create_dataset(name, shape, "u1", chunks=shape, compression="gzip").id.write_direct_chunk((0, 0), stored)

with h5py.File(folder / "volume.h5", "w") as file:
    noise = np.random.default_rng(1).integers(256, size=(16, 128, 128), dtype="u1")
    file.create_dataset("volume", data=noise, chunks=(8, 128, 128), compression="gzip")

with h5py.File(folder / "markup.h5", "w") as file:
    markup = "<img src=x onerror=\"document.title='run'\">"
    image(file, markup, ramp).attrs.update({markup: markup, "DISPLAY_ORIGIN": np.bytes_(markup)})

# Frames come last, -1 is no-data, and the middle frame is blank. The larger dataset is only a mask.
with h5py.File(folder / "detector.h5", "w") as file:
    counts = np.dstack([ramp.astype("i4") * (frame + 1) * (frame != 2) for frame in range(5)])
    counts[:, 30:33] = -1
    dataset = file.create_dataset("scan/counts", data=counts, compression="gzip")
    dataset.attrs.update(_FillValue=np.int32(-1), scale_factor=0.5, units="Gy")
    for dimension, label in zip(dataset.dims, "yxt"):
        dimension.label = label
    file["scan/mask"] = np.eye(200, dtype="u1")

# A copy that was taken while its writer had it open.
with h5py.File(folder / "finished.h5", "w", libver="latest") as file:
    image(file, "image", ramp)
    file.flush()
    (folder / "unfinished.h5").write_bytes((folder / "finished.h5").read_bytes())

with h5py.File(folder / "master.h5", "w") as file:
    file["data_000001"] = h5py.ExternalLink("part_1.h5", "/data")

with h5py.File(folder / "no-images.h5", "w") as file:
    file["counts"] = [1, 2, 3]

# A palette that was never written is far more work than its file's size explains.
with h5py.File(folder / "laborious.h5", "w") as file:
    table = file.create_dataset("palette", (1 << 18, 3), "u1")
    image(file, "image", ramp[:1, :1], "IMAGE_INDEXED").attrs["PALETTE"] = table.ref

# 5 GiB, of which only one row is on the disk.
with h5py.File(folder / "huge.h5", "w") as file:
    image(file, "stack", shape=(640, 2048, 2048), dtype="u2", fill_time="never")[639, 2047] = np.arange(2048) * 32

with h5py.File(folder / "mosaic.h5", "w") as file:
    image(file, "mosaic", shape=(9000, 9000), dtype="u1", fill_time="never")[4476:4524, 4468:4532] = ramp

# The third frame is the brightest on the left, and the darkest on the right.
weights = np.array([np.where(x < 32, left, 5 - left) for left in (2, 3, 4, 3, 2)])
exchange(
    "exchange.h5",
    (weights * (ramp // 4)).astype("u1"),
    position_names=np.bytes_(["X", "Y", "Energy"]),
    position_units=np.bytes_(["microns", "microns", "ev"]),
    positions=np.r_[np.arange(64), np.arange(48), 280 + np.arange(5) / 2],
)
exchange("complex.h5", np.dstack([3.0 * x, 4.0 * x]), complex_index=0)
exchange("line.h5", np.array([1.0, 4.0, 2.0]))
with h5py.File(folder / "attributes.h5", "w") as file:
    file.create_group("image_exchange").attrs.update(n_dimensions=1, dimensions=[2], image=[7, 8])
