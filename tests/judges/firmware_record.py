"""Runs the firmware's `record` in QEMU, to its end and with its power cut, and judges the card that it leaves.

Usage, in an empty folder: firmware_record.py ELF

mtools takes the files off the card, and h5dump and h5py read them. The frames that they must hold are computed here.
"""

import re
import subprocess
import sys
import zlib
from pathlib import Path

import h5py
import numpy as np

QEMU = Path(__file__).resolve().parents[2] / "scripts" / "qemu-arm"
WIDTH, HEIGHT, FRAMES = 320, 240, 8
KINDS = ["shot noise", "dark", "12-bit noise", "16-bit noise"]
POWER_CUT = 3
# Of the size that libhdf5 gives at level 1.
MOST_SIZE = 1.15


def frame(number: int) -> np.ndarray:
    """What the firmware's camera sees."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    random = ((number * HEIGHT + y) * WIDTH + x).astype("<u4")
    for _ in range(3):
        random = (random ^ (random >> 15)) * np.uint32(0x9E3779B9)
    noise = random.view("u1").reshape(HEIGHT, WIDTH, 4).sum(axis=2, dtype=int) - 510
    spot = 3000 - ((x - 100 - 10 * number) ** 2 + (y - 120) ** 2) // 4
    light = 200 + 300 * ((x // 40 + y // 40) % 2) + spot.clip(min=0)
    kinds = [light + noise * np.sqrt(light).astype(int) // 128, 100 + noise // 32, random >> 20, random >> 16]
    return kinds[number % len(kinds)].astype("<u2")


EXPECTED = np.stack([frame(number) for number in range(FRAMES)])
TIMES = np.arange(FRAMES) / 25


def run(*command: str) -> None:
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def format_card(*options: str) -> None:
    """By default, 1 GiB of FAT32 in a sparse file."""
    Path("card.img").unlink(missing_ok=True)
    run("mformat", "-C", *(options or ("-F", "-T", "2097152", "-c", "16")), "-i", "card.img", "::")


def boot(program: str, status: int, cut: int | None = None) -> tuple[list[int], str]:
    """Runs the firmware. Gives the number of block writes at each commit that it reported, and its errors."""
    if cut is not None:
        Path("power-cut.txt").write_text(f"{cut}\n")
    result = subprocess.run([QEMU, program], capture_output=True, text=True, timeout=300)
    Path("power-cut.txt").unlink(missing_ok=True)
    assert result.returncode == status, result
    return [int(writes) for writes in re.findall(r"after (\d+) block writes", result.stdout)], result.stderr


def dump(name: str, dataset: str) -> bytes:
    run("h5dump", "-d", dataset, "-b", "LE", "-o", "dump.raw", name)
    return Path("dump.raw").read_bytes()


def frames_on_card(name: str) -> int:
    """Copies a recording off the card, and counts its frames, all of which must be right."""
    run("mcopy", "-n", "-i", "card.img", f"::{name}", name)
    with h5py.File(name) as file:
        if not file.keys():
            run("h5dump", name)
            return 0
        frames, times = file["frames"][()], file["time"][()]
    count = len(frames)
    assert frames.dtype == EXPECTED.dtype and np.array_equal(frames, EXPECTED[:count])
    assert np.array_equal(times, TIMES[:count])
    assert dump(name, "/frames") == frames.tobytes() and dump(name, "/time") == times.tobytes()
    return count


def stored_by_frame(dataset: h5py.Dataset) -> np.ndarray:
    sizes = np.zeros(FRAMES)
    dataset.id.chunk_iter(lambda chunk: np.add.at(sizes, chunk.chunk_offset[0], chunk.size))
    return sizes


def check_size(name: str) -> None:
    """Holds the file, and each kind of frame, to what libhdf5 makes at level 1."""
    with h5py.File(name) as file:
        dataset = file["frames"]
        assert (dataset.shuffle, dataset.compression, dataset.maxshape[0]) == (True, "gzip", None)
        ours, our_chunks = stored_by_frame(dataset), dataset.chunks
        # Unlike libhdf5, this tells of bytes after a stream's end.
        for index in range(dataset.id.get_num_chunks()):
            skipped, stored = dataset.id.read_direct_chunk(dataset.id.get_chunk_info(index).chunk_offset)
            stream = zlib.decompressobj()
            stream.decompress(stored)
            assert stream.eof and not stream.unused_data and not skipped
    for label, chunks in [("the same chunks", our_chunks), ("a frame to a chunk", (1, HEIGHT, WIDTH))]:
        with h5py.File("level-1.h5", "w") as file:
            filters = {"shuffle": True, "compression": "gzip", "compression_opts": 1}
            theirs = stored_by_frame(file.create_dataset("frames", data=EXPECTED, chunks=chunks, **filters))
            file["time"] = TIMES
        ratios = {"the file": Path(name).stat().st_size / Path("level-1.h5").stat().st_size}
        ratios |= {kind: (ours / theirs)[index :: len(KINDS)].max() for index, kind in enumerate(KINDS)}
        print(f"size beside level 1 with {label}:", ", ".join(f"{key} {value:.2f}" for key, value in ratios.items()))
        assert max(ratios.values()) <= MOST_SIZE


def check_power_cuts(program: str, commits: list[int]) -> None:
    """Cuts the power at each of the last writes of the third commit, which splits the index, and at a few others."""
    cuts = [commits[0] // 2, commits[0], (commits[0] + commits[1]) // 2, *range(commits[2] - 24, commits[2] + 2), commits[4] - 1]
    for cut in cuts:
        format_card()
        committed = len(boot(program, POWER_CUT, cut)[0])
        assert committed == sum(writes <= cut for writes in commits)
        assert committed <= frames_on_card("RUN000.H5") <= committed + 1, f"a cut after {cut} writes"
    # The power comes back, and nothing repairs the card.
    before = Path("RUN000.H5").read_bytes()
    boot(program, 0)
    assert frames_on_card("RUN001.H5") == FRAMES
    frames_on_card("RUN000.H5")
    assert Path("RUN000.H5").read_bytes() == before
    print(f"{len(cuts)} power cuts lost no committed frame")


def check_full_card(program: str) -> None:
    """On a FAT16 card with room for a few frames, those are kept."""
    format_card("-T", "8192", "-c", "1")
    Path("filler").write_bytes(bytes(3_700_000))
    run("mcopy", "-i", "card.img", "filler", "::")
    commits, errors = boot(program, 1)
    assert "the card is full" in errors and Path("card.img").stat().st_size == 8192 * 512, errors
    assert 0 < len(commits) == frames_on_card("RUN000.H5") < FRAMES


def main(program: str) -> None:
    format_card()
    commits, _ = boot(program, 0)
    assert len(commits) == frames_on_card("RUN000.H5") == FRAMES
    run("/usr/sbin/fsck.fat", "-n", "card.img")
    check_size("RUN000.H5")
    check_power_cuts(program, commits)
    check_full_card(program)


if __name__ == "__main__":
    main(sys.argv[1])
