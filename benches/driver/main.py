"""Prints the benchmark's tables as Markdown: every section, or those that are named."""

import contextlib
import platform
import re
import sys
import tempfile
from pathlib import Path

import h5py

import commands
import detector
import libraries
import previews
import recording
import scaling
import tiff_stacks
import web
from contestants import CORES, require

SECTIONS = [
    libraries.read,
    libraries.write,
    libraries.small,
    libraries.plugins,
    detector.stack,
    detector.pack,
    detector.volume,
    previews.previews,
    web.web,
    commands.commands,
    commands.memory,
    tiff_stacks.tiff,
    recording.record,
    scaling.scaling,
    scaling.group,
]


def describe_setup() -> str:
    lock = (Path(__file__).parents[1] / "Cargo.lock").read_text()
    crates = re.findall(r'name = "(rust-hdf5|hdf5-pure|image|zlib-rs)"\nversion = "(.*)"', lock)
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{CORES} cores of {processor[1] if processor else platform.machine()}, {platform.system()}"
    libhdf5 = f"libhdf5 {h5py.version.hdf5_version} through h5py {h5py.version.version}"
    return f"{machine}; {', '.join([libhdf5, *map(' '.join, crates)])}."


def main() -> None:
    sections = {section.__name__: section for section in SECTIONS}
    for name in sys.argv[1:]:
        require(name in sections, f"no section is named {name}; there are: {' '.join(sections)}")
    print(describe_setup())
    with tempfile.TemporaryDirectory(prefix="h5img-bench-") as folder, contextlib.chdir(folder):
        for name in sys.argv[1:] or sections:
            sections[name]()


if __name__ == "__main__":
    main()
