"""Objects under the other names that libhdf5 can give them."""

import json

import h5py
import numpy as np

from common import JudgeCase, h5img


class Names(JudgeCase):
    def test_a_group_has_its_images_by_any_link(self):
        path = self.dir / "x.h5"
        with h5py.File(path, "w") as file:
            file["first/image"] = np.array([[7, 9]], np.uint8)
            file["first/image"].attrs["CLASS"] = "IMAGE"
            file["hard"], file["soft"] = file["first"], h5py.SoftLink("/first")
        for group in ["first", "hard", "soft"]:
            rows = json.loads(h5img("ls", f"{path}:/{group}", "--json").stdout)
            self.assertEqual([row["path"] for row in rows], [f"/{group}/image"])
            self.assertEqual(h5img("export", f"{path}:/{group}", "-").stdout, b"P5\n2 1\n255\n\7\t")

    def test_an_image_without_rows_says_so(self):
        with h5py.File(self.dir / "x.h5", "w") as file:
            file["empty"] = np.zeros((0, 3))
        self.assertIn(b"no pixels", h5img("export", f"{self.dir}/x.h5:/empty", "-", status=1).stderr)
