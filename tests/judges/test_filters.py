"""libhdf5's plugins read the filters that we write, and we read theirs, on chunks of many blocks."""

import itertools

import h5py
import hdf5plugin
import numpy as np
from h5py import h5d, h5p, h5s, h5t, h5z
from numpy.testing import assert_array_equal

from common import JudgeCase, h5img

WRITTEN = {"lz4": hdf5plugin.LZ4(), "zstd": hdf5plugin.Zstd(), "bitshuffle": hdf5plugin.Bitshuffle()}


def counts(shape, dtype, mean=0.3):
    """Sparse counts, as a detector gives, with a gap between its modules."""
    data = np.random.default_rng(1).poisson(mean, shape)
    data[..., 40:43] = -1
    return data.astype(dtype)


class Case(JudgeCase):
    def read(self, name="data", threads=3, status=0):
        """The dataset in theirs.h5 as we read it, and what we said."""
        out = self.dir / "out.npy"
        source = f"{self.dir}/theirs.h5:/{name}"
        done = h5img("export", source, out, "--force", "--threads", threads, status=status)
        return np.load(out) if status == 0 else None, done.stderr.decode()

    def assert_reads(self, data, **options):
        with h5py.File(self.dir / "theirs.h5", "w") as file:
            dataset = file.create_dataset("data", data=data, **options)
            self.assertEqual(dataset.id.get_chunk_info(0).filter_mask, 0)
        for threads in [1, 3]:
            assert_array_equal(self.read(threads=threads)[0], data)


class Reading(Case):
    def test_a_frame_in_one_chunk(self):
        frame = counts((517, 613), "u4")
        for compression in [
            hdf5plugin.LZ4(100_000),
            *(hdf5plugin.Zstd(level) for level in [1, 19]),
            *(hdf5plugin.Bitshuffle(cname=name) for name in ["none", "lz4", "zstd"]),
            *(hdf5plugin.Blosc(name, 1, shuffle) for name in ["lz4", "zstd"] for shuffle in range(3)),
        ]:
            with self.subTest(options=dict(compression)):
                self.assert_reads(frame, chunks=frame.shape, compression=compression)

    def test_blosc2_with_each_compressor_and_filter(self):
        frames = counts((2, 301, 403), "u2", mean=3)
        for name, filters in itertools.product(["blosclz", "lz4", "lz4hc", "zlib", "zstd"], range(4)):
            with self.subTest(compressor=name, filters=filters):
                self.assert_reads(frames, chunks=(1, 301, 403), compression=hdf5plugin.Blosc2(name, 1, filters))

    def test_blosc2_blocks_in_any_rank_and_at_edges(self):
        shapes = [(100_003,), (37, 1001), (1, 99, 77), (19, 21, 45), (5, 1, 7, 9, 51)]
        for shape, dtype, (level, filters) in itertools.product(shapes, ["u1", "f8"], [(0, 1), (5, 2), (5, 3)]):
            with self.subTest(shape=shape, dtype=dtype, level=level, filters=filters):
                block_bytes, lz4 = 1024, 1
                options = (0, block_bytes, 0, 0, level, filters, lz4)
                data = counts(shape, dtype)
                self.assert_reads(data, chunks=shape, compression=hdf5plugin.BLOSC2_ID, compression_opts=options)

    def test_bzip2_of_several_blocks_with_noise_and_long_runs(self):
        noise = np.random.default_rng(2).integers(0, 256, 150_000, "u1")
        fours = np.repeat(noise[:30_000], 4)
        data = np.concatenate([noise, fours, np.zeros(70_000, "u1"), counts(150_000, "u1")])
        for level in [1, 9]:
            self.assert_reads(data, chunks=data.shape, compression=hdf5plugin.BZip2(level))
        self.assert_reads(fours, chunks=(4000,), compression=hdf5plugin.BZip2())


class Pipelines(Case):
    def test_an_unknown_filter_matters_only_if_a_chunk_went_through_it(self):
        data = counts((8, 50), "u2")
        with h5py.File(self.dir / "theirs.h5", "w") as file:
            for name in ["skipped", "applied"]:
                file.create_dataset(name, (8, 50), "u2", chunks=(2, 50), compression=32099, allow_unknown_filter=True)
            file["skipped"][:] = data
            file["applied"][:6] = data[:6]
            file["applied"].id.write_direct_chunk((6, 0), data[6:].tobytes(), filter_mask=0)
        assert_array_equal(self.read("skipped")[0], data)
        self.assertIn("filter 32099", self.read("applied", status=1)[1])

    def test_szip_after_scale_offset_reads_and_warns_where_it_drops_bytes(self):
        partial_pixels = set()
        for dtype, count in itertools.product(["u2", "i4", "i8"], range(2000, 2008)):
            with self.subTest(dtype=dtype, count=count):
                data = (np.arange(count) // 200 + 100).astype(dtype)
                data[-3:] = [120, 125, 123]
                plist = h5p.create(h5p.DATASET_CREATE)
                plist.set_chunk((count,))
                plist.set_scaleoffset(h5z.SO_INT, 0)
                plist.set_szip(h5z.SZIP_NN_OPTION_MASK, 8)
                with h5py.File(self.dir / "theirs.h5", "w") as file:
                    dataset = h5d.create(file.id, b"data", h5t.py_create(dtype), h5s.create_simple((count,)), plist)
                    dataset.write(h5s.ALL, h5s.ALL, data)
                    skipped, chunk = dataset.read_direct_chunk((0,))
                self.assertEqual(skipped, 0)
                odd_bytes = int.from_bytes(chunk[:4], "little") % data.itemsize
                partial_pixels.add((dtype, odd_bytes > 0))

                found, said = self.read()
                drops_bytes = data.itemsize > 2
                self.assertEqual("warning" in said, drops_bytes, said)
                bits_per_sample = 5
                sound = count - (drops_bytes and -(-8 * odd_bytes // bits_per_sample))
                assert_array_equal(found[:sound], data[:sound])
        self.assertLessEqual({("u2", True), ("i4", True), ("i8", True)}, partial_pixels)


class Writing(Case):
    def write_with(self, data, *options):
        np.save(self.dir / "in.npy", data)
        h5img("import", self.dir / "in.npy", self.dir / "ours.h5", "--force", *options)
        return self.dir / "ours.h5"

    def test_the_plugins_read_each_type_in_chunks_of_any_size(self):
        noise = np.random.default_rng(3).integers(0, 256, (70, 90), "u1")
        pictures = [noise, *(counts((70, 90), dtype) for dtype in ["u1", "i2", "u4", "f8"])]
        for name, data, chunk in itertools.product(WRITTEN, pictures, ["3,1", "61,67"]):
            with self.subTest(name, dtype=data.dtype, chunk=chunk):
                path = self.write_with(data, "--compress", name, "--chunk", chunk, "--fletcher32")
                with h5py.File(path) as file:
                    number, _, _, label = file["image"].id.get_create_plist().get_filter(0)
                    self.assertEqual((number, label), (WRITTEN[name].filter_id, name.encode()))
                    assert_array_equal(file["image"][()], data)

    def test_a_large_chunk_is_the_same_on_any_threads_and_at_most_three_percent_larger_than_the_plugins(self):
        frame = counts((1031, 1029), "u4")
        for name, shuffle in [("lz4", False), ("lz4", True), ("zstd", True), ("bitshuffle", False)]:
            with self.subTest(name, shuffle=shuffle):
                options = ["--compress", name, "--chunk", "1029,1031", *["--shuffle"] * shuffle]
                alone = self.write_with(frame, *options, "--threads", 1).read_bytes()
                path = self.write_with(frame, *options, "--threads", 3)
                self.assertTrue(path.read_bytes() == alone)
                with h5py.File(path, "r+") as file:
                    assert_array_equal(file["image"][()], frame)
                    theirs = file.create_dataset(
                        "theirs", data=frame, chunks=frame.shape, compression=WRITTEN[name], shuffle=shuffle
                    )
                    self.assertLess(file["image"].id.get_storage_size(), 1.03 * theirs.id.get_storage_size())

    def test_libhdf5_can_write_to_our_datasets(self):
        data = counts((70, 90), "u2")
        for name in WRITTEN:
            with self.subTest(name):
                path = self.write_with(data, "--compress", name).rename(self.dir / "theirs.h5")
                with h5py.File(path, "r+") as file:
                    file["image"][10:20] = 7
                    changed = file["image"][()]
                assert_array_equal(self.read("image")[0], changed)
