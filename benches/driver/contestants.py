"""Runs contestants in turn and keeps each one's best time.

A library runs in a process of its own, which takes one request to a line, with tabs between the words. It
times the work itself, from opening the file to closing it, and answers with the seconds and the CRC-32 of the
samples that it read. In these requests the image is `/image`, and a shape is written `256x1024`:

    read FILE TYPE                        into a new array
    read-into FILE BYTES                  into an array of u16 that is in memory already
    read-frames FILE                      each frame in turn into one array, and the CRC is of the last
    write-stack FILE SAMPLES SHAPE FILTER u32 with a frame to a chunk, through `bitshuffle`, `lz4` or `zstd`
    write FILE SAMPLES SHAPE CHUNK        from a file of bare samples; CHUNK may be `contiguous`
    record FILE SAMPLES SHAPE COUNT HOW   one u16 frame COUNT times, each committed: `ordered` or `synced`
    read-all FILE                         every image in the root group, as it lists them
    read-named FILE COUNT                 image000000 and so on, each by its name

Some have further requests of their own.
"""

import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

CORES = len(os.sched_getaffinity(0))
THREADS = sorted({CORES, 1}, reverse=True)
# A contestant stops once it has had this many runs and this many seconds, by any one of these pairs.
ENOUGH = [(1, 5.0), (2, 3.0), (3, 0.5), (25, 0.0)]

# Does the work once, and returns the seconds that it took.
Run = Callable[[], float]
Key = TypeVar("Key")


def require(holds: bool, complaint: str) -> None:
    if not holds:
        sys.exit(f"benchmark: {complaint}")


def words(request: tuple[object, ...]) -> str:
    return "\t".join("x".join(map(str, word)) if isinstance(word, tuple) else str(word) for word in request) + "\n"


running: dict[tuple[str, int], subprocess.Popen[str]] = {}


def process(name: str, threads: int) -> subprocess.Popen[str]:
    if (name, threads) not in running:
        python = [sys.executable, str(Path(__file__).with_name("libhdf5.py"))]
        node = ["node", str(Path(__file__).parents[1] / "web/contestant.js"), name]
        counts = {"RAYON_NUM_THREADS": str(threads), "RUST_HDF5_IO_THREADS": str(threads)}
        program = {"libhdf5": python, "package": node, "h5wasm": node}.get(name, ["contestant", name])
        pipe = subprocess.PIPE
        running[name, threads] = subprocess.Popen(program, stdin=pipe, stdout=pipe, text=True, env=os.environ | counts)
    return running[name, threads]


def end_processes() -> None:
    """Earlier work can leave an allocator with memory that is mapped already, which would pass for new."""
    while running:
        running.popitem()[1].communicate()


def library(name: str, threads: int, *request: object, crc: int = 0, makes: Path | None = None) -> Run:
    """A request, which must read samples with this CRC. The file that it makes is removed before each run."""

    def run() -> float:
        if makes:
            makes.unlink(missing_ok=True)
        contestant = process(name, threads)
        print(words(request), end="", file=contestant.stdin, flush=True)
        answer = contestant.stdout.readline().split()
        require(len(answer) == 2, f"{name} failed on {request}")
        require(int(answer[1]) == crc, f"{name} got other samples from {request}")
        return float(answer[0])

    return run


def command(*arguments: object, makes: Path | None = None, stdout: Path | None = None, stdin: str = "") -> Run:
    """A whole program, from its start to its exit. Its messages are shown only if it fails."""
    line = list(map(str, arguments))

    def run() -> float:
        for path in filter(None, [makes, stdout]):
            path.unlink(missing_ok=True)
        with open(stdout or os.devnull, "wb") as output:
            start = time.perf_counter()
            ended = subprocess.run(line, input=stdin.encode(), stdout=output, stderr=subprocess.PIPE)
            seconds = time.perf_counter() - start
        require(ended.returncode == 0, f"{' '.join(line)} failed: {ended.stderr.decode(errors='replace')}")
        return seconds

    return run


def peak_mib(*arguments: object, makes: Path | None = None, stdin: str = "") -> float:
    """A program's greatest resident size. A child of this process would inherit its own, so GNU time stands between."""
    command("time", "--format=%M", "--output=peak", *arguments, makes=makes, stdin=stdin)()
    return int(Path("peak").read_text()) / 1024


def race(runs: dict[Key, Run]) -> dict[Key, float]:
    """The best seconds of each.

    They take turns, so that a busy moment does not fall on one alone. After the first round the order
    changes, since a run gains from the caches and the free pages that the one before it left.
    """
    end_processes()
    turns, order = list(runs.items()), random.Random(0)
    times: dict[Key, list[float]] = {key: [] for key in runs}
    for _ in range(max(ENOUGH)[0]):
        for key, run in turns:
            if not any(len(times[key]) >= count and sum(times[key]) >= seconds for count, seconds in ENOUGH):
                times[key].append(run())
        order.shuffle(turns)
    return {key: min(seconds) for key, seconds in times.items()}
