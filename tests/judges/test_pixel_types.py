"""Arrays, records, bit fields and complex numbers as pixels, in files that h5py writes."""

import itertools
import json

import h5py
import numpy as np
from h5py import h5t
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import forms
from common import JudgeCase, h5img

RANDOM = np.random.default_rng(19)
STORAGE = {"contiguous": {}, "chunked": {"chunks": (2, 5, 7)}, "filtered": {"chunks": (2, 5, 7), "compression": "gzip"}}
RECORDS = [
    [("r", "u1"), ("g", "u1"), ("b", "u1")],
    [("A", "u1"), ("B", "u1"), ("G", "u1"), ("R", "u1")],
    [("Blue", ">u2"), ("Red", "<u2"), ("Green", ">u2")],
    [("b", "u1"), ("g", "u1"), ("r", "u1"), ("x", "u1")],
    [("_spare", "V3"), ("red", "<u2"), ("green", "<u2"), ("pad", "u1", (2,)), ("blue", "<u2"), ("alpha", "<u2")],
    {"names": ["g", "r", "b"], "formats": [">f4"] * 3, "offsets": [1, 9, 14], "itemsize": 21},
]


class PixelTypes(JudgeCase):
    def setUp(self):
        super().setUp()
        self.path = self.dir / "in.h5"

    def samples(self, name, *options):
        h5img("export", f"{self.path}:/{name}", self.dir / "out.npy", *options)
        return np.load(self.dir / "out.npy")

    def picture(self, command, name, *options):
        h5img(command, f"{self.path}:/{name}", self.dir / "out.png", *options)
        return np.asarray(Image.open(self.dir / "out.png"))

    def test_records_give_their_colours_by_name(self):
        for dtype, (how, storage), libver in zip(RECORDS * 3, itertools.cycle(STORAGE.items()), ["earliest"] * 7 + ["latest"] * 11):
            with self.subTest(dtype=dtype, storage=how, libver=libver):
                names = [name[0].lower() for name in np.dtype(dtype).names]
                colors = RANDOM.integers(0, 256, (3, 11, 13, 4 if "a" in names else 3))
                with h5py.File(self.path, "w", libver=libver) as file:
                    file.create_dataset("x", data=forms.records(colors, dtype), **storage)
                assert_array_equal(self.samples("x"), colors)
                assert_array_equal(self.samples("x", "--frame", 2, "--region", "3,4,9,6"), colors[2, 4:10, 3:12])
                shown = self.picture("preview", "x", "--frame", 1, "--range", "0,255")
                assert_array_equal(shown, colors[1])

    def test_arrays_read_as_h5py_reads_them(self):
        shapes = [((3, 11, 13, 3), 1), ((3, 11, 13, 4), 1), ((3, 11, 13, 9, 12), 2)]
        for (shape, inner), storage, dtype in zip(shapes * 3, sorted([*STORAGE] * 3), itertools.cycle(["u1", ">u2", "<f4", ">i8"])):
            with self.subTest(shape=shape, storage=storage, dtype=dtype):
                with h5py.File(self.path, "w", libver="latest" if inner > 1 else "earliest") as file:
                    forms.arrays(file, "x", RANDOM.integers(0, 256, shape).astype(dtype), inner, **STORAGE[storage])
                    wanted = file["x"][...]
                assert_array_equal(self.samples("x"), wanted)
                frames = wanted.reshape(-1, *wanted.shape[-3 if inner == 1 else -2 :])
                assert_array_equal(self.samples("x", "--frame", 2, "--region", "3,4,7,5"), frames[2, 4:9, 3:10])

    def test_one_element_may_be_a_whole_picture_or_an_array_of_records(self):
        color = np.asarray(forms.scene(30, 20))
        pixels = forms.records(color, RECORDS[3])
        with h5py.File(self.path, "w") as file:
            forms.arrays(file, "scalar", color, 3)
            forms.arrays(file, "rows", pixels, 1)
        for name in ["scalar", "rows"]:
            assert_array_equal(self.picture("export", name), color)
            assert_array_equal(self.picture("export", name, "--region", "4,5,6,7"), color[5:12, 4:10])

    def test_a_region_of_many_large_elements_is_read_in_pieces(self):
        frames = RANDOM.integers(0, 65536, (5, 7, 200, 300), "u2")
        with h5py.File(self.path, "w") as file:
            forms.arrays(file, "x", frames, 2)
        self.assertGreater(frames.nbytes, 2 << 20)
        assert_array_equal(self.samples("x", "--region", "9,8,2,3", "--max-memory", 2 << 20), frames[..., 8:11, 9:11])

    def test_bit_fields_are_unsigned(self):
        for kind, dtype in [(h5t.STD_B8LE, "u1"), (h5t.STD_B16BE, ">u2"), (h5t.STD_B32LE, "<u4"), (h5t.STD_B64BE, ">u8")]:
            with self.subTest(dtype):
                bits = np.frombuffer(RANDOM.bytes(3 * 11 * 13 * kind.get_size()), dtype).reshape(3, 11, 13)
                with h5py.File(self.path, "w") as file:
                    forms.typed(file, "x", kind, bits.shape, bits, **STORAGE["filtered"])
                assert_array_equal(self.samples("x"), bits)

    def test_each_part_of_complex_numbers_is_numpys(self):
        pairs = RANDOM.integers(-100, 100, (3, 11, 13, 2))
        numbers = pairs[..., 0] + 1j * pairs[..., 1]
        stored = [
            numbers.astype("<c8"),
            numbers.astype(">c16"),
            forms.records(pairs, [("r", "<i2"), ("i", "<i2")], "ri"),
            forms.records(pairs, np.dtype([("Imag", ">i4"), ("pad", "u1"), ("Real", ">i4")], align=True), "ri"),
            forms.records(pairs, [("im", "<f4"), ("re", "<f4")], "ri"),
        ]
        parts = {"real": np.real, "imag": np.imag, "magnitude": np.abs, "phase": np.angle}
        for data, storage in zip(stored, itertools.cycle(STORAGE.values())):
            with self.subTest(data.dtype):
                with h5py.File(self.path, "w") as file:
                    file.create_dataset("x", data=data, **storage)
                assert_array_equal(self.samples("x"), numbers)
                assert_array_equal(self.samples("x", "--frame", 1), numbers[1])
                for name, part in parts.items():
                    assert_allclose(self.samples("x", "--part", name), part(numbers), rtol=1e-6)
                shown = self.picture("preview", "x", "--part", "imag", "--range=-100,155")
                assert_array_equal(shown, pairs[1, ..., 1] + 100)
                assert_allclose(self.picture("preview", "x", "--range", "0,255"), np.abs(numbers[1]), atol=0.501)

    def test_import_makes_images_that_conform(self):
        with h5py.File(self.path, "w") as file:
            forms.album(file)
        color = np.asarray(forms.scene(24, 16))
        wanted = {"arrays": color, "records": color, "wide_records": color.astype("u2") * 257, "bits": color[..., 0]}
        for name, samples in wanted.items():
            out = self.dir / f"{name}.h5"
            h5img("import", f"{self.path}:/{name}", f"{out}:/image")
            h5img("check", out)
            with h5py.File(out) as file:
                assert_array_equal(file["image"][...], samples)

    def test_matlabs_complex_matrices_keep_its_axes(self):
        pairs = RANDOM.integers(0, 256, (12, 9, 2))
        with h5py.File(self.path, "w") as file:
            file["x"] = forms.records(pairs, [("real", "<i2"), ("imag", "<i2")], "ri")
            file["x"].attrs["MATLAB_class"] = np.bytes_("int16")
        assert_array_equal(self.picture("preview", "x", "--part", "real", "--range", "0,255"), pairs[..., 0].T)

    def test_other_records_are_no_pictures(self):
        others = [
            [("r", "u1"), ("g", "u1")],
            [("r", "u1"), ("g", "u1"), ("b", "u2")],
            [("r", "u1"), ("g", "u1"), ("b", "u1"), ("depth", "u1")],
            [("r", "u1"), ("red", "u1"), ("b", "u1")],
            [("r", "u1", (2,)), ("g", "u1"), ("b", "u1")],
        ]
        with h5py.File(self.path, "w") as file:
            for index, dtype in enumerate(others):
                file[f"x{index}"] = np.zeros((9, 9), dtype)
            file["list"] = np.zeros(90, RECORDS[0])
        for index in range(len(others)):
            self.assertIn(b"compound", h5img("export", f"{self.path}:/x{index}", self.dir / "o.png", status=1).stderr)
        self.assertIn(b"one dimension", h5img("export", f"{self.path}:/list", self.dir / "o.png", status=1).stderr)
        self.assertEqual(json.loads(h5img("ls", "--pictures", "--json", self.path).stdout), [])
