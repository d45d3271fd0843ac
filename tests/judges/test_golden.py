"""h5dump and h5py read the golden files."""

import json
import shutil
import zlib

import h5py
import hdf5plugin  # noqa: F401
import numpy as np
from numpy.testing import assert_array_equal
from PIL import Image

from common import ROOT, JudgeCase, h5img, run
from pictures import by_netpbm

GOLDEN = ROOT / "golden"


def digests(path):
    """The CRC-32 of each numeric dataset, as h5py reads it."""
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset) and item.dtype.kind in "uif":
            found["/" + name] = f"{zlib.crc32(np.asarray(item[()], item.dtype.newbyteorder('<')).tobytes()):08x}"

    with h5py.File(path) as file:
        file.visititems(visit)
    return found


def our_digests(path):
    rows = json.loads(h5img("ls", path, "--all", "--crc", "--json").stdout)
    return {row["path"]: row["crc32"] for row in rows if "crc32" in row and row["kind"] != "exchange"}


class Golden(JudgeCase):
    def setUp(self):
        super().setUp()
        self.files = sorted(GOLDEN.glob("*.h5"))
        self.assertGreater(len(self.files), 20)

    def test_h5py_is_on_hdf5_2(self):
        self.assertGreaterEqual(h5py.version.hdf5_version_tuple, (2, 0))

    def test_h5dump_prints_the_stored_text(self):
        for path in self.files:
            with self.subTest(path.name):
                options = ["--header"] if path.name.startswith("plugin-") else []
                text = run("h5dump", "--properties", *options, path.name, cwd=GOLDEN).stdout.decode()
                self.assertEqual(text, path.with_suffix(".txt").read_text())

    def test_h5py_finds_the_samples_of_the_sources(self):
        def samples(name, path="image"):
            with h5py.File(GOLDEN / f"{name}.h5") as file:
                return np.atleast_3d(file[path][()])

        def source(name):
            return by_netpbm(GOLDEN / name)[0]

        for name in ["gray.pgm", "gray-12-bit.pgm", "truecolor.ppm", "truecolor-10-bit.ppm", "alpha.pam"]:
            assert_array_equal(samples(name[:-4]), source(name))
        assert_array_equal(samples("bitmap"), 1 - source("bitmap.pbm"))
        assert_array_equal(samples("truecolor-planes"), source("truecolor.ppm").transpose(2, 0, 1))
        assert_array_equal(samples("compressed"), source("gray-12-bit.pgm"))
        assert_array_equal(samples("plugin-lz4"), source("gray.pgm"))
        assert_array_equal(samples("plugin-zstd"), source("truecolor-10-bit.ppm"))
        assert_array_equal(samples("plugin-bitshuffle"), source("gray-12-bit.pgm"))
        assert_array_equal(samples("many-chunks", "deep/down/image"), source("gray.pgm"))
        assert_array_equal(samples("stream", "frames/stream_0009"), [[[9], [246]]])
        assert_array_equal(samples("float")[..., 0], np.load(GOLDEN / "float.npy"))
        with Image.open(GOLDEN / "indexed-png.png") as png:
            assert_array_equal(samples("indexed-png")[..., 0], np.array(png))
        with h5py.File(GOLDEN / "indexed.h5") as file:
            palette = file[file["image"].attrs["PALETTE"][0]][()]
            assert_array_equal(palette[file["image"][()]], source("truecolor.ppm"))

    def test_h5py_finds_the_frames_and_the_positions_of_the_grown_stacks(self):
        header_words = 4
        words = np.array((GOLDEN / "exchange-stack.pgm").read_text().split()).reshape(3, -1)
        frames = np.tile(words[:, header_words:].astype("uint16").reshape(3, 2, 3), (2, 1, 1))
        with h5py.File(GOLDEN / "grown-stack.h5") as file:
            assert_array_equal(file["frames"], frames)
            assert_array_equal(file[file["frames"].attrs["frame_positions"]], np.arange(6) / 2)
        with h5py.File(GOLDEN / "grown-exchange.h5") as file:
            assert_array_equal(file["image_exchange/image"], frames.ravel())
            assert_array_equal(file["image_exchange/dimensions"], [3, 2, 6])
            assert_array_equal(file["image_exchange/positions"][5:], [280, 285.1, 290, 295, 300, 305])

    def test_libhdf5_can_add_to_each_and_we_still_read_it(self):
        for path in self.files:
            with self.subTest(path.name):
                copy = shutil.copy(path, self.dir)
                with h5py.File(copy, "r+") as file:
                    first = next(iter(digests(path)))
                    file[first].attrs["note"] = "added later"
                    file[first].parent.create_dataset("added", data=np.arange(999).reshape(27, 37), compression=1)
                self.assertEqual(our_digests(copy), digests(copy))
                self.assertLess(digests(path).items(), digests(copy).items())
                info = json.loads(h5img("info", f"{copy}:{first}", "--json").stdout)
                self.assertEqual(info["attributes"]["note"], "added later")
