"""Makes forms.h5, of other pixel types and encoded pictures: python3 make_forms.py.

The group `wanted` has what they must read as, from NumPy and Pillow.
"""

import io
import runpy
from pathlib import Path

import h5py
import numpy as np
from PIL import Image, ImageOps

HERE = Path(__file__).resolve().parent
FORMS = runpy.run_path(str(HERE.parents[1] / "judges/forms.py"))


def decoded(file: bytes) -> np.ndarray:
    picture = ImageOps.exif_transpose(Image.open(io.BytesIO(file)))
    return np.asarray(picture.convert("RGB") if picture.mode == "CMYK" else picture)


with h5py.File(HERE / "forms.h5", "w", libver="latest") as file:
    FORMS["album"](file.create_group("forms"), 12, 8)
    wanted = file.create_group("wanted")
    wanted["color"] = np.asarray(FORMS["scene"](12, 8))
    for index, frame in enumerate(file["forms/mixed"]):
        if len(frame):
            wanted[f"mixed_{index}"] = decoded(frame.tobytes())
    for name in ["cmyk", "progressive", "turned"]:
        jpeg = FORMS["jpegs"](12, 8)[name]
        file[f"jpeg/{name}"], wanted[name] = np.frombuffer(jpeg, "u1"), decoded(jpeg)
