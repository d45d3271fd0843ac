"""tifffile, libtiff, Pillow and netpbm judge TIFF in both directions, and netpbm judges PFM."""

import io
import itertools
import json
import os
import re
import struct

import h5py
import numpy as np
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from common import JudgeCase, h5img, run
from pictures import by_netpbm, noise

TYPES = ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8"]
# More rounds are worth running after a change to the reader or the writer.
ROUNDS = int(os.environ.get("TIFF_ROUNDS", 150))


def samples(random, shape, dtype):
    """Any bits at all, NaNs too, in runs so that they compress."""
    count = int(np.prod(shape))
    values = np.frombuffer(random.bytes(count * np.dtype(dtype).itemsize), dtype)
    return np.repeat(values, random.integers(1, 4, count))[:count].reshape(shape)


def pick(random, choices):
    return choices[random.integers(len(choices))]


def packed(values, bits, is_signed, order):
    """A TIFF of one strip whose samples have any number of bits, the highest first."""
    height, width = values.shape
    rows = ("".join(f"{int(value) % (1 << bits):0{bits}b}" for value in row) for row in values)
    data = b"".join(int(row + "0" * (-len(row) % 8), 2).to_bytes((len(row) + 7) // 8) for row in rows)
    data += bytes(len(data) % 2)
    tags = {256: width, 257: height, 258: bits, 262: 1, 273: 8, 279: len(data), 339: 1 + is_signed}
    entries = b"".join(struct.pack(order + "HHIH2x", tag, 3, 1, value) for tag, value in tags.items())
    header = (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, 8 + len(data))
    return header + data + struct.pack(order + "H", len(tags)) + entries + bytes(4)


class TiffCase(JudgeCase):
    def setUp(self):
        super().setUp()
        self.tif, self.h5, self.random = self.dir / "a.tif", self.dir / "a.h5", np.random.default_rng(19)

    def take(self, *options, source=None):
        """Imports the TIFF, and gives the images that h5py finds. The first's attributes are kept."""
        self.said = h5img("import", source or self.tif, self.h5, "--force", *options).stderr.decode()
        with h5py.File(self.h5) as file:
            images = [item for name, item in file.items() if re.fullmatch(r"image(_\d+)?", name)]
            self.attributes = dict(images[0].attrs)
            return [image[()] for image in images]

    def shown(self, *options):
        png = h5img("export", f"{self.h5}:/image", "-", "--format", "png", *options).stdout
        return Image.open(io.BytesIO(png))

    def refusal(self):
        said = h5img("import", self.tif, self.dir / "refused.h5", status=1).stderr.decode()
        self.assertFalse((self.dir / "refused.h5").exists())
        self.assertIn("a.tif", said)
        return said

    def assert_same(self, got, want):
        """The same type, shape and bits."""
        got, want = np.asarray(got), np.asarray(want)
        self.assertEqual((got.dtype, got.shape), (want.dtype, want.shape))
        self.assertEqual(got.tobytes(), want.tobytes())


class In(TiffCase):
    def test_random_files_of_tifffile(self):
        for seed in range(ROUNDS):
            random = np.random.default_rng(seed)
            dtype, components = np.dtype(pick(random, TYPES)), pick(random, [1, 1, 3, 4])
            pages, height, width = random.integers(1, 4), *random.integers(1, 70, 2)
            data = samples(random, (pages, height, width, components), dtype)
            options = {
                "photometric": "rgb" if components > 1 else pick(random, ["minisblack", "miniswhite"]),
                "planarconfig": pick(random, ["contig", "separate"]) if components > 1 else None,
                "compression": pick(random, [None, None, "packbits", "lzw", "zlib", "deflate", "zstd"]),
                **pick(random, [{}, {"rowsperstrip": random.integers(1, 20)}, {"tile": (16 * random.integers(1, 4, 2)).tolist()}]),
            }
            options["predictor"] = bool(options["compression"] and dtype not in ("u8", "i8") and random.integers(2))
            flavor = {"byteorder": pick(random, "<>"), "bigtiff": bool(random.integers(2))}
            with self.subTest(seed=seed, dtype=dtype, shape=data.shape, **options, **flavor):
                data = data[..., 0] if components == 1 else data
                with tifffile.TiffWriter(self.tif, **flavor) as file:
                    for page in data:
                        file.write(np.moveaxis(page, 2, 0) if options["planarconfig"] == "separate" else page, **options)
                self.assert_same(self.take(), data)
                is_inverted = options["photometric"] == "miniswhite"
                self.assertEqual(self.attributes.get("IMAGE_WHITE_IS_ZERO", 0), is_inverted)

    def test_pictures_of_several_bands(self):
        data = samples(self.random, (1100, 1300, 3), "u2")
        for options, planes in itertools.product(
            [{}, {"tile": (48, 512)}, {"compression": "zstd", "rowsperstrip": 7}, {"compression": "zstd", "rowsperstrip": 1100}],
            ["contig", "separate"],
        ):
            with self.subTest(planes=planes, **options):
                stored = np.moveaxis(data, 2, 0) if planes == "separate" else data
                tifffile.imwrite(self.tif, stored, photometric="rgb", planarconfig=planes, **options)
                self.assert_same(self.take(), [data])
                self.assert_same(self.take("--stack")[0].reshape(data.shape), data)

    def test_every_number_of_bits(self):
        for bits, is_signed in itertools.product(range(1, 65), [False, True]):
            with self.subTest(bits=bits, is_signed=is_signed):
                size = next(size for size in [1, 2, 4, 8] if 8 * size >= bits)
                values = samples(self.random, (3, 11), f"{'ui'[is_signed]}{size}") >> (8 * size - bits)
                self.tif.write_bytes(packed(values, bits, is_signed, ">" if bits % 8 == 0 else "<>"[bits % 2]))
                self.assert_same(self.take(), [values])
                if bits < 32 and bits != 24 and not is_signed:
                    assert_array_equal(tifffile.imread(self.tif), values)
                if bits < 16 and bits != 8 and not is_signed:
                    assert_array_equal(self.attributes["IMAGE_MINMAXRANGE"], [0, (1 << bits) - 1])

    def test_24_bits_follow_the_byte_order_as_in_libtiff(self):
        values = samples(self.random, (3, 11), "u4") >> 8
        run("tiffcp", "-L", self.write("big.tif", packed(values, 24, False, ">")), self.tif)
        self.assert_same(self.take(), [values])

    def test_what_tiffcp_makes(self):
        source = self.dir / "source.tif"
        storages = [["-r", 5], ["-t", "-w", 16, "-l", 32, "-B"], ["-f", "lsb2msb", "-8"]]
        for shape, dtype, codings in [
            ((37, 53), "u2", ["none", "packbits", "lzw:2", "zip:2", "zstd"]),
            ((37, 53, 3), "u1", ["none", "lzw:2"]),
            ((37, 53), "f4", ["lzw:2", "zip:3"]),
            ((37, 53), "i8", ["zip:2"]),
        ]:
            tifffile.imwrite(source, data := samples(self.random, shape, dtype))
            for coding, storage in itertools.product(codings, storages):
                # This libtiff cannot read back its own big-endian floats with their predictor.
                storage = [option for option in storage if (option, coding) != ("-B", "zip:3")]
                with self.subTest(dtype=dtype, coding=coding, storage=storage):
                    run("tiffcp", "-c", coding, *storage, *["-p", "separate"] * (len(shape) == 3), source, self.tif)
                    self.assert_same(self.take(), [data])

    def test_the_fax_codings(self):
        source = self.dir / "source.tif"
        for width in [1, 61, 3000]:
            lengths = self.random.integers(1, 9, 20 * width) ** self.random.integers(1, 4, 20 * width)
            bits = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)[: 20 * width].reshape(20, width)
            # Rows like the one above use the vertical modes.
            bits = np.concatenate([bits, [np.roll(bits[-1], shift) for shift in [0, 1, 3, 0, -2]], [[0] * width, [1] * width]])
            tifffile.imwrite(source, bits.astype(bool), photometric="miniswhite")
            for coding, storage in itertools.product(["g3", "g3:2d", "g3:2d:fill", "g4"], [[], ["-f", "lsb2msb", "-r", 4]]):
                with self.subTest(width=width, coding=coding, storage=storage):
                    run("tiffcp", "-c", coding, *storage, source, self.tif)
                    assert_array_equal(self.take(), [bits])
                    self.assertEqual(self.attributes["IMAGE_SUBCLASS"], b"IMAGE_BITMAP")
            Image.fromarray(bits.astype(bool)).save(self.tif, compression="tiff_ccitt")
            assert_array_equal(self.take(), [bits])

    def test_jpeg_as_libtiff_decodes_it(self):
        y, x = np.mgrid[:70, :90]
        colors = np.stack([2 * x, 3 * y, 128 + 100 * np.sin(x / 20 + y / 30)], 2).astype("u1")
        source = self.dir / "source.tif"
        for data, coding, storage in itertools.product(
            [colors, colors[..., 2]], ["jpeg", "jpeg:r"], [["-r", 16], ["-t", "-w", 32, "-l", 48]]
        ):
            with self.subTest(shape=data.shape, coding=coding, storage=storage):
                tifffile.imwrite(source, data)
                run("tiffcp", "-c", coding, *storage, source, self.tif)
                assert_allclose(self.take()[0], np.array(Image.open(self.tif), dtype=int), atol=4)
        for options in [{}, {"tile": (32, 32)}, {"subsampling": (1, 1)}]:
            tifffile.imwrite(self.tif, colors, compression="jpeg", **options)
            assert_allclose(self.take()[0], tifffile.imread(self.tif).astype(int), atol=4)

    def test_what_pillow_saves_shows_as_in_pillow(self):
        colors = Image.fromarray(samples(self.random, (9, 13, 4), "u1"))
        for mode, coding in itertools.product(["1", "L", "LA", "P", "RGB", "RGBA"], [None, "tiff_lzw"]):
            with self.subTest(mode=mode, coding=coding):
                picture = colors.convert("RGB").quantize(20) if mode == "P" else colors.convert(mode)
                picture.save(self.tif, compression=coding)
                self.take()
                assert_array_equal(self.shown().convert("RGBA"), picture.convert("RGBA"))
                self.assertEqual(self.said, "")

    def test_what_netpbm_saves_comes_back(self):
        for kind, maxval, options in [
            ("pbm", 1, ["-g4"]),
            ("pbm", 1, ["-minisblack"]),
            ("pgm", 3, []),
            ("pgm", 15, ["-miniswhite", "-packbits"]),
            ("pgm", 65535, ["-miniswhite", "-lzw"]),
            ("ppm", 255, ["-indexbits=1,2,4,8"]),
            ("ppm", 65535, ["-truecolor", "-flate"]),
        ]:
            with self.subTest(kind=kind, maxval=maxval, options=options):
                pnm = noise(kind, 5, 3, maxval)
                self.tif.write_bytes(run("pamtotiff", *options, stdin=pnm).stdout)
                self.take()
                assert_array_equal(by_netpbm(h5img("export", self.h5, "-").stdout)[0], by_netpbm(pnm)[0])

    def test_every_orientation_shows_as_in_pillow(self):
        data = samples(self.random, (5, 7, 3), "u1")
        for orientation, options in itertools.product(range(1, 9), [[], ["--indexed"]]):
            with self.subTest(orientation=orientation, options=options):
                tifffile.imwrite(self.tif, data, extratags=[(274, "H", 1, orientation)])
                self.take(*options)
                (picture := Image.fromarray(data)).getexif()[274] = orientation
                assert_array_equal(self.shown().convert("RGB"), ImageOps.exif_transpose(picture))

    def test_a_palette_keeps_its_sixteen_bits(self):
        for dtype in ["u1", "u2"]:
            indices, table = samples(self.random, (4, 6), dtype), samples(self.random, (3, np.iinfo(dtype).max + 1), "u2")
            tifffile.imwrite(self.tif, indices, colormap=table, photometric="palette")
            self.assert_same(self.take(), [indices])
            with h5py.File(self.h5) as file:
                self.assert_same(file["image_palette"][()], table.T)

    def test_stacks_are_frames(self):
        data = samples(self.random, (2, 3, 9, 11), "u2")
        frames = data.reshape(6, 9, 11)
        for options in [{}, {"truncate": True}, {"imagej": True}, {"imagej": True, "truncate": True, "byteorder": ">"}]:
            with self.subTest(**options):
                tifffile.imwrite(self.tif, data, photometric="minisblack", **options)
                self.assert_same(self.take(), frames)
                self.assert_same(self.take("--stack"), [frames])
                h5img("import", "--exchange", "-", self.h5, "--force", stdin=self.tif.read_bytes())
                with h5py.File(self.h5) as file:
                    self.assert_same(file["image_exchange/image"][()].reshape(frames.shape), frames)
        self.tif.write_bytes(self.tif.read_bytes()[:-100])
        self.assertIn("truncated", self.refusal())

    def test_a_page_cut_from_an_imagej_stack_is_one_frame(self):
        data = samples(self.random, (5, 6, 7), "u1")
        tifffile.imwrite(source := self.dir / "source.tif", data, imagej=True)
        run("tiffcp", f"{source},0", self.tif)
        self.assert_same(self.take(), data[:1])
        self.assertIn("holds only the first", self.said)

    def test_smaller_copies_are_left_out_and_other_sizes_are_not(self):
        pages = [samples(self.random, shape, "u1") for shape in [(8, 8), (4, 4), (3, 9)]]
        with tifffile.TiffWriter(self.tif) as file:
            for page, kind in zip(pages, [0, 1, 0]):
                file.write(page, subfiletype=kind)
        for got, want in zip(self.take(), pages[::2], strict=True):
            self.assert_same(got, want)
        self.assertIn("1 of its 3 pages", self.said)

    def test_samples_beyond_the_colours(self):
        data = samples(self.random, (6, 7, 5), "f4")
        for planes, stored in [("contig", data), ("separate", np.moveaxis(data, 2, 0))]:
            tifffile.imwrite(self.tif, stored, photometric="minisblack", planarconfig=planes)
            self.assert_same(self.take(), np.moveaxis(data, 2, 0))
            tifffile.imwrite(self.tif, stored, photometric="rgb", planarconfig=planes, extrasamples=["assocalpha", 0])
            self.assert_same(self.take(), [data[..., :4]])
            self.assertIn("premultiplied", self.said)
            self.assertIn("no place for 1 of", self.said)
        tifffile.imwrite(self.tif, data[..., :2], photometric="minisblack", extrasamples=["unassalpha"])
        self.assert_same(self.take(), [data[..., [0, 0, 0, 1]]])

    def test_the_description_is_kept_as_text(self):
        for stored, want in [("5 µm\nx".encode(), "5 µm\nx"), ("5 µm".encode("cp1252"), "5 µm"), ("aé".encode() * 30000, "aé" * 21666 + "a")]:
            tifffile.imwrite(self.tif, np.zeros((2, 2), "u1"), description=stored, metadata=None)
            self.take()
            self.assertEqual(self.attributes["description"].decode(), want)
            self.assertEqual("is cut" in self.said, len(stored) > 65000)

    def test_what_is_not_read_is_named(self):
        data = np.ones((16, 16, 4), "u1")
        for cause, stored, options in [
            ("CMYK", data, {"photometric": "separated"}),
            ("YCbCr", data[..., :3], {"photometric": "ycbcr", "subsampling": (1, 1)}),
            ("LZMA", data, {"compression": "lzma"}),
            ("complex", data[..., 0].astype("c8"), {}),
            ("volume", data.T, {"volumetric": True, "photometric": "minisblack"}),
            ("sparse", iter([data[..., 0], None]), {"shape": (16, 32), "dtype": "u1", "tile": (16, 16)}),
        ]:
            with self.subTest(cause):
                tifffile.imwrite(self.tif, stored, **options)
                self.assertIn(cause, self.refusal())


class Out(TiffCase):
    def give(self, *options, path=""):
        """Exports through a pipe, has libtiff read all of it, and gives the pages that tifffile finds."""
        done = h5img("export", f"{self.h5}{path}", "-", "--format", "tiff", *options)
        self.said = done.stderr.decode()
        self.tif.write_bytes(done.stdout)
        self.assertEqual(run("tiffinfo", "-D", self.tif).stderr, b"")
        with self.assertNoLogs("tifffile"), tifffile.TiffFile(self.tif) as file:
            self.tags = {tag.name: tag.value for tag in file.pages[0].tags}
            return [page.asarray() for page in file.pages]

    def test_random_datasets(self):
        for seed in range(ROUNDS // 2):
            random = np.random.default_rng(seed)
            frames, height, width = random.integers(1, 5), *random.integers(5, 70, 2)
            data = samples(random, (frames, height, width, *pick(random, [(), (), (3,), (4,)])), pick(random, TYPES))
            storage = pick(random, [{}, {"chunks": True, "compression": "gzip"}])
            with self.subTest(seed=seed, dtype=data.dtype, shape=data.shape, **storage):
                with h5py.File(self.h5, "w") as file:
                    file.create_dataset("x", data=data.astype(data.dtype.newbyteorder(pick(random, "<>"))), **storage)
                    if data.ndim == 4:
                        file["x"].attrs["INTERLACE_MODE"] = np.bytes_("INTERLACE_PIXEL")
                first = random.integers(frames)
                options, want = pick(
                    random,
                    [([], data), (["--frame", f"{first}:"], data[first:]), (["--frame", first, "--region", "1,2,4,3"], data[first : first + 1, 2:5, 1:5])],
                )
                self.assert_same(self.give(*options, path=":/x"), want)
                self.assertEqual(self.said, "")
                self.assert_same(self.take(), want)

    def test_a_stack_of_many_strips_is_one_series(self):
        with h5py.File(self.h5, "w") as file:
            file["x"] = data = samples(self.random, (4, 701, 999), "u2")
        self.give()
        self.assert_same(tifffile.imread(self.tif), data)
        for threads in [1, 2]:
            h5img("export", f"{self.h5}:/x", file := self.dir / "b.tif", "--threads", threads)
            self.assertEqual(file.read_bytes(), self.tif.read_bytes())

    def test_a_file_that_cannot_grow_is_an_error_and_leaves_nothing(self):
        with h5py.File(self.h5, "w") as file:
            file["x"] = np.ones((20, 500, 500), "u2")
        script = 'trap "" XFSZ; ulimit -f 2000; exec "$H5IMG" export "$@"'
        said = run("bash", "-c", script, "bash", f"{self.h5}:/x", self.tif, status=1).stderr.decode()
        self.assertRegex(said, "a.tif: .*too large")
        self.assertEqual(list(self.dir.iterdir()), [self.h5])

    def test_what_came_from_a_tiff_goes_back(self):
        indices, table = samples(self.random, (4, 6), "u1"), samples(self.random, (3, 256), "u2")
        extras = {"description": "dark field", "metadata": None, "extratags": [(274, "H", 1, 3)], "resolution": (1, 2)}
        for data, options in [
            (indices, {"colormap": table}),
            (indices, {"colormap": (table >> 8) * 257}),
            (indices.astype("u2"), {"colormap": np.tile(table, 256)}),
            (indices.astype("i4"), {"photometric": "miniswhite"}),
            (indices > 99, {"photometric": "miniswhite"}),
            (indices > 99, {"photometric": "minisblack"}),
        ]:
            with self.subTest(dtype=data.dtype, options=list(options)):
                tifffile.imwrite(self.tif, data, **options, **extras)
                with tifffile.TiffFile(self.tif) as file:
                    before = {tag.name: tag.value for tag in file.pages[0].tags}
                source = self.write("source.tif", self.tif.read_bytes())
                for how in [[], ["--stack"]]:
                    self.take(*how, source=source)
                    self.assert_same(self.give(path=":/image"), [data])
                    for name in ["ColorMap", "ImageDescription", "Orientation", "PhotometricInterpretation", "YResolution"]:
                        assert_array_equal(self.tags.get(name), before.get(name), f"{name} {how}")

    def test_a_description_of_another_stack_is_not_written(self):
        data = samples(self.random, (5, 6, 7), "u1")
        for options in [{}, {"imagej": True}, {"ome": True}]:
            tifffile.imwrite(self.tif, data, **options)
            self.take()
            self.assertIn("description", self.attributes)
            self.give(path=":/image")
            self.assert_same(tifffile.imread(self.tif), data[0])

    def test_options_that_make_a_picture_give_that_of_png(self):
        with h5py.File(self.h5, "w") as file:
            file["x"] = self.random.integers(0, 4000, (2, 9, 11), "u2")
            file["x"][1, 0, 0] = 4001
        for options in [["--depth", 8], ["--range", "0,4095"], ["--colormap", "viridis"], ["--nodata", 4001, "--depth", 8]]:
            with self.subTest(options=options):
                for frame, page in zip(range(2), self.give(*options, path=":/x"), strict=True):
                    png = h5img("export", f"{self.h5}:/x", "-", "--format", "png", "--frame", frame, *options).stdout
                    assert_array_equal(page, Image.open(io.BytesIO(png)))

    def test_the_exchange_group_and_a_preview(self):
        tifffile.imwrite(self.tif, data := self.random.random((5, 6, 7), "f4"), description="flat", metadata=None)
        h5img("import", "--exchange", self.tif, self.h5)
        self.assert_same(self.give(), data)
        self.assertEqual(self.tags["ImageDescription"], "flat")
        for name in ["p.TIFF", "p.png"]:
            self.assertEqual(json.loads(h5img("preview", self.h5, self.dir / name, "--json").stdout)["frame"], 2)
        assert_array_equal(tifffile.imread(self.dir / "p.TIFF"), Image.open(self.dir / "p.png"))


class Pfm(TiffCase):
    def test_what_netpbm_saves(self):
        for kind, order in itertools.product(["pgm", "ppm"], ["big", "little"]):
            with self.subTest(kind=kind, order=order):
                pnm = noise(kind, 400, 350, 255)
                h5img("import", "-", self.h5, "--force", stdin=run("pamtopfm", f"-endian={order}", stdin=pnm).stdout)
                with h5py.File(self.h5) as file:
                    self.assertEqual(file["image"].dtype, "f4")
                    assert_allclose(np.atleast_3d(file["image"][()]), by_netpbm(pnm)[0] / 255, atol=1e-6)
