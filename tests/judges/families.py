"""Small files of each family that `h5img preview` knows, as libhdf5 writes them. They also seed the fuzzer.

Each function fills a file so that its picture, upright, is PICTURE with the pixels of GAPS as no-data, or
without gaps if the family has none. It returns the picture's path.
"""

import json
from collections.abc import Callable

import h5py
import numpy as np

Y, X = np.mgrid[:9, :12]
PICTURE = (10 + 3 * X + 20 * Y).astype("u1")
GAPS = (X + 2 * Y) % 11 == 0

FAMILIES: dict[str, tuple[Callable[[h5py.File], str], bool]] = {}


def family(has_gaps: bool = False) -> Callable[[Callable[[h5py.File], str]], None]:
    return lambda make: FAMILIES.update({make.__name__: (make, has_gaps)})


def filled(value: float, dtype: str) -> np.ndarray:
    return np.where(GAPS, np.array(value, dtype), PICTURE.astype(dtype))


def decoy(file: h5py.File, path: str = "a_decoy") -> h5py.Dataset:
    return file.create_dataset(path, data=np.arange(400, dtype="u2").reshape(20, 20))


def scales(variable: h5py.Dataset, *axes: tuple[np.ndarray, dict[str, str]]) -> None:
    for number, (positions, attributes) in enumerate(axes):
        scale = variable.file.create_dataset(f"axis{number}", data=positions)
        scale.attrs.update(attributes)
        scale.make_scale()
        variable.dims[number].attach_scale(scale)


@family()
def nexus_through_soft_links(file: h5py.File) -> str:
    decoy(file, "a/plot/i").parent.attrs["signal"] = "i"
    file["z/detector/counts"] = PICTURE
    file["z/plots/best/counts"] = h5py.SoftLink("/z/detector/counts")
    file["z/plot"] = h5py.SoftLink("/z/plots/best")
    file.attrs["default"], file["z"].attrs["default"] = "z", np.array([b"plot"])
    file["z/plot"].attrs["signal"] = "counts"
    return "/z/plot/counts"


@family()
def nexus_with_broken_pointers(file: h5py.File) -> str:
    file["data"] = PICTURE
    file["loop"], file["gone"], file["away"] = h5py.SoftLink("/loop"), h5py.SoftLink("/none"), file
    file.attrs["default"], file.attrs["signal"] = "loop", "gone"
    return "/data"


@family(has_gaps=True)
def dectris(file: h5py.File) -> str:
    decoy(file, "entry/instrument/detector/detectorSpecific/flatfield")
    file["entry/instrument/detector/description"] = "Dectris Pilatus"
    file.create_dataset("entry/data/data", data=filled(-2, "i4")[None], chunks=(1, 9, 12), compression="lzf")
    return "/entry/data/data"


@family()
def cxi_through_a_linked_group(file: h5py.File) -> str:
    decoy(file)
    file["entry_1/image_1/data"] = PICTURE
    file["entry_1/data_1"] = h5py.SoftLink("/entry_1/image_1")
    return "/entry_1/data_1/data"


@family(has_gaps=True)
def odim(file: h5py.File) -> str:
    decoy(file, "dataset10/data1/data")
    decoy(file, "dataset2/data1/quality1/data")
    file["dataset2/data1/data"] = filled(255, "u1")
    file.create_group("dataset2/what").attrs.update(nodata=255.0, undetect=10.0, gain=0.5, offset=-32.0)
    return "/dataset2/data1/data"


@family(has_gaps=True)
def knmi(file: h5py.File) -> str:
    file["image1/image_data"] = filled(65535, ">u2")
    calibration = file.create_group("image1/calibration").attrs
    calibration.update(calibration_out_of_image=[65535], calibration_formulas=np.bytes_("GEO=0.01*PV+0.0"))
    return "/image1/image_data"


@family(has_gaps=True)
def netcdf_south_first(file: h5py.File) -> str:
    variable = file.create_dataset("t", data=filled(9.969209968386869e36, "f4")[::-1])
    scales(variable, (np.arange(9.0), {"units": "degrees_north"}), (np.arange(12.0), {"units": "degrees_east"}))
    decoy(file, "yc").attrs["units"] = "degree_N"
    return "/t"


@family()
def netcdf_north_first(file: h5py.File) -> str:
    variable = file.create_dataset("t", data=PICTURE.view("i1"))
    variable.attrs.update(_Unsigned="true", valid_range=np.array([1, -2], "i1"), scale_factor=0.5)
    scales(variable, (-np.arange(9.0), {"standard_name": "projection_y_coordinate"}))
    return "/t"


@family()
def netcdf_longitude_first(file: h5py.File) -> str:
    variable = file.create_dataset("t", data=PICTURE[::-1].T)
    scales(variable, (np.arange(12.0), {"units": "degrees_east"}), (np.arange(9.0), {"units": "degrees_north"}))
    return "/t"


@family()
def labels(file: h5py.File) -> str:
    volume = file.create_dataset("volume", data=np.stack([PICTURE.T] * 5, 1), chunks=(5, 2, 4), shuffle=True)
    for dimension, label in zip(volume.dims, "XtY"):
        dimension.label = label
    return "/volume"


@family()
def axistags(file: h5py.File) -> str:
    file["exported"] = PICTURE.T[None].astype("f2")
    file["exported"].attrs["axistags"] = json.dumps({"axes": [{"key": key} for key in "cxy"]}, indent=2)
    return "/exported"


@family()
def matlab(file: h5py.File) -> str:
    decoy(file).attrs["MATLAB_class"] = np.bytes_("char")
    file.create_dataset("picture", data=np.stack([PICTURE.T] * 3).astype("f8")).attrs["MATLAB_class"] = "double"
    return "/picture"


@family()
def velox(file: h5py.File) -> str:
    file["Version"] = ['{"version": "9", "format": "Velox"}']
    file["Data/Image/0f/Data"] = np.dstack([PICTURE] * 6)
    decoy(file, "Data/Image/0f/Metadata")
    return "/Data/Image/0f/Data"


@family()
def big_data_viewer(file: h5py.File) -> str:
    file["t00000/s00/0/cells"] = PICTURE[None].astype("i2")
    file["t00000/s00/1/cells"] = np.ones((9, 9, 9), "i2")
    return "/t00000/s00/0/cells"


@family()
def imaris(file: h5py.File) -> str:
    group = file.create_group("DataSet/ResolutionLevel 0/TimePoint 0/Channel 0")
    group["Data"] = np.pad(PICTURE[None], [(0, 3), (0, 7), (0, 4)])
    for axis, size in zip("XYZ", ["12", "9", "1"]):
        group.attrs[f"ImageSize{axis}"] = np.array(list(size), "S1")
    return group["Data"].name


@family(has_gaps=True)
def kea(file: h5py.File) -> str:
    file["BAND1/DATA"], file["BAND1/NO_DATA_VAL"] = filled(-5, "i8"), [-5]
    decoy(file, "BAND1/OVERVIEWS/OVERVIEW1")
    return "/BAND1/DATA"
