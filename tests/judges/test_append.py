"""Appends and palette changes on libhdf5's files: the outcome, the lock, the cost, interrupts and full disks."""

import os
import resource
import signal
import subprocess
import time

import h5py
import numpy as np
from numpy.testing import assert_array_equal

from common import ROOT, TIMEOUT_SECONDS, JudgeCase, h5img, run
from test_h5im import h5im

GRAY = b"P5 3 2 255\n\x00\x01\x02\x03\x04\xff"
SAMPLES = [[0, 1, 2], [3, 4, 255]]
FORMATS = [{}, {"libver": "latest"}, {"track_order": True}, {"libver": "latest", "userblock_size": 1024}]
LARGE_HEADER = b"P5 4096 4096 255\n"


class Append(JudgeCase):
    def host(self, **options):
        path = self.dir / "host.h5"
        with h5py.File(path, "w", **options) as file:
            file["entry/counts"] = np.arange(12).reshape(3, 4)
            file["same"] = file["entry/counts"]
            file.attrs["target"] = file["same"].ref
        return path

    def assert_intact(self, file):
        assert_array_equal(file[file.attrs["target"]], np.arange(12).reshape(3, 4))
        self.assertEqual(file["same"], file["entry/counts"])

    def start(self, path, **options):
        command = [os.environ["H5IMG"], "import", "--append", "-", f"{path}:/large"]
        return self.enterContext(subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, **options))

    def start_and_stall(self, path):
        """An append that has written past the file's end, and waits for the rest of its picture."""
        size, process = path.stat().st_size, self.start(path)
        process.stdin.write(LARGE_HEADER + bytes(12 << 20))
        process.stdin.flush()
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while path.stat().st_size == size:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        return process

    def test_an_image_and_an_exchange_group_sit_beside_an_instruments_data(self):
        frame = self.write("frame.pgm", GRAY)
        for options in FORMATS:
            with self.subTest(**options):
                path = self.host(**options)
                h5img("import", "--append", frame, f"{path}:/entry/views/top", "--deflate=4")
                h5img("import", "--append", "--exchange", frame, frame, path)
                h5img("check", path)
                run("h5dump", path)
                self.assertEqual(h5im("read", path, "entry/views/top")[2], "samples 0001020304ff")
                with h5py.File(path) as file:
                    self.assert_intact(file)
                    self.assertEqual(set(file), {"entry", "same", "image_exchange"})
                    if options.get("track_order"):
                        self.assertEqual(list(file["/"]), ["entry", "same", "image_exchange"])

    def test_h5im_sees_each_change_to_the_palettes_of_its_own_image(self):
        path, new = self.dir / "h5im.h5", self.write("new.txt", b"1 2 3\n4 5 6\n")
        first, second, added = "palette 0a141e28323c", "palette ff00000000ff", "palette 010203040506"
        h5im("write", path)
        for arguments, palettes in [
            (["add", new], [first, second, added]),
            (["link", "/second", "--default"], [second, first, added]),
            (["unlink", "/first"], [second, added]),
            (["unlink", "--number=1"], [second]),
            (["unlink", "/second"], []),
            (["link", "/first"], [first]),
        ]:
            h5img("palette", arguments[0], f"{path}:/indexed", *arguments[1:])
            self.assertEqual(h5im("read", path, "indexed")[2:], ["samples 000101000100", *palettes])

    def test_a_palette_joins_compact_and_dense_attributes(self):
        for options in FORMATS:
            for count in (0, 8, 40):
                with self.subTest(count=count, **options):
                    path, notes = self.host(**options), {f"note {index}": index for index in range(count)}
                    with h5py.File(path, "r+", libver=options.get("libver")) as file:
                        image = file.create_dataset("image", data=SAMPLES, track_order=options.get("track_order"))
                        image.attrs.update(notes)
                    for _ in range(2):
                        h5img("palette", "add", f"{path}:/image", ROOT / "golden/rgb.csv", "--default")
                    with h5py.File(path) as file:
                        attributes = dict(file["image"].attrs)
                        names = [file[reference].name for reference in attributes.pop("PALETTE")]
                        self.assertEqual((names, attributes), (["/image_palette_1", "/image_palette"], notes))

    def test_colours_in_the_attribute_itself_are_not_overwritten(self):
        path = self.host()
        with h5py.File(path, "r+") as file:
            file["same"].attrs["PALETTE"] = np.zeros((4, 3), "u1")
        before = path.read_bytes()
        done = h5img("palette", "add", f"{path}:/same", ROOT / "golden/rgb.csv", status=1)
        self.assertIn(b"would overwrite", done.stderr)
        self.assertEqual(path.read_bytes(), before)

    def test_libhdf5s_lock_keeps_us_out_and_ours_keeps_it_out(self):
        path = self.host()
        for mode in ("r", "r+"):
            with h5py.File(path, mode):
                self.assertIn(b"locked", h5img("import", "--append", "-", path, stdin=GRAY, status=1).stderr)
        self.start_and_stall(path)
        self.assertRaises(BlockingIOError, h5py.File, path)

    def test_the_line_in_a_refusal_gets_round_it(self):
        persistent, family = self.host(fs_strategy="page", fs_persist=True), self.dir / "family%d.h5"
        h5py.File(family, "w", driver="family", memb_size=1 << 20).close()
        for path, name in [(persistent, persistent), (self.dir / "family0.h5", family)]:
            before, copy = path.read_bytes(), path.with_suffix(".copy")
            line = h5img("import", "--append", "-", path, stdin=GRAY, status=1).stderr.decode().split("`")[1]
            self.assertEqual(path.read_bytes(), before)
            run(*({"FILE": name, "COPY": copy}.get(word, word) for word in line.split()))
            h5img("import", "--append", "-", copy, stdin=GRAY)
            with h5py.File(copy) as file:
                assert_array_equal(file["image"], SAMPLES)

    def test_an_interrupt_restores_the_file(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            path = self.host()
            before, process = path.read_bytes(), self.start_and_stall(path)
            process.send_signal(number)
            self.assertEqual(process.wait(TIMEOUT_SECONDS), -number)
            self.assertEqual(path.read_bytes(), before)

    def test_a_killed_append_leaves_a_file_that_both_can_add_to(self):
        path = self.host(libver="latest")
        process = self.start_and_stall(path)
        process.kill()
        process.wait()
        h5img("import", "--append", "-", path, stdin=GRAY)
        with h5py.File(path, "r+") as file:
            file["more"] = 1
            self.assert_intact(file)
            self.assertEqual(set(file), {"entry", "same", "image", "more"})

    def test_running_out_of_space_restores_the_file(self):
        path = self.host()
        before = path.read_bytes()
        # The first limit is met among the pixels, and the second among the structures after them.
        for room in (1 << 20, (16 << 20) + 100):
            limit = (len(before) + room,) * 2
            process = self.start(path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
            complaint = process.communicate(LARGE_HEADER + bytes(16 << 20), TIMEOUT_SECONDS)[1]
            self.assertEqual(process.returncode, 1)
            self.assertIn(b"host.h5", complaint)
            self.assertEqual(path.read_bytes(), before)

    def test_an_append_to_5_gib_reads_and_writes_a_few_kib(self):
        path = self.host()
        with h5py.File(path, "r+") as file:
            file.create_dataset("vast", (5 << 30,), "u1", fill_time="never")[-1] = 7
        self.assertGreater(path.stat().st_size, 5 << 30)
        process = self.start(path)
        process.stdin.write(GRAY)
        process.stdin.close()
        # Linux keeps the counts of a process that has ended until it is reaped.
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        with open(f"/proc/{process.pid}/io") as lines:
            counts = {name: int(count) for name, count in (line.split(":") for line in lines)}
        self.assertEqual(process.wait(), 0)
        print(f"\nan append to 5 GiB read {counts['rchar']} bytes and wrote {counts['wchar']}")
        self.assertTrue(0 < counts["wchar"] < 64 << 10 and counts["rchar"] < 1 << 20, counts)
        with h5py.File(path) as file:
            assert_array_equal(file["large"], SAMPLES)
            self.assertEqual(file["vast"][-1], 7)

    def test_a_thousand_appends_take_under_4_kib_each(self):
        for options in (None, {}, {"libver": "latest", "track_order": True}):
            with self.subTest(options=options):
                path = self.dir / "ours.h5" if options is None else self.host(**options)
                h5img("import", "--append", "-", path, stdin=GRAY)
                size = path.stat().st_size
                for index in range(1000):
                    h5img("import", "--append", "-", f"{path}:/frame_{index:04}", stdin=GRAY)
                each = (path.stat().st_size - size) // 1000 - np.size(SAMPLES)
                print(f"\neach append took {each} bytes in a file of {'ours' if options is None else options}")
                self.assertLessEqual(each, 4096)
                with h5py.File(path) as file:
                    for index in range(1000):
                        assert_array_equal(file[f"frame_{index:04}"], SAMPLES)
