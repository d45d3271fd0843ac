"""`releases/check` fails for each kind of broken promise, and passes what only adds."""

import json
import os
import shutil
import sys

from common import ROOT, JudgeCase, run
from test_golden import digests, our_digests

FIRST = "0.1.0-00e2925"
LISTING = (ROOT / "releases" / FIRST / "public-api.txt").read_text()


class Releases(JudgeCase):
    def setUp(self):
        super().setUp()
        # A copy of one release, cut down to the probe and one golden file, so that each run is quick.
        self.copy = self.dir / "releases"
        shutil.copytree(ROOT / "releases", self.copy, ignore=shutil.ignore_patterns("[0-9]*"))
        self.release = shutil.copytree(ROOT / "releases" / FIRST, self.copy / FIRST)
        lines = (self.release / "answers.jsonl").read_text().splitlines(keepends=True)
        self.answers = [line for line in lines if '"probe.h5' in line or '"golden/gray.h5' in line]
        (self.release / "answers.jsonl").write_text("".join(self.answers))
        (self.release / "golden/recipes").write_text("import gray.pgm gray.h5\n")

    def check(self, status, listing=LISTING, program=None):
        arguments = self.write("today.txt", listing.encode()), program or os.environ["H5IMG"]
        done = run(sys.executable, self.copy / "check", *arguments, status=status)
        return (done.stdout + done.stderr).decode()

    def changed(self, *changes):
        listing = LISTING
        for old, new in changes:
            self.assertIn(old, listing)
            listing = listing.replace(old, new, 1)
        return listing

    def filtered(self, script):
        """The command, with `sed` run over the JSON that it prints."""
        wrapper = self.write("h5img", b"")
        wrapper.write_text(f"""#!/bin/bash
            set -o pipefail
            [[ $* == *--json ]] || exec '{os.path.abspath(os.environ["H5IMG"])}' "$@"
            '{os.path.abspath(os.environ["H5IMG"])}' "$@" | sed '{script}'
        """)
        wrapper.chmod(0o755)
        return wrapper

    def test_each_loss_from_the_api_fails(self):
        cases = [
            ("h5img::Limits, from h5img_format\n", "", "h5img::Limits is gone"),
            ("        fn color_count(&self) -> usize\n", "", "color_count"),
            ("fn frame_count(&self) -> u64", "fn frame_count(&self) -> u32", "frame_count"),
            ("const fn components(self)", "fn components(self)", "const fn components"),
            ("is Clone, Debug, Send, Sync", "is Clone, Debug, Send", "the trait Sync"),
            ("{ Eight, Sixteen, }", "{ Eight, }", "Sixteen"),
            ("pub version: Option<String>, ", "", "pub version"),
            ("UpperRight, LowerRight, }", "UpperRight, LowerRight, Centre, }", "h5img::Origin has lost"),
            ("pub height: u64, }", "pub height: u64, pub depth: u64, }", "h5img::Rect has lost"),
            ("fn sync(&self) -> Result<()>;", "fn sync(&self) -> Result<()>; fn trim(&self);", "demands: fn trim"),
            ("fn holds_data(&self) -> bool { ... }", "fn holds_data(&self) -> bool;", "demands: fn holds_data"),
            ("    --crc\n", "", "h5img ls has lost: --crc"),
            ("-V, --version", "--version", "has lost: -V"),
            ("--shuffle\n", "--shuffle <KIND>\n", "has lost: --shuffle"),
            (" npy raw csv", " npy csv", "--format raw"),
            ("check [OPTIONS] <FILE>...", "check [OPTIONS] <FILE>", "several of argument 1"),
            ("<FILE.h5[:/PATH]> [PALETTE]", "<FILE.h5[:/PATH]> <PALETTE>", "demands: argument 2"),
            ("h5img man [OPTIONS]\n", "", "h5img man is gone"),
            ("    ndarray\n", "", "features of h5img has lost: ndarray"),
            ("    toHdf5\n", "", "npm H5Image has lost: toHdf5"),
        ]
        lines = self.check(1, self.changed(*((old, new) for old, new, _ in cases))).splitlines()
        for *_, words in cases:
            self.assertTrue(any(words in line for line in lines), words)

    def test_additions_pass(self):
        listing = self.changed(
            ("{ Eight, Sixteen, }", "{ Eight, Twelve, Sixteen, }"),
            ("fn frame(&self, index: u64)", "const fn frame(&self, number: u64)"),
            ("fn sync(&self) -> Result<()>;", "fn sync(&self) -> Result<()> { ... } fn trim(&self) { ... }"),
            ("is Clone, Debug, Send, Sync", "is Clone, Debug, Default, Send, Sync"),
            ("--shuffle\n", "-s, --shuffle [<KIND>] = byte bit\n"),
            ("<IN.h5[:/PATH]> <OUT>", "<FILE> [OUT]"),
        )
        self.check(0, listing, self.filtered(r's/"path":/"new": 1, &/; s/"required": "/&in other words, /'))

    def test_a_key_that_is_lost_or_changed_fails(self):
        for script, words in [
            ('s/"gamma"/"gama"/', ".gamma is gone"),
            ('s/"crc32": "/&0/', ".crc32 was"),
            (r's/"width": \([0-9]*\)/"width": "\1"/', ".width was"),
            ('s/"rule"/"law"/', ".findings[0] is gone"),
        ]:
            self.assertIn(words, self.check(1, program=self.filtered(script)))

    def test_a_golden_file_that_reads_otherwise_fails(self):
        path = self.release / "golden/gray.h5"
        whole = path.read_bytes()
        # Our writer puts the samples straight after the superblock.
        for damaged, words in [
            (whole[:48] + bytes([whole[48] ^ 1]) + whole[49:], "--format pam: .crc32 was"),
            (whole[:-1], ".status was 0, and is 1"),
        ]:
            path.write_bytes(damaged)
            self.assertIn(words, self.check(1))

    def test_a_recipe_that_no_longer_runs_fails(self):
        (self.release / "golden/recipes").write_text("import gray.pgm gray.h5 --withdrawn\n")
        self.assertIn("--withdrawn fails", self.check(1))

    def test_having_nothing_to_check_fails(self):
        (self.release / "answers.jsonl").write_text("")
        self.assertIn("no answers", self.check(1))
        shutil.rmtree(self.release)
        self.assertIn("no release", self.check(1))

    def test_every_frozen_file_has_answers_and_reads_as_in_h5py(self):
        for answers in (ROOT / "releases").glob("*/answers.jsonl"):
            asked = {json.loads(line)["run"][1] for line in answers.read_text().splitlines()}
            files = list(answers.parent.glob("golden/*.h5"))
            self.assertGreater(len(files), 20)
            for path in files:
                self.assertIn(f"golden/{path.name}", asked)
                self.assertEqual(our_digests(path), digests(path))
