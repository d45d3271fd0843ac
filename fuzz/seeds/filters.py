"""Seeds the filter targets with chunks that libhdf5 writes. Usage: filters.py CORPUS_FOLDER"""

import io
import random
import struct
import sys
from collections.abc import Callable
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
from h5py import h5d, h5p, h5s, h5t, h5z

SEEDS_PER_TARGET = 80
MOST_ELEMENTS = 600
INTEGERS = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"]
FLOATS = ["f4", "f8"]

Pipeline = list[tuple[int, tuple[int, ...]]]


def samples(rng: random.Random, dtype: np.dtype, count: int) -> np.ndarray:
    """Stretches of noise, runs and repeats, so that a codec uses each of its codings."""
    noise = np.random.default_rng(rng.getrandbits(32))
    data = np.zeros(count, "u8")
    base, widest, at = rng.choice([0, 0, 100, -3]), rng.randint(0, dtype.itemsize * 8), 0
    while at < count:
        part = data[at : at + rng.randint(1, count)]
        match rng.randrange(4):
            case 0:
                part[:] = noise.integers(0, 1 << rng.randint(0, widest), len(part), "u8")
            case 1:
                part[:] = noise.random(len(part)) < 0.1
            case 2 if at:
                part[:] = np.resize(data[rng.randrange(at) : at], len(part))
        at += len(part)
    shifted = data.view("i8") + base
    return (shifted / 7 if dtype.kind == "f" else shifted).astype(dtype)


def plugin(plist: h5p.PropDCID, codec: h5py.filters.FilterRefBase) -> None:
    plist.set_filter(codec.filter_id, h5z.FLAG_OPTIONAL, codec.filter_options)


def szip(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    if stored.get_class() == h5t.INTEGER and rng.random() < 0.3:
        stored.set_precision(rng.randint(1, stored.get_precision()))
    plist.set_szip(rng.choice([h5z.SZIP_EC_OPTION_MASK, h5z.SZIP_NN_OPTION_MASK]), 2 * rng.randint(1, 16))


def nbit(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    if stored.get_class() == h5t.INTEGER:
        bits = stored.get_size() * 8
        stored.set_precision(rng.randint(1, bits))
        stored.set_offset(rng.randint(0, bits - stored.get_precision()))
    plist.set_filter(h5z.FILTER_NBIT, h5z.FLAG_OPTIONAL)


def scaleoffset(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    if rng.random() < 0.5:
        plist.set_fill_value(np.array(rng.choice([1, 100, -3])).astype(stored.dtype))
    if stored.get_class() == h5t.INTEGER:
        plist.set_scaleoffset(h5z.SO_INT, rng.choice([0, 0, rng.randint(1, stored.get_size() * 8)]))
    else:
        plist.set_scaleoffset(h5z.SO_FLOAT_DSCALE, rng.randint(0, 12))


def lzf(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    plist.set_filter(h5z.FILTER_LZF, h5z.FLAG_OPTIONAL)


def lz4(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    plugin(plist, hdf5plugin.LZ4(rng.choice([0, rng.randint(16, 2000)])))


def zstd(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    plugin(plist, hdf5plugin.Zstd(rng.randint(1, 19)))


def bitshuffle(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    block = rng.choice([0, 8 * rng.randint(2, 40)])
    plugin(plist, hdf5plugin.Bitshuffle(block, rng.choice(["none", "lz4", "zstd"])))


def blosc(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    compressor = rng.choice(["blosclz", "blosclz", "lz4", "lz4hc", "snappy", "zlib", "zstd"])
    plugin(plist, hdf5plugin.Blosc(compressor, rng.randint(0, 9), rng.randint(0, 2)))


def blosc2(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    """The options are set by number, since hdf5plugin offers neither a block size nor byte delta (35)."""
    block_bytes = rng.choice([0, stored.get_size() << rng.randint(3, 8)])
    inner_filter, compressor = rng.choice([0, 1, 2, 3, 35]), rng.choice([0, 1, 2, 4, 5])
    options = (0, block_bytes, 0, 0, rng.randint(0, 9), inner_filter, compressor)
    plist.set_filter(hdf5plugin.BLOSC2_ID, h5z.FLAG_OPTIONAL, options)


def bzip2(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    plugin(plist, hdf5plugin.BZip2(rng.randint(1, 9)))


def pipeline(rng: random.Random, plist: h5p.PropDCID, stored: h5t.TypeID) -> None:
    stages = [
        plist.set_shuffle,
        plist.set_fletcher32,
        lambda: plist.set_deflate(rng.randint(0, 9)),
        lambda: rng.choice([lzf, lz4, zstd, blosc])(rng, plist, stored),
    ]
    if rng.random() < 0.3:
        rng.choice([szip, nbit, scaleoffset])(rng, plist, stored)
    for stage in rng.sample(stages, rng.randint(1, len(stages))):
        stage()


Setup = Callable[[random.Random, h5p.PropDCID, h5t.TypeID], None]
TARGETS: list[Setup] = [szip, nbit, scaleoffset, lzf, lz4, zstd, bitshuffle, blosc, blosc2, bzip2, pipeline]


def write(rng: random.Random, file: h5py.File, setup: Setup, most_elements: int) -> h5d.DatasetID:
    """A dataset of one chunk, with at least the 32 elements that szip may want for a block."""
    dtype = np.dtype(rng.choice("<>") + rng.choice(INTEGERS + FLOATS))
    width = rng.randint(1, most_elements)
    shape = (rng.randint(-(-32 // width), max(most_elements // width, -(-32 // width))), width)
    plist, stored = h5p.create(h5p.DATASET_CREATE), h5t.py_create(dtype).copy()
    plist.set_chunk(shape)
    setup(rng, plist, stored)
    dataset = h5d.create(file.id, b"data", stored, h5s.create_simple(shape), plist)
    dataset.write(h5s.ALL, h5s.ALL, samples(rng, dtype, shape[0] * width).reshape(shape))
    file.flush()
    return dataset


def stored_chunk(dataset: h5d.DatasetID) -> tuple[Pipeline, bytes]:
    """The filters that were applied to the first chunk, and the result."""
    plist = dataset.get_create_plist()
    skipped, chunk = dataset.read_direct_chunk((0,) * dataset.rank)
    filters = [plist.get_filter(i) for i in range(plist.get_nfilters()) if not skipped >> i & 1]
    return [(number, parameters) for number, _, parameters, _ in filters], chunk


def seed(dataset: h5d.DatasetID) -> bytes:
    """The layout that `Chunk::parse` in src/lib.rs reads."""
    filters, chunk = stored_chunk(dataset)
    head = struct.pack("<HB", np.prod(dataset.shape) * dataset.get_type().get_size(), len(filters))
    for number, parameters in filters:
        head += struct.pack(f"<HB{len(parameters)}I", number, len(parameters), *parameters)
    return head + chunk


def main(corpus: Path) -> None:
    for setup in TARGETS:
        folder = corpus / setup.__name__
        folder.mkdir(parents=True, exist_ok=True)
        for index in range(SEEDS_PER_TARGET):
            with h5py.File(io.BytesIO(), "w", libver="latest") as file:
                dataset = write(random.Random(index), file, setup, MOST_ELEMENTS)
                (folder / f"seed-{index}").write_bytes(seed(dataset))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
