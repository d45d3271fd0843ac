"""netpbm, Pillow and NumPy judge the formats that images come in and go out as."""

import io
import itertools

import h5py
import numpy as np
from numpy.testing import assert_array_equal
from PIL import Image

from common import ROOT, JudgeCase, h5img, run
from pictures import by_netpbm, noise, noise_pam

GOLDEN = ROOT / "golden"


class Formats(JudgeCase):
    def take(self, source, *options):
        """Imports `source`, and gives the samples that h5py finds."""
        self.file = self.dir / "x.h5"
        h5img("import", "-", self.file, "--force", *options, stdin=source)
        with h5py.File(self.file) as file:
            return file["image"][()]

    def give(self, form, *options):
        return h5img("export", self.file, "-", "--format", form, *options).stdout

    def test_pnm_both_ways_raw_and_plain(self):
        kinds = [("pbm", 1), *itertools.product(["pgm", "ppm"], [2, 255, 256, 4095, 65535])]
        for (kind, maxval), width in itertools.product(kinds, [1, 77]):
            with self.subTest(kind=kind, maxval=maxval, width=width):
                raw = noise(kind, width, 5, maxval)
                samples = by_netpbm(raw)[0]
                for source in [raw, run("pamtopnm", "-plain", stdin=raw).stdout]:
                    assert_array_equal(np.atleast_3d(self.take(source)), 1 - samples if kind == "pbm" else samples)
                self.assertEqual(self.give("pnm"), raw)
                text = self.give(kind, "--plain")
                self.assertEqual(run("pamtopnm", stdin=text).stdout, raw)
                self.assertLessEqual(max(map(len, text.splitlines())), 70)
                self.assertEqual(self.give("ppm"), run("ppmtoppm", stdin=raw).stdout)

    def test_png_and_pam_keep_their_bits_and_alpha(self):
        kinds = [("GRAYSCALE", 1), ("RGB", 3), ("RGB_ALPHA", 4)]
        for (tuple_type, depth), maxval in itertools.product(kinds, [255, 65535]):
            with self.subTest(tuple_type=tuple_type, maxval=maxval):
                pam = noise_pam(tuple_type, (9, 31, depth), maxval)
                samples = by_netpbm(pam)[0]
                for source in [pam, run("pamtopng", stdin=pam).stdout, run("pamtopng", "-interlace", stdin=pam).stdout]:
                    assert_array_equal(np.atleast_3d(self.take(source)), samples)
                assert_array_equal(by_netpbm(self.give("pam"))[0], samples)
                png = run("pngtopam", *["-alphapam"] * (depth == 4), stdin=self.give("png")).stdout
                assert_array_equal(by_netpbm(png)[0], samples)

    def test_an_indexed_png_goes_out_as_it_came_in(self):
        self.take((GOLDEN / "indexed-png.png").read_bytes())
        png = self.give("png")
        with Image.open(io.BytesIO(png)) as ours, Image.open(GOLDEN / "indexed-png.png") as source:
            self.assertEqual((ours.mode, ours.getpalette(), ours.info), ("P", source.getpalette(), source.info))
            self.assertEqual(ours.tobytes(), source.tobytes())
        self.assertIn(b"\0\0\0\1bKGD\3", png)

    def test_npy_both_ways_in_every_type(self):
        for code, order in itertools.product("u1 i1 <u2 >i2 <u4 >i4 <u8 <i8 <f2 >f4 <f8".split(), "CF"):
            with self.subTest(code=code, order=order):
                array = np.random.default_rng(1).uniform(0, 127, (5, 7)).astype(code, order=order)
                np.save(saved := io.BytesIO(), array)
                assert_array_equal(self.take(saved.getvalue(), "--deflate=1", "--shuffle"), array)
                back = np.load(io.BytesIO(self.give("npy")))
                self.assertEqual(back.dtype, array.dtype.newbyteorder("<"))
                assert_array_equal(back, array)

    def test_booleans_leave_as_booleans(self):
        self.file, mask = self.dir / "mask.h5", np.array([[True, False], [False, False]])
        with h5py.File(self.file, "w") as file:
            file.create_dataset("mask", data=mask).attrs["CLASS"] = "IMAGE"
        np.save(saved := io.BytesIO(), mask)
        self.assertEqual(self.give("npy"), saved.getvalue())

    def test_a_region_and_a_frame_are_the_slices_that_h5py_gives(self):
        self.file = self.dir / "stack.h5"
        array = np.random.default_rng(1).integers(0, 65536, (2, 3, 20, 30)).astype(">u2")
        with h5py.File(self.file, "w", libver="latest") as file:
            file.create_dataset("stack", data=array, chunks=(1, 2, 7, 8), compression="lzf").attrs["CLASS"] = "IMAGE"
        assert_array_equal(np.load(io.BytesIO(self.give("npy", "--region=5,6,17,9"))), array[:, :, 6:15, 5:22])
        assert_array_equal(by_netpbm(self.give("pgm", "--region=5,6,17,9", "--frame=4"))[0][..., 0], array[1, 1, 6:15, 5:22])
