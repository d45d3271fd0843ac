"""Data that lies in other files is refused with their names, and each line that a refusal gives works."""

import os
import re
import shlex

import h5py
import numpy as np
from numpy.testing import assert_array_equal

from common import ROOT, JudgeCase, compile_h5im, h5img, run

SAMPLES = np.arange(6000, dtype="u2").reshape(60, 100)
# Debian's h5repack is too old for the latest.
VERSIONS = ("earliest", "v110")


class Case(JudgeCase):
    def refusal(self, name):
        said = h5img("export", name, "out.npy", status=1, cwd=self.dir).stderr.decode()
        self.assertNotRegex(said, "truncated|damaged")
        self.assertFalse((self.dir / "out.npy").exists())
        return said


class Drivers(Case):
    def make(self, name, **options):
        with h5py.File(self.dir / name, "w", **options) as file:
            file["data"] = SAMPLES
            file.create_dataset("chunks", data=SAMPLES, chunks=(10, 100), compression=1)

    def assert_advice_joins(self, said):
        run("sh", "-c", said.split("`")[1], cwd=self.dir)
        h5img("export", "COPY:/data", "joined.npy", "--force", cwd=self.dir)
        assert_array_equal(np.load(self.dir / "joined.npy"), SAMPLES)
        os.remove(self.dir / "COPY")

    def test_a_family(self):
        for version in VERSIONS:
            for pattern in (f"{version}%d.h5", f"my {version} %05d.h5"):
                with self.subTest(pattern):
                    self.make(pattern, driver="family", memb_size=4096, libver=version)
                    said = self.refusal(f"{pattern % 0}:/data")
                    self.assertIn("first file of a family", said)
                    self.assert_advice_joins(said)
                    self.assertIn("family", self.refusal(f"{pattern % 1}:/data"))

    def test_a_family_of_one_file_reads_and_can_be_truncated(self):
        self.make("only%d.h5", driver="family", memb_size=1 << 20)
        h5img("export", "only0.h5:/data", "whole.npy", cwd=self.dir)
        assert_array_equal(np.load(self.dir / "whole.npy"), SAMPLES)
        os.truncate(self.dir / "only0.h5", 5000)
        self.assertIn(b"truncated", h5img("ls", self.dir / "only0.h5", status=1).stderr)

    def test_a_split_file_lists_but_its_samples_are_refused(self):
        for version in VERSIONS:
            with self.subTest(version):
                self.make(version, driver="split", libver=version)
                self.assertIn(b"/chunks", h5img("ls", "--all", self.dir / f"{version}-m.h5").stdout)
                for dataset in ("data", "chunks"):
                    said = self.refusal(f"{version}-m.h5:/{dataset}")
                    self.assertRegex(said, "split file.*-r.h5")
                self.assert_advice_joins(said)
                append = h5img("import", "--append", ROOT / "golden/gray.pgm", self.dir / f"{version}-m.h5", status=1)
                self.assert_advice_joins(append.stderr.decode())
                self.assertIn("split file", self.refusal(f"{version}-r.h5:/data"))

    def test_a_split_file_with_other_endings_gets_no_line_that_would_fail(self):
        self.make("own", driver="split", meta_ext=b".meta", raw_ext=b".raw")
        said = self.refusal("own.meta:/data")
        self.assertIn(".raw", said)
        self.assertNotIn("h5repack", said)

    def test_a_file_for_each_kind_of_content(self):
        for version in VERSIONS:
            with self.subTest(version):
                self.make("plain.h5")
                run(compile_h5im(ROOT / "tests/judges/multi.c"), version, cwd=self.dir)
                said = self.refusal(f"{version}-s.h5:/data")
                self.assertIn("split file", said)
                self.assert_advice_joins(said)


class Sources(Case):
    def test_each_source_of_a_virtual_dataset_can_be_pasted_into_a_shell(self):
        (self.dir / "run 1/parts").mkdir(parents=True)
        sources = [
            ("parts/first_module.h5", "entry/data"),
            ("parts/first_module.h5", "/it's $HOME; `x` *"),
            ("-100%.h5", "entry/data"),
            (str(self.dir / "far.h5"), "/\x1b[2J"),
            (".", "own"),
        ]
        for version in (*VERSIONS, "latest"):
            with self.subTest(version):
                layout = h5py.VirtualLayout((len(sources), *SAMPLES.shape), "u2")
                master = self.dir / "run 1/master.h5"
                for path in self.dir.rglob("*.h5"):
                    path.unlink()
                for number, (file, path) in enumerate(sources):
                    with h5py.File(master if file == "." else master.parent / file, "a") as part:
                        part[path] = SAMPLES + number
                    source = h5py.VirtualSource(file.replace("%", "%%"), path, SAMPLES.shape)
                    layout[number, ::2], layout[number, 1::2] = source[::2], source[1::2]
                with h5py.File(master, "a", libver=version) as file:
                    stack = file.create_virtual_dataset("stack", layout)[()]
                assert_array_equal(stack[:, 0, 0], range(len(sources)))

                words = self.refusal("run 1/master.h5:/stack").partition("takes its data from ")[2].splitlines()[0]
                each = '"$0" export "$it" $n.npy --force || exit; n=$((n + 1))'
                script = f"n=0; for it in {words}; do {each}; done; echo $n"
                done = run("sh", "-c", script, os.path.abspath(os.environ["H5IMG"]), cwd=self.dir)
                self.assertEqual(int(done.stdout), len(sources))
                assert_array_equal([np.load(self.dir / f"{n}.npy") for n in range(len(sources))], stack)

    def test_ten_thousand_sources_are_all_named(self):
        layout, names = h5py.VirtualLayout((10_000, 2), "u1"), [f"part_{n}.h5" for n in range(10_000)]
        for number, name in enumerate(names):
            layout[number] = h5py.VirtualSource(name, "data", (2,))
        with h5py.File(self.dir / "master.h5", "w", libver="latest") as file:
            file.create_virtual_dataset("stack", layout)
        self.assertEqual(re.findall(r" (part\S+):/data", self.refusal("master.h5:/stack")), names)

    def test_each_file_of_external_storage_is_named(self):
        with h5py.File(self.dir / "header.h5", "w") as file:
            file.create_dataset("data", (3, 4), "u1", external=[("a.raw", 0, 4), ("b c.raw", 0, 4), ("a.raw", 4, 4)])
        names, advice = self.refusal("header.h5:/data").partition("opened:")[2].splitlines()
        self.assertEqual(shlex.split(names), ["a.raw", "b c.raw"])
        self.assertIn("--follow-links", advice)
