"""Each piece of advice is taken from the message that gives it, followed, and must get the user what they wanted."""

import gzip
import io
import re
import shlex
import shutil
import struct
from pathlib import Path

import h5py
import numpy as np
from numpy.testing import assert_array_equal
from PIL import Image

from common import ROOT, JudgeCase, compile_h5im, h5img, run

GOLDEN = ROOT / "golden"
RANDOM = np.random.default_rng(1)


class Advice(JudgeCase):
    def ours(self, *arguments, status=0, stdin=b""):
        return h5img(*arguments, cwd=self.dir, status=status, stdin=stdin)

    def said(self, *arguments, status=1):
        """The messages. A listing has some in its rows."""
        done = self.ours(*arguments, status=status)
        return (done.stdout + done.stderr).decode()

    def advised(self, *arguments, status=1):
        """The words of the first command that the message quotes."""
        message = self.said(*arguments, status=status)
        quoted = re.search("`([^`]+)`", message)
        self.assertTrue(quoted, message)
        return shlex.split(quoted[1])

    def flag(self, *arguments, status=1):
        """The first option that the message names after the cause."""
        return re.search(r";.*?(--[a-z-]+)", self.said(*arguments, status=status))[1]

    def stored(self, path="image", file="out.h5"):
        with h5py.File(self.dir / file) as opened:
            return opened[path][()]

    def dataset(self, data, file="in.h5"):
        with h5py.File(self.dir / file, "w") as opened:
            opened["data"] = data


class OtherFormats(Advice):
    def convert(self, contents):
        """Pipes a file through the program that the refusal names, and into `import`."""
        self.write("in", contents)
        converted = run(*self.advised("import", "in", "refused.h5"), "in", cwd=self.dir).stdout
        self.ours("import", "-", "out.h5", "--force", stdin=converted)

    def saved(self, pixels, form, **options):
        Image.fromarray(pixels).save(file := io.BytesIO(), form, **options)
        return file.getvalue()

    def test_gif_keeps_every_frame(self):
        frames = RANDOM.integers(0, 255, (2, 5, 6), dtype=np.uint8)
        self.convert(self.saved(frames[0], "GIF", save_all=True, append_images=[Image.fromarray(frames[1])]))
        assert_array_equal([self.stored(), self.stored("image_0001")], frames)

    def test_bmp(self):
        pixels = RANDOM.integers(0, 255, (5, 6, 3), dtype=np.uint8)
        self.convert(self.saved(pixels, "BMP"))
        assert_array_equal(self.stored(), pixels)

    def test_npz(self):
        array = RANDOM.random((5, 6))
        for save in [np.savez, np.savez_compressed]:
            save(self.dir / "in.npz", frame=array)
            self.assertIn(".npz, an archive", self.said("ls", "in.npz"))
            run(*self.advised("import", "in.npz", "refused.h5"), "-o", "in.npz", cwd=self.dir)
            self.ours("import", "frame.npy", "out.h5", "--force")
            assert_array_equal(self.stored(), array)

    def test_gzip(self):
        self.write("in.h5.gz", gzip.compress((GOLDEN / "gray.h5").read_bytes()))
        run(*self.advised("ls", "in.h5.gz"), "in.h5.gz", cwd=self.dir)
        self.assertEqual(self.ours("export", "in.h5", "-").stdout, self.ours("export", GOLDEN / "gray.h5", "-").stdout)

    def test_classic_netcdf(self):
        text = b"netcdf x { dimensions: y = 2; x = 2; variables: int data(y, x); data: data = 1, 2, 3, 4; }"
        for kind in ["classic", "64-bit-offset", "cdf5"]:
            run("ncgen", "-k", kind, "-o", "in.nc", stdin=text, cwd=self.dir)
            run(*self.advised("ls", "in.nc"), "in.nc", "copy.nc", cwd=self.dir)
            self.ours("import", "copy.nc:/data", "out.h5", "--force")
            assert_array_equal(self.stored(), [[1, 2], [3, 4]])


class Appending(Advice):
    def add_as_advised(self, path):
        """Follows the refusal to add to in.h5. The image at `path` must show as it did, beside the new one."""
        append = ["import", "--append", GOLDEN / "gray.pgm"]
        words = self.advised(*append, "in.h5:/added")
        names = {"FILE": "in.h5", "COPY": "copy.h5"}
        run(*[names.get(word, word) for word in words], *["in.h5"] * ("FILE" not in words), cwd=self.dir)
        file = "copy.h5" if "COPY" in words else "in.h5"
        self.ours(*append, f"{file}:/added")
        assert_array_equal(self.stored("added", file), Image.open(GOLDEN / "gray.pgm"))
        return self.ours("export", f"{file}:{path}", "-", "--plain").stdout.split()

    def indexed(self, file):
        file["palette"] = np.array([[1, 2, 3], [4, 5, 6]], dtype=np.uint8)
        image = file.create_dataset("image", data=np.array([[1, 0]], dtype=np.uint8))
        image.attrs.create("PALETTE", [file["palette"].ref], dtype=h5py.ref_dtype)

    def test_a_mark_left_by_a_crash(self):
        with h5py.File(self.dir / "open.h5", "w", libver=("v110", "v110")) as file:
            self.indexed(file)
            file.flush()
            shutil.copy(self.dir / "open.h5", self.dir / "in.h5")
        self.assertEqual(self.add_as_advised("/image"), b"P3 2 1 255 4 5 6 1 2 3".split())

    def test_a_record_of_free_space(self):
        with h5py.File(self.dir / "in.h5", "w", libver=("v110", "v110"), fs_strategy="page", fs_persist=True) as file:
            self.indexed(file)
        self.assertEqual(self.add_as_advised("/image"), b"P3 2 1 255 4 5 6 1 2 3".split())

    def test_a_message_that_a_writer_must_understand(self):
        with h5py.File(self.dir / "in.h5", "w", libver="earliest") as file:
            self.indexed(file)
        # The root's only message moves to a continuation at the end, and one of type 153 joins it there.
        old = bytearray((self.dir / "in.h5").read_bytes())
        count, end, message = slice(98, 100), slice(40, 48), slice(112, 136)
        continuation = old[message] + struct.pack("<HHB3x", 153, 0, 0x08)
        old[message] = struct.pack("<HH4xQQ", 0x10, 16, len(old), len(continuation))
        old[count], old[end] = struct.pack("<H", 3), struct.pack("<Q", len(old) + len(continuation))
        self.write("in.h5", old + continuation)
        self.assertEqual(self.add_as_advised("/image"), b"P3 2 1 255 4 5 6 1 2 3".split())

    def test_a_metadata_cache_image(self):
        run(compile_h5im(Path(__file__).with_name("cache_image.c")), self.dir / "in.h5")
        self.assertEqual(self.add_as_advised("/image"), b"P2 2 2 255 1 2 3 4".split())


class Growing(Advice):
    OLD, NEW = np.split(RANDOM.integers(0, 255, (5, 4, 6), dtype=np.uint8), [3])

    def test_a_stack_that_cannot_grow_is_converted(self):
        np.save(self.dir / "new.npy", self.NEW)
        kinds = [
            ("earliest", {}),
            ("earliest", {"chunks": (1, 4, 6), "compression": "gzip"}),
            ("latest", {"maxshape": (None, 4, 6)}),
            ("latest", {"maxshape": (None, None, 6)}),
            ("earliest", {"maxshape": (None, 4, 6), "scaleoffset": 0}),
        ]
        for libver, options in kinds:
            with self.subTest(libver=libver, options=options):
                with h5py.File(path := self.dir / "Jo's scan.h5", "w", libver=libver) as file:
                    file.create_dataset("run 1", data=self.OLD, **options).attrs["gain"] = 3
                before = path.read_bytes()
                line = self.advised("import", "--stack", "--append", "new.npy", "Jo's scan.h5:/run 1")
                self.assertEqual(path.read_bytes(), before)
                self.ours(*line[1:])
                self.ours("import", "--stack", "--append", "new.npy", line[4])
                with h5py.File(self.dir / line[4].partition(":")[0]) as file:
                    assert_array_equal(file["run 1"], [*self.OLD, *self.NEW])
                    self.assertEqual(file["run 1"].attrs["gain"], 3)

    def test_an_exchange_group_that_cannot_grow_is_converted(self):
        np.save(self.dir / "new.npy", self.NEW)
        with h5py.File(self.dir / "in.h5", "w") as file:
            file.create_group("image_exchange").attrs.update(n_dimensions=3, dimensions=[6, 4, 3], image=self.OLD.ravel())
        line = self.advised("import", "--exchange", "--append", "new.npy", "in.h5")
        self.ours(*line[1:])
        self.ours("import", "--exchange", "--append", "new.npy", line[4])
        assert_array_equal(self.stored("image_exchange/image", line[4].partition(":")[0]), np.ravel([*self.OLD, *self.NEW]))

    def test_the_flag_that_was_forgotten_adds_the_frames(self):
        np.save(self.dir / "new.npy", self.NEW)
        self.ours("import", "--stack", "new.npy", "out.h5")
        line = ["import", "--append", "new.npy", "out.h5"]
        self.ours(*line, self.flag(*line))
        assert_array_equal(self.stored(), [*self.NEW, *self.NEW])

    def test_frames_get_their_positions(self):
        np.save(self.dir / "new.npy", self.NEW)
        self.ours("import", "--stack", "new.npy", "out.h5", "--positions", "1,2")
        line = ["import", "--stack", "--append", "new.npy", "out.h5"]
        self.ours(*line, self.flag(*line), "3,4")
        assert_array_equal(self.stored("image_positions"), [1, 2, 3, 4])


class OwnCommands(Advice):
    def test_the_flag_of_each_limit_lifts_it(self):
        # A small file that asks for much work, since a file's size earns it some.
        with h5py.File(self.dir / "vast.h5", "w") as vast:
            vast.create_dataset("data", (8192, 8192), "u1", chunks=(512, 512))
        export = ["export", GOLDEN / "compressed.h5", "out.pgm"]
        for limit in ["--max-memory", "--max-pixels", "--max-work"]:
            command = ["ls", "--all", "--crc", "vast.h5"] if limit == "--max-work" else export
            self.assertEqual(self.flag(*command, limit, "9"), limit)
            self.ours(*command, limit, "1G")

    def test_force_replaces_and_append_adds(self):
        self.ours("import", GOLDEN / "gray.pgm", "out.h5:/old")
        again = ["import", GOLDEN / "gray.pgm", "out.h5"]
        self.assertIn("--force replaces it, and --append adds to it", self.said(*again))
        for flag, names in [("--append", ["image", "old"]), ("--force", ["image"])]:
            self.ours(*again, flag)
            with h5py.File(self.dir / "out.h5") as file:
                self.assertEqual(list(file), names)

    def test_exchange_takes_what_is_no_image(self):
        np.save(self.dir / "spectrum.npy", [1.0, 2.0])
        np.save(self.dir / "complex.npy", [[1 + 2j]])
        for source in ["spectrum.npy", "complex.npy", "out.h5"]:
            command = ["import", source, "copy.h5" if source == "out.h5" else "out.h5", "--force"]
            self.ours(*command, self.flag(*command))
            assert_array_equal(self.stored("image_exchange/image", command[2]), [1, 2])

    def test_a_dataset_gives_a_spectrum_once_it_is_an_exchange_group(self):
        self.dataset([[[1, 3]], [[5, 7]]])
        self.ours(*self.advised("export", "in.h5:/data", "out.csv")[1:], "in.h5:/data", "out.h5")
        self.assertEqual(self.ours("export", "out.h5", "-", "--format=csv").stdout.split()[-2:], [b"0,2.0", b"1,6.0"])

    def test_import_makes_hdf5_of_a_picture(self):
        self.ours(*self.advised("ls", GOLDEN / "gray.pgm")[1:], GOLDEN / "gray.pgm", "out.h5")
        assert_array_equal(self.stored(), Image.open(GOLDEN / "gray.pgm"))

    def test_ls_lists_what_could_not_be_found(self):
        self.dataset([1, 2])
        for command in [["export", "in.h5:/absent", "out.png"], ["export", "in.h5", "out", "--all"]]:
            self.assertIn(b"/data", self.ours(*self.advised(*command)[1:], "in.h5").stdout)

    def test_palette_add_copies_another_files_palette(self):
        self.ours("import", GOLDEN / "levels.pgm", "out.h5")
        names = ["out.h5:/image", f"{GOLDEN}/palette-rgb.h5:/image_palette"]
        self.ours(*self.advised("palette", "link", *names)[1:], *names)
        assert_array_equal(self.stored("image_palette"), self.stored("image_palette", GOLDEN / "palette-rgb.h5"))

    def test_the_format_that_is_named_holds_the_picture(self):
        for source, form in [("gray.h5", "pbm"), ("truecolor.h5", "pgm")]:
            named = re.search(r"use \w+ \((\.\w+)\)", self.said("export", GOLDEN / source, f"out.{form}"))[1]
            self.ours("export", GOLDEN / source, f"out{named}")
            assert_array_equal(Image.open(self.dir / f"out{named}"), self.stored("image", GOLDEN / source))

    def test_frame_picks_one_and_all_takes_all(self):
        self.dataset(frames := RANDOM.integers(0, 255, (2, 5, 6), dtype=np.uint8))
        self.ours("export", "in.h5:/data", "out.png", self.flag("export", "in.h5:/data", "out.png", status=0), "1")
        assert_array_equal(Image.open(self.dir / "out.png"), frames[1])
        self.ours("export", "in.h5:/data", "all", "--all")
        assert_array_equal([Image.open(path) for path in sorted((self.dir / "all").iterdir())], frames)

    def test_a_flat_picture_gains_contrast(self):
        self.dataset(RANDOM.integers(100, 200, (20, 20), dtype=np.uint16))
        export = ["export", "in.h5:/data", "out.png", "--depth=8"]
        self.ours(*export, *self.advised(*export, status=0))
        self.assertGreater(np.ptp(Image.open(self.dir / "out.png")), 200)

    def test_the_axes_that_are_named_give_the_picture(self):
        self.dataset(cube := RANDOM.integers(0, 255, (50, 60, 2), dtype=np.uint8))
        export = ["export", "in.h5:/data", "out.png"]
        self.ours(*export, *self.advised(*export, status=0), "--range=0,255")
        assert_array_equal(Image.open(self.dir / "out.png"), cube[..., 0])

    def test_part_keeps_complex_integers_exact(self):
        np.save(self.dir / "in.npy", np.array([[2**60 + 1, 7]]))
        self.write("meta.json", b'{"dimensions": [2, 1], "complex_index": 0}')
        self.ours("import", "--exchange", "--meta", "meta.json", "in.npy", "out.h5")
        self.ours("export", "out.h5", "out.npy", self.flag("export", "out.h5", "out.npy", status=0), "real")
        self.assertEqual(np.load(self.dir / "out.npy").tolist(), [2**60 + 1])

    def test_a_header_settles_a_doubtful_table(self):
        self.write("in.pgm", b"P2 1 1 255 1")
        for rows, advice, header, color in [
            ("0 0 0 100\n0 100 100 0", "head it C,M,Y,K", "C,M,Y,K", b"255 0 0"),
            ("0 0 0 255\n1 1 1 255\n2 2 2 255", '"index red green blue"', "index red green blue", b"1 1 255"),
            ("0 0 0 255\n1 1 1 255\n2 2 2 255", '"red green blue alpha"', "red green blue alpha", b"1 1 1"),
            ("1 1 2 3 255\n2 4 5 6 255", 'head the numbers "value"', "value r g b a", b"1 2 3"),
        ]:
            self.write("table", rows.encode())
            command = ["import", "in.pgm", "out.h5", "--force", "--palette", "table"]
            self.assertIn(advice, self.said(*command, status=0 if "value" in advice else 1))
            self.write("table", f"{header}\n{rows}".encode())
            self.ours(*command)
            self.assertEqual(self.ours("export", "out.h5", "-", "--plain").stdout.split()[4:], color.split())
