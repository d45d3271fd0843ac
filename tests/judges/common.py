"""What the judged tests share: running the command and the reference tools, in a fresh folder."""

import atexit
import functools
import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT_SECONDS = 120

Done = subprocess.CompletedProcess[bytes]


def require(tool: str) -> str:
    """The path of a program. A judge that is missing is a failure, never a skip."""
    path = shutil.which(tool)
    if path is None:
        raise AssertionError(f"{tool} is not installed; `bash .ci/run judges` installs the judges")
    return os.path.abspath(path)


def run(tool: object, *arguments: object, stdin: bytes = b"", status: int = 0, cwd: Path | None = None) -> Done:
    """Runs a program, which must end with `status`."""
    command = [require(str(tool)), *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=cwd, timeout=TIMEOUT_SECONDS)
    if done.returncode != status:
        complaint = done.stderr.decode(errors="replace")
        raise AssertionError(f"{shlex.join(command)} exited with {done.returncode}, not {status}\n{complaint}")
    return done


def h5img(*arguments: object, stdin: bytes = b"", status: int = 0, cwd: Path | None = None) -> Done:
    """Runs the command under test, which $H5IMG names."""
    command = os.environ.get("H5IMG", "")
    if not shutil.which(command):
        raise AssertionError(f"set H5IMG to the command to test, such as target/debug/h5img; it is {command!r}")
    return run(command, *arguments, stdin=stdin, status=status, cwd=cwd)


@functools.cache
def compile_h5im(source: Path) -> Path:
    """Compiles a C program against libhdf5 and its high-level library, once, and gives the program's path."""
    folder = Path(tempfile.mkdtemp(prefix="h5img-"))
    atexit.register(shutil.rmtree, folder)
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", "hdf5").stdout.decode())
    program = folder / source.stem
    run("gcc", "-Wall", "-Werror", source, "-o", program, "-lhdf5_hl", *flags)
    return program


class JudgeCase(unittest.TestCase):
    """A test with an empty folder of its own, `self.dir`."""

    dir: Path

    def setUp(self) -> None:
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="h5img-")))

    def write(self, name: str, contents: bytes) -> Path:
        """Makes a file in the folder."""
        path = self.dir / name
        path.write_bytes(contents)
        return path
