//! Writing one image, raw or plain.

use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{ByteSink, Result, SampleType, ensure, error};

use super::header::{self, Magic};
use super::{BUFFER_BYTES, Format, decimal};
use crate::rows::{Channels, Converter, Layout, RowCounter, RowSink, kernels, maxval_of};

/// No line of a plain file is longer.
const LINE_CHARACTERS: usize = 70;
/// Rows are encoded in pieces of about this many pixels, so that no buffer grows with the picture.
const PIECE_PIXELS: usize = BUFFER_BYTES / 16;

/// Writes one image; a stream of several takes a writer for each. It does its own buffering, so nothing
/// is certain to have reached the sink before [`finish`](Self::finish).
///
/// A picture is widened to its format: a bitmap to gray, gray to colour, indices to their colours. A
/// [transparent](Layout::transparent) sample becomes alpha in PAM, and is ignored in the other formats.
///
/// ```
/// use h5img::SampleType;
/// use h5img::pnm::{Format, Writer};
/// use h5img::rows::{Channels, Layout, RowSink};
///
/// let layout = Layout::new(2, 1, Channels::Gray, SampleType::U8)?;
/// let mut writer = Writer::plain(Vec::new(), &layout, Format::Ppm)?;
/// writer.write_rows(&[7, 200])?;
/// assert_eq!(writer.finish()?, b"P3\n2 1\n255\n7 7 7 200 200 200\n");
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<S> {
    sink: S,
    magic: Magic,
    converter: Converter,
    counter: RowCounter,
    row_bytes: usize,
    /// Pixels in a line of a plain file.
    line_pixels: usize,
    converted: Vec<u8>,
    printed: Vec<u8>,
    pending: Vec<u8>,
}

impl<S: ByteSink> Writer<S> {
    /// Starts a raw image of `u8` or `u16` samples. A format too narrow for the picture is an error.
    pub fn new(sink: S, layout: &Layout, format: Format) -> Result<Self> {
        Self::start(sink, layout, format, false)
    }

    /// Starts an image whose samples are decimal text. PAM has no such form.
    pub fn plain(sink: S, layout: &Layout, format: Format) -> Result<Self> {
        Self::start(sink, layout, format, true)
    }

    fn start(sink: S, layout: &Layout, format: Format, plain: bool) -> Result<Self> {
        let fitting = Format::fitting(layout);
        ensure!(
            format >= fitting,
            InvalidRequest,
            "{format} cannot hold a {} picture; use {fitting} (.{})",
            layout.channels().name().replace("indexed ", ""),
            fitting.extension()
        );
        let magic =
            Magic::new(format, plain).ok_or_else(|| error!(InvalidRequest, "{format} has no plain form"))?;
        let converter = converter(layout, format)?;
        let written = converter.layout();
        let line_pixels = if format == Format::Pbm {
            LINE_CHARACTERS
        } else {
            // Each number but the last is followed by a space.
            let digits = maxval_of(written)?.ilog10() as usize + 1;
            (LINE_CHARACTERS + 1) / (digits + 1) / written.channels().count()
        };
        Ok(Self {
            pending: header::encode(magic, written, layout.channels() == Channels::Bitmap)?.into_bytes(),
            sink,
            magic,
            converter,
            counter: RowCounter::new(layout),
            row_bytes: layout.row_bytes(),
            line_pixels,
            converted: Vec::new(),
            printed: Vec::new(),
        })
    }

    /// Checks that every row was written, flushes the sink and gives it back.
    pub fn finish(mut self) -> Result<S> {
        self.counter.finish()?;
        self.sink.write_bytes(&self.pending)?;
        self.sink.flush_bytes()?;
        Ok(self.sink)
    }

    /// Encodes pixels that start a line of a plain file, or a byte of a raw one.
    fn write_piece(&mut self, piece: &[u8]) -> Result<()> {
        let samples = self.converter.apply(piece, &mut self.converted)?;
        let (layout, pending) = (self.converter.layout(), &mut self.pending);
        let sample = layout.sample_type();
        match (self.magic.format, self.magic.plain) {
            (Format::Pbm, false) => kernels::pack(1, samples, pending),
            (Format::Pbm, true) => {
                for line in samples.chunks(self.line_pixels) {
                    pending.extend(line.iter().map(|bit| b'0' + bit));
                    pending.push(b'\n');
                }
            }
            (_, false) => {
                let start = pending.len();
                pending.extend_from_slice(samples);
                kernels::swap_if_little_endian(sample, checked::part_mut(pending, start..)?);
            }
            (_, true) => {
                let (per_line, text) = (self.line_pixels * layout.channels().count(), &mut self.printed);
                text.resize(text.len().max(samples.len() / sample.size() * decimal::PRINTED_BYTES), 0);
                let length = match sample {
                    SampleType::U8 => decimal::print::<[u8; 1]>(samples.as_chunks().0, per_line, text),
                    _ => decimal::print::<[u8; 2]>(samples.as_chunks().0, per_line, text),
                };
                pending.extend_from_slice(checked::part(text, ..length)?);
            }
        }
        if pending.len() >= BUFFER_BYTES {
            self.sink.write_bytes(pending)?;
            pending.clear();
        }
        Ok(())
    }

    /// Whether rows are already the bytes of the file.
    fn passes_through(&self) -> bool {
        let raw_samples = !self.magic.plain && self.magic.format != Format::Pbm;
        raw_samples && self.converter.changes_nothing() && self.converter.layout().sample_type().size() == 1
    }
}

/// Chooses the channels and the maxval that the file will have.
fn converter(layout: &Layout, format: Format) -> Result<Converter> {
    let from = layout.channels();
    let channels = match (format, from) {
        (Format::Pbm, _) => Channels::Bitmap,
        (Format::Pam, _) if from.count() == 1 && layout.transparent().is_some() => from.with_alpha(),
        (Format::Pgm, _) | (Format::Pam, Channels::Bitmap) => Channels::Gray,
        (Format::Ppm, _) | (Format::Pam, Channels::Indexed) => Channels::Rgb,
        (Format::Pam, _) => from,
    };
    match (format, from) {
        (Format::Pgm | Format::Ppm, Channels::Bitmap) | (_, Channels::Indexed) => {
            Converter::new(layout, channels)
        }
        _ => Converter::scaling(layout, channels, maxval_of(layout)?),
    }
}

impl<S: ByteSink> RowSink for Writer<S> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.counter.advance(rows.len())?;
        if self.passes_through() && rows.len() >= BUFFER_BYTES {
            let samples = self.converter.apply(rows, &mut self.converted)?;
            self.sink.write_bytes(&self.pending)?;
            self.pending.clear();
            return self.sink.write_bytes(samples);
        }
        let unit = if self.magic.plain { self.line_pixels } else { u8::BITS as usize };
        let piece_bytes = PIECE_PIXELS.next_multiple_of(unit) * self.converter.input_pixel_bytes();
        let mut pieces = rows.chunks(self.row_bytes).flat_map(|row| row.chunks(piece_bytes));
        pieces.try_for_each(|piece| self.write_piece(piece))
    }
}
