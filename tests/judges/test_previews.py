"""`h5img preview` on files that libhdf5 wrote, against NumPy, with Pillow as the reader of the result."""

import json

import h5py
import numpy as np
from PIL import Image

from common import JudgeCase, h5img
from families import FAMILIES, GAPS, PICTURE, decoy


class Previews(JudgeCase):
    def preview(self, *options):
        done = h5img("preview", self.dir / "in.h5", self.dir / "out.png", "--json", *options)
        with Image.open(self.dir / "out.png") as picture:
            pixels = np.asarray(picture.convert("RGBA"))
        return json.loads(done.stdout), pixels[..., 0], pixels[..., 3] == 0, done.stderr.decode()

    def test_each_family_gives_its_picture_upright(self):
        for name, (make, has_gaps) in FAMILIES.items():
            for libver in ["earliest", "latest"]:
                with self.subTest(name, libver=libver):
                    with h5py.File(self.dir / "in.h5", "w", libver=libver) as file:
                        path = make(file)
                    said, gray, clear, warnings = self.preview("--range", "0,255")
                    self.assertEqual((said["path"], warnings), (path, ""))
                    np.testing.assert_array_equal(clear, GAPS & has_gaps)
                    np.testing.assert_array_equal(gray[~clear], PICTURE[~clear])

    def test_a_large_frame_is_averaged_as_numpy_does_it(self):
        random = np.random.default_rng(1)
        y, x = np.ogrid[:1536, :3072]
        counts = random.poisson(60 + 50 * np.sin(x / 90) * np.cos(y / 70)).astype("u4")
        gaps = (x % 500 < 7) | (random.random(counts.shape) < 0.1)
        with h5py.File(self.dir / "in.h5", "w") as file:
            file.create_dataset("a", data=np.where(gaps, 2**32 - 1, counts), chunks=(100, 700), compression=1)
        said, gray, clear, _ = self.preview()
        low, high = said["range"]
        np.testing.assert_allclose([low, high], np.percentile(counts, [0.5, 99.5]), atol=3)
        means = np.ma.array(counts, mask=gaps).reshape(512, 3, 1024, 3).mean((1, 3))
        np.testing.assert_array_equal(clear, means.mask)
        self.assertLessEqual(np.abs(np.clip((means - low) / (high - low), 0, 1) * 255 - gray).max(), 0.501)

    def test_a_picture_that_cannot_be_read_is_named_in_a_warning(self):
        for kind in ["link", "virtual"]:
            with self.subTest(kind):
                with h5py.File(self.dir / "in.h5", "w") as file:
                    decoy(file, "entry/instrument/detector/flatfield")
                    if kind == "link":
                        file["entry/data/data_000001"] = h5py.ExternalLink("part1.h5", "/entry/data/data")
                    else:
                        layout = h5py.VirtualLayout((2, 9, 9), "u2")
                        layout[:] = h5py.VirtualSource("part1.h5", "/entry/data/data", (2, 9, 9))
                        file.create_virtual_dataset("entry/data/data_000001", layout)
                said, _, _, warnings = self.preview()
                self.assertEqual(said["path"], "/entry/instrument/detector/flatfield")
                self.assertRegex(warnings, "warning: .*/entry/data/data_000001.*part1.h5")
                h5img("export", self.dir / "in.h5", self.dir / "out.png", status=1)
