//! Support for the `image` crate: a decoder, its hooks, and a `DynamicImage` in and out.
//!
//! ```
//! use h5img::{Import, Writer, image_rs};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("photo.h5");
//!
//! let photo = image::RgbImage::from_pixel(4, 3, image::Rgb([255, 128, 0])).into();
//! let mut writer = Writer::new(std::fs::File::create_new(&path)?);
//! Import::new().write(&mut writer, "/photo", &mut image_rs::Rows::new(&photo)?)?;
//! writer.finish()?;
//!
//! image_rs::register();
//! assert_eq!(image::open(&path)?, photo);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::boxed::Box;
use alloc::vec::Vec;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Once;

use ::image::error::{DecodingError, ImageFormatHint};
use ::image::{ColorType, DynamicImage, ImageBuffer, ImageDecoder, ImageError, ImageResult, Pixel, hooks};
use h5img_format::internal::check_room;
use h5img_format::{Budget, Error, ErrorKind, File, Result, SIGNATURE, Sample, SampleType, error};

use crate::profiles::exchange::Exchange;
use crate::rows::{Channels, Layout, RowCounter, RowSource, Widen};
use crate::{Frame, Image, RenderOptions, Rendering, Role};

const EXTENSIONS: [&str; 2] = ["h5", "hdf5"];

/// Lets `image::open` and `ImageReader` read HDF5, by the extensions `.h5` and `.hdf5` or by content.
///
/// They give what [`Decoder::first_in`] does. The `image` crate lends its input to one thread only, so the
/// whole file is read into memory, within the default [limits](crate::Limits); a [`Decoder`] does not do
/// that.
pub fn register() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for extension in EXTENSIONS {
            let hook: hooks::DecodingHook = Box::new(|reader| {
                let decoder = read_whole(reader).and_then(|bytes| Decoder::first_in(&File::new(bytes)?));
                Ok(Box::new(decoder.map_err(image_error)?))
            });
            hooks::register_decoding_hook(extension.into(), hook);
        }
        hooks::register_format_detection_hook(EXTENSIONS[0].into(), SIGNATURE, None);
    });
}

fn read_whole(mut reader: impl Read + Seek) -> Result<Vec<u8>> {
    let (start, end) = (reader.stream_position()?, reader.seek(SeekFrom::End(0))?);
    let mut bytes = Budget::default().vec(end.saturating_sub(start), "the whole file")?;
    reader.seek(SeekFrom::Start(start))?;
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn image_error(error: Error) -> ImageError {
    match error.kind() {
        ErrorKind::Io => ImageError::IoError(error.into()),
        _ => ImageError::Decoding(DecodingError::new(ImageFormatHint::Name("HDF5".into()), error)),
    }
}

/// A [rendered](Frame::render) frame as an [`ImageDecoder`]: gray or RGB, with alpha if any pixel can be
/// transparent, scaled to fill 8 or 16 bits. The trait has no place for the rendering's warnings.
///
/// ```
/// let decoder = h5img::image_rs::Decoder::first_in(&h5img::File::open("golden/gray.h5")?)?;
/// let picture = image::DynamicImage::from_decoder(decoder)?;
/// assert_eq!((picture.width(), picture.color()), (12, image::ColorType::L8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Decoder<'s> {
    rows: Widen<Rendering<'s>>,
    size: (u32, u32),
    color: ColorType,
}

impl<'s> Decoder<'s> {
    /// The picture of `frame`.
    pub fn new(frame: &Frame<'s>, options: &RenderOptions) -> Result<Self> {
        let picture = frame.render(options)?;
        let layout = picture.layout();
        let (Ok(width), Ok(height)) = (layout.width().try_into(), layout.height().try_into()) else {
            return Err(frame.owner.locate(error!(Unsupported, "the image crate counts pixels in 32 bits")));
        };
        let is_gray = Channels::GrayAlpha.holds(layout.channels());
        let has_alpha = layout.transparent().is_some() || !Channels::Rgb.holds(layout.channels());
        let (channels, narrow, deep) = match (is_gray, has_alpha) {
            (true, false) => (Channels::Gray, ColorType::L8, ColorType::L16),
            (true, true) => (Channels::GrayAlpha, ColorType::La8, ColorType::La16),
            (false, false) => (Channels::Rgb, ColorType::Rgb8, ColorType::Rgb16),
            (false, true) => (Channels::Rgba, ColorType::Rgba8, ColorType::Rgba16),
        };
        let is_deep = layout.sample_type() == SampleType::U16 && layout.channels() != Channels::Indexed;
        let (color, maxval) = if is_deep { (deep, u16::MAX) } else { (narrow, u8::MAX.into()) };
        Ok(Self { rows: Widen::scaling(picture, channels, maxval)?, size: (width, height), color })
    }

    /// The first frame of the first image or exchange group in a [walk](File::walk) of `file`.
    pub fn first_in(file: &File<'s>) -> Result<Self> {
        for object in file.metered().walk()? {
            let object = object?;
            let frame = match Role::of(&object)? {
                Role::Image => Image::from_dataset(object.into_dataset()?)?.frame(0)?,
                Role::Exchange => Exchange::from_group(object.into_group()?)?.frame(0)?,
                _ => continue,
            };
            return Self::new(&frame, &RenderOptions::new());
        }
        Err(file.locate(Error::new(ErrorKind::NotFound, "nothing in it is marked as an image")))
    }

    fn into_buffer<P: Pixel<Subpixel: Sample>>(
        mut self,
        budget: &Budget,
    ) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
        let mut samples = budget.vec(self.total_bytes() / size_of::<P::Subpixel>() as u64, "the picture")?;
        self.rows.read_rows(bytemuck::cast_slice_mut(&mut samples))?;
        ImageBuffer::from_raw(self.size.0, self.size.1, samples)
            .ok_or_else(|| error!(Limit, "the picture is too large for the image crate"))
    }
}

impl ImageDecoder for Decoder<'_> {
    fn dimensions(&self) -> (u32, u32) {
        self.size
    }

    fn color_type(&self) -> ColorType {
        self.color
    }

    fn read_image(mut self, buffer: &mut [u8]) -> ImageResult<()> {
        check_room(buffer.len(), self.total_bytes(), "bytes").map_err(image_error)?;
        self.rows.read_rows(buffer).map_err(image_error)
    }

    fn read_image_boxed(self: Box<Self>, buffer: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(buffer)
    }
}

impl Frame<'_> {
    /// Its picture, as a [`Decoder`] gives it. It must fit the memory limit.
    pub fn to_dynamic_image(&self, options: &RenderOptions) -> Result<DynamicImage> {
        let (decoder, budget) = (Decoder::new(self, options)?, self.owner.file().budget());
        self.locating(|| match decoder.color {
            ColorType::L8 => decoder.into_buffer(budget).map(DynamicImage::ImageLuma8),
            ColorType::La8 => decoder.into_buffer(budget).map(DynamicImage::ImageLumaA8),
            ColorType::Rgb8 => decoder.into_buffer(budget).map(DynamicImage::ImageRgb8),
            ColorType::Rgba8 => decoder.into_buffer(budget).map(DynamicImage::ImageRgba8),
            ColorType::L16 => decoder.into_buffer(budget).map(DynamicImage::ImageLuma16),
            ColorType::La16 => decoder.into_buffer(budget).map(DynamicImage::ImageLumaA16),
            ColorType::Rgb16 => decoder.into_buffer(budget).map(DynamicImage::ImageRgb16),
            _ => decoder.into_buffer(budget).map(DynamicImage::ImageRgba16),
        })
    }
}

/// The rows of a `DynamicImage`, with their samples as they are: for [`Import`](crate::Import) or any sink.
#[derive(Debug)]
pub struct Rows<'a> {
    unread: &'a [u8],
    layout: Layout,
    counter: RowCounter,
}

impl<'a> Rows<'a> {
    /// Starts at the top row of `image`, which has at least one pixel.
    pub fn new(image: &'a DynamicImage) -> Result<Self> {
        let color = image.color();
        let (channels, sample) = match color {
            ColorType::L8 => (Channels::Gray, SampleType::U8),
            ColorType::La8 => (Channels::GrayAlpha, SampleType::U8),
            ColorType::Rgb8 => (Channels::Rgb, SampleType::U8),
            ColorType::Rgba8 => (Channels::Rgba, SampleType::U8),
            ColorType::L16 => (Channels::Gray, SampleType::U16),
            ColorType::La16 => (Channels::GrayAlpha, SampleType::U16),
            ColorType::Rgb16 => (Channels::Rgb, SampleType::U16),
            ColorType::Rgba16 => (Channels::Rgba, SampleType::U16),
            ColorType::Rgb32F => (Channels::Rgb, SampleType::F32),
            ColorType::Rgba32F => (Channels::Rgba, SampleType::F32),
            _ => return Err(error!(Unsupported, "pixels of type {color:?} are not supported")),
        };
        let layout = Layout::new(image.width().into(), image.height().into(), channels, sample)?;
        Ok(Self { unread: image.as_bytes(), counter: RowCounter::new(&layout), layout })
    }
}

impl RowSource for Rows<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.counter.advance(rows.len())?;
        Ok(self.unread.read_exact(rows)?)
    }
}
