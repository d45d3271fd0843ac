"""examples/zfp_filter.rs reads what H5Z-ZFP writes, and the other way round. It must be on the PATH."""

import unittest

import h5py
import hdf5plugin
import numpy as np
from numpy.testing import assert_allclose

from common import JudgeCase, run

TOLERANCE = 1e-3
MODES = [{"rate": 12}, {"precision": 20}, {"accuracy": 0.01}, {"reversible": True}]


class Zfp(JudgeCase):
    def test_each_type_and_mode_is_copied_within_the_tolerance(self):
        z, y, x = np.ogrid[:3, :70, :90]
        field = 1000 * np.sin(x / 9) * np.cos(y / 7) + z
        for dtype in ["f4", "f8", "i4", "i8"]:
            for number, mode in enumerate(MODES):
                with self.subTest(dtype=dtype, mode=mode):
                    source, copy = (self.dir / f"{name}-{dtype}-{number}.h5" for name in ["source", "copy"])
                    with h5py.File(source, "w") as file:
                        options = {"chunks": (1, 33, 50), "compression": hdf5plugin.Zfp(**mode)}
                        file.create_dataset("field", data=field.astype(dtype), **options)
                    run("zfp_filter", source, "/field", copy, TOLERANCE)
                    with h5py.File(source) as theirs, h5py.File(copy) as ours:
                        self.assertEqual(ours["field"].filter_ids, (hdf5plugin.ZFP_ID,))
                        assert_allclose(ours["field"][()], theirs["field"][()], rtol=0, atol=TOLERANCE)


if __name__ == "__main__":
    unittest.main()
