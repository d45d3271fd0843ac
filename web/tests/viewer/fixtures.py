"""Has libhdf5 write the files that only the viewer's tests open: fixtures.py FOLDER."""

import sys
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

folder = Path(sys.argv[1])
y, x = np.mgrid[:48, :64]
ramp = x * 3 + y


def dataset(group, name, data, **attributes):
    created = group.create_dataset(name, data=data)
    created.attrs.update(attributes)
    return created


def nxdata(file, path, signal, axes):
    group = file.create_group(path)
    group.attrs.update(NX_class="NXdata", signal=signal, axes=axes)
    return group


# Temperature, energy, y and x. The positions of y are the edges of its bins.
with h5py.File(folder / "scan.nxs", "w") as file:
    group = nxdata(file, "entry/map", "counts", ["temperature", "energy", "height", "width"])
    counts = ramp + 200 * np.arange(5)[:, None, None] + 2000 * np.arange(3)[:, None, None, None]
    group.create_dataset("counts", data=counts.astype("u2"), chunks=(1, 5, 16, 16), compression="gzip")
    group["counts"].attrs.update(units="photons", long_name="Intensity")
    dataset(group, "temperature", [4.0, 77.0, 300.0], units="K")
    dataset(group, "energy", 700 + 2.5 * np.arange(5), units="eV")
    dataset(group, "height", 100 + 10 * np.arange(49), units="µm")
    dataset(group, "width", 0.25 * np.arange(64), units="mm", long_name="Stage x")
    group = nxdata(file, "entry/spectrum", "intensity", "q")
    dataset(group, "intensity", np.where(np.arange(41) == 30, np.nan, 10 ** (np.arange(41) / 10)), units="1/cm")
    dataset(group, "q", 0.5 + np.arange(41) / 4, units="1/nm")
    sample = file.create_group("entry/sample")
    sample.attrs["NX_class"] = "NXsample"
    dataset(sample, "mass", 12.25, units="mg")
    sample.update(name="dry silica", orientation=np.arange(9).reshape(3, 3) / 2, notes="first\nsecond")
    sample.update(elements=np.array([b"Si", b"O"]), alias=h5py.SoftLink("mass"), lost=h5py.SoftLink("/nowhere"))

with h5py.File(folder / "spectrum.nxs", "w") as file:
    file.attrs["default"] = "data"
    file["data"] = nxdata(file, "peak", "signal", "time")
    # One point in a million stands out.
    dataset(file["peak"], "signal", (np.arange(10**6) == 654_321).astype("u1") * 200)

# Latitude ascends, so the first row shows at the bottom. The left columns are no-data.
with h5py.File(folder / "weather.nc", "w") as file:
    packed = np.where(x < 8, -999, ramp + 10 * np.arange(4)[:, None, None]).astype("i2")
    air = dataset(file, "air", packed, _FillValue=np.int16(-999), scale_factor=0.5, add_offset=200.0, units="K")
    air.attrs["long_name"] = "Air temperature"
    scales = {"time": ("h", 6 * np.arange(4)), "lat": ("degrees_north", y[:, 0] - 20), "lon": ("degrees_east", x[0] * 2)}
    for dimension, (name, (units, positions)) in zip(air.dims, scales.items()):
        dataset(file, name, positions, units=units).make_scale(name)
        dimension.attach_scale(file[name])

# From version 2.4 on, `rstart` is in metres.
with h5py.File(folder / "radar.h5", "w") as file:
    file.attrs["Conventions"] = np.bytes_("ODIM_H5/V2_4")
    file["dataset1/data1/data"] = ramp.astype("u1")
    file.create_group("dataset1/data1/what").attrs.update(quantity="DBZH", gain=0.5, offset=-32.0, undetect=0.0)
    file.create_group("dataset1/where").attrs.update(elangle=0.5, rscale=500.0, rstart=1000.0)

with h5py.File(folder / "ten-digits.h5", "w") as file:
    file["counts"] = (4_000_000_000 + 1_000_001 * ramp).astype("u4")

with h5py.File(folder / "formula.nxs", "w") as file:
    markup = "<img src=x onerror=\"document.title='run'\">"
    name = f"{markup}&frame=9#%\u202e"
    group = nxdata(file, "data", name, "axis")
    dataset(group, name, np.arange(12.0), long_name='=HYPERLINK("x"),\n2', units=markup)
    dataset(group, "axis", np.arange(12.0), long_name=markup)
    group["text"] = markup
    dataset(file, "stack", np.stack([ramp] * 6), long_name=markup).dims[0].label = markup

# As an Eiger 4M writes them. Each frame has a bright square in a place of its own.
with h5py.File(folder / "eiger.h5", "w") as file:
    shape = (8, 2162, 2068)
    stack = file.create_dataset("entry/data/data", shape, "u4", chunks=(1, *shape[1:]), **hdf5plugin.Bitshuffle())
    noise = np.random.default_rng(1).poisson(2, shape[1:]).astype("u4")
    noise[:, 1028:1040] = 2**32 - 1
    for index in range(len(stack)):
        frame = noise.copy()
        frame[1000:1200, 100 * index : 100 * index + 200] = 1000
        stack[index] = frame

with h5py.File(folder / "parts_master.h5", "w") as file:
    for number in (1, 2):
        file[f"entry/data/data_00000{number}"] = h5py.ExternalLink(f"parts_data_{number}.h5", "/data")
        with h5py.File(folder / f"parts_data_{number}.h5", "w") as part:
            part["data"] = np.stack([ramp // (2 * number + frame) for frame in range(2)]).astype("u2")

# Every hundredth of them is a picture.
with h5py.File(folder / "crowd.h5", "w") as file:
    group = file.create_group("runs")
    spaces = [h5py.h5s.create_simple(shape) for shape in ((20,), (8, 8))]
    for number in range(100_000):
        h5py.h5d.create(group.id, b"run%06d" % number, h5py.h5t.STD_U8LE, spaces[number % 100 == 0])
    group["run087654"][:] = np.arange(20)
