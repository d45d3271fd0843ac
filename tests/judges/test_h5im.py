"""libhdf5's image API and its GIF converters, in both directions."""

from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal

from common import ROOT, JudgeCase, compile_h5im, h5img, run
from pictures import by_netpbm, noise

GOLDEN = ROOT / "golden"


def h5im(*arguments):
    return run(compile_h5im(Path(__file__).with_name("h5im.c")), *arguments).stdout.decode().splitlines()


def plain(name, *options):
    return b" ".join(h5img("export", name, "-", "--plain", *options).stdout.split())


class H5im(JudgeCase):
    def test_it_reads_gray_and_truecolor_images_in_any_storage(self):
        for kind, options, info in [
            ("pgm", [], "info 37 23 1 none"),
            ("ppm", [], "info 37 23 3 INTERLACE_PIXEL"),
            ("ppm", ["--deflate=6", "--shuffle", "--fletcher32", "--chunk=5,4"], "info 37 23 3 INTERLACE_PIXEL"),
            ("ppm", ["--interlace=plane", "--deflate=1"], "info 37 23 3 INTERLACE_PLANE"),
        ]:
            with self.subTest(kind=kind, options=options):
                source = noise(kind, 37, 23, 255)
                h5img("import", "-", self.dir / "x.h5", "--force", *options, stdin=source)
                samples = by_netpbm(source)[0]
                stored = samples.transpose(2, 0, 1) if "PLANE" in info else samples
                expected = ["is_image 1", info, f"samples {stored.tobytes().hex()}"]
                self.assertEqual(h5im("read", self.dir / "x.h5", "image"), expected)

    def test_it_reads_a_bitmap(self):
        bits = 1 - by_netpbm(GOLDEN / "bitmap.pbm")[0]
        expected = ["is_image 1", "info 10 3 1 none", f"samples {bits.tobytes().hex()}"]
        self.assertEqual(h5im("read", GOLDEN / "bitmap.h5", "image"), expected)

    def test_it_reads_an_indexed_image_and_each_of_its_palettes(self):
        other = self.write("other.txt", b"1 2 3\n4 5 6\n")
        h5img("import", GOLDEN / "levels.pgm", self.dir / "x.h5", "--palette", GOLDEN / "rgb.csv", "--palette", other)
        self.assertEqual(
            h5im("read", self.dir / "x.h5", "image")[1:],
            ["info 4 2 1 none", "samples 0001020303030100", "palette 000000ff000000ff000000ff", "palette 010203040506"],
        )

    def test_we_read_what_it_writes_and_can_mend_it(self):
        file = self.dir / "x.h5"
        h5im("write", file)
        self.assertEqual(plain(f"{file}:/pixels"), b"P3 2 1 255 1 2 3 4 5 6")
        self.assertEqual(plain(f"{file}:/planes"), b"P3 2 1 255 1 3 5 2 4 6")
        self.assertEqual(plain(f"{file}:/indexed", "--region=0,0,2,1"), b"P3 2 1 255 10 20 30 40 50 60")
        self.assertEqual(plain(f"{file}:/indexed", "--region=0,0,2,1", "--palette=1"), b"P3 2 1 255 255 0 0 0 0 255")
        self.assertIn(b"PAL_COLORMODEL", h5img("check", file, status=1).stdout)
        h5img("import", f"{file}:/indexed", self.dir / "mended.h5")
        h5img("check", self.dir / "mended.h5")
        self.assertEqual(h5im("read", self.dir / "mended.h5", "image"), h5im("read", file, "indexed"))


class Gif(JudgeCase):
    def setUp(self):
        super().setUp()
        colors = np.random.default_rng(1).integers(0, 256, (256, 3), np.uint8)
        self.pixels = colors[np.arange(40 * 30).reshape(30, 40) * 7 % 256]
        self.ppm = b"P6 40 30 255\n" + self.pixels.tobytes()

    def test_h52gif_converts_our_indexed_image(self):
        h5img("import", "-", self.dir / "x.h5", "--indexed", stdin=self.ppm)
        run("h52gif", self.dir / "x.h5", self.dir / "x.gif", "-i", "image")
        assert_array_equal(by_netpbm(run("giftopnm", self.dir / "x.gif").stdout)[0], self.pixels)

    def test_we_show_what_gif2h5_writes_as_giftopnm_does(self):
        gif = self.write("x.gif", run("pamtogif", stdin=self.ppm).stdout)
        run("gif2h5", gif, self.dir / "x.h5")
        self.assertEqual(h5img("export", self.dir / "x.h5", "-").stdout, run("giftopnm", gif).stdout)
