"""The section on the npm package, beside h5wasm with its plugins. Both run in Node, and read from the disk."""

import json
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

from contestants import library, race
from detector import FRAMES, HEIGHT, WIDTH, counts
from images import crc
from markdown import ms, table, times

ROOT = Path(__file__).parents[2]
SIZES = {"`preview` at 1024 pixels, as the viewer steps": 1024, "`preview` at full size": HEIGHT}


def previewed_crc(path: Path, size: int) -> int:
    """Of the last frame as the command shows it, in RGBA."""
    options = ["--frame", str(FRAMES - 1), "--size", str(size)]
    subprocess.run(["h5img", "preview", path, picture := Path("last.pam"), *options], check=True, capture_output=True)
    gray_and_alpha = np.frombuffer(picture.read_bytes().partition(b"ENDHDR\n")[2], "u1").reshape(-1, 2)
    return zlib.crc32(gray_and_alpha[:, [0, 0, 0, 1]].tobytes())


def rows() -> Iterator[list[object]]:
    with h5py.File(path := Path("stack.h5"), "w") as file:
        file.create_dataset("image", data=counts(), chunks=(1, HEIGHT, WIDTH), **hdf5plugin.Bitshuffle())
    last = crc(counts()[-1])
    ours = {"`read`": library("package", 1, "read-frames", path, crc=last)}
    for work, size in SIZES.items():
        ours[work] = library("package", 1, "preview-frames", path, size, crc=previewed_crc(path, size))
    best = race({"h5wasm": library("h5wasm", 1, "read-frames", path, crc=last), **ours})
    for work in ours:
        yield [work, ms(best[work] / FRAMES), f"{ms(best['h5wasm'] / FRAMES)} ({times(best['h5wasm'] / best[work])})"]


def web() -> None:
    subprocess.run([ROOT / "web/build", "--quiet"], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["npm", "ci", "--silent", "--no-audit", "--no-fund"], cwd=ROOT / "benches/web", check=True)
    version = json.loads((ROOT / "benches/web/package.json").read_text())["dependencies"]["h5wasm"]
    heads = ["Call", "h5img, ms a frame", f"h5wasm {version}, reading only"]
    table("Stepping through the stack in WebAssembly", heads, rows())
