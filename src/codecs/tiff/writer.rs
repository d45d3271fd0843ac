//! Writing pages in one pass: each directory comes before its samples, so the sink need not seek.

use alloc::vec;
use alloc::vec::Vec;
use std::io::Write;

use h5img_format::{Result, SampleType, ensure, error};
use tiff::tags::{
    CompressionMethod, ExtraSamples, PhotometricInterpretation as Photometric, PlanarConfiguration,
    ResolutionUnit, SampleFormat, Tag, Type,
};

use super::directory::{Entry, Flavor};
use super::pixels::ORIENTATIONS;
use super::stacks::describes_its_file;
use crate::Origin;
use crate::rows::{Channels, Converter, Layout, RowCounter, RowSink, kernels};

/// A strip has about this many bytes, so that a reader which takes whole strips needs little memory.
const STRIP_BYTES: u64 = 1 << 20;
/// Directories and samples start at multiples of this, which suits a mapped array of any type.
const ALIGNMENT: u64 = 8;
const CLASSIC_BYTES: u64 = u32::MAX as u64;

/// Writes uncompressed pages in the machine's byte order. It is BigTIFF if so many pages like the first need that.
pub(crate) struct Writer<W> {
    sink: W,
    flavor: Flavor,
    /// Where the next directory goes, or 0 before the header.
    next: u64,
    pages_left: u64,
    page: Option<Page>,
    /// Those that make rows what the file holds.
    converted: Vec<u8>,
    packed: Vec<u8>,
}

struct Page {
    converter: Option<Converter>,
    /// After any conversion.
    layout: Layout,
    is_bilevel: bool,
    counter: RowCounter,
}

impl<W: Write> Writer<W> {
    pub fn new(sink: W, pages: u64) -> Self {
        let flavor = Flavor { is_big_endian: cfg!(target_endian = "big"), is_bigtiff: false };
        Self {
            sink,
            flavor,
            next: 0,
            pages_left: pages,
            page: None,
            converted: Vec::new(),
            packed: Vec::new(),
        }
    }

    /// Writes the directory of a page whose rows come next.
    pub fn begin_page(&mut self, layout: &Layout) -> Result<()> {
        self.end_page()?;
        ensure!(self.pages_left > 0, InvalidRequest, "the TIFF has all its pages");
        let page = Page::new(layout)?;
        let is_first = self.next == 0;
        if is_first {
            let bytes = page
                .samples_offset(self.flavor, 0, is_first)
                .saturating_add(page.bytes())
                .saturating_add(ALIGNMENT);
            self.flavor.is_bigtiff = bytes.saturating_mul(self.pages_left) > CLASSIC_BYTES - ALIGNMENT;
            self.sink.write_all(&self.flavor.encode_header())?;
            self.next = self.flavor.header_bytes() as u64;
        }
        let (offset, start) = (self.next, page.samples_offset(self.flavor, self.next, is_first));
        let most = if self.flavor.is_bigtiff { u64::MAX - ALIGNMENT } else { CLASSIC_BYTES - ALIGNMENT };
        let end = start.checked_add(page.bytes()).filter(|&end| end <= most);
        let too_large =
            || error!(InvalidRequest, "the pages outgrow the TIFF that the first began; write fewer");
        self.next = end.ok_or_else(too_large)?.next_multiple_of(ALIGNMENT);
        self.pages_left -= 1;

        let next = if self.pages_left > 0 { self.next } else { 0 };
        let mut directory =
            self.flavor.encode_directory(&page.entries(self.flavor, start, is_first), offset, next);
        directory.resize((start - offset) as usize, 0);
        self.sink.write_all(&directory)?;
        self.page = Some(page);
        Ok(())
    }

    fn end_page(&mut self) -> Result<()> {
        let Some(page) = self.page.take() else { return Ok(()) };
        page.counter.finish()?;
        let padding = page.bytes().next_multiple_of(ALIGNMENT) - page.bytes();
        Ok(self.sink.write_all(&vec![0; padding as usize])?)
    }

    /// Checks that every page and row has come, and flushes the sink.
    pub fn finish(mut self) -> Result<()> {
        self.end_page()?;
        ensure!(
            self.pages_left == 0,
            InvalidRequest,
            "{} of the TIFF's pages were not written",
            self.pages_left
        );
        Ok(self.sink.flush()?)
    }
}

impl<W: Write> RowSink for Writer<W> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        let page = self.page.as_mut().ok_or_else(|| error!(InvalidRequest, "no page has been begun"))?;
        page.counter.advance(rows.len())?;
        let mut rows = match &page.converter {
            Some(converter) => converter.apply(rows, &mut self.converted)?,
            None => rows,
        };
        if page.is_bilevel {
            if let Some((_, sample)) = kernels::first_above(SampleType::U8, rows, 1) {
                return Err(error!(InvalidRequest, "the sample {sample} is above the maxval 1"));
            }
            self.packed.clear();
            rows.chunks(page.layout.row_bytes()).for_each(|row| kernels::pack(1, row, &mut self.packed));
            rows = &self.packed;
        }
        Ok(self.sink.write_all(rows)?)
    }
}

impl Page {
    fn new(given: &Layout) -> Result<Self> {
        let (width, height, channels, sample) =
            (given.width(), given.height(), given.channels(), given.sample_type());
        ensure!(
            width.max(height) <= u32::MAX.into(),
            InvalidRequest,
            "TIFF cannot hold a picture of {width}x{height}"
        );
        let is_keyed = given.transparent().is_some() && channels.count() == 1 && given.maxval().is_some();
        let is_bilevel = matches!(channels, Channels::Bitmap | Channels::Gray)
            && (sample, given.maxval(), is_keyed) == (SampleType::U8, Some(1), false);
        let wide = if is_keyed { channels.with_alpha() } else { channels };
        // TIFF has no transparent sample and no maxval, and few programs read indices of 16 bits.
        let converter = match channels {
            _ if is_bilevel => None,
            Channels::Bitmap | Channels::Indexed if is_keyed => Some(Converter::new(given, wide)?),
            Channels::Indexed if sample != SampleType::U8 && given.deep_colors().is_empty() => {
                Some(Converter::new(given, Channels::Rgb)?)
            }
            // This one only checks the indices.
            Channels::Indexed if given.deep_colors().is_empty() => Some(Converter::new(given, channels)?),
            _ if is_keyed || given.partial_maxval().is_some() => {
                let full = if sample == SampleType::U8 { u8::MAX.into() } else { u16::MAX };
                Some(Converter::scaling(given, wide, full)?)
            }
            _ => None,
        };
        let layout = converter.as_ref().map_or(given, Converter::layout).clone();
        Ok(Self { converter, layout, is_bilevel, counter: RowCounter::new(given) })
    }

    fn row_bytes(&self) -> u64 {
        if self.is_bilevel {
            self.layout.width().div_ceil(u8::BITS.into())
        } else {
            self.layout.row_bytes() as u64
        }
    }

    fn bytes(&self) -> u64 {
        self.row_bytes() * self.layout.height()
    }

    /// Where its samples start, if its directory is at `offset`.
    fn samples_offset(&self, flavor: Flavor, offset: u64, is_first: bool) -> u64 {
        let length = flavor.encode_directory(&self.entries(flavor, 0, is_first), 0, 0).len() as u64;
        offset.saturating_add(length.next_multiple_of(ALIGNMENT))
    }

    /// Its directory, in the order of the tags, for samples that lie at `start`.
    fn entries(&self, flavor: Flavor, start: u64, is_first: bool) -> Vec<Entry> {
        let (layout, bytes) = (&self.layout, self.bytes());
        let (channels, sample) = (layout.channels(), layout.sample_type());
        let bits = if self.is_bilevel { 1 } else { sample.size() as u16 * u8::BITS as u16 };
        let photometric = match channels {
            Channels::Bitmap => Photometric::WhiteIsZero,
            Channels::Gray | Channels::GrayAlpha if layout.is_white_zero() => Photometric::WhiteIsZero,
            Channels::Gray | Channels::GrayAlpha => Photometric::BlackIsZero,
            Channels::Indexed => Photometric::RGBPalette,
            Channels::Rgb | Channels::Rgba => Photometric::RGB,
        };
        let format = match sample {
            _ if sample.is_float() => SampleFormat::IEEEFP,
            _ if sample.is_unsigned() => SampleFormat::Uint,
            _ => SampleFormat::Int,
        };
        let rows_per_strip = (STRIP_BYTES / self.row_bytes()).clamp(1, layout.height());
        let strip_bytes = rows_per_strip * self.row_bytes();
        let strips = || (0..layout.height().div_ceil(rows_per_strip)).map(|strip| strip * strip_bytes);
        let offset_type = if flavor.is_bigtiff { Type::LONG8 } else { Type::LONG };
        let each_sample =
            |tag, value: u16| Entry::new(tag, Type::SHORT, vec![value.into(); channels.count()]);
        let description = layout.description().filter(|text| is_first && !describes_its_file(text));
        let orientation = (1..).zip(ORIENTATIONS).find(|&(_, origin)| origin == layout.origin());
        let orientation = orientation.filter(|&(_, origin)| origin != Origin::UpperLeft);
        let ratio = layout.aspect_ratio().unwrap_or(1).max(1);
        let entries = [
            Some(Entry::long(Tag::ImageWidth, layout.width())),
            Some(Entry::long(Tag::ImageLength, layout.height())),
            Some(each_sample(Tag::BitsPerSample, bits)),
            Some(Entry::short(Tag::Compression, CompressionMethod::None.to_u16())),
            Some(Entry::short(Tag::PhotometricInterpretation, photometric.to_u16())),
            description.map(|text| {
                Entry::new(
                    Tag::ImageDescription,
                    Type::ASCII,
                    text.bytes().chain([0]).map(u64::from).collect(),
                )
            }),
            Some(Entry::new(Tag::StripOffsets, offset_type, strips().map(|at| start + at).collect())),
            orientation.map(|(code, _)| Entry::short(Tag::Orientation, code)),
            Some(Entry::short(Tag::SamplesPerPixel, channels.count() as u16)),
            Some(Entry::long(Tag::RowsPerStrip, rows_per_strip)),
            Some(Entry::new(
                Tag::StripByteCounts,
                offset_type,
                strips().map(|at| strip_bytes.min(bytes - at)).collect(),
            )),
            Some(Entry::new(Tag::XResolution, Type::RATIONAL, vec![1, 1])),
            Some(Entry::new(Tag::YResolution, Type::RATIONAL, vec![ratio.into(), 1])),
            Some(Entry::short(Tag::PlanarConfiguration, PlanarConfiguration::Chunky.to_u16())),
            Some(Entry::short(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())),
            (channels == Channels::Indexed)
                .then(|| Entry::new(Tag::ColorMap, Type::SHORT, color_map(layout, bits))),
            (channels.with_alpha() == channels)
                .then(|| Entry::short(Tag::ExtraSamples, ExtraSamples::UnassociatedAlpha.to_u16())),
            Some(each_sample(Tag::SampleFormat, format.to_u16())),
        ];
        entries.into_iter().flatten().collect()
    }
}

/// The red of every index of so many `bits`, then the green, then the blue.
fn color_map(layout: &Layout, bits: u16) -> Vec<u64> {
    let widened =
        |index: usize| Some(layout.colors().get(index)?.map(|level| u16::from_ne_bytes([level; 2])));
    let color = |index: usize| {
        layout.deep_colors().get(index).copied().or_else(|| widened(index)).unwrap_or_default()
    };
    let levels = |component| (0..1 << bits).filter_map(move |index| color(index).into_iter().nth(component));
    (0..Channels::Rgb.count()).flat_map(levels).map(u64::from).collect()
}
