"""Appends to a copy of every file in a corpus, and has h5py judge the outcome: append_corpus.py FOLDER LEAST.

FOLDER/expected.jsonl has the CRC-32 of each dataset. An append must succeed, as at least LEAST must, or leave
the copy as it was. $H5IMG names the command.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import hdf5plugin  # noqa: F401 (registers its filters)
import numpy as np

from common import TIMEOUT_SECONDS, h5img

PICTURE, SAMPLES = b"P5 3 2 255\n\x00\x01\x02\x03\x04\xff", [[0, 1, 2], [3, 4, 255]]
NEW = "h5img appended"
MOST_GROUPS = 4
EDIT_BYTES, EDIT_SECONDS = 1 << 30, 5
Dataset = dict[str, str]


def groups_of(path: Path) -> list[str]:
    """The root, and the groups with the most links."""
    sizes: dict[str, int] = {}

    def note(name: bytes, info: h5py.h5o.ObjInfo) -> None:
        if info.type == h5py.h5o.TYPE_GROUP and name.isascii():
            sizes[f"/{name.decode()}/"] = len(file[name])

    with h5py.File(path) as file:
        h5py.h5o.visit(file.id, note, info=True)
    return ["/", *sorted(sizes, key=sizes.__getitem__, reverse=True)][:MOST_GROUPS]


def edit(path: Path, groups: list[str], deletions: int) -> None:
    """Adds to each group, and deletes new links and some of the old."""
    with h5py.File(path, "r+") as file:
        for group in [file[name] for name in groups]:
            old = list(group)
            for index in range(12):
                group[f"h5py added {index}"] = [index]
            doomed = [name for name in old if name != NEW][:deletions]
            for name in [*doomed, *({NEW} & set(old)), "h5py added 0"]:
                del group[name]
    with h5py.File(path) as file:
        assert file["h5py added 11"][0] == 11


def can_edit(source: Path, copy: Path, groups: list[str], deletions: int) -> bool:
    """Whether h5py can edit a copy. It tries in a process of its own, since some files make it crash or run away."""
    if (child := os.fork()) == 0:
        status = 1
        try:
            resource.setrlimit(resource.RLIMIT_DATA, (EDIT_BYTES, EDIT_BYTES))
            resource.setrlimit(resource.RLIMIT_CPU, (EDIT_SECONDS, EDIT_SECONDS))
            edit(shutil.copyfile(source, copy), groups, deletions)
            status = 0
        finally:
            os._exit(status)
    return os.waitpid(child, 0)[1] == 0


def digest(dataset: h5py.Dataset, dtype: str) -> str:
    samples = np.zeros(dataset.shape, np.dtype(dtype).newbyteorder("<"))
    samples[...] = dataset[...] if dataset.dtype.kind == "b" else dataset.astype(samples.dtype)[...]
    return f"{zlib.crc32(samples.tobytes()):08x}"


def judge(source: Path, datasets: list[Dataset]) -> str:
    with tempfile.TemporaryDirectory(prefix="h5img-") as folder:
        copy, scratch = shutil.copyfile(source, Path(folder, "copy.h5")), Path(folder, "scratch.h5")
        command = [os.environ["H5IMG"], "import", "--append", "-", f"{copy}:/{NEW}"]
        done = subprocess.run(command, input=PICTURE, capture_output=True, timeout=TIMEOUT_SECONDS)
        if done.returncode:
            assert done.returncode == 1 and copy.read_bytes() == source.read_bytes(), done
            print(f"{source.name}{done.stderr.decode().partition(str(copy))[2]}", end="")
            return "refused"
        groups = groups_of(source)
        for group in groups[1:]:
            h5img("import", "--append", "-", f"{copy}:{group}{NEW}", "--deflate=1", stdin=PICTURE)
        with h5py.File(copy) as file:
            assert all(file[group + NEW][...].tolist() == SAMPLES for group in groups)
            for dataset in datasets:
                assert digest(file[dataset["path"]], dataset["dtype"]) == dataset["crc32"], dataset
        for deletions in (10, 0):
            if can_edit(source, scratch, groups, deletions):
                assert can_edit(copy, scratch, groups, deletions), "h5py can no longer edit it"
                return "appended to"
        print(f"{source.name}: h5py cannot edit the original")
        return "appended to, though h5py cannot edit the original"


def main(folder: Path, least: int) -> None:
    datasets: defaultdict[str, list[Dataset]] = defaultdict(list)
    for line in (folder / "expected.jsonl").read_text().splitlines():
        dataset = json.loads(line)
        datasets[dataset["file"]].append(dataset)
    outcomes: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for name, verdict in {name: pool.submit(judge, folder / name, datasets[name]) for name in datasets}.items():
            if error := verdict.exception():
                print(f"{name}: FAILED: {error!r}")
            outcomes["FAILED" if error else verdict.result()] += 1
    print(f"of {len(datasets)} files:", "; ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    sys.exit(outcomes["FAILED"] > 0 or len(datasets) - outcomes["refused"] < least)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
