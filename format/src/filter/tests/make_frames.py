"""Prints frames.txt: Blosc2 frames that the HDF5 plugin never writes, but reads if they are stored directly.

Usage: pip install blosc2; python3 make_frames.py > frames.txt
"""

import zlib

import blosc2
import numpy as np
from blosc2 import Filter

FILTER_ID = 32026


def show(frame: bytes, plain: np.ndarray) -> None:
    print(FILTER_ID, plain.nbytes, zlib.adler32(plain.tobytes()), frame.hex())


def show_array(array: blosc2.NDArray) -> None:
    show(array.to_cframe(), array[...])


ramp = (np.arange(7 * 45).reshape(7, 45) // 9).astype("<u4")
print("# Made by make_frames.py, in the form of vectors.txt.")

# Several chunks, with padding in both the chunks and the blocks.
show_array(blosc2.asarray(ramp[:5, :11].astype("u1"), chunks=(3, 7), blocks=(2, 3)))

# Chunks that are only a mark in the index, or only a value.
show_array(blosc2.full((5, 9), 258, "<u2", chunks=(3, 9), blocks=(2, 4)))
show_array(blosc2.nans((3, 5), "<f4"))
show_array(blosc2.nans((3, 5), "<f8"))
sparse = blosc2.zeros((4, 6), "u1", chunks=(2, 3), blocks=(2, 2))
sparse[2:, :3] = 9
show_array(sparse)

# More than one filter, on more than one block.
for filters, options, data in [
    ([Filter.SHUFFLE, Filter.BYTEDELTA], [0, 4], ramp),
    ([Filter.DELTA, Filter.BITSHUFFLE], [0, 0], ramp),
    ([Filter.SHUFFLE, Filter.BITSHUFFLE], [0, 0], ramp),
    ([Filter.TRUNC_PREC, Filter.SHUFFLE], [3, 0], ramp.astype("<f4")),
    ([Filter.INT_TRUNC, Filter.SHUFFLE], [30, 0], ramp),
]:
    settings = {"filters": filters, "filters_meta": options, "codec": blosc2.Codec.LZ4, "nthreads": 1}
    show_array(blosc2.asarray(data, chunks=data.shape, blocks=(4, 45), cparams=settings))

# No array: chunks end to end.
show(blosc2.SChunk(chunksize=800, data=ramp, cparams={"typesize": 4}).to_cframe(), ramp)
