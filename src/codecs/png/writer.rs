//! Writing a PNG as bands of rows that are compressed side by side.
//!
//! The `png` crate's streaming encoder uses one thread and one strategy for a whole picture, so it is
//! either slow on noise or wasteful on drawings.

use alloc::vec::Vec;
use std::io::Write;

use h5img_format::internal::checked;
use h5img_format::{Result, ensure};
use png::chunk::{self, ChunkType};
use png::{ColorType, ScaledFloat, Unit};

use super::{SIGNATURE, band};
use crate::rows::{Channels, Converter, Layout, RowCounter, RowSink, kernels, maxval_of};

/// A band has about this many bytes, whatever the number of threads, so the file is always the same.
const BAND_BYTES: usize = 256 << 10;
/// So many bands are gathered before they are compressed.
const BATCH_BANDS: usize = 16;
/// The greatest width, height, or other number in a chunk.
const MAX_NUMBER: u32 = i32::MAX as u32;
const MAX_COLORS: usize = 1 << u8::BITS;
/// Deflate with a 32 KiB window (RFC 1950).
const ZLIB_HEADER: [u8; 2] = [0x78, 0x9c];
/// An empty block that is marked as the last (RFC 1951).
const FINAL_BLOCK: [u8; 2] = [0x03, 0x00];

/// Writes a PNG of `u8` or `u16` samples. The file is complete after [`finish`](Self::finish).
///
/// An indexed picture stays indexed if it has at most 256 colours. A maxval that PNG cannot state is
/// scaled up, with rounding, to 255 or 65535. See the [module](super) for an example.
#[derive(Debug)]
pub struct Writer<W> {
    sink: W,
    converter: Converter,
    counter: RowCounter,
    row_bytes: usize,
    bits: u8,
    converted: Vec<u8>,
    /// The last row that was compressed, then those that wait, all as the file stores them.
    waiting: Vec<u8>,
    stored_row_bytes: usize,
    /// What must precede the next band: the stream's header, until it has been written.
    prefix: &'static [u8],
    adler: u32,
}

impl<W: Write> Writer<W> {
    /// Writes everything that precedes the rows.
    pub fn new(mut sink: W, layout: &Layout) -> Result<Self> {
        let (width, height) = (layout.width(), layout.height());
        let fits = width.max(height) <= MAX_NUMBER.into();
        ensure!(fits, InvalidRequest, "PNG cannot hold a picture of {width}x{height}");
        let (converter, bits) = plan(layout)?;
        sink.write_all(&header(layout, converter.layout(), bits)?)?;
        let stored_row_bytes =
            converter.layout().row_bytes().div_ceil((u8::BITS as u8).div_ceil(bits).into());
        Ok(Self {
            sink,
            converter,
            counter: RowCounter::new(layout),
            row_bytes: layout.row_bytes(),
            bits,
            converted: Vec::new(),
            waiting: alloc::vec![0; stored_row_bytes],
            stored_row_bytes,
            prefix: &ZLIB_HEADER,
            adler: 1,
        })
    }

    /// Checks that every row was written, ends the file, flushes the sink and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.counter.finish()?;
        self.compress_waiting()?;
        write_chunk(&mut self.sink, chunk::IDAT, &[&FINAL_BLOCK, &self.adler.to_be_bytes()])?;
        write_chunk(&mut self.sink, chunk::IEND, &[])?;
        self.sink.flush()?;
        Ok(self.sink)
    }

    fn band_bytes(&self) -> usize {
        BAND_BYTES.next_multiple_of(self.stored_row_bytes)
    }

    fn compress_waiting(&mut self) -> Result<()> {
        let (row_bytes, band_bytes, layout) =
            (self.stored_row_bytes, self.band_bytes(), self.converter.layout());
        let filtered = layout.channels() != Channels::Indexed && u32::from(self.bits) >= u8::BITS;
        let pixel_bytes = filtered.then(|| layout.pixel_bytes());
        let last_row = self.waiting.len() - row_bytes;
        let with_row_above = |start| {
            let rest = self.waiting.get(start..).unwrap_or_default();
            rest.get(..row_bytes + band_bytes).unwrap_or(rest)
        };
        let bands: Vec<&[u8]> = (0..last_row).step_by(band_bytes).map(with_row_above).collect();
        #[cfg(feature = "parallel")]
        use rayon::iter::{IntoParallelIterator, ParallelIterator};
        #[cfg(feature = "parallel")]
        let bands = bands.into_par_iter();
        #[cfg(not(feature = "parallel"))]
        let bands = bands.into_iter();
        for band in bands.map(|rows| band::compress(rows, row_bytes, pixel_bytes)).collect::<Vec<_>>() {
            let band = band?;
            self.adler = zlib_rs::adler32::adler32_combine(self.adler, band.adler, band.length as u64);
            for blocks in band.blocks.chunks(BATCH_BANDS * BAND_BYTES) {
                write_chunk(&mut self.sink, chunk::IDAT, &[core::mem::take(&mut self.prefix), blocks])?;
            }
        }
        self.waiting.drain(..last_row);
        Ok(())
    }
}

impl<W: Write> RowSink for Writer<W> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.counter.advance(rows.len())?;
        let bands = (BATCH_BANDS * BAND_BYTES).div_ceil(self.band_bytes());
        let batch_bytes = bands.saturating_mul(self.band_bytes());
        for row in rows.chunks(self.row_bytes) {
            let (samples, start) = (self.converter.apply(row, &mut self.converted)?, self.waiting.len());
            if u32::from(self.bits) < u8::BITS {
                kernels::pack(self.bits, samples, &mut self.waiting);
            } else {
                self.waiting.extend_from_slice(samples);
                let stored = checked::part_mut(&mut self.waiting, start..)?;
                kernels::swap_if_little_endian(self.converter.layout().sample_type(), stored);
            }
            if start >= batch_bytes {
                self.compress_waiting()?;
            }
        }
        Ok(())
    }
}

/// Chooses the samples that the file will have, and their depth in bits.
fn plan(layout: &Layout) -> Result<(Converter, u8)> {
    let full_scale = |bits: u8| u16::MAX >> (u16::BITS - u32::from(bits));
    let holding = |depths: &[u8], most: usize| {
        depths.iter().copied().find(|&bits| most <= full_scale(bits).into()).unwrap_or(u16::BITS as u8)
    };
    let (maxval, colors) = (maxval_of(layout)?, layout.colors().len());
    let (channels, bits) = match layout.channels() {
        Channels::Indexed if colors <= MAX_COLORS => {
            let bits = holding(&[1, 2, 4, 8], colors.saturating_sub(1));
            return Ok((Converter::scaling(layout, Channels::Indexed, u8::MAX.into())?, bits));
        }
        Channels::Indexed if layout.transparent().is_some() => (Channels::Rgba, u8::BITS as u8),
        Channels::Indexed => (Channels::Rgb, u8::BITS as u8),
        Channels::Bitmap | Channels::Gray if matches!(maxval, 1 | 3 | 15) => {
            (Channels::Gray, maxval.count_ones() as u8)
        }
        channels => (channels, holding(&[8], maxval.into())),
    };
    Ok((Converter::scaling(layout, channels, full_scale(bits))?, bits))
}

/// The signature and the chunks that describe the picture `given`, which the file holds as `stored`.
fn header(given: &Layout, stored: &Layout, bits: u8) -> Result<Vec<u8>> {
    let mut file = SIGNATURE.to_vec();
    let mut put = |kind, parts: &[&[u8]]| write_chunk(&mut file, kind, parts);
    let color_type = match stored.channels() {
        Channels::Bitmap | Channels::Gray => ColorType::Grayscale,
        Channels::GrayAlpha => ColorType::GrayscaleAlpha,
        Channels::Indexed => ColorType::Indexed,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
    };
    let [width, height] = [stored.width(), stored.height()].map(|size| (size as u32).to_be_bytes());
    // The last three say deflate, adaptive filters and no interlace.
    put(chunk::IHDR, &[&width, &height, &[bits, color_type as u8, 0, 0, 0]])?;
    let stateable = |number: &u32| (1..=MAX_NUMBER).contains(number);
    let scaled = |gamma: f32| (gamma / ScaledFloat::from_scaled(1).into_value()).round() as u32;
    if let Some(gamma) = given.gamma().map(scaled).filter(stateable) {
        put(chunk::gAMA, &[&gamma.to_be_bytes()])?;
    }
    if let Some(ratio) = given.aspect_ratio().filter(stateable) {
        put(chunk::pHYs, &[&1u32.to_be_bytes(), &ratio.to_be_bytes(), &[Unit::Unspecified as u8]])?;
    }
    let has_color = |index: &u32| (*index as usize) < given.colors().len();
    match given.channels() {
        Channels::Indexed if color_type == ColorType::Indexed => {
            put(chunk::PLTE, &[given.colors().as_flattened()])?;
            if let Some(index) = given.transparent().filter(has_color) {
                put(chunk::tRNS, &[&alloc::vec![u8::MAX; index as usize], &[0]])?;
            }
            if let Some(index) = given.background().filter(has_color) {
                put(chunk::bKGD, &[&[index as u8]])?;
            }
        }
        Channels::Indexed => {
            if let Some(color) = given.background().and_then(|index| given.colors().get(index as usize)) {
                put(chunk::bKGD, &[color.map(|part| u16::from(part).to_be_bytes()).as_flattened()])?;
            }
        }
        Channels::Bitmap | Channels::Gray => {
            let invert = given.channels() == Channels::Bitmap;
            let (hints, maxval) = (if invert { given } else { stored }, maxval_of(stored)?);
            for (kind, sample) in [(chunk::tRNS, hints.transparent()), (chunk::bKGD, hints.background())] {
                if let Some(sample) = sample.filter(|&sample| sample <= maxval.into()) {
                    put(kind, &[&(sample as u16 ^ u16::from(invert)).to_be_bytes()])?;
                }
            }
        }
        _ => {}
    }
    Ok(file)
}

/// Writes a chunk whose data is `parts`, end to end.
fn write_chunk(sink: &mut impl Write, kind: ChunkType, parts: &[&[u8]]) -> Result<()> {
    let length = parts.iter().map(|part| part.len() as u32).sum::<u32>();
    sink.write_all([length.to_be_bytes(), kind.0].as_flattened())?;
    let mut crc = zlib_rs::crc32::crc32(0, &kind.0);
    for part in parts {
        crc = zlib_rs::crc32::crc32(crc, part);
        sink.write_all(part)?;
    }
    Ok(sink.write_all(&crc.to_be_bytes())?)
}
