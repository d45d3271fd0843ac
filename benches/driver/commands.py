"""The sections that run whole commands."""

import filecmp
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from contestants import CORES, THREADS, Run, command, library, peak_mib, race, require
from images import MAKERS, crc, picture, stored_crc
from markdown import ms, table, times

COMPRESS = ["--shuffle", "--deflate", 4]


def compare(work: str, arguments: list[object], suffix: str, peers: dict[str, Run]) -> Iterator[list[object]]:
    """A row for each peer. Our output is left in `ours` with the suffix."""
    outputs = {threads: Path("ours" if threads == CORES else "serial").with_suffix(suffix) for threads in THREADS}
    ours = {n: command("h5img", *arguments, output, "--threads", n, makes=output) for n, output in outputs.items()}
    best = race(ours | peers)
    require(filecmp.cmp(outputs[1], outputs[CORES], False), f"the threads changed the output of: {work}")
    for name in peers:
        yield [work, name, ms(best[name]), *(f"{ms(best[n])} ({times(best[name] / best[n])})" for n in THREADS)]


def as_raw(path: Path) -> bytes:
    return subprocess.run(["pamtopnm", path], capture_output=True, check=True).stdout


def command_rows() -> Iterator[list[object]]:
    frame, plain, theirs = picture("frame"), Path("plain.pgm"), Path("theirs")
    pgm = frame.pnm.read_bytes()
    command("pamtopnm", "-plain", frame.pnm, stdout=plain)()

    peers = {
        "`pamtopnm`": command("pamtopnm", plain, stdout=theirs),
        "the `image` crate, decoding only": library("image", 1, "decode", plain, crc=frame.crc),
    }
    yield from compare("import the frame from plain PGM", ["import", plain], ".h5", peers)
    require(stored_crc(Path("ours.h5")) == frame.crc and theirs.read_bytes() == pgm, "plain PGM was misread")

    peers = {"`pamtopnm -plain`": command("pamtopnm", "-plain", frame.pnm, stdout=theirs)}
    yield from compare("export it as plain PGM", ["export", "--plain", frame.contiguous], ".pgm", peers)
    require(as_raw(Path("ours.pgm")) == pgm, "plain PGM was miswritten")

    peers = {"`cp`": command("cp", "--reflink=never", frame.pnm, theirs, makes=theirs)}
    yield from compare("import it from raw PGM", ["import", frame.pnm], ".h5", peers)
    require(stored_crc(Path("ours.h5")) == frame.crc, "raw PGM was misread")
    yield from compare("export it as raw PGM", ["export", frame.contiguous], ".pgm", peers)
    require(Path("ours.pgm").read_bytes() == pgm, "raw PGM was miswritten")

    # Both stretch the samples from the least to the greatest.
    low, high = int(frame.samples.min()), int(frame.samples.max())
    peers = {"`h5topng`": command("h5topng", "-m", low, "-M", high, "-o", theirs, frame.compressed, makes=theirs)}
    arguments = ["export", "--depth", 8, "--range", f"{low},{high}", frame.compressed]
    yield from compare("export it, compressed, as 8-bit PNG", arguments, ".png", peers)
    stretched = (frame.samples - low) * (255 / (high - low))
    require(np.abs(np.asarray(Image.open("ours.png")) - stretched).max() < 0.501, "the PNG has other levels")

    for image in map(picture, list(MAKERS)[1:]):
        peers = {"`pnmtopng`, from PPM": command("pnmtopng", image.pnm, stdout=theirs)}
        yield from compare(f"export the compressed {image.name} as PNG", ["export", image.compressed], ".png", peers)
        for path in "ours.png", theirs:
            require(crc(np.asarray(Image.open(path).convert("RGB"))) == image.crc, f"{path} has other pixels")


def commands() -> None:
    heads = ["Work", "Peer", "Peer, ms", *(f"h5img on {threads}" for threads in THREADS)]
    table("Whole commands", heads, command_rows())


def memory() -> None:
    """On an image that is several times the 64 MiB that a streaming command may use."""
    frame = picture("frame").samples
    height, width = 2 * len(frame), 4 * len(frame)
    with open(source := Path("large.pgm"), "wb") as file:
        file.write(f"P5\n{width} {height}\n65535\n".encode())
        np.tile(frame.astype(">u2"), (2, 4)).tofile(file)
    steps = [
        ["import", source, "plain.h5"],
        ["import", *COMPRESS, source, "packed.h5"],
        ["export", "plain.h5", "a.pgm"],
        ["export", "packed.h5", "b.pgm"],
        ["export", "--plain", "packed.h5", "text.pgm"],
        ["import", "text.pgm", "text.h5"],
        ["export", "packed.h5", "large.png"],
        ["import", "large.png", "png.h5"],
        ["ls", "--crc", "packed.h5"],
    ]
    before = set(Path().iterdir()) - {source}
    rows = ([f"`h5img {' '.join(map(str, step))}`", f"{peak_mib('h5img', *step):.1f}"] for step in steps)
    table(f"Peak memory on {width}×{height} `u16`, which is 256 MiB", ["Command", "MiB"], rows)
    for first, second in [(source, "a.pgm"), (source, "b.pgm"), ("plain.h5", "text.h5")]:
        require(filecmp.cmp(first, second, False), f"{second} differs from {first}")
    require(stored_crc(Path("png.h5")) == stored_crc(Path("plain.h5")), "the PNG changed the samples")
    for path in set(Path().iterdir()) - before:
        path.unlink()
