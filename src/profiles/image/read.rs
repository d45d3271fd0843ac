//! An image in a file.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::{HAS_ROOM, checked, volume};
use h5img_format::{
    Attribute, Dataset, ElementType, File, Region, Result, Sample, SampleType, ensure, error,
};

use super::Geometry;
use super::encoded::{Encoded, EncodedRaster, Header};
use super::import::describe;
use super::numbers::Numbers;
use super::spec::Description;
use crate::profiles::frame::{Part, Raster};
use crate::profiles::palette::PaletteLinks;
use crate::profiles::spec::{AttributeValues, IMAGE_ATTRIBUTES};
use crate::rows::planes;
use crate::{Frame, Interlace, Palette, Properties, Rect, Subclass};

/// An image in a file: one picture, or a stack of frames. Opening it decodes no pixels.
///
/// Any numeric dataset of two or more dimensions opens as one, whatever attributes it has. So does one whose
/// elements are arrays, compounds of colours, bit fields or [complex](Self::part), and one that holds
/// [PNG or JPEG files](Self::encoding).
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
    pub(crate) numbers: Numbers<'s>,
    encoded: Option<Box<EncodedFrames<'s>>>,
    pub(crate) geometry: Geometry,
    sample: SampleType,
    properties: Properties,
    pub(crate) palettes: PaletteLinks,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct EncodedFrames<'s> {
    frames: Encoded<'s>,
    /// The frame whose size, type and colours the image has.
    described: u64,
    encoding: &'static str,
    /// What the dataset's attributes say.
    stated: Properties,
}

impl<'s> Image<'s> {
    /// The image at `path`.
    pub fn open(file: &File<'s>, path: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_dataset(file.dataset(path)?)
    }

    /// `dataset`, as an image.
    pub fn from_dataset(dataset: Dataset<'s>) -> Result<Self> {
        Self::read_from(&dataset).map_err(|error| dataset.locate(error))
    }

    fn read_from(stored: &Dataset<'s>) -> Result<Self> {
        let mut found = AttributeValues::read(stored, IMAGE_ATTRIBUTES)?;
        let mut properties = Properties::read(&mut found);
        let numbers = Numbers::of(stored)?;
        let dataset = &numbers.dataset;
        if let Some(frames) = Encoded::of(dataset)?
            && let Some(header) = frames.first_header()?
        {
            return Self::of_encoded(numbers, frames, &header, properties, found.warnings);
        }
        let sample = match dataset.element_type() {
            ElementType::Number(sample) => sample,
            ElementType::Bool => {
                if matches!(properties.subclass, None | Some(Subclass::Gray)) {
                    properties.subclass = Some(Subclass::Bitmap);
                }
                SampleType::I8
            }
            other => {
                let needs = "integers or floats, colours, or the bytes of a PNG or a JPEG";
                return Err(error!(
                    Unsupported,
                    "its elements are of type {other}, and an image needs {needs}"
                ));
            }
        };
        if dataset.has_named_colors() {
            // The colours are no dimension of the picture, and their names outrank any attribute.
            Geometry::of(dataset.shape().split_last().map_or(&[], |(_, rest)| rest), None, None)?;
            (properties.subclass, properties.interlace) = (Some(Subclass::Truecolor), Some(Interlace::Pixel));
            properties.color_model = None;
        }
        let is_gray = HAS_ROOM && properties.subclass.is_none() && is_narrow_stack(dataset)?;
        let geometry = match *dataset.shape() {
            [frames, height, width] if is_gray => {
                Geometry { stack: alloc::vec![frames], height, width, components: None }
            }
            _ => Geometry::of(dataset.shape(), properties.subclass, properties.interlace)?,
        };
        let palettes = PaletteLinks::read(&mut found);
        found.warnings.extend(dataset.filter_warning().map(String::from));
        Ok(Self { numbers, encoded: None, geometry, sample, properties, palettes, warnings: found.warnings })
    }

    /// Encoded frames, as `header` describes one. Of what the dataset has `stated`, only what that leaves open holds.
    fn of_encoded(
        numbers: Numbers<'s>,
        frames: Encoded<'s>,
        &Header { index, encoding, ref layout }: &Header,
        stated: Properties,
        warnings: Vec<String>,
    ) -> Result<Self> {
        let Description { width, height, components, sample, mut properties, .. } = describe(layout);
        properties.version.clone_from(&stated.version);
        properties.origin = stated.origin;
        if !frames.is_widened {
            properties.range = stated.range.or(properties.range);
        }
        let components = (components > 1).then_some((components, Interlace::Pixel));
        Ok(Self {
            numbers,
            geometry: Geometry { stack: frames.blobs.shape().to_vec(), height, width, components },
            encoded: Some(Box::new(EncodedFrames { frames, described: index, encoding, stated })),
            sample,
            properties,
            palettes: PaletteLinks::of_colors(layout.colors())?,
            warnings,
        })
    }

    /// The same image, with the size, the type and the colours of frame number `index`.
    pub(crate) fn as_in_frame(&self, index: u64) -> Result<Cow<'_, Self>> {
        let Some(encoded) = self.encoded().filter(|encoded| encoded.described != index) else {
            return Ok(Cow::Borrowed(self));
        };
        self.described_by(encoded, index).map(Cow::Owned)
    }

    fn described_by(
        &self,
        EncodedFrames { frames, stated, .. }: &EncodedFrames<'s>,
        index: u64,
    ) -> Result<Self> {
        let header = frames.header(index).map_err(|error| self.dataset().locate(error))?;
        Self::of_encoded(self.numbers.clone(), frames.clone(), &header, stated.clone(), self.warnings.clone())
    }

    fn encoded(&self) -> Option<&EncodedFrames<'s>> {
        self.encoded.as_deref().filter(|_| HAS_ROOM)
    }

    /// The dataset that holds it, for its path, its storage and its other attributes.
    ///
    /// If its elements are arrays, colours, bit fields or complex, this reads as the image's samples: the
    /// dimensions of an array, or the colours, come after the dataset's own.
    pub fn dataset(&self) -> &Dataset<'s> {
        &self.numbers.dataset
    }

    /// The part of its complex samples that it gives: the magnitude, unless [another](Self::with_part) was
    /// chosen. `None` if they are real.
    pub fn part(&self) -> Option<Part> {
        self.numbers.part()
    }

    /// The same image, giving another part of its samples. They must be complex.
    pub fn with_part(self, part: Part) -> Result<Self> {
        let numbers = self.numbers.with_part(part)?;
        Ok(Self {
            sample: numbers.dataset.element_type().sample_type().unwrap_or(self.sample),
            numbers,
            ..self
        })
    }

    /// `png` or `jpeg`, if its frames are stored as such files.
    ///
    /// Each [frame](Self::frame) then has its own size, components, type and palette. What the image says of
    /// those, and of its encoding, holds for its first picture.
    pub fn encoding(&self) -> Option<&'static str> {
        self.encoded().map(|encoded| encoded.encoding)
    }

    /// The file that is [stored](Self::encoding) as frame number `index`, without any padding.
    pub fn encoded_bytes(&self, index: u64) -> Result<Vec<u8>> {
        let encoded = self.encoded().ok_or_else(|| error!(InvalidRequest, "its frames are not encoded"));
        let bytes = encoded.and_then(|encoded| encoded.frames.bytes(index, u64::MAX));
        bytes.map(|bytes| bytes.to_vec()).map_err(|error| self.dataset().locate(error))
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
        let mut attributes = self.dataset().attributes()?;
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
        self.palettes.load(self.dataset(), index)
    }

    /// Frame number `index`, counted from 0.
    pub fn frame(&self, index: u64) -> Result<Frame<'s>> {
        self.geometry.check_frame(index).map_err(|error| self.dataset().locate(error))?;
        let (dataset, sample) = (self.dataset().clone(), self.sample);
        let Some(encoded) = self.encoded() else {
            return self.frame_on(ImageRaster { dataset, geometry: self.geometry.clone(), sample, index });
        };
        let image = self.as_in_frame(index)?;
        image.frame_on(EncodedRaster { frames: encoded.frames.clone(), index, height: image.height() })
    }

    fn frame_on(&self, raster: impl Raster + 's) -> Result<Frame<'s>> {
        Ok(Frame {
            components: self.components(),
            properties: self.properties.clone(),
            palettes: self.palettes.clone(),
            ..Frame::gray(self.dataset(), self.width(), self.height(), self.sample, raster)?
        })
    }

    /// All its samples: one frame after another, each as [`Frame::read`] gives it. Encoded frames must be alike in
    /// size, components and type.
    pub fn read<T: Sample>(&self) -> Result<Vec<T>> {
        let (first, frames) = (self.frame(0)?, self.frame_count());
        if frames == 1 {
            return first.read();
        }
        if self.encoded().is_some() {
            return self.read_encoded().map_err(|error| self.dataset().locate(error));
        }
        let mut samples: Vec<T> = self.dataset().read()?;
        if self.geometry.is_planar() {
            let frame_bytes = size_of_val(&samples[..]) / frames as usize;
            let stored = self.dataset().file().budget().buffer(frame_bytes as u64, "the planes");
            let mut stored = stored.map_err(|error| self.dataset().locate(error))?;
            for frame in bytemuck::cast_slice_mut(&mut samples).chunks_exact_mut(frame_bytes) {
                checked::copy(&mut stored, frame)?;
                planes::join(size_of::<T>(), self.components() as usize, &stored, frame);
            }
        }
        Ok(samples)
    }

    fn read_encoded<T: Sample>(&self) -> Result<Vec<T>> {
        let count = volume(&[self.height(), self.width(), self.components()]);
        let all = count.saturating_mul(self.frame_count());
        let mut samples = self.dataset().file().budget().vec(all, "the samples")?;
        for (index, out) in (0..).zip(samples.chunks_mut(count as usize)) {
            let frame = self.frame(index)?;
            let is_alike = (frame.bounds(), frame.components, frame.sample)
                == (self.bounds(), self.components(), self.sample);
            ensure!(
                is_alike,
                InvalidRequest,
                "frame {index} differs from the first in size, components or type"
            );
            frame.read_into(frame.bounds(), out)?;
        }
        Ok(samples)
    }

    /// The part of its [dataset](Self::dataset) that holds `rect`, in one frame or in all of them. Encoded
    /// frames have none.
    pub fn region(&self, frame: Option<u64>, rect: Rect) -> Result<Region> {
        if self.encoded().is_some() {
            return Err(self
                .dataset()
                .locate(error!(InvalidRequest, "its frames are encoded, not an array")));
        }
        let checked =
            self.geometry.check_frame(frame.unwrap_or(0)).and(rect.check_within(self.width(), self.height()));
        checked.map(|()| self.geometry.region(frame, rect)).map_err(|error| self.dataset().locate(error))
    }
}

/// What a picture needs of an encoded image.
#[cfg(feature = "pictures")]
impl<'s> Image<'s> {
    /// The frame whose size, type and colours it has.
    pub(crate) fn described_frame(&self) -> u64 {
        self.encoded().map_or(0, |encoded| encoded.described)
    }

    /// The same image, read through `file`, which is its own file with another account of work.
    pub(crate) fn through(&self, file: &File<'s>) -> Self {
        let mut image = self.clone();
        image.numbers.dataset = self.dataset().read_through(file);
        if let Some(encoded) = &mut image.encoded {
            encoded.frames = encoded.frames.through(&image.numbers.dataset);
        }
        image
    }

    /// The same image, with every encoded frame as 8-bit RGBA.
    pub(crate) fn widened(&self) -> Result<Self> {
        let Some(mut encoded) = self.encoded().cloned() else { return Ok(self.clone()) };
        encoded.frames.is_widened = true;
        self.described_by(&encoded, encoded.described)
    }
}

/// Whether it is a recorded stack of gray frames, so narrow that it has the shape of one colour picture.
fn is_narrow_stack(dataset: &Dataset<'_>) -> Result<bool> {
    if !matches!((dataset.shape(), dataset.chunk_shape()), ([_, _, 1 | 3 | 4], Some([1, ..]))) {
        return Ok(false);
    }
    let value = dataset.attribute(super::INTERPRETATION)?.and_then(|attribute| attribute.value().ok());
    Ok(value.is_some_and(|value| value.texts().any(|text| text == "image")))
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
        self.dataset.is_read_in_blocks().then(|| self.dataset.band_size(self.geometry.row_axis(), row_bytes))
    }
}
