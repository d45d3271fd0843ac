"""`import --live`: what has come is on disk, however the recording ends."""

import os
import re
import resource
import signal
import subprocess
import time

import numpy as np
from PIL import Image

from common import TIMEOUT_SECONDS, h5img, require
from test_stack import StackCase, frames, npy, png, pnm

KINDS = {"--stack": "frames", "--exchange": "image_exchange/image"}


class Live(StackCase):
    def start(self, kind="--stack", *options, **more):
        output = "x.h5:/frames" if kind == "--stack" else "x.h5"
        command = [require(os.environ["H5IMG"]), "import", kind, "--live", "-", output, *options]
        process = subprocess.Popen(command, cwd=self.dir, stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0, **more)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, stack, kind="--stack"):
        """Returns once another program can read all of `stack`."""
        line = [require(os.environ["H5IMG"]), "export", f"x.h5:/{KINDS[kind]}", "-", "--format", "raw"]
        deadline = time.monotonic() + TIMEOUT_SECONDS / 4
        while subprocess.run(line, cwd=self.dir, capture_output=True).stdout != stack.tobytes():
            self.assertLess(time.monotonic(), deadline, "the frames did not reach the file")
            time.sleep(0.02)

    def assert_kept(self, stack, kind="--stack"):
        self.assert_holds(stack if kind == "--stack" else stack.ravel(), KINDS[kind])
        self.assertEqual([path.name for path in self.dir.iterdir()], ["x.h5"])

    def assert_goes_on(self, stack, kind="--stack"):
        more = frames(2, *stack.shape[1:])
        self.ok(f"import {kind} --live --append - {'x.h5:/frames' if kind == '--stack' else 'x.h5'}", pnm(more))
        self.assert_kept(np.concatenate([stack, more]), kind)
        (self.dir / "x.h5").unlink()

    def test_frames_reach_the_disk_while_the_pipe_stalls_and_outlast_a_kill(self):
        stack = frames(4)
        for kind, encode in [("--stack", pnm), ("--exchange", pnm), ("--stack", npy), ("--stack", lambda it: b"".join(map(png, it)))]:
            with self.subTest(kind=kind, encode=encode):
                process = self.start(kind, "--deflate", "1")
                # The first frame is far smaller than any buffer, and the last stops in the middle.
                process.stdin.write(encode(stack[:1]))
                self.wait_for(stack[:1], kind)
                process.stdin.write(encode(stack[1:])[:-30])
                self.wait_for(stack[:3], kind)
                process.kill()
                process.wait()
                self.assert_kept(stack[:3], kind)
                self.assert_goes_on(stack[:3], kind)

    def test_a_signal_keeps_even_the_frames_that_have_just_come(self):
        stack = frames(6)
        for number, kind in [(signal.SIGINT, "--stack"), (signal.SIGTERM, "--stack"), (signal.SIGINT, "--exchange")]:
            with self.subTest(number=number, kind=kind):
                process = self.start(kind)
                process.stdin.write(pnm(stack[:1]))
                self.wait_for(stack[:1], kind)
                process.stdin.write(pnm(stack[1:])[:-1])
                process.send_signal(number)
                self.assertEqual(process.wait(TIMEOUT_SECONDS), -number)
                self.assertEqual(process.stderr.read(), b"x.h5: 5 frames recorded\n")
                self.assert_kept(stack[:5], kind)
                self.assert_goes_on(stack[:5], kind)

    def test_a_bad_last_frame_is_an_error_that_keeps_the_others(self):
        stack = frames(3)
        for last, words in [(pnm(frames(1))[:-1], "truncated"), (b"P5 6", "truncated"), (pnm(frames(1, 9)), "frame 3")]:
            message = self.ours("import --stack --live - x.h5:/frames", pnm(stack) + last, status=1)
            self.assertRegex(message, f"^error: standard input: .*{words}.*\nx.h5: 3 frames recorded\n$")
            self.assert_kept(stack)
            self.assert_goes_on(stack)

    def test_a_full_disk_keeps_the_frames_before(self):
        stack = frames(60, 100, 100)
        for kind, room, early in [("--stack", 300_000, 1), ("--stack", 611_111, 25), ("--exchange", 500_000, 20)]:
            with self.subTest(kind=kind, room=room):
                process = self.start(kind, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
                process.stdin.write(pnm(stack[:early]))
                # The first frame needs no pause after it, even if the disk fills up at once.
                if early > 1:
                    self.wait_for(stack[:early], kind)
                message = process.communicate(pnm(stack[early:]), TIMEOUT_SECONDS)[1].decode()
                self.assertEqual(process.returncode, 1)
                self.assertRegex(message, r"^error: x.h5.*too large.*\nx.h5: \d+ frames? recorded\n$")
                count = int(re.search(r"(\d+) frames? recorded", message)[1])
                self.assertGreaterEqual(count, early)
                self.assert_kept(stack[:count], kind)
                self.assert_goes_on(stack[:count], kind)

    def test_preview_and_h5py_read_it_meanwhile_and_no_other_writer_gets_in(self):
        stack = np.zeros((3, 40, 60), np.uint8)
        process = self.start()
        for count, frame in enumerate(stack, 1):
            frame[:, : 10 * count] = 255
            process.stdin.write(pnm(frame[None]))
            self.wait_for(stack[:count])
            h5img("preview", "x.h5", "seen.png", "--frame", count - 1, "--size", "full", cwd=self.dir)
            np.testing.assert_array_equal(np.array(Image.open(self.dir / "seen.png").convert("L")), frame)
            self.assert_holds(stack[:count])
        self.refused("import --stack --append - x.h5:/frames", "locked", stdin=pnm(stack))
        self.assertEqual((process.communicate(timeout=TIMEOUT_SECONDS)[1], process.returncode), (b"", 0))

    def test_without_a_frame_no_file_is_made_or_replaced(self):
        self.refused("import --stack --live - x.h5:/frames", "truncated", stdin=pnm(frames(1))[:-1])
        self.ok("import --stack - x.h5:/frames", pnm(frames(2)))
        for option in ("--force", "--append"):
            self.refused(f"import --stack --live {option} - x.h5:/frames", "empty")
            self.refused(f"import --stack --live {option} - x.h5:/frames", "truncated", stdin=pnm(frames(1))[:-1])

    def test_without_live_a_signal_undoes_the_append(self):
        stack = frames(100, 200, 100)
        self.ok("import --stack - x.h5:/frames", pnm(stack[:1]))
        before = (self.dir / "x.h5").read_bytes()
        command = [require(os.environ["H5IMG"]), "import", "--stack", "--append", "-", "x.h5:/frames"]
        process = self.enterContext(subprocess.Popen(command, cwd=self.dir, stdin=subprocess.PIPE))
        # A pipe holds far less, so most of them have been written when this returns.
        process.stdin.write(pnm(stack))
        self.assertGreater((self.dir / "x.h5").stat().st_size, len(before))
        process.stdin.flush()
        process.terminate()
        self.assertEqual(process.wait(TIMEOUT_SECONDS), -signal.SIGTERM)
        self.assertTrue((self.dir / "x.h5").read_bytes() == before)
