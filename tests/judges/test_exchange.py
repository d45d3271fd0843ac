"""h5py and NumPy judge the exchange groups that the command writes, and its reading of theirs."""

import csv
import io
import json
import zlib

import h5py
import numpy as np
from common import JudgeCase, h5img, run
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

RANDOM = np.random.default_rng(5)
LISTS = {
    "specimen_names": ["raw", "stuff"],
    "instrument_names": ["STXM µ"],
    "experimenter_names": ["day shift", "night shift"],
    "original_filenames": ["a", "b", "c"],
    "comment_strings": ["", "two\nlines"],
    "processing_strings": ["dark frame removed"],
}
META = LISTS | {
    "image_type": "optical_density",
    "position_names": ["X", "Y", "Energy"],
    "position_units": ["microns", "microns", "ev"],
    "positions": list(RANDOM.random(40 + 30 + 3) * 300),
    "collection_systime": "2009-01-22 16:43:42 UTC-5",
}


def pgm(frame):
    return b"P5 %d %d 65535\n" % frame.shape[::-1] + frame.astype(">u2").tobytes()


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def stored_bytes(dataset):
    """What lies in the file, with no conversion that could add or hide a NUL."""
    with open(dataset.file.filename, "rb") as file:
        file.seek(dataset.id.get_offset())
        return file.read(dataset.id.get_storage_size())


class Case(JudgeCase):
    def pack(self, *inputs, meta=None, options=()):
        paths = [self.write(f"in{number}", contents) for number, contents in enumerate(inputs)]
        if meta is not None:
            options = [*options, "--meta", self.write("meta.json", json.dumps(meta).encode())]
        self.file = self.dir / "packed.h5"
        h5img("import", "--exchange", "--force", *options, *paths, self.file)
        h5img("check", self.file)
        return h5py.File(io.BytesIO(self.file.read_bytes()))["image_exchange"]

    def make(self, image, dimensions, storage=None, **items):
        self.file = self.dir / "theirs.h5"
        with h5py.File(self.file, "w") as file:
            group = file.create_group("image_exchange")
            group.create_dataset("image", data=image, **storage or {})
            group.update(n_dimensions=len(dimensions), dimensions=dimensions, **items)

    def export(self, form, *options):
        return h5img("export", self.file, "-", "--format", form, *options).stdout

    def array(self, *options):
        return np.load(io.BytesIO(self.export("npy", *options)))

    def table(self, *options):
        heading, *rows = csv.reader(io.StringIO(self.export("csv", *options).decode()))
        return heading, np.array(rows, float)


class Writing(Case):
    def test_every_item_has_the_type_order_and_padding_that_the_format_asks_for(self):
        frames = RANDOM.integers(0, 65536, (3, 30, 40), "u2")
        self.pack(*map(pgm, frames), meta=META)
        run("h5dump", self.file)
        group = self.enterContext(h5py.File(self.file))["image_exchange"]
        self.assertTrue(group.id.get_create_plist().get_link_creation_order())
        optional = [name for name in group if name not in ("n_dimensions", "dimensions", "image")]
        self.assertEqual(optional[0], "textstring_bytes")
        counts = {f"n_{name}": len(texts) for name, texts in LISTS.items()}
        self.assertCountEqual(optional[1:], [*META, *counts, "image_exchange_version"])
        size = len(META["collection_systime"]) + 1
        for name, value in (counts | {"n_dimensions": 3, "dimensions": [40, 30, 3], "textstring_bytes": size}).items():
            self.assertEqual((group[name].dtype, group[name][()].tolist()), ("<i4", value), name)
        assert_array_equal(group["image"][()], frames.ravel(), strict=True)
        self.assertEqual(group["positions"][()].tolist(), META["positions"])
        for name, value in (META | {"image_exchange_version": "1.0"}).items():
            if name != "positions":
                texts = [value] if isinstance(value, str) else value
                kind = group[name].id.get_type()
                self.assertEqual((kind.get_size(), kind.get_strpad()), (size, h5py.h5t.STR_NULLTERM), name)
                self.assertEqual(group[name].shape, np.shape(value), name)
                self.assertEqual(stored_bytes(group[name]), b"".join(it.encode().ljust(size, b"\0") for it in texts))

    def test_arrays_of_any_rank_and_type_come_back_as_they_were(self):
        shapes = [(7,), (4, 3), (2, 3, 4), (2, 1, 3, 2, 5)]
        for number, dtype in enumerate("u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split()):
            array = RANDOM.integers(0, 128, shapes[number % 4]).astype(dtype)
            group = self.pack(npy(np.asfortranarray(array)))
            self.assertEqual(group["dimensions"][()].tolist(), list(array.shape[::-1]))
            assert_array_equal(group["image"][()], array.ravel(), strict=True)
            assert_array_equal(self.array(), array, strict=True)

    def test_complex_arrays_from_numpy_and_h5py_set_the_complex_index(self):
        wave = RANDOM.normal(size=(3, 4, 2)).view("c16")[..., 0]
        with h5py.File(theirs := io.BytesIO(), "w") as file:
            file["wave"] = wave.astype("c8")
        source = self.write("theirs.h5", theirs.getvalue())
        for inputs, options, dtype in [([npy(wave)], [], "c16"), ([], [f"{source}:/wave"], "c8")]:
            group = self.pack(*inputs, options=options, meta={"position_names": ["X", "Y"]})
            self.assertEqual((group["complex_index"][()], list(group["dimensions"])), (0, [2, 4, 3]))
            self.assertEqual(list(group["position_names"][1:]), [b"X", b"Y"])
            assert_array_equal(group["image"][()].view(dtype), wave.astype(dtype).ravel())
            assert_array_equal(self.array(), wave.astype(dtype), strict=True)

    def test_compressed_chunks_are_frames(self):
        frames = RANDOM.integers(0, 4096, (4, 30, 40), "u2")
        image = self.pack(b"".join(map(pgm, frames)), options=["--deflate", 4, "--shuffle", "--fletcher32"])["image"]
        self.assertEqual((image.chunks, image.compression, image.shuffle, image.fletcher32), ((1200,), "gzip", True, True))
        assert_array_equal(image[()], frames.ravel())

    def test_a_png_with_a_gray_palette_is_gray(self):
        picture = Image.frombytes("P", (3, 1), b"\0\1\2")
        picture.putpalette([200] * 3 + [7] * 3 + [90] * 3)
        picture.save(png := io.BytesIO(), "png")
        self.assertEqual(list(self.pack(png.getvalue())["image"]), [200, 7, 90])


class Reading(Case):
    def test_the_complex_axis_may_be_any(self):
        pairs = RANDOM.normal(size=(2, 4, 5, 6))
        wave = pairs[0] + 1j * pairs[1]
        parts = {"real": wave.real, "imag": wave.imag, "magnitude": abs(wave), "phase": np.angle(wave)}
        for index in range(4):
            stored = np.moveaxis(pairs, 0, 3 - index)
            self.make(stored.ravel(), stored.shape[::-1], {"chunks": (50,), "compression": "gzip"}, complex_index=index)
            assert_array_equal(self.array(), wave, strict=True)
            self.assertEqual(self.export("raw"), stored.tobytes())
            for part, expected in parts.items():
                assert_allclose(self.array("--part", part, "--frame", 2, "--region", "1,2,4,3"), expected[2, 2:5, 1:5], 1e-14)
            assert_allclose(self.table()[1][:, 1], abs(wave).mean((1, 2)), 1e-14)

    def test_complex_integers_and_a_complex_type_leave_as_complex(self):
        self.make(np.array([3, -4, 0, 7], "i2"), [2, 2], complex_index=0)
        assert_array_equal(self.array(), np.array([3 - 4j, 7j], "c8"), strict=True)
        self.make(np.array([3 - 4j, 7j], "c8"), [2])
        assert_array_equal(self.array("--part", "magnitude"), [5, 7])

    def test_a_spectrum_is_each_frames_mean_beside_its_positions(self):
        stack = RANDOM.integers(0, 4096, (2, 3, 8, 9), "u2")
        positions = [*range(9), *range(8), 280, 284.5, 290, 0.5, 1.5]
        names, units = ["X", "Y", "Energy", "Tilt"], ["microns", "microns", "ev", "radians"]
        for image, storage in [(stack.ravel(), None), (stack, {"chunks": (2, 2, 4, 4), "compression": "gzip"})]:
            self.make(image, [9, 8, 3, 2], storage, positions=positions, position_names=names, position_units=units)
            heading, rows = self.table("--region", "2,1,5,3")
            self.assertEqual(heading, ["Energy (ev)", "Tilt (radians)", "mean"])
            self.assertEqual(rows[:, :2].tolist(), [[e, tilt] for tilt in (0.5, 1.5) for e in (280, 284.5, 290)])
            assert_allclose(rows[:, 2], stack[..., 1:4, 2:7].mean((2, 3)).ravel(), 1e-14)

    def test_all_writes_every_frame(self):
        stack = RANDOM.integers(0, 256, (3, 4, 5), "u1")
        self.make(stack.ravel(), [5, 4, 3])
        h5img("export", self.file, self.dir / "frames", "--all")
        assert_array_equal([np.array(Image.open(path)) for path in sorted((self.dir / "frames").iterdir())], stack)

    def test_an_image_in_an_attribute_reads(self):
        self.file = self.dir / "theirs.h5"
        with h5py.File(self.file, "w") as file:
            file.create_group("image_exchange").attrs.update(n_dimensions=1, dimensions=3, image=np.array([1, 2, 515], ">u2"))
        assert_array_equal(self.array("--region", "1,0,2,1"), [2, 515])
        self.assertEqual(self.export("raw"), b"\1\0\2\0\3\2")
        [row] = json.loads(h5img("ls", self.file, "--crc", "--json").stdout)
        self.assertEqual((row["shape"], int(row["crc32"], 16)), ([3], zlib.crc32(self.export("raw"))))

    def test_a_small_file_cannot_ask_for_an_endless_mean(self):
        self.make(None, [1 << 16, 1 << 16, 1 << 20], {"shape": (1 << 52,), "dtype": "u1", "chunks": (1 << 20,)})
        self.assertIn(b"over the pixel limit", h5img("export", self.file, self.dir / "out.csv", status=1).stderr)
