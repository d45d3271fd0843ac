//! The rows of a JPEG, decoded by the `zune-jpeg` crate.

use alloc::string::ToString;

use h5img_format::internal::checked;
use h5img_format::{Budget, Buffer, Error, Result, SampleType, ensure, error};
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::orientation::Orientation;
use super::progressive;
use super::segments::Summary;
use crate::rows::{Channels, Layout, RowCounter, RowSource};

/// The side of the largest unit of blocks, to which the decoder pads a picture.
const MOST_UNIT_SIDE: u64 = 32;
/// Each block takes a bit at least, and there is one for this many pixels even if they are subsampled.
const MOST_PIXELS_PER_BYTE: u64 = 8 * 8 * 8 * 2;
/// The decoder works on this many rows of 16-bit samples at most.
const WORKING_ROWS: u64 = 8 * MOST_UNIT_SIDE;
/// Encoders write a dozen scans, and each costs a pass over the picture.
const MOST_SCANS: usize = 100;
const WHAT: &str = "a JPEG's pixels";

/// Reads a JPEG as gray or RGB, upright. It is decoded whole when the first row is asked for.
pub struct Reader<B> {
    bytes: B,
    segments: Summary,
    /// The width and the height, as it is stored.
    size: (usize, usize),
    /// The components that it is stored in, of which CMYK has four.
    components: u64,
    orientation: Orientation,
    layout: Layout,
    counter: RowCounter,
    budget: Budget,
    pixels: Option<Buffer>,
}

impl<B: core::ops::DerefMut<Target = [u8]>> Reader<B> {
    /// Reads the header, which is all that `bytes` need hold for that, and refuses a picture past the limits.
    pub fn new(mut bytes: B, budget: &Budget) -> Result<Self> {
        let segments = Summary::repair_and_read(&mut bytes);
        if let Some(process) = segments.unsupported {
            return Err(error!(Unsupported, "a JPEG with {process} is not supported"));
        }
        ensure!(segments.scans > 0 || segments.is_complete, Truncated, "the JPEG is truncated");
        let mut decoder = decoder(&bytes, ColorSpace::RGB);
        decoder.decode_headers().map_err(translate)?;
        let info = decoder.info().ok_or_else(|| error!(Damaged, "the JPEG is damaged: it has no header"))?;
        ensure!(
            info.height > 0,
            Unsupported,
            "a JPEG that states its height after its rows is not supported"
        );
        let channels = match info.components {
            1 => Channels::Gray,
            3 | 4 => Channels::Rgb,
            count => return Err(error!(Unsupported, "a JPEG of {count} components is not supported")),
        };
        let orientation = info.exif_data.as_deref().and_then(Orientation::of).unwrap_or_default();
        let (width, height) = (u64::from(info.width), u64::from(info.height));
        let upright = if orientation.is_transposed { (height, width) } else { (width, height) };
        let layout = Layout::new(upright.0, upright.1, channels, SampleType::U8)?;
        layout.check(budget)?;
        budget.lease(width * height * channels.count() as u64, WHAT)?;
        drop(decoder);
        Ok(Self {
            bytes,
            segments,
            size: (info.width.into(), info.height.into()),
            components: info.components.into(),
            orientation,
            counter: RowCounter::new(&layout),
            layout,
            budget: budget.clone(),
            pixels: None,
        })
    }

    /// Its width, its height and its components, as it stores them.
    #[cfg(feature = "tiff")]
    pub(crate) fn stored_shape(&self) -> (u64, u64, u64) {
        (self.size.0 as u64, self.size.1 as u64, self.components)
    }

    /// Those components, in stored order, for a container that says what they mean. YCbCr becomes RGB.
    #[cfg(feature = "tiff")]
    pub(crate) fn decode_stored(&self, is_ycbcr: bool) -> Result<Buffer> {
        let mut header = decoder(&self.bytes, ColorSpace::RGB);
        header.decode_headers().map_err(translate)?;
        // The decoder converts nothing if it is asked for the colours that it takes the JPEG to have.
        let own = header.input_colorspace().filter(|_| !is_ycbcr).unwrap_or(ColorSpace::RGB);
        let count = self.components;
        ensure!(
            own.num_components() as u64 == count,
            Damaged,
            "the JPEG's {count} components are not its colours"
        );
        self.decode(own)
    }

    fn decode(&self, colors: ColorSpace) -> Result<Buffer> {
        let Summary { scans, coded_bytes, is_progressive, is_complete, .. } = self.segments;
        let (width, height) = (self.size.0 as u64, self.size.1 as u64);
        ensure!(is_complete, Truncated, "the JPEG is truncated");
        ensure!(scans <= MOST_SCANS, Unsupported, "the JPEG has more than {MOST_SCANS} scans");
        ensure!(
            width * height <= coded_bytes.saturating_mul(MOST_PIXELS_PER_BYTE),
            Damaged,
            "the JPEG is damaged: {coded_bytes} bytes cannot hold {width}x{height} pixels"
        );
        if is_progressive {
            progressive::check(
                &self.bytes,
                width.div_ceil(8) * height.div_ceil(8),
                self.components,
                &self.budget,
            )?;
        }
        // With several scans, the decoder holds a coefficient for every sample: of 16 bits, or else of 32.
        let coefficient_bytes = if is_progressive { 2 } else { 4 * u64::from(scans > 1) };
        let column_bytes = height.next_multiple_of(MOST_UNIT_SIDE) * coefficient_bytes + 2 * WORKING_ROWS;
        let working_bytes = width.next_multiple_of(MOST_UNIT_SIDE) * self.components * column_bytes;
        let _lease = self.budget.lease(working_bytes + self.bytes.len() as u64, "decoding a JPEG")?;
        let mut pixels = self.budget.buffer(width * height * colors.num_components() as u64, WHAT)?;
        decoder(&self.bytes, colors).decode_into(&mut pixels).map_err(translate)?;
        Ok(pixels)
    }
}

impl<B: core::ops::DerefMut<Target = [u8]>> RowSource for Reader<B> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let numbers = self.counter.advance(rows.len())?;
        let pixels = match self.pixels.take() {
            Some(pixels) => pixels,
            None if self.layout.channels() == Channels::Gray => self.decode(ColorSpace::Luma)?,
            None => self.decode(ColorSpace::RGB)?,
        };
        let (pixels, size) = (self.pixels.insert(pixels), self.layout.pixel_bytes());
        if self.orientation == Orientation::default() {
            let start = numbers.start as usize * self.layout.row_bytes();
            return checked::copy(rows, checked::part(pixels, start..start + rows.len())?);
        }
        for (y, row) in numbers.zip(rows.chunks_mut(self.layout.row_bytes())) {
            for (x, pixel) in row.chunks_mut(size).enumerate() {
                let start = self.orientation.stored_place(self.size, x, y as usize) * size;
                checked::copy(pixel, checked::part(pixels, start..start + size)?)?;
            }
        }
        Ok(())
    }
}

fn decoder(bytes: &[u8], colors: ColorSpace) -> JpegDecoder<ZCursor<&[u8]>> {
    // Unless it is strict, it fills what it cannot decode with gray.
    let options = DecoderOptions::default().set_strict_mode(true).jpeg_set_out_colorspace(colors);
    let options = options.set_max_width(u16::MAX.into()).set_max_height(u16::MAX.into());
    JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_max_scans(MOST_SCANS))
}

fn translate(fault: DecodeErrors) -> Error {
    if fault.is_recoverable_eof() {
        return error!(Truncated, "the JPEG is truncated");
    }
    let cause = match fault {
        DecodeErrors::Format(cause) => cause,
        DecodeErrors::FormatStatic(cause) => cause.into(),
        other => other.to_string(),
    };
    let cause = h5img_format::Escaped::new(cause.trim().trim_end_matches('.'));
    error!(Damaged, "the JPEG is damaged: {cause}")
}
