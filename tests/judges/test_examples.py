"""Every command line in the help and in the manual runs."""

import os
import re
import shlex
import shutil

import h5py
import numpy as np
from PIL import Image

from common import ROOT, JudgeCase, h5img, require, run

GOLDEN = ROOT / "golden"
HDF5_NAME = re.compile(r"(.*\.(?:h5|hdf5|nxs|nc))(?::(.*))?")
# Large enough for the frames and the regions that the examples name.
STACK = np.arange(50 * 300 * 400, dtype=np.uint32).reshape(50, 300, 400).astype(np.uint16)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def help_examples(*command):
    text = h5img(*command, "--help").stdout.decode()
    yield from re.findall(r"^  (h5img .*)", text.partition("\nExample")[2], re.MULTILINE)
    listed = text.partition("\nCommands:\n")[2].partition("\n\n")[0]
    for name in re.findall(r"^  (?!help)([a-z]+)", listed, re.MULTILINE):
        yield from help_examples(*command, name)


class Examples(JudgeCase):
    def shell(self, script):
        prelude = f'h5img() {{ {shlex.quote(require(os.environ["H5IMG"]))} "$@"; }}\n'
        return run("bash", "-euc", prelude + script, cwd=self.dir)

    def make_hdf5(self, name, path, words):
        """A file with what the example takes it to have."""
        if path == "/image_exchange":
            np.save(self.dir / "stack.npy", STACK)
            h5img("import", "--exchange", self.dir / "stack.npy", self.dir / name)
            return
        is_palette = words[1] == "palette" and f"{name}:{path}" in words[4:]
        is_stack = words[1] == "preview" or not {"--frame", "--region"}.isdisjoint(words)
        if is_palette or is_stack:
            with h5py.File(self.dir / name, "a") as file:
                file[path or "data"] = np.eye(3) if is_palette else STACK
        else:
            h5img("import", "--append", GOLDEN / "gray-12-bit.pgm", f"{self.dir / name}:{path or '/image'}")
        if words[1] == "palette" and words[2] != "add":
            palette = next((word for word in words[4:] if word.startswith("/")), "/palette")
            h5img("palette", "add", f"{self.dir / name}:{path}", GOLDEN / "rgb.csv", "--path", palette)

    def make_inputs(self, words):
        names = [word.replace("*", "1") for word in words[2:]]
        hdf5 = [match.groups() for match in map(HDF5_NAME.fullmatch, names) if match]
        for name, path in hdf5[:-1] if words[1] == "import" else hdf5:
            self.make_hdf5(name, path, words)
        for name in names if words[1] in ["import", "palette"] else []:
            if name.endswith((".pgm", ".ppm", ".png", ".tif")):
                Image.open(GOLDEN / "gray.pgm").save(self.dir / name)
            elif name.endswith(".npy"):
                np.save(self.dir / name, STACK[:2])
            elif name.endswith(".csv"):
                shutil.copy(GOLDEN / "rgb.csv", self.dir / name)
            elif name.endswith(".json"):
                self.write(name, b"{}")

    def test_each_example_runs_on_such_files_as_it_names(self):
        pages = [ROOT / "README.md", *(page for page in (ROOT / "docs").glob("*.md") if page.name != "exchange.md")]
        manual = [line for page in pages for block in blocks(page, "sh") for line in block.splitlines()]
        examples = {*help_examples(), *(line for line in manual if line.startswith("h5img "))}
        self.assertGreater(len(examples), 20)
        for example in sorted(examples):
            with self.subTest(example=example):
                self.setUp()
                (self.dir / "golden").symlink_to(GOLDEN)
                # A redirection would write into the home folder.
                command = example.partition(" > ")[0]
                words = shlex.split(command, comments=True)
                self.make_inputs([word for word in words if not word.startswith("golden/")])
                self.shell(command)

    def test_the_way_from_frames_to_a_spectrum(self):
        page = ROOT / "docs/exchange.md"
        self.write("scan.json", blocks(page, "json")[0].encode())
        for frame in range(120):
            self.write(f"frame_{frame:03}.pgm", b"P5 640 480 4095\n" + bytes([0, frame]) * (640 * 480))
        self.shell("".join(blocks(page, "sh")))
        self.assertEqual(np.load(self.dir / "scan.npy", mmap_mode="r").shape, (120, 480, 640))
        lines = (self.dir / "spectrum.csv").read_text().splitlines()
        self.assertEqual(lines[:3], ["Energy (ev),mean", "280.0,0.0", "280.125,1.0"])
