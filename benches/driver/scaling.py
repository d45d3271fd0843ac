"""The sections that show how cost follows the work."""

import subprocess
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from commands import COMPRESS
from contestants import command, library, peak_mib, race, require, words
from images import Picture, add_image, picture, stored_crc
from markdown import beside, ms, table

Rows = Iterator[list[object]]


@dataclass
class Job:
    """A whole program, so that its memory can be measured too."""

    arguments: list[object]
    makes: Path | None = None
    stdin: str = ""


def writing(request: str, path: Path, count: int) -> Job:
    return Job(["contestant", "h5img"], path, words((request, path, count)))


def converting(name: str, image: Picture, *options: object) -> dict[str, Job]:
    packed, back = Path(f"{image.name}.h5"), Path(f"{image.name}-back.pgm")
    return {
        f"{name}: `import`": Job(["h5img", "import", image.pnm, packed, *options], packed),
        f"{name}: `export`": Job(["h5img", "export", packed, back], back),
    }


def jobs(scale: int) -> tuple[dict[str, Job], list[Picture]]:
    """The work at one or ten times its size, and the images that it converts."""
    frame = picture("frame").samples
    tall = Picture(f"tall{scale}", np.tile(frame[:1024], (scale, 1)))
    wide = Picture(f"wide{scale}", np.tile(frame[:1024], (1, scale)))
    tiled = Picture(f"tiled{scale}", frame[: 400 * scale, :3200])
    links, attributes = Path(f"links{scale}.h5"), Path(f"attributes{scale}.h5")
    with h5py.File(dense := Path(f"dense{scale}.h5"), "w", libver="latest") as file:
        image = add_image(file, "image", frame[:8, :8])
        for number in range(3000 * scale):
            image.attrs[f"note{number}"] = number
    return {
        **converting("4 M pixels, compressed, growing taller", tall, *COMPRESS),
        **converting("4 M pixels, compressed, growing wider", wide, *COMPRESS),
        **converting("20,000 chunks of 8×8", tiled, "--chunk", "8,8"),
        "10,000 links: write": writing("write-group", links, 10_000 * scale),
        "10,000 links: `ls`": Job(["h5img", "ls", links]),
        "10,000 links: `check`": Job(["h5img", "check", links]),
        "3,000 attributes: write": writing("write-attributes", attributes, 3000 * scale),
        "3,000 attributes: `info`": Job(["h5img", "info", attributes]),
        "3,000 attributes in libhdf5's dense storage: `info`": Job(["h5img", "info", dense]),
    }, [tall, wide, tiled]


def scaling() -> None:
    (few, small), (many, large) = jobs(1), jobs(10)

    def rows() -> Rows:
        for name in few:
            pair = few[name], many[name]
            runs = {size: command(*job.arguments, makes=job.makes, stdin=job.stdin) for size, job in enumerate(pair)}
            once, tenfold = race(runs).values()
            least, most = (peak_mib(*job.arguments, makes=job.makes, stdin=job.stdin) for job in pair)
            yield [name, ms(once), beside(tenfold, once), f"{least:.1f}", f"{most:.1f} ({most / least:.1f}×)"]

    table("Ten times the work", ["Work", "ms", "ms at ten times", "MiB", "MiB at ten times"], rows())
    for image in small + large:
        require(stored_crc(Path(f"{image.name}.h5")) == image.crc, f"{image.name} was miswritten")
        require(Path(f"{image.name}-back.pgm").read_bytes() == image.pnm.read_bytes(), f"{image.name} was misread")
    with h5py.File("attributes10.h5") as file:
        require(file["image"].attrs["image029999"] == b"image029999", "an attribute was miswritten")


def group() -> None:
    """Each image of `write-group` is filled with the low byte of its number."""
    counts, best = [1000, 10_000, 100_000], {}
    for count in counts:
        path, number = Path(f"group{count}.h5"), count * 2 // 3
        crc = zlib.crc32(np.arange(count).astype("uint8").repeat(32 * 32))
        one = ["read-one", path, f"image{number:06}"]
        runs = {
            "h5img writes it": library("h5img", 1, "write-group", path, count, makes=path),
            "`h5img ls` lists it": command("h5img", "ls", path),
            "h5img reads every image": library("h5img", 1, "read-all", path, crc=crc),
            "libhdf5 opens it and reads one image by name": library(
                "libhdf5", 1, *one, crc=zlib.crc32(bytes([number % 256]) * 32 * 32)
            ),
        }
        best[count] = race(runs)
        listing = subprocess.run(["h5img", "ls", path], capture_output=True, check=True).stdout
        require(listing.count(b"/image") == count, "the listing lacks images")
    rows = ([work, *(ms(best[count][work]) for count in counts)] for work in runs)
    table("A group of many images of 32×32", ["Work, ms", *(f"{count:,}" for count in counts)], rows)
