"""netCDF goes on writing to a netCDF-4 file that we have added to."""

import h5py
import netCDF4
from numpy.testing import assert_array_equal

from common import ROOT, JudgeCase, h5img

GRAY = b"P5 3 2 255\n\x00\x01\x02\x03\x04\xff"
SAMPLES = [[0, 1, 2], [3, 4, 255]]


class NetCdf(JudgeCase):
    def host(self):
        path = self.dir / "host.nc"
        with netCDF4.Dataset(path, "w") as file:
            file.createDimension("time", None)
            file.createGroup("station").createVariable("level", "i4", ("time",))[:] = [3, 1, 4]
        return path

    def assert_netcdf_writes(self, path, group):
        with netCDF4.Dataset(path, "r+") as file:
            file["station/level"][3] = 1
            file[group].note = "added later"
            file[group].createVariable("later", "i4", ("time",))[:] = [2, 7, 1, 8]
        with netCDF4.Dataset(path) as file:
            assert_array_equal(file["station/level"][:], [3, 1, 4, 1])
            assert_array_equal(file[group]["later"][:], [2, 7, 1, 8])
            self.assertEqual(file[group].note, "added later")

    def test_an_image_in_new_groups(self):
        for group in ("station", "views", "views/of/today", "station/views"):
            with self.subTest(group):
                path = self.host()
                h5img("import", "--append", "-", f"{path}:/{group}/top", stdin=GRAY)
                self.assert_netcdf_writes(path, group)
                with netCDF4.Dataset(path) as file:
                    file.set_auto_mask(False)
                    assert_array_equal(file[group]["top"][:], SAMPLES)

    def test_a_new_group_with_dense_links_keeps_their_order(self):
        path, names = self.host(), [f"frame_{number}" for number in range(30, 10, -1)]
        frames = [self.write(f"{name}.pgm", GRAY) for name in names]
        h5img("import", "--append", *frames, f"{path}:/frames/")
        self.assert_netcdf_writes(path, "frames")
        with netCDF4.Dataset(path) as file:
            self.assertEqual(list(file["frames"].variables), [*names, "later"])

    def test_a_palette_in_a_new_group_and_the_exchange_group(self):
        path = self.host()
        h5img("import", "--append", "-", path, stdin=GRAY)
        h5img("palette", "add", f"{path}:/image", ROOT / "golden/rgb.csv", "--path", "/palettes/rgb")
        h5img("import", "--append", "--exchange", "-", path, stdin=GRAY)
        self.assert_netcdf_writes(path, "palettes")

    def test_a_group_tracks_the_order_if_libhdf5s_would(self):
        for tracks in (False, True):
            path = self.dir / f"{tracks}.h5"
            with h5py.File(path, "w", libver="latest") as file:
                file.create_group("parent", track_order=tracks)
                plist = h5py.h5p.create(h5py.h5p.LINK_CREATE)
                plist.set_create_intermediate_group(True)
                h5py.h5g.create(file.id, b"parent/theirs/inner/leaf", lcpl=plist)
            h5img("import", "--append", "-", f"{path}:/parent/ours/inner/leaf", stdin=GRAY)
            with h5py.File(path) as file:
                for name in ("theirs", "theirs/inner", "ours", "ours/inner"):
                    flags = file["parent"][name].id.get_create_plist().get_link_creation_order()
                    self.assertEqual(bool(flags & h5py.h5p.CRT_ORDER_TRACKED), tracks, name)
