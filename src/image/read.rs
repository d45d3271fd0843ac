//! An image in a file.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Attribute, Dataset, ElementType, File, Region, Result, Sample, SampleType, error};

use super::Geometry;
use crate::frame::Raster;
use crate::palette::PaletteLinks;
use crate::rows::planes;
use crate::spec::{Found, IMAGE_ATTRIBUTES};
use crate::{Frame, Interlace, Palette, Properties, Rect, Subclass};

/// An image in a file: one picture, or a stack of frames. Opening it reads no pixels.
///
/// Any numeric dataset of two or more dimensions opens as one, whatever attributes it has.
///
/// ```
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img::Writer::new(&mut bytes);
/// # h5img::ImageSpec::gray(2, 1, h5img::SampleType::U16).write(&mut writer, "/image", &[7_u16, 900])?;
/// # writer.finish()?;
/// let image = h5img::Image::open(&h5img::File::new(&bytes)?, "/image")?;
/// assert_eq!((image.width(), image.height()), (2, 1));
/// assert_eq!(image.read::<u16>()?, [7, 900]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Image<'s> {
    dataset: Dataset<'s>,
    pub(crate) geometry: Geometry,
    sample: SampleType,
    properties: Properties,
    pub(crate) palettes: PaletteLinks,
    warnings: Vec<String>,
}

impl<'s> Image<'s> {
    /// The image at `path`.
    pub fn open(file: &File<'s>, path: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_dataset(file.dataset(path)?)
    }

    /// `dataset`, as an image.
    pub fn from_dataset(dataset: Dataset<'s>) -> Result<Self> {
        let mut found = Found::read(&dataset, IMAGE_ATTRIBUTES)?;
        let mut properties = Properties::read(&mut found);
        let sample = match dataset.element_type() {
            ElementType::Number(sample) => sample,
            ElementType::Bool => {
                if matches!(properties.subclass, None | Some(Subclass::Gray)) {
                    properties.subclass = Some(Subclass::Bitmap);
                }
                SampleType::I8
            }
            other => {
                let error = error!(
                    Unsupported,
                    "its elements are of type {other}, and an image needs integers or floats"
                );
                return Err(dataset.locate(error));
            }
        };
        let geometry = Geometry::of(dataset.shape(), properties.subclass, properties.interlace);
        let geometry = geometry.map_err(|error| dataset.locate(error))?;
        let palettes = PaletteLinks::read(&mut found);
        found.warnings.extend(dataset.filter_warning().map(String::from));
        Ok(Self { dataset, geometry, sample, properties, palettes, warnings: found.warnings })
    }

    /// The dataset that holds it, for its path, its storage and its other attributes.
    pub fn dataset(&self) -> &Dataset<'s> {
        &self.dataset
    }

    /// Pixels in a row.
    pub fn width(&self) -> u64 {
        self.geometry.width
    }

    /// The number of rows.
    pub fn height(&self) -> u64 {
        self.geometry.height
    }

    /// The rectangle that covers a frame.
    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width(), self.height())
    }

    /// Samples in a pixel.
    pub fn components(&self) -> u64 {
        self.geometry.component_count()
    }

    /// How its components are stored, if it has several: as its attribute says, or as its shape shows.
    pub fn interlace(&self) -> Option<Interlace> {
        self.geometry.components.filter(|&(count, _)| count > 1).map(|(_, interlace)| interlace)
    }

    /// The number of frames: 1, unless it is a stack.
    pub fn frame_count(&self) -> u64 {
        self.geometry.frames()
    }

    /// The sizes of the dimensions that count its frames, slowest first. There are none unless it is a stack.
    pub fn stack_shape(&self) -> &[u64] {
        &self.geometry.stack
    }

    /// The type of its samples.
    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    /// What its attributes say.
    pub fn properties(&self) -> &Properties {
        &self.properties
    }

    /// Its attributes that the specification does not define.
    pub fn other_attributes(&self) -> Result<Vec<Attribute<'s>>> {
        let mut attributes = self.dataset.attributes()?;
        attributes.retain(|attribute| !super::spec::is_defined(attribute.name()));
        Ok(attributes)
    }

    /// The attributes that were ignored, and why; and any doubt that its filters cast on its samples.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How many palettes it lists. The first is its default.
    pub fn palette_count(&self) -> usize {
        self.palettes.count()
    }

    /// Reads palette number `index`. `None` if that reference is null, or leads to no palette.
    pub fn palette(&self, index: usize) -> Result<Option<Palette>> {
        self.palettes.load(&self.dataset, index)
    }

    /// Frame number `index`, counted from 0.
    pub fn frame(&self, index: u64) -> Result<Frame<'s>> {
        self.geometry.check_frame(index).map_err(|error| self.dataset.locate(error))?;
        let raster = ImageRaster {
            dataset: self.dataset.clone(),
            geometry: self.geometry.clone(),
            sample: self.sample,
            index,
        };
        Ok(Frame {
            components: self.components(),
            properties: self.properties.clone(),
            palettes: self.palettes.clone(),
            ..Frame::gray(&self.dataset, self.width(), self.height(), self.sample, raster)?
        })
    }

    /// All its samples: one frame after another, each as [`Frame::read`] gives it.
    pub fn read<T: Sample>(&self) -> Result<Vec<T>> {
        let (first, frames) = (self.frame(0)?, self.frame_count());
        if frames == 1 {
            return first.read();
        }
        let mut samples: Vec<T> = self.dataset.read()?;
        if self.geometry.is_planar() {
            let frame_bytes = size_of_val(&samples[..]) / frames as usize;
            let stored = self.dataset.file().budget().buffer(frame_bytes as u64, "the planes");
            let mut stored = stored.map_err(|error| self.dataset.locate(error))?;
            for frame in bytemuck::cast_slice_mut(&mut samples).chunks_exact_mut(frame_bytes) {
                checked::copy(&mut stored, frame)?;
                planes::join(size_of::<T>(), self.components() as usize, &stored, frame);
            }
        }
        Ok(samples)
    }

    /// The part of its [dataset](Self::dataset) that holds `rect`, in one frame or in all of them.
    pub fn region(&self, frame: Option<u64>, rect: Rect) -> Result<Region> {
        let checked =
            self.geometry.check_frame(frame.unwrap_or(0)).and(rect.check_within(self.width(), self.height()));
        checked.map(|()| self.geometry.region(frame, rect)).map_err(|error| self.dataset.locate(error))
    }
}

struct ImageRaster<'s> {
    dataset: Dataset<'s>,
    geometry: Geometry,
    sample: SampleType,
    index: u64,
}

impl Raster for ImageRaster<'_> {
    fn read(&self, rect: Rect, out: &mut [u8]) -> Result<()> {
        let region = self.geometry.region(Some(self.index), rect);
        if !self.geometry.is_planar() {
            return self.dataset.read_bytes(&region, out);
        }
        let mut stored = self.dataset.file().budget().buffer(out.len() as u64, "the planes")?;
        self.dataset.read_bytes(&region, &mut stored)?;
        planes::join(self.sample.size(), self.geometry.component_count() as usize, &stored, out);
        Ok(())
    }

    fn prefetch(&self, rect: Rect) -> Result<()> {
        self.dataset.prefetch(&self.geometry.region(Some(self.index), rect))
    }

    fn band_rows(&self, width: u64) -> Option<u64> {
        let row_bytes =
            width.saturating_mul(self.geometry.component_count()).saturating_mul(self.sample.size() as u64);
        (!self.dataset.filters().is_empty())
            .then(|| self.dataset.band_size(self.geometry.row_axis(), row_bytes))
    }
}
