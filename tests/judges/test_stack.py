"""`import --stack`, `--append` and `export --frame A:B`, with h5py, h5dump, NumPy, Pillow and netpbm as judges."""

import io
import json
import os
import resource
import subprocess
import time

import h5py
import numpy as np
from numpy.testing import assert_array_equal
from PIL import Image

from common import JudgeCase, h5img, require, run
from pictures import by_netpbm

RANDOM = np.random.default_rng(18)


def frames(count, height=5, width=6, *components, dtype=np.uint16):
    return RANDOM.integers(0, np.iinfo(dtype).max, (count, height, width, *components), dtype=dtype)


def pnm(stack, maxval=None):
    """A raw PGM or PPM for each frame, one after another."""
    header = f"P{5 if stack.ndim == 3 else 6} {stack.shape[2]} {stack.shape[1]} {maxval or np.iinfo(stack.dtype).max}\n"
    return b"".join(header.encode() + frame.astype(frame.dtype.newbyteorder(">")).tobytes() for frame in stack)


def png(picture):
    picture = picture if isinstance(picture, Image.Image) else Image.fromarray(picture)
    picture.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


class StackCase(JudgeCase):
    def ours(self, line, stdin=b"", status=0):
        """Runs the words of `line`, and gives its messages."""
        return h5img(*line.split(), cwd=self.dir, stdin=stdin, status=status).stderr.decode()

    def ok(self, line, stdin=b""):
        self.assertEqual(self.ours(line, stdin), "")

    def refused(self, line, *words, stdin=b""):
        """It must fail, say `words`, and change no file."""
        contents = lambda: {path: path.read_bytes() for path in self.dir.iterdir() if path.is_file()}
        before, message = contents(), self.ours(line, stdin, status=1)
        for word in words:
            self.assertIn(word, message)
        self.assertTrue(contents() == before, f"{line} changed a file")
        return message

    def file(self, name="x.h5", mode="r", **options):
        return h5py.File(self.dir / name, mode, **options)

    def assert_holds(self, wanted, path="frames", name="x.h5"):
        with self.file(name) as file:
            assert_array_equal(file[path][()], wanted)
            self.assertEqual(file[path].dtype.name, wanted.dtype.name)
        run("h5dump", "-d", path, "-b", "NATIVE", "-o", self.dir / "dumped", self.dir / name)
        self.assertTrue((self.dir / "dumped").read_bytes() == wanted.astype(wanted.dtype.name).tobytes())
        (self.dir / "dumped").unlink()


class Stacks(StackCase):
    def test_inputs_of_every_kind_make_one_stack_that_h5py_can_extend(self):
        stack = frames(12)
        self.write("a.pgm", pnm(stack[:2]))
        self.write("b.png", png(stack[2]))
        self.write("c.npy", npy(np.asfortranarray(stack[3:5].astype(">u2"))))
        with self.file("d.h5", "w") as file:
            file.create_dataset("d", data=stack[5:9].reshape(2, 2, 5, 6), compression="gzip")
        for storage in ["", "--shuffle --deflate 4 --fletcher32 --chunk 6,2"]:
            self.ok(f"import --stack --force a.pgm b.png c.npy d.h5:/d - x.h5:/frames {storage}", pnm(stack[9:11]))
            self.assert_holds(stack[:11])
            self.ok("check x.h5")
            with self.file(mode="r+") as file:
                grown = file["frames"]
                self.assertEqual(grown.maxshape, (None, 5, 6))
                self.assertEqual(dict(grown.attrs), {"interpretation": b"image"})
                if storage:
                    found = grown.chunks, grown.shuffle, grown.compression_opts, grown.fletcher32
                    self.assertEqual(found, ((1, 2, 6), True, 4, True))
                grown.resize(12, axis=0)
                grown[11] = stack[11]
            self.assert_holds(stack)

    def test_a_pipe_may_hold_one_png_or_one_array_after_another(self):
        stack = frames(3, 40, 50)
        for encode in (png, npy):
            self.ok("import --stack --force - x.h5:/frames", b"".join(map(encode, stack)))
            self.assert_holds(stack)

    def test_a_stream_comes_back_as_it_went_in(self):
        twelve_bits = frames(3) >> 4
        for stack, maxval in [(twelve_bits, 4095), (frames(2, 2, 5, 3) >> 6, 1023), *((frames(4, 2, w), 65535) for w in (1, 3, 4))]:
            with self.subTest(shape=stack.shape):
                self.ok("import --stack --force - x.h5:/frames", pnm(stack, maxval))
                self.assert_holds(stack)
                stream = h5img("export", "x.h5:/frames", "-", "--frame", ":", cwd=self.dir).stdout
                self.assertEqual(stream, run("pamtopnm", stdin=pnm(stack, maxval)).stdout)
                self.ok("import --stack --force x.h5:/frames y.h5:/frames")
                self.assertEqual((self.dir / "y.h5").read_bytes(), (self.dir / "x.h5").read_bytes())

    def test_netpbm_splits_a_range_into_its_frames(self):
        with self.file(mode="w") as file:
            file["frames"] = stack = frames(9)
        stream = h5img("export", "x.h5:/frames", "-", "--frame", "2:7", cwd=self.dir).stdout
        run("pamsplit", "-", "part%d", stdin=stream, cwd=self.dir)
        assert_array_equal([by_netpbm(path)[0][..., 0] for path in sorted(self.dir.glob("part*"))], stack[2:7])
        self.ok("export x.h5:/frames out.npy --frame 2:7")
        assert_array_equal(np.load(self.dir / "out.npy"), stack[2:7])

    def test_planes_are_joined_and_large_frames_come_whole(self):
        stack = frames(2, 1500, 1000, 3, dtype=np.uint8)
        with self.file("a.h5", "w") as file:
            file["planes"] = stack.transpose(0, 3, 1, 2)
            file["planes"].attrs["INTERLACE_MODE"] = np.bytes_("INTERLACE_PLANE")
        self.ok("import --stack a.h5:/planes - x.h5:/frames --max-memory 32M --compress lz4", pnm(stack))
        import hdf5plugin  # noqa: F401

        with self.file() as file:
            assert_array_equal(file["frames"], [*stack, *stack])

    def test_no_disk_space_stays_reserved(self):
        self.ok("import --stack - x.h5", npy(frames(9, 1000, 1000, dtype=np.uint8)))
        found = (self.dir / "x.h5").stat()
        self.assertLess(found.st_blocks * 512, found.st_size + (1 << 20))

    def test_attributes_stay_if_every_source_has_them(self):
        with self.file("a.h5", "w") as file:
            for name, exposure in [("a", 2.5), ("b", 5.0)]:
                file[name] = frames(2)
                file[name].attrs.update(exposure_ms=exposure, units="counts", gain=[1, 2], link=file.ref)
        self.assertIn("link cannot be carried", self.ours("import --stack a.h5:/a x.h5:/one"))
        self.assertIn("exposure_ms is left out", self.ours("import --stack --append a.h5:/a a.h5:/b x.h5:/two"))
        self.assertIn("exposure_ms is left out", self.ours("import --stack --append a.h5:/b x.h5:/one"))
        with self.file() as file:
            self.assertEqual(set(file["two"].attrs), {"interpretation", "units", "gain"})
            one = file["one"].attrs
            self.assertEqual((one["exposure_ms"], one["units"], list(one["gain"])), (2.5, b"counts", [1, 2]))

    def test_indices_stay_with_their_palette_and_never_get_another(self):
        indices, colours = frames(2, dtype=np.uint8) % 2, np.uint8([[[255, 0, 0], [0, 0, 255]], [[0, 9, 0], [7, 7, 0]]])
        for name, samples, palette in [("a", indices[0], colours[0]), ("b", indices[1], colours[0]), ("c", indices[1], colours[1])]:
            picture = Image.fromarray(samples)
            picture.putpalette(palette.tobytes())
            self.write(f"{name}.png", png(picture))
        self.ok("import --stack a.png x.h5:/frames")
        self.ok("import --stack --append b.png x.h5:/frames")
        self.refused("import --stack --append c.png x.h5:/frames", "c.png", "palette")
        self.ok("import --stack x.h5:/frames y.h5:/frames")
        self.assert_holds(indices, name="y.h5")
        with self.file("y.h5") as file:
            assert_array_equal(file[file["frames"].attrs["PALETTE"][0]], colours[0])
        self.ok("import --stack - c.png z.h5:/frames", pnm(colours[0][indices[:1]]))
        self.assert_holds(np.array([colours[0][indices[0]], colours[1][indices[1]]]), name="z.h5")

    def test_a_folder_may_hold_more_files_than_can_be_open(self):
        (self.dir / "scan").mkdir()
        stack = frames(300)
        for number, frame in enumerate(stack):
            self.write(f"scan/f{number}.pgm", pnm(frame[None]))
        few = lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))
        for words in (["--stack", "scan", "x.h5:/frames"], ["--exchange", "scan", "y.h5"], ["scan", "z.h5"]):
            subprocess.run([require(os.environ["H5IMG"]), "import", *words], cwd=self.dir, preexec_fn=few, check=True)
        self.assert_holds(stack)
        self.assert_holds(stack.ravel(), "image_exchange/image", "y.h5")
        self.assert_holds(stack[299], "f299", "z.h5")


class Appending(StackCase):
    def test_libhdf5s_extendable_datasets_grow(self):
        old, new = frames(70), frames(75)
        kinds = [
            {"chunks": (1, 5, 6)},
            {"chunks": (4, 2, 4), "compression": "gzip", "shuffle": True, "fletcher32": True},
            {"chunks": (8, 5, 6), "dtype": ">u2", "maxshape": (145, 5, 6)},
        ]
        for options in kinds:
            with self.subTest(options=options):
                with self.file(mode="w") as file:
                    file.create_dataset("a/frames", data=old, **{"maxshape": (None, 5, 6), **options}).attrs["gain"] = 3
                self.ok("import --stack --append - x.h5:/a/frames", pnm(new[:1]))
                self.ok("import --stack --append - x.h5:/a/frames", npy(new[1:]))
                self.assert_holds(np.concatenate([old, new]), "a/frames")
                with self.file() as file:
                    self.assertEqual(dict(file["a/frames"].attrs), {"gain": 3})

    def test_an_empty_stack_of_any_shape_takes_its_frames(self):
        for shape, encode in [((5, 6, 1), lambda it: pnm(it[..., 0])), ((3, 5, 6), npy), ((2, 3), npy)]:
            stack = frames(2, *shape)
            with self.file(mode="w") as file:
                file.create_dataset("frames", (0, *shape), "u2", maxshape=(None, *shape))
            self.ok("import --stack --append - x.h5:/frames", encode(stack))
            self.assert_holds(stack)

    def test_a_refused_frame_is_named_and_nothing_changes(self):
        # Enough good frames that some are in the file before the bad one comes.
        good = pnm(frames(40, 200, 100))
        self.write("good.pgm", good)
        self.ok("import --stack good.pgm x.h5:/frames")
        self.ok("import --exchange good.pgm y.h5")
        bad = {
            "frame 40: it is 101x200 uint16": good + pnm(frames(1, 200, 101)),
            "100x200 uint8": pnm(frames(1, 200, 100, dtype=np.uint8)),
            "colour": pnm(frames(1, 200, 100, 3)),
            "truncated": good[:-1],
        }
        outputs = ["--stack --append x.h5:/frames", "--stack --append x.h5:/other", "--stack --force x.h5", "--stack new.h5"]
        for words, contents in bad.items():
            self.write("odd.pgm", contents)
            for output in [*outputs, "--exchange --append y.h5"]:
                with self.subTest(words=words, output=output):
                    self.refused(f"import good.pgm odd.pgm {output}", "odd.pgm", words)

    def test_a_full_disk_changes_nothing(self):
        stream = pnm(frames(40, 200, 100))
        self.ok("import --stack - x.h5:/frames", stream)
        before = (self.dir / "x.h5").read_bytes()
        limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) * 3 // 2,) * 2)
        command = [require(os.environ["H5IMG"]), "import", "--stack", "--append", "-", "x.h5:/frames"]
        done = subprocess.run(command, cwd=self.dir, preexec_fn=limit, input=stream, capture_output=True)
        self.assertEqual((done.returncode, b"x.h5" in done.stderr), (1, True), done.stderr)
        self.assertTrue((self.dir / "x.h5").read_bytes() == before)

    def test_a_plain_stack_keeps_a_position_for_each_frame(self):
        stack = frames(6)
        self.ok("import --stack - x.h5:/frames --positions start=-1,step=0.25", pnm(stack[:3]))
        self.refused("import --stack --append - x.h5:/frames", "--positions", stdin=pnm(stack[3:]))
        self.refused("import --stack --append - x.h5:/frames --positions 7,8", "frame 2", "only 2", stdin=pnm(stack[3:]))
        self.refused("import --stack --append - x.h5:/frames --positions 1,2,3,4", "4 frames", stdin=pnm(stack[3:]))
        self.ok("import --stack --append - x.h5:/frames --positions -7,8,9.5", pnm(stack[3:]))
        self.ok("import --stack x.h5:/frames y.h5:/copy")
        self.assert_holds(stack, "copy", "y.h5")
        self.assert_holds(np.array([-1, -0.75, -0.5, -7, 8, 9.5]), "copy_positions", "y.h5")

        for text in ["1\n2.5\n", "1;2.5", " 1, 2.5,"]:
            h5img("import", "--stack", "--force", "-", "z.h5", "--positions", text, stdin=pnm(stack[:2]), cwd=self.dir)
            self.assert_holds(np.array([1, 2.5]), "image_positions", "z.h5")
        h5img("import", "--stack", "-", "w.h5", "--positions", "1,5 2,5", stdin=pnm(stack[:4]), cwd=self.dir, status=2)

        start = time.time()
        self.ok("import --stack --force - z.h5:/frames --positions time", pnm(stack))
        with self.file("z.h5") as file:
            times = [start, *file["frames_positions"], time.time()]
            self.assertEqual((len(times), times, file["frames_positions"].attrs["units"]), (8, sorted(times), b"seconds"))


class Exchange(StackCase):
    X, Y = [0, 0.5, 1, 1.5, 2, 2.5], [10, 11, 12, 13, 14]
    AXES = {"position_names": ["X", "Y", "Energy"], "position_units": ["microns", "microns", "ev"]}

    def meta(self, *energies, **items):
        self.write("meta.json", json.dumps({**self.AXES, "positions": [self.X, self.Y, *energies], **items}).encode())

    def assert_group(self, stack, energies=None, name="x.h5"):
        self.assert_holds(stack.ravel(), "image_exchange/image", name)
        with self.file(name) as file:
            group = file["image_exchange"]
            self.assertEqual((group["n_dimensions"][()], list(group["dimensions"])), (3, [6, 5, len(stack)]))
            self.assertEqual(list(group.get("positions", [])), [*self.X, *self.Y, *energies] if energies else [])
        self.ok(f"check {name}")

    def test_a_loop_needs_no_first_case(self):
        stack = frames(3)
        for storage in ["", "--deflate 1"]:
            for frame in stack:
                self.ok(f"import --exchange --append - x.h5 {storage}", pnm(frame[None] >> 4, 4095))
            self.assert_group(stack >> 4)
            (self.dir / "x.h5").unlink()

    def test_positions_come_from_the_metadata_the_flag_or_the_source(self):
        stack = frames(9)
        self.meta([280, 281])
        self.ok("import --exchange --meta meta.json - x.h5", pnm(stack[:2]))
        self.meta([282, 283])
        self.ok("import --exchange --append --meta meta.json - x.h5", npy(stack[2:4]))
        self.ok("import --exchange --append --positions start=290,step=5 - x.h5", pnm(stack[4:7]))
        self.meta([400, 401])
        self.ok("import --exchange --meta meta.json - more.h5", pnm(stack[7:]))
        self.ok("import --exchange --append more.h5 x.h5")
        self.assert_group(stack, [280, 281, 282, 283, 290, 295, 300, 400, 401])

    def test_metadata_that_is_not_the_groups_is_refused(self):
        self.meta([280, 281])
        self.ok("import --exchange --meta meta.json - x.h5", pnm(frames(2)))
        line, one = "import --exchange --append --meta meta.json - x.h5", pnm(frames(1))
        self.refused(line, "2 frames", stdin=one)
        self.meta([282], position_units=["microns", "microns", "seconds"])
        self.refused(line, "meta.json", "position_units", stdin=one)
        self.meta(positions=[self.X, [0, 1, 2, 3, 4], [282]])
        self.refused(line, "meta.json", "positions", stdin=one)
        self.refused("import --exchange --append - x.h5", "--positions", stdin=one)
        self.refused("import --exchange --append --positions time - x.h5", "seconds", stdin=one)
        self.meta([282], specimen_names="another")
        self.assertIn("specimen_names is left out", self.ours(line, one))

    def test_a_new_group_is_recorded_with_its_axes(self):
        stack = frames(3)
        self.meta()
        self.refused("import --exchange --live --meta meta.json - x.h5", "--positions", stdin=pnm(stack))
        self.ok("import --exchange --live --meta meta.json --positions start=280,step=0.5 - x.h5", pnm(stack))
        self.assert_group(stack, [280, 280.5, 281])
        self.ok("import --exchange --live x.h5 y.h5")
        self.assert_group(stack, [280, 280.5, 281], "y.h5")

    def test_complex_frames_are_added_as_pairs(self):
        stack = (frames(3) + 1j * frames(3)).astype(np.complex64)
        self.ok("import --exchange - x.h5", npy(stack[:2]))
        self.refused("import --exchange --append - x.h5", "complex", stdin=npy(stack[2].real))
        self.ok("import --exchange --append - x.h5", npy(stack[2]))
        self.assert_holds(stack.ravel().view(np.float32), "image_exchange/image")
