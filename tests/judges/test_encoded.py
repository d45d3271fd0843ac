"""JPEG files, and PNG and JPEG in datasets, with Pillow as the judge of their pixels."""

import io
import itertools
import json
import re

import h5py
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import forms
from common import JudgeCase, h5img, run

# Decoders differ in how they round, and in how they spread subsampled colour.
JPEG_LEVELS = 4


def rgba(file):
    picture = ImageOps.exif_transpose(Image.open(io.BytesIO(file)))
    if picture.mode == "I;16":
        picture = Image.fromarray((np.asarray(picture) // 257).astype("u1"))
    return np.asarray(picture.convert("RGBA")).astype(int)


class Case(JudgeCase):
    def assert_shows(self, name, file, *options, command="export"):
        h5img(command, name, self.dir / "out.png", *options)
        levels = 0 if file.startswith(b"\x89PNG") else JPEG_LEVELS
        assert_allclose(rgba((self.dir / "out.png").read_bytes()), rgba(file), atol=levels, rtol=0)


class JpegFiles(Case):
    def imported(self, file, *options, status=0):
        out = self.dir / "out.h5"
        out.unlink(missing_ok=True)
        done = h5img(*options, "import", self.write("in.jpg", file), out, status=status)
        self.assertEqual(out.exists(), status == 0)
        return done.stderr.decode() if status else out

    def test_each_kind_has_pillows_pixels(self):
        for size in [(67, 45), (1, 1), (64, 32)]:
            for name, file in forms.jpegs(*size).items():
                with self.subTest(name, size=size):
                    self.assert_shows(self.imported(file), file)

    def test_rarer_forms_are_read_or_refused_by_name(self):
        ppm = forms.encode(forms.scene(83, 61), "ppm")
        scans = self.write("scans", b"0;1;2;")
        for options in ["-sample=4x2", "-sample=2x2,2x1,1x2 -progressive", "-grayscale -sample=2x2 -progressive", f"-scans={scans}"]:
            file = run("pnmtojpeg", *options.split(), stdin=ppm).stdout
            self.assert_shows(self.imported(file), file)
        for option, cause in [("-sample=3x1", "subsampling by 3"), ("-arithmetic", "arithmetic coding")]:
            self.assertIn(f"{cause} is not supported", self.imported(run("pnmtojpeg", option, stdin=ppm).stdout, status=1))

    def test_each_orientation_stands_upright(self):
        for orientation in range(1, 9):
            with self.subTest(orientation):
                file = forms.encode(forms.scene(40, 24), "jpeg", exif=forms.turned(orientation, "<>"[orientation % 2]))
                self.assert_shows(self.imported(file), file)

    def test_bytes_between_segments_and_after_the_end_change_nothing(self):
        file = forms.jpegs(40, 24)["420"]
        self.assert_shows(self.imported(file.replace(b"\xff\xdb", b"stray\0\0\0\xff\xdb", 1) + b"trailer"), file)

    def test_a_picture_that_lacks_any_of_its_data_is_an_error(self):
        for name in ["gray", "420", "progressive", "restarts"]:
            file = forms.jpegs(160, 120)[name]
            scan = file.rindex(b"\xff\xda")
            middle = (scan + len(file)) // 2
            for cut in [30, scan, middle, len(file) - 2]:
                with self.subTest(name, cut=cut):
                    self.assertIn("in.jpg: the JPEG is truncated", self.imported(file[:cut], status=1))

    def test_a_scan_that_is_cut_short_is_an_error_even_if_the_end_is_marked(self):
        noise = Image.fromarray(np.random.default_rng(3).integers(0, 256, (48, 64, 3), "u1"))
        for progressive, restarts in itertools.product([False, True], [0, 3]):
            file = forms.encode(noise, "jpeg", progressive=progressive, restart_marker_blocks=restarts)
            self.assert_shows(self.imported(file), file)
            for scan in re.finditer(rb"\xff\xda.*?(?=\xff[\xc4\xd9\xda])", file, re.DOTALL):
                with self.subTest(progressive=progressive, restarts=restarts, scan=scan.start()):
                    cut = file[: scan.end() - 3] + file[scan.end() :]
                    self.assertIn("the JPEG is", self.imported(cut, status=1))

    def test_a_small_file_that_declares_a_vast_picture_is_refused(self):
        for name, marker in [("420", b"\xff\xc0"), ("progressive", b"\xff\xc2")]:
            file = forms.jpegs(16, 16)[name]
            at = file.index(marker) + 5
            for side, cause in [(65000, "memory limit"), (12000, "cannot hold")]:
                vast = file[:at] + side.to_bytes(2) * 2 + file[at + 4 :]
                self.assertIn(cause, self.imported(vast, status=1))


class Datasets(Case):
    def setUp(self):
        super().setUp()
        self.path = self.dir / "in.h5"

    def pictures(self):
        return json.loads(h5img("ls", "--pictures", "--json", self.path).stdout)

    def raw(self, name, *options):
        return h5img("export", f"{self.path}:/{name}", "-", "--format", "raw", *options).stdout

    def test_one_file_shows_in_every_container_and_comes_back_whole(self):
        # This header is longer than what is read at first.
        long = forms.encode(forms.scene(30, 20), "jpeg", comment=b"." * 9000)
        for picture in [forms.pngs(30, 20)["rgb"], long]:
            with h5py.File(self.path, "w") as file:
                file["row"] = np.frombuffer(picture, "u1")
                file["signed"] = np.frombuffer(picture, "i1")
                file["letters"] = np.frombuffer(picture, "S1")
                file.create_dataset("filtered", data=file["row"], chunks=(100,), compression="gzip")
                file["opaque"] = np.void(picture)
                file["string"] = np.array(picture, f"S{len(picture) + 50}")
                forms.sequences(file, "sequence", [picture])
                forms.arrays(file, "array", np.frombuffer(picture, "u1"), 1)
                names = list(file)
            self.assertEqual(sorted(it["path"][1:] for it in self.pictures()), names)
            for name in names:
                with self.subTest(name):
                    self.assert_shows(f"{self.path}:/{name}", picture)
                    self.assertEqual(self.raw(name), picture)

    def test_each_frame_has_its_own_size_and_colours(self):
        files = [*forms.pngs(30, 20).values(), *forms.jpegs(21, 33).values()]
        with h5py.File(self.path, "w") as file:
            forms.sequences(file, "sequences", files, chunks=(3,), compression="gzip")
            file.create_dataset("strings", data=np.array(files).reshape(4, 5), compression="gzip")
            file["opaque"] = np.array(files).view(f"V{max(map(len, files))}")
        for index, picture in enumerate(files):
            name = ["sequences", "strings", "opaque"][index % 3]
            with self.subTest(name, frame=index):
                self.assert_shows(f"{self.path}:/{name}", picture, "--frame", index)
                self.assertEqual(self.raw(name, "--frame", index), picture)
                h5img("preview", f"{self.path}:/{name}", self.dir / "out.png", "--frame", index)
                shown, wanted = rgba((self.dir / "out.png").read_bytes()), rgba(picture)
                assert_allclose(shown[wanted[..., 3] > 0], wanted[wanted[..., 3] > 0], atol=JPEG_LEVELS)
                assert_array_equal(shown[..., 3], wanted[..., 3])

        h5img("import", f"{self.path}:/sequences", self.dir / "images.h5")
        h5img("check", self.dir / "images.h5")
        images = [row["path"] for row in json.loads(h5img("ls", "--json", self.dir / "images.h5").stdout) if row["kind"] == "image"]
        for path, picture in zip(images, files, strict=True):
            self.assert_shows(f"{self.dir / 'images.h5'}:{path}", picture)

        h5img("export", f"{self.path}:/sequences", self.dir / "all", "--all", "--format", "raw")
        self.assertEqual([path.read_bytes() for path in sorted((self.dir / "all").iterdir())], files)
        refusal = h5img("export", f"{self.path}:/sequences", self.dir / "out.npy", status=1).stderr
        self.assertIn(b"frame 1 differs", refusal)

    def test_a_sheet_shows_frames_that_differ_in_their_own_colours(self):
        files = [forms.pngs(20, 20)["gray"], forms.pngs(12, 20)["indexed"], b"", forms.pngs(20, 9)["rgb"]]
        with h5py.File(self.path, "w") as file:
            forms.sequences(file, "x", files)
        h5img("preview", self.path, self.dir / "out.png", "--all")
        wanted = np.zeros((42, 42, 4), int)
        wanted[:20, :20], wanted[:20, 22:34], wanted[22:31, 22:] = rgba(files[0]), rgba(files[1]), rgba(files[3])
        assert_array_equal(rgba((self.dir / "out.png").read_bytes()), wanted)

    def test_frames_that_are_alike_leave_as_one_array(self):
        frames = [forms.scene(30, 20, shift) for shift in range(3)]
        with h5py.File(self.path, "w") as file:
            forms.sequences(file, "x", [forms.encode(frame, "png") for frame in frames])
            file["row"] = file["x"][0]
            row = file["row"][...]
        for name, options, wanted in [
            ("x", [], np.stack(frames)),
            ("x", ["--frame", "1:", "--region", "2,3,4,5"], np.stack(frames)[1:, 3:8, 2:6]),
            ("row", [], row),
            ("row", ["--frame", 0], frames[0]),
        ]:
            h5img("export", f"{self.path}:/{name}", self.dir / "out.npy", *options)
            assert_array_equal(np.load(self.dir / "out.npy"), wanted, strict=True)

    def test_other_forms_become_stacks_and_exchange_groups(self):
        with h5py.File(self.path, "w") as file:
            forms.album(file)
            file["complex"].attrs["CLASS"] = np.bytes_("IMAGE")
            wanted = {name: file[name][...] for name in ["array_frames", "complex"]}
            wanted["strings"] = np.stack([Image.open(io.BytesIO(png)) for png in file["strings"]])
        for name, samples in wanted.items():
            h5img("import", "--exchange", f"{self.path}:/{name}", out := self.dir / f"{name}.h5")
            h5img("export", f"{out}:/image_exchange", self.dir / "out.npy")
            assert_array_equal(np.load(self.dir / "out.npy"), samples)
        refusal = h5img("import", "--exchange", f"{self.path}:/records", self.dir / "no.h5", status=1)
        self.assertIn(b"it has colour", refusal.stderr)
        for name, samples in {"strings": wanted["strings"], "records": [forms.scene(24, 16)]}.items():
            h5img("import", "--stack", f"{self.path}:/{name}", f"{self.dir / 'stack.h5'}:/x", "--force")
            with h5py.File(self.dir / "stack.h5") as file:
                assert_array_equal(file["x"][...], np.stack(samples))

    def test_a_bad_frame_is_named_and_spoils_no_other(self):
        png, jpeg = forms.pngs(30, 20)["rgb"], forms.jpegs(30, 20)["420"]
        with h5py.File(self.path, "w") as file:
            forms.sequences(file, "x", [b"", png[:20], png, jpeg[:-40], b"", b"not a picture", png[:-30]])
        self.assert_shows(f"{self.path}:/x", png, "--frame", 2)
        for frame, cause in [(0, " is empty"), (1, ": the PNG is"), (3, ": the JPEG is"), (5, ": it is neither"), (6, ": the PNG is")]:
            done = h5img("export", f"{self.path}:/x", self.dir / "bad.png", "--frame", frame, "--region", "0,0,1,1", status=1)
            self.assertIn(f"in.h5:/x: frame {frame}{cause}", done.stderr.decode())
            self.assertFalse((self.dir / "bad.png").exists())

    def test_plain_numbers_stay_the_files_picture_but_tables_and_masks_give_way(self):
        with h5py.File(self.path, "w") as file:
            forms.album(file, 60, 40)
            file["boxes"] = np.arange(400).reshape(100, 4)
            file["mask"] = np.eye(90)
        self.assertEqual([it["path"] for it in self.pictures()][-2:], ["/mask", "/boxes"])
        with h5py.File(self.path, "a") as file:
            file["small"] = np.eye(9)
        self.assertEqual(self.pictures()[0]["path"], "/small")
        self.assertIn(b"/small:", h5img("export", self.path, self.dir / "out.png").stderr)

    def test_info_and_ls_describe_them_and_report_no_error(self):
        with h5py.File(self.path, "w") as file:
            forms.album(file)
        self.assertEqual([row for row in json.loads(h5img("ls", "--all", "--json", self.path).stdout) if "error" in row], [])
        for name, wanted in {"records": (3, 1, None), "complex": (1, 1, None), "strings": (1, 2, "png"), "mixed": (3, 5, "jpeg")}.items():
            about = json.loads(h5img("info", f"{self.path}:/{name}", "--json").stdout)
            self.assertEqual((about["width"], about["height"]), (24, 16))
            self.assertEqual((about["components"], about["frames"], about.get("encoding")), wanted)
            self.assertNotIn("error", about)
