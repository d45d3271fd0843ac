"""The three images of the benchmark, and the files that libhdf5 makes of them. The seeds are fixed."""

import functools
import zlib
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from PIL import Image, ImageDraw

WIDTH, HEIGHT = 3072, 2048
DEFLATE = {"shuffle": True, "compression": "gzip", "compression_opts": 4}


def detector_frame() -> np.ndarray:
    """Poisson noise around a smooth pattern, whose mean runs from 20 to 380."""
    y, x = np.ogrid[:4096, :4096]
    return np.random.default_rng(1).poisson(200 + 180 * np.sin(x / 300) * np.cos(y / 200)).astype("<u2")


def photograph() -> np.ndarray:
    """Detail at every scale, as in nature, with edges, smoother colour, blown highlights and some grain."""
    random = np.random.default_rng(2)
    frequency = np.hypot(np.fft.fftfreq(HEIGHT)[:, None], np.fft.rfftfreq(WIDTH)).clip(1 / HEIGHT)

    def field(slope: float) -> np.ndarray:
        values = np.fft.irfft2(np.fft.rfft2(random.standard_normal((HEIGHT, WIDTH))) / frequency**slope)
        return (values - values.mean()) / values.std()

    light = 110 + 45 * field(1.4) + 50 * (field(2) > 0.3) + random.normal(0, 1.5, (HEIGHT, WIDTH))
    red, blue = 18 * field(1.8), 18 * field(1.8)
    return np.dstack([light + red, light - (red + blue) / 3, light + blue]).clip(0, 255).astype("u1")


def drawing() -> np.ndarray:
    """Flat shapes, lines and text in twelve colours, on white."""
    random = np.random.default_rng(3)
    colors = [tuple(color) for color in random.integers(0, 256, (12, 3)).tolist()]
    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    for number in range(300):
        x, y, width, height = random.integers(0, [WIDTH, HEIGHT, 400, 300]).tolist()
        shape = [pen.rectangle, pen.ellipse, pen.line][number % 3]
        shape([x, y, x + width, y + height], fill=colors[random.integers(len(colors))], width=3)
        pen.text((x, y), f"part {number}: {width} x {height}", fill="black", font_size=18)
    return np.asarray(image)


MAKERS = {"frame": detector_frame, "photograph": photograph, "drawing": drawing}


def crc(samples: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(samples))


def stored_crc(path: Path) -> int:
    """Of the samples that libhdf5 reads from the file's image."""
    with h5py.File(path) as file:
        return crc(file["image"][()])


@dataclass(frozen=True, eq=False)
class Picture:
    """An image, and its files in the current folder. Each is made when it is first asked for."""

    name: str
    samples: np.ndarray

    @functools.cached_property
    def crc(self) -> int:
        return crc(self.samples)

    @property
    def chunk(self) -> tuple[int, ...]:
        return (256, 1024, *self.samples.shape[2:])

    @functools.cached_property
    def raw(self) -> Path:
        self.samples.tofile(path := Path(f"{self.name}.raw"))
        return path

    @functools.cached_property
    def pnm(self) -> Path:
        (height, width, *rgb), kind = self.samples.shape, self.samples.dtype
        header = f"P{6 if rgb else 5}\n{width} {height}\n{np.iinfo(kind).max}\n".encode()
        path = Path(f"{self.name}.pnm")
        path.write_bytes(header + self.samples.astype(kind.newbyteorder(">")).tobytes())
        return path

    @functools.cached_property
    def contiguous(self) -> Path:
        return self.hdf5("contiguous")

    @functools.cached_property
    def compressed(self) -> Path:
        return self.hdf5("compressed", chunks=self.chunk, **DEFLATE)

    @functools.cached_property
    def streams(self) -> Path:
        """A folder with the zlib stream of each chunk of `compressed`."""
        (folder := Path(f"{self.name}-streams")).mkdir()
        with h5py.File(self.compressed) as file:
            dataset = file["image"]
            for number, chunk in enumerate(dataset.iter_chunks()):
                (folder / str(number)).write_bytes(dataset.id.read_direct_chunk([axis.start for axis in chunk])[1])
        return folder

    def hdf5(self, label: str, **storage: object) -> Path:
        with h5py.File(path := Path(f"{self.name}-{label}.h5"), "w") as file:
            add_image(file, "image", self.samples, **storage)
        return path


def add_image(file: h5py.File, name: str, samples: np.ndarray, **storage: object) -> h5py.Dataset:
    """Writes an image with the attributes that the specification requires."""
    dataset = file.create_dataset(name, data=samples, **storage)
    if samples.ndim == 3:
        attributes = {"IMAGE_SUBCLASS": "IMAGE_TRUECOLOR", "INTERLACE_MODE": "INTERLACE_PIXEL"}
    else:
        attributes = {"IMAGE_SUBCLASS": "IMAGE_GRAYSCALE"}
        dataset.attrs["IMAGE_WHITE_IS_ZERO"] = np.uint8(0)
    for key, text in {"CLASS": "IMAGE", "IMAGE_VERSION": "1.2", **attributes}.items():
        dataset.attrs[key] = np.bytes_(text)
    return dataset


@functools.cache
def picture(name: str) -> Picture:
    return Picture(name, MAKERS[name]())
