"""With --follow-links, data in other files reads as it does in libhdf5, and only from the input's folder."""

import json
import os
import random
import zlib

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t
from numpy.testing import assert_array_equal

from common import JudgeCase, h5img, run

FRAMES = np.arange(6 * 20 * 30, dtype="u2").reshape(6, 20, 30)
TYPES = ["u1", "i1", "<u2", ">u2", ">i2", "<i4", ">u4", "<i8", "<f4", ">f4", "<f8"]
FLAG = "--follow-links"


class Case(JudgeCase):
    def export(self, name, *options):
        h5img("export", name, "out.npy", *options, cwd=self.dir)
        samples = np.load(self.dir / "out.npy")
        (self.dir / "out.npy").unlink()
        return samples

    def refusal(self, name, *options):
        said = h5img("export", name, "out.npy", *options, status=1, cwd=self.dir).stderr.decode()
        self.assertFalse((self.dir / "out.npy").exists())
        return said

    def make(self, name, **objects):
        (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
        with h5py.File(self.dir / name, "w") as file:
            file.update(objects)

    def virtual(self, shape, mappings, dtype="u2", fill=0, name="in.h5", libver="earliest"):
        """Each mapping is a target selection, a file, a dataset and a source selection."""
        plist = h5p.create(h5p.DATASET_CREATE)
        plist.set_fill_value(np.array(fill, dtype))
        for target, file, path, source in mappings:
            plist.set_virtual(target, file.encode(), path.encode(), source)
        with h5py.File(self.dir / name, "a", libver=libver) as file:
            h5d.create(file.id, b"data", h5t.py_create(np.dtype(dtype)), space(shape), plist)

    def libhdf5(self):
        with h5py.File(self.dir / "in.h5") as file:
            return file["data"][()]


def space(shape, axes=None):
    """A dataspace that may grow, with a start, count, stride and block selected on each axis."""
    made = h5s.create_simple(tuple(shape), (h5s.UNLIMITED,) * len(shape))
    if axes:
        made.select_hyperslab(*zip(*axes))
    return made


def hyperslab(rng, length):
    """An axis that selects `length` indices, and the size that it needs."""
    block = rng.choice([it for it in range(1, length + 1) if length % it == 0])
    start, count, stride = rng.randrange(3), length // block, block + rng.choice([0, 0, 1, 3])
    return (start, count, stride, block), start + (count - 1) * stride + block


def factors(rng, number):
    lengths = []
    for _ in range(rng.randrange(4)):
        lengths.append(rng.choice([it for it in range(1, number + 1) if number % it == 0]))
        number //= lengths[-1]
    return [*lengths, number]


class Virtual(Case):
    def assert_agrees(self, rng, *options):
        expected = self.libhdf5()
        assert_array_equal(self.export("in.h5:/data", *options), expected, strict=expected.dtype.isnative)
        for _ in range(3):
            frame, y, x = (rng.randrange(size) for size in expected.shape)
            height, width = rng.randint(1, expected.shape[1] - y), rng.randint(1, expected.shape[2] - x)
            part = self.export("in.h5:/data", "--frame", frame, "--region", f"{x},{y},{width},{height}", *options)
            assert_array_equal(part.reshape(height, width), expected[frame, y : y + height, x : x + width])

    def source(self, rng, name, path, shape, dtype):
        samples = np.random.default_rng(rng.randrange(1000)).integers(-200, 70_000, shape) / 2
        chunks = rng.choice([{}, {"chunks": tuple(rng.randint(1, it) for it in shape), "compression": 1}])
        with h5py.File(self.dir / name, "a") as file:
            file.create_dataset(path, data=samples.astype("i8").astype(dtype) if "f" not in dtype else samples,
                                dtype=dtype, **chunks)

    def clear(self):
        for path in self.dir.glob("*.h5"):
            path.unlink()

    def test_random_mappings_agree_whole_and_by_regions(self):
        for seed in range(int(os.environ.get("H5IMG_SEEDS", 60))):
            with self.subTest(seed=seed):
                self.clear()
                rng, shape, mappings = random.Random(seed), [1, 5, 5], []
                dtype, is_alone = rng.choice(TYPES), seed % 5 == 0
                # Between these two, libhdf5 only swaps the bytes, and overlooks the sign.
                others = [it for it in TYPES if {it, dtype} not in ({"<i4", ">u4"}, {"<u2", ">i2"})]
                for number in range(rng.randint(1, 4)):
                    lengths = [rng.randint(1, 3), rng.randint(1, 8), rng.randint(1, 8)]
                    target, ends = zip(*(hyperslab(rng, it) for it in lengths))
                    # libhdf5 leaves out the fill value where mappings overlap, so each has frames of its own.
                    target = [(target[0][0] + shape[0], *target[0][1:]), *target[1:]]
                    shape = [shape[0] + ends[0], max(shape[1], ends[1]), max(shape[2], ends[2])]
                    lengths = rng.choice([lengths, factors(rng, int(np.prod(lengths)))])
                    source, sizes = zip(*(hyperslab(rng, it) for it in lengths))
                    source, sizes = rng.choice([(source, sizes), (source, sizes), (None, lengths)])
                    name = "in.h5" if is_alone else f"part{number % 3}.h5"
                    self.source(rng, name, f"s{number}", sizes, rng.choice([dtype, rng.choice(others)]))
                    mappings.append((target, "." if is_alone else name, f"s{number}", space(sizes, source)))
                mappings = [(space(shape, target), *rest) for target, *rest in mappings]
                self.virtual(shape, mappings, dtype, rng.randrange(100), libver=rng.choice(["earliest", "latest"]))
                self.assert_agrees(rng, *[FLAG] * (not is_alone))

    def test_unlimited_and_patterned_mappings_reach_as_far_as_their_sources(self):
        rest = [(0, 1, 1, 6), (0, 1, 1, 7)]
        for seed in range(20):
            with self.subTest(seed=seed):
                self.clear()
                rng, mappings = random.Random(seed), []
                block, parts = rng.randint(1, 3), rng.randint(1, 4)
                for writer in range(2):
                    target = space((1, 6, 7), [(writer * block, h5s.UNLIMITED, 2 * block + seed % 3, block), *rest])
                    if seed % 2:
                        for part in range(parts):
                            self.source(rng, f"w{writer}%_{part}.h5", f"d{part}", (block, 6, 7), "u2")
                        mappings.append((target, f"w{writer}%%_%b.h5", "d%b", space((block, 6, 7))))
                    else:
                        self.source(rng, f"w{writer}.h5", "d", (rng.randint(2, 9), 6, 7), "u2")
                        frames = rng.choice([(0, 1, 1, h5s.UNLIMITED), (1, h5s.UNLIMITED, 2, 1)])
                        mappings.append((target, f"w{writer}.h5", "d", space((1, 6, 7), [frames, *rest])))
                self.virtual((1, 6, 7), mappings, fill=9)
                self.assert_agrees(rng, FLAG)

    def test_listed_indices_and_modules_side_by_side(self):
        self.make("a.h5", data=FRAMES)
        layout, source = h5py.VirtualLayout((6, 20, 64), "u2"), h5py.VirtualSource("a.h5", "data", FRAMES.shape)
        layout[[0, 1, 5], :, :30], layout[:, :, 34:] = source[[0, 3, 4]], source
        with h5py.File(self.dir / "in.h5", "w") as file:
            file.create_virtual_dataset("data", layout, 7)
        self.assert_agrees(random.Random(0), FLAG)

    def test_every_other_column_of_a_large_source(self):
        self.source(random.Random(1), "a.h5", "data", (3, 900, 1400), "u2")
        source = space((3, 900, 1400), [(0, 2, 2, 1), (0, 1, 1, 900), (1, 700, 2, 1)])
        self.virtual((2, 900, 700), [(space((2, 900, 700)), "a.h5", "data", source)])
        self.assert_agrees(random.Random(0), FLAG)

    def test_the_later_of_two_mappings_counts_and_a_source_may_be_virtual(self):
        self.make("a.h5", data=FRAMES)
        whole, last = space(FRAMES.shape), space(FRAMES.shape, [(5, 1, 1, 1), (0, 1, 1, 20), (0, 1, 1, 30)])
        self.make("b.h5", data=FRAMES[0])
        self.virtual(FRAMES.shape, [(whole, "a.h5", "data", whole), (last, "b.h5", "data", space((20, 30)))], name="c.h5")
        self.virtual(FRAMES.shape, [(whole, "c.h5", "data", whole)])
        assert_array_equal(self.libhdf5()[5], FRAMES[0])
        self.assert_agrees(random.Random(0), FLAG)

    def test_a_source_that_is_missing_small_or_itself_is_refused(self):
        self.make("a.h5", data=FRAMES[:5])
        whole = space(FRAMES.shape)
        cases = [("b.h5", "data", "b.h5 is missing"), ("a.h5", "dark", "a.h5:/dark: no such object"),
                 ("a.h5", "data", "3000 elements"), (".", "data", "loop"), ("in.h5", "data", "loop")]
        for file, path, said in cases:
            (self.dir / "in.h5").unlink(missing_ok=True)
            self.virtual(FRAMES.shape, [(whole, file, path, whole)])
            self.assertIn(said, self.refusal("in.h5:/data", FLAG))

    def test_a_hole_in_a_series_is_refused(self):
        for part in (0, 2):
            self.make(f"{part}.h5", data=FRAMES[0])
        target = space((1, 20, 30), [(0, h5s.UNLIMITED, 1, 1), (0, 1, 1, 20), (0, 1, 1, 30)])
        self.virtual((1, 20, 30), [(target, "%b.h5", "data", space((20, 30)))])
        self.assertIn("1.h5 is missing", self.refusal("in.h5:/data", FLAG))


class Raw(Case):
    def test_stretches_join_and_a_short_file_is_refused(self):
        stored = FRAMES.astype(">u2").tobytes()
        self.write("a.raw", b"head" + stored[:1001] + stored[5000:])
        self.write("b.raw", stored[1001:5000])
        with h5py.File(self.dir / "in.h5", "w") as file:
            stretches = [("a.raw", 4, 1001), ("b.raw", 0, 3999), ("a.raw", 1005, h5py.h5f.UNLIMITED)]
            file.create_dataset("data", FRAMES.shape, ">u2", external=stretches)
        assert_array_equal(self.export("in.h5:/data", FLAG), FRAMES)
        part = self.export("in.h5:/data", FLAG, "--frame", 4, "--region", "3,2,20,9")
        assert_array_equal(part.squeeze(), FRAMES[4, 2:11, 3:23])

        said = h5img("export", "in.h5:/data", "b.raw", FLAG, status=1, cwd=self.dir).stderr
        self.assertIn(b"both an input and the output", said)
        self.assertEqual((self.dir / "b.raw").read_bytes(), stored[1001:5000])
        self.write("b.raw", stored[1001:4999])
        self.assertIn("b.raw has 3998 bytes", self.refusal("in.h5:/data", FLAG))


class Links(Case):
    def test_only_regular_files_in_the_folder_are_opened(self):
        self.make("private.h5", data=FRAMES)
        self.make("upload-2/private.h5", data=FRAMES)
        self.make("upload/below/part.h5", data=FRAMES, up=h5py.ExternalLink("../alias.h5", "data"))
        upload = self.dir / "upload"
        (upload / "out.h5").symlink_to("../private.h5")
        (upload / "up").symlink_to("..")
        (upload / "alias.h5").symlink_to("below/part.h5")
        os.mkfifo(upload / "pipe.h5")
        for name in ["../private.h5", "../upload-2/private.h5", str(self.dir / "private.h5"), "out.h5",
                     "up/private.h5", f"{upload}/../private.h5", "pipe.h5", "below", "/far/..", "none.h5"]:
            self.make("upload/in.h5", data=h5py.ExternalLink(name, "data"))
            self.assertIn(f"{name} is missing, or is not a regular file", self.refusal("upload/in.h5:/data", FLAG))
        for name in ["alias.h5", "below/../below/part.h5", str(upload / "below/part.h5"), "D:\\run\\alias.h5"]:
            self.make("upload/in.h5", data=h5py.ExternalLink(name, "up"))
            assert_array_equal(self.export("upload/in.h5:/data", FLAG), FRAMES)
        said = h5img("ls", "-", FLAG, stdin=(upload / "in.h5").read_bytes(), status=1, cwd=upload).stderr
        self.assertIn(b"not a pipe", said)

    def test_two_absolute_names_are_not_taken_for_one_file(self):
        self.make("part.h5", data=FRAMES)
        self.make("in.h5", **{f"data_00000{n}": h5py.ExternalLink(f"/run{n}/part.h5", "data") for n in (1, 2)})
        self.assertIn("/run2/part.h5 ends as", self.refusal("in.h5:/", FLAG))

    def test_objects_at_one_address_in_two_files_stay_apart(self):
        for number in range(2):
            with h5py.File(self.dir / f"{number}.h5", "w") as file:
                image = file.create_dataset("group/image", data=np.full((9, 9), number, "u1"))
                palette = file.create_dataset("palette", data=np.full((2, 3), 50 + number, "u1"))
                palette.attrs["CLASS"] = np.bytes_("PALETTE")
                image.attrs.update(CLASS=np.bytes_("IMAGE"), IMAGE_SUBCLASS=np.bytes_("IMAGE_INDEXED"))
                image.attrs.create("PALETTE", [palette.ref], dtype=h5py.ref_dtype)
                file["group/back"] = h5py.ExternalLink(f"{number}.h5", "group")
        self.make("in.h5", a=h5py.ExternalLink("0.h5", "group"), b=h5py.ExternalLink("1.h5", "group"))
        rows = json.loads(h5img("ls", "in.h5", "--crc", "--json", FLAG, cwd=self.dir).stdout)
        expected = {f"/{name}/image": f"{zlib.crc32(bytes([n]) * 81):08x}" for n, name in enumerate("ab")}
        self.assertEqual({row["path"]: row["crc32"] for row in rows}, expected)
        for number, name in enumerate("ab"):
            for command in ("export", "preview"):
                pixels = h5img(command, f"in.h5:/{name}", "-", "--format", "ppm", FLAG, cwd=self.dir).stdout
                self.assertEqual(set(pixels[-81 * 3 :]), {50 + number})


class Master(Case):
    def master(self, parts):
        links = {}
        for number, frames in enumerate(parts, 1):
            self.make(f"part_{number}.h5", **{"entry/data/data": frames})
            links[f"entry/data/data_{number:06}"] = h5py.ExternalLink(f"part_{number}.h5", "/entry/data/data")
        self.make("in.h5", **links, **{"entry/instrument/detector/flatfield": np.eye(99)})

    def json(self, *arguments):
        return json.loads(h5img(*arguments, "--json", FLAG, cwd=self.dir).stdout)

    def test_its_parts_are_one_stack_in_every_command(self):
        self.master([FRAMES[:4], FRAMES[4:]])
        assert_array_equal(self.export("in.h5:/entry/data", FLAG), FRAMES)
        assert_array_equal(self.export("in.h5", FLAG), FRAMES)
        self.assertEqual(self.json("info", "in.h5:/entry/data")["shape"], [6, 20, 30])
        row = self.json("ls", "in.h5", "--all", "--crc")[0]
        self.assertEqual((row["path"], row["crc32"]), ("/entry/data", f"{zlib.crc32(FRAMES):08x}"))
        pictures = self.json("ls", "in.h5", "--pictures")
        self.assertEqual([it["path"] for it in pictures], ["/entry/data", "/entry/instrument/detector/flatfield"])
        self.assertEqual((pictures[0]["frames"], pictures[0]["convention"]), (6, "dectris"))
        self.assertEqual(self.json("preview", "in.h5", "out.png", "--frame", 5)["path"], "/entry/data")

    def test_without_the_flag_every_refusal_names_it(self):
        self.master([FRAMES])
        self.assertIn(FLAG, self.refusal("in.h5:/entry/data/data_000001"))
        self.assertIn(FLAG, self.refusal("in.h5:/entry/data"))
        self.assertIn(FLAG, self.refusal("in.h5"))
        self.assertIn(FLAG.encode(), h5img("preview", "in.h5", "out.png", cwd=self.dir).stderr)

    def test_a_part_that_is_missing_or_unlike_the_others_is_refused(self):
        self.master([FRAMES, FRAMES[:, 1:]])
        self.assertRegex(self.refusal("in.h5:/entry/data", FLAG), "data_000002: in part_2.h5: its frames differ")
        self.make("part_2.h5", **{"entry/data/data": FRAMES.astype("i2")})
        self.assertIn("its type differs", self.refusal("in.h5:/entry/data", FLAG))
        (self.dir / "part_2.h5").unlink()
        self.assertIn("part_2.h5 is missing", self.refusal("in.h5:/entry/data", FLAG))

    def test_it_may_have_more_parts_than_a_process_may_open(self):
        count = int(os.environ.get("H5IMG_PARTS", 300))
        frames = np.arange(count * 81, dtype="u4").reshape(count, 1, 9, 9)
        self.master(frames)
        script = 'ulimit -n 64; "$0" export in.h5 out.npy --follow-links'
        run("sh", "-c", script, os.path.abspath(os.environ["H5IMG"]), cwd=self.dir)
        assert_array_equal(np.load(self.dir / "out.npy"), frames[:, 0])
