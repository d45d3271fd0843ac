"""Floats of 16 bits and fewer, and references in files whose addresses are narrow."""

import sys

import h5py
import ml_dtypes
import numpy as np
from h5py import h5d, h5f, h5p, h5s, h5t
from numpy.testing import assert_array_equal

from common import ROOT, JudgeCase, h5img, run

FLOATS = ["bfloat16", "float8_e5m2", "float8_e4m3fn", "float6_e2m3fn", "float6_e3m2fn", "float4_e2m1fn"]
# A process of its own, since libhdf5 fills the rest of such a list with whatever was in its memory.
FOLLOW = """
import contextlib, h5py, sys
file = h5py.File(sys.argv[1])
for reference in file["image"].attrs["PALETTE"]:
    with contextlib.suppress(Exception):
        print(file[reference].name)
"""


class SmallTypes(JudgeCase):
    def test_every_value_of_each_small_float_is_that_of_ml_dtypes(self):
        # libhdf5 is no judge here: it converts as if each type had infinities.
        for name in FLOATS:
            with self.subTest(name):
                dtype = np.dtype(getattr(ml_dtypes, name))
                about = ml_dtypes.finfo(dtype)
                words = np.arange(1 << about.bits, dtype=f"<u{dtype.itemsize}").reshape(2, -1)
                stored = h5t.IEEE_F32LE.copy()
                stored.set_fields(about.bits - 1, about.nmant, about.nexp, 0, about.nmant)
                stored.set_precision(about.bits)
                stored.set_size(dtype.itemsize)
                stored.set_ebias(1 - about.minexp)
                with h5py.File(self.dir / "in.h5", "w") as file:
                    data = h5d.create(file.id, b"data", stored, h5s.create_simple(words.shape))
                    data.write(h5s.ALL, h5s.ALL, words, stored)
                h5img("export", "in.h5:/data", "out.npy", "--force", cwd=self.dir)
                assert_array_equal(np.load(self.dir / "out.npy").astype("f4"), words.view(dtype).astype("f4"))

    def test_among_narrow_addresses_only_an_older_libhdf5_follows_a_list_of_references(self):
        for width in (2, 4):
            with self.subTest(width):
                path, creation = self.dir / "narrow.h5", h5p.create(h5p.FILE_CREATE)
                creation.set_sizes(width, width)
                with h5py.File(h5f.create(bytes(path), fcpl=creation)) as file:
                    file["image"] = np.zeros((2, 3), "u1")
                for _ in range(2):
                    h5img("palette", "add", f"{path}:/image", ROOT / "golden/rgb.csv")
                self.assertIn(b"/image_palette_1", run("h5dump", "-a", "/image/PALETTE", path).stdout)
                names = run(sys.executable, "-c", FOLLOW, path).stdout.split()
                self.assertEqual(names[0], b"/image_palette")
                self.assertNotIn(b"/image_palette_1", names)
