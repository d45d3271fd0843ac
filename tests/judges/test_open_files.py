"""A file that libhdf5 has open for writing reads, with a warning."""

import os
import shutil
import struct

import h5py
import numpy as np
from numpy.testing import assert_array_equal

from common import JudgeCase, h5img, run

SAMPLES = np.arange(12, dtype="u1").reshape(3, 4)
VERSIONS = ("earliest", "v108", "latest")


class OpenFiles(JudgeCase):
    def export(self, path):
        """The samples, and the lines on standard error."""
        said = h5img("export", f"{path}:/data", self.dir / "out.npy", "--force").stderr.decode().splitlines()
        return np.load(self.dir / "out.npy"), said

    def assert_reads(self, path, warning):
        samples, said = self.export(path)
        assert_array_equal(samples, SAMPLES)
        self.assertEqual([warning in line for line in said], [True] if warning else [])

    def test_a_writer_is_seen_and_a_reader_is_not(self):
        path = self.dir / "live.h5"
        for version in VERSIONS:
            with self.subTest(version):
                with h5py.File(path, "w", libver=version) as file:
                    file["data"] = SAMPLES
                    file.flush()
                    self.assert_reads(path, "open for writing")
                for locking in (True, False):
                    with h5py.File(path, "r+", locking=locking):
                        self.assert_reads(path, "open for writing")
                with h5py.File(path, "r"):
                    self.assert_reads(path, None)

    def test_what_a_crash_leaves_reads_until_h5clear_ends_the_warning(self):
        for version in VERSIONS:
            with self.subTest(version), h5py.File(self.dir / "live.h5", "w", libver=version) as file:
                file["data"] = SAMPLES
                file.flush()
                left = shutil.copy(file.filename, self.dir / "left.h5")
                self.assert_reads(left, "did not close it")
                run("h5clear", "-s", left)
                self.assert_reads(left, None)

    def test_a_file_that_was_never_flushed_is_not_called_truncated(self):
        with h5py.File(self.dir / "new.h5", "w") as file:
            self.assertIn(b"open for writing", h5img("ls", file.filename, status=1).stderr)

    def test_a_live_swmr_file_reads_as_far_as_it_is_flushed(self):
        with h5py.File(self.dir / "live.h5", "w", libver="latest") as file:
            data = file.create_dataset("data", (0, 4), "u1", maxshape=(None, 4), chunks=(1, 4))
            file.swmr_mode = True
            data.resize(3, axis=0)
            data[:] = SAMPLES
            data.flush()
            self.assert_reads(file.filename, "open for writing")

    def test_a_swmr_file_may_be_shorter_than_its_superblock_says(self):
        with h5py.File(self.dir / "live.h5", "w", libver="latest") as file:
            file["data"], file["last"] = SAMPLES, np.zeros(9000, "u1")
            file.swmr_mode = True
            file.flush()
            short = shutil.copy(file.filename, self.dir / "short.h5")
        os.truncate(short, os.path.getsize(short) - 100)
        with h5py.File(short, "r", swmr=True) as file:
            assert_array_equal(file["data"], SAMPLES)
        self.assert_reads(short, "open for writing")

    def test_the_flags_that_early_versions_left_in_every_file_are_no_mark(self):
        path = self.dir / "old.h5"
        with h5py.File(path, "w") as file:
            file["data"] = SAMPLES
        with open(path, "r+b") as file:
            file.seek(20)
            file.write(struct.pack("<I", 3))
        self.assert_reads(path, None)
        with h5py.File(path, "r+"):
            self.assert_reads(path, "locked it for writing")
