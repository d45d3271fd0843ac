"""Random types, samples, filters and storage, put together as datasets by libhdf5."""

import ctypes
import math
import random
from dataclasses import dataclass

import h5py
import hdf5plugin
import numpy as np
from h5py import h5d, h5p, h5s, h5t, h5z

from native import call

Shape = tuple[int, ...]

DONT_FILTER_PARTIAL_CHUNKS = 2


@dataclass
class Type:
    """A stored type, the type that its samples have in memory, and the bits of them that it keeps."""

    stored: h5t.TypeID
    memory: np.dtype
    bits: int
    # Only these go through scale-offset and szip, which libhdf5 refuses or mangles for the rest.
    ordinary: bool = True


def random_type(rng: random.Random) -> Type:
    order = rng.choice("<>")
    kind = rng.choice(["integer"] * 4 + ["float", "float", "odd", "odd", "enum", "bool"])
    if kind == "bool":
        return Type(h5t.py_create(np.dtype(bool), logical=True), np.dtype("u1"), 1, ordinary=False)
    if kind == "float":
        memory = np.dtype(rng.choice(["f2", "f4", "f8"]))
        return Type(h5t.py_create(memory.newbyteorder(order)).copy(), memory, 8 * memory.itemsize, memory != "f2")
    memory = np.dtype(rng.choice("iu") + rng.choice("1248"))
    stored = h5t.py_create(memory.newbyteorder(order)).copy()
    if kind == "integer":
        return Type(stored, memory, 8 * memory.itemsize)
    if kind == "enum":
        names = {f"level {value}": value for value in range(8)}
        stored = h5t.py_create(h5py.enum_dtype(names, basetype=memory.newbyteorder(order)), logical=True)
        return Type(stored, memory.newbyteorder(order), 3, ordinary=False)
    size = rng.randint(memory.itemsize // 2 + 1, memory.itemsize)
    # libhdf5 takes a wider type that is more than half padding for damage.
    bits = rng.choice([8 * size, rng.randint(2 if size == 1 else 4 * size + 1, 8 * size)])
    stored.set_precision(bits)
    stored.set_offset(rng.randint(0, 8 * size - bits))
    stored.set_size(size)
    stored.set_pad(rng.choice([h5t.PAD_ZERO, h5t.PAD_ONE]), rng.choice([h5t.PAD_ZERO, h5t.PAD_ONE]))
    return Type(stored, memory, bits, ordinary=False)


def random_samples(rng: random.Random, kind: Type, shape: Shape) -> np.ndarray:
    """Noise, runs or one value, over the whole range or a few bits, so that each codec takes each of its paths."""
    numbers = np.random.default_rng(rng.getrandbits(64))
    count = math.prod(shape)
    if kind.memory.kind == "f":
        values = numbers.normal(rng.choice([0, 100]), rng.choice([0.01, 1, 1000]), count)
    else:
        bits = rng.choice([kind.bits, rng.randint(1, kind.bits)])
        signed = kind.memory.kind == "i" and not isinstance(kind.stored, h5t.TypeEnumID)
        low = -(1 << bits - 1) if signed else 0
        values = numbers.integers(low, low + (1 << bits), count, dtype=np.int64 if signed else np.uint64)
    run = rng.choice([1, 1, 3, 70, count + 1])
    return values[np.arange(count) // run].astype(kind.memory).reshape(shape)


def memory_type(kind: Type) -> h5t.TypeID:
    """libhdf5 converts nothing to an enumeration, so those are written as they are stored."""
    return kind.stored if isinstance(kind.stored, h5t.TypeEnumID) else h5t.py_create(kind.memory)


def random_plugin(rng: random.Random) -> h5py.filters.FilterRefBase:
    codec = rng.choice(["blosclz", "lz4", "lz4hc", "zlib", "zstd"])
    return rng.choice(
        [
            hdf5plugin.LZ4(nbytes=rng.choice([0, 64, 1000])),
            hdf5plugin.Zstd(clevel=rng.choice([1, 3, 12])),
            hdf5plugin.Bitshuffle(nelems=rng.choice([0, 8, 64]), cname=rng.choice(["none", "lz4", "zstd"])),
            hdf5plugin.Blosc(cname=codec, clevel=rng.randint(0, 9), shuffle=rng.randint(0, 2)),
        ]
    )


def add_filters(rng: random.Random, plist: h5p.PropDCID, kind: Type, chunk: Shape) -> None:
    packer = rng.choice([None, None, None, "n-bit", "scale-offset", "szip"])
    if packer == "szip" and kind.ordinary and math.prod(chunk) >= 32:
        plist.set_szip(rng.choice([h5z.SZIP_NN_OPTION_MASK, h5z.SZIP_EC_OPTION_MASK]), rng.choice([8, 10, 16, 32]))
    elif packer == "scale-offset" and kind.ordinary:
        if kind.memory.kind == "f":
            plist.set_scaleoffset(h5z.SO_FLOAT_DSCALE, rng.randint(0, 4))
        else:
            plist.set_scaleoffset(h5z.SO_INT, h5z.SO_INT_MINBITS_DEFAULT)
    elif packer == "n-bit" and not isinstance(kind.stored, h5t.TypeEnumID):
        call("H5Pset_nbit", plist)
    else:
        if rng.random() < 0.4:
            plist.set_shuffle()
        if rng.random() < 0.5:
            plugin = random_plugin(rng)
            plist.set_filter(plugin.filter_id, h5z.FLAG_OPTIONAL, plugin.filter_options)
    codec = rng.choice([None, None, "deflate", "deflate", "lzf"])
    checksum = rng.choice([None, None, None, "before", "after"])
    if checksum == "before":
        plist.set_fletcher32()
    if codec == "deflate":
        plist.set_deflate(rng.randint(0, 9))
    elif codec == "lzf":
        plist.set_filter(h5z.FILTER_LZF, h5z.FLAG_OPTIONAL)
    if checksum == "after":
        plist.set_fletcher32()


def creation_list(rng: random.Random, kind: Type) -> h5p.PropDCID:
    plist = h5p.create(h5p.DATASET_CREATE)
    plist.set_obj_track_times(rng.random() < 0.3)
    if rng.random() < 0.5:
        fill = random_samples(rng, kind, (1,))
        call("H5Pset_fill_value", plist, memory_type(kind), fill.ctypes.data_as(ctypes.c_void_p))
    return plist


def write_box(rng: random.Random, dataset: h5d.DatasetID, kind: Type, start: Shape, size: Shape) -> None:
    space = dataset.get_space()
    if size:
        space.select_hyperslab(start, size)
    dataset.write(h5s.create_simple(size), space, random_samples(rng, kind, size), memory_type(kind))


def write_patches(rng: random.Random, dataset: h5d.DatasetID, kind: Type, count: int, longest: int) -> None:
    for _ in range(count):
        size = tuple(rng.randint(1, min(extent, longest)) for extent in dataset.shape)
        start = tuple(rng.randint(0, extent - length) for extent, length in zip(dataset.shape, size))
        write_box(rng, dataset, kind, start, size)


def write_unfiltered_chunk(rng: random.Random, dataset: h5d.DatasetID, kind: Type, chunk: Shape) -> None:
    """Stores one chunk with a mask that turns every filter off."""
    start = tuple(rng.randrange(0, extent, length) for extent, length in zip(dataset.shape, chunk))
    samples = random_samples(rng, kind, chunk).astype(kind.stored.dtype)
    dataset.write_direct_chunk(start, samples.tobytes(), (1 << dataset.get_create_plist().get_nfilters()) - 1)


def random_shape(rng: random.Random, most_samples: int) -> Shape:
    rank = rng.choice([0, 1, 1, 2, 2, 2, 2, 3, 3, 4, 6])
    longest = max(2, round(most_samples ** (1 / max(rank, 1))))
    return tuple(0 if rng.random() < 0.01 else rng.randint(1, longest) for _ in range(rank))


def random_dataset(rng: random.Random, group: h5py.Group, name: str, kind: Type, most_samples: int) -> h5py.Dataset:
    shape = limit = chunk = random_shape(rng, most_samples)
    plist = creation_list(rng, kind)
    layout = rng.choice(["compact", "contiguous"] + (["chunked"] * 8 if shape and all(shape) else []))
    edges_filtered = True
    if layout == "chunked":
        if rng.random() < 0.85:
            chunk = tuple(rng.randint(max(1, extent // 12), extent) for extent in shape)
        plist.set_chunk(chunk)
        # With 4-byte lengths, libhdf5 cannot read back an unlimited dimension in the newer layouts.
        wide = group.file.id.get_create_plist().get_sizes()[1] == 8
        unlimited = [h5s.UNLIMITED] if wide or group.file.libver[0] in ("earliest", "v108") else []
        if rng.random() < 0.6:
            limit = tuple(rng.choice([extent, extent + rng.randint(1, 9), *unlimited]) for extent in shape)
        if rng.random() < 0.7:
            add_filters(rng, plist, kind, chunk)
        if rng.random() < 0.2:
            plist.set_alloc_time(h5d.ALLOC_TIME_EARLY)
        if rng.random() < 0.15 and wide and group.file.libver[1] != "v108":
            call("H5Pset_chunk_opts", plist, DONT_FILTER_PARTIAL_CHUNKS)
            edges_filtered = False
    elif layout == "compact" and math.prod(shape) <= 4000:
        plist.set_layout(h5d.COMPACT)
    dataset = h5d.create(group.id, name.encode(), kind.stored, h5s.create_simple(shape, limit), plist)

    written = rng.choice(["all"] * 6 + ["some"] * 3 + ["none"]) if all(shape) else "none"
    if written == "all":
        write_box(rng, dataset, kind, (0,) * len(shape), shape)
    elif written == "some":
        write_patches(rng, dataset, kind, rng.randint(1, 3), most_samples)
    if plist.get_nfilters() and kind.ordinary and edges_filtered and written == "none":
        write_unfiltered_chunk(rng, dataset, kind, chunk)
    elif limit != shape and written != "none" and rng.random() < 0.4:
        dataset.set_extent(tuple(rng.randint(1, min(most, extent + 9)) for extent, most in zip(shape, limit)))
    return h5py.Dataset(dataset)


def indexed_dataset(
    rng: random.Random, group: h5py.Group, name: str, grid: Shape, unlimited: int, patches: int | None
) -> None:
    """A dataset of `grid` small chunks: all written, or only so many `patches` and the last chunk."""
    kind = random_type(rng)
    chunk = tuple(rng.randint(1, 2) for _ in grid)
    shape = tuple(count * length for count, length in zip(grid, chunk))
    plist = creation_list(rng, kind)
    plist.set_chunk(chunk)
    if name.endswith("filtered"):
        plist.set_fletcher32()
    longest_first = sorted(range(len(grid)), key=lambda axis: -grid[axis])
    limit = tuple(h5s.UNLIMITED if axis in longest_first[:unlimited] else shape[axis] for axis in range(len(grid)))
    dataset = h5d.create(group.id, name.encode(), kind.stored, h5s.create_simple(shape, limit), plist)
    if patches is None:
        write_box(rng, dataset, kind, (0,) * len(shape), shape)
    else:
        write_patches(rng, dataset, kind, patches, longest=20)
        write_box(rng, dataset, kind, tuple(extent - 1 for extent in shape), (1,) * len(shape))
