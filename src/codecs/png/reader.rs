//! The rows of a PNG, decoded by the `png` crate.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use std::io::{self, BufRead, Read, Seek};

use h5img_format::{Budget, Buffer, Error, Limits, Result, ensure, error};
use png::{DecodeOptions, Decoder, DecodingError};

use super::SIGNATURE;
use super::chunks::{ChunkTracker, SeenChunks};
use super::describe::{Expansion, describe, stored_layout};
use crate::rows::{Channels, Layout, RowCounter, RowSource, kernels};

/// Reads a PNG row by row. An interlaced one is held whole, within the [`Limits`].
///
/// | In the file | In the [`Layout`] |
/// |---|---|
/// | gray of 1 bit | a bitmap |
/// | gray of 2 or 4 bits | gray with maxval 3 or 15 |
/// | a palette that is opaque, or has one entry that is fully transparent | indexed |
/// | any other palette, or colour with a transparent one | RGBA |
///
/// See the [module](super) for an example.
pub struct Reader<R: BufRead> {
    decoder: png::Reader<Stream<R>>,
    layout: Layout,
    expansion: Expansion,
    counter: RowCounter,
    /// One row as the file stores it, or all of them if they are interlaced.
    stored: Buffer,
    stored_row_bytes: usize,
    seen: Arc<SeenChunks>,
    /// Whether the decoder had a transparency and a background to give, before the first row.
    has_transparency: bool,
    has_background: bool,
    failed: bool,
    warnings: Vec<String>,
}

impl<R: BufRead> Reader<R> {
    /// Reads the header, under the default [`Limits`].
    pub fn new(source: R) -> Result<Self> {
        Self::with_limits(source, &Limits::default())
    }

    /// Reads the header, and refuses a picture past `limits`.
    pub fn with_limits(mut source: R, limits: &Limits) -> Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut start)?;
        ensure!(SIGNATURE.starts_with(&start), WrongFormat, "this is not a PNG image");

        let mut options = DecodeOptions::default();
        options.set_ignore_text_chunk(true);
        options.set_ignore_iccp_chunk(true);
        // Skipping a damaged chunk could silently lose the transparency.
        options.set_skip_ancillary_crc_failures(false);
        let seen = Arc::<SeenChunks>::default();
        let stream =
            Stream { bytes: io::Cursor::new(start).chain(source), tracker: ChunkTracker::new(seen.clone()) };
        let mut decoder = Decoder::new_with_options(stream, options);
        decoder.set_limits(png::Limits { bytes: usize::try_from(limits.max_memory()).unwrap_or(usize::MAX) });
        let budget = Budget::new(limits);
        stored_layout(decoder.read_header_info().map_err(translate)?)?.check(&budget)?;

        let decoder = decoder.read_info().map_err(translate)?;
        let (info, mut warnings) = (decoder.info(), Vec::new());
        let whole = |frame: png::FrameControl| (frame.width, frame.height) == info.size();
        ensure!(
            info.frame_control.is_none_or(whole),
            Damaged,
            "the PNG's first frame is not of its full size"
        );
        let (layout, expansion) = describe(info, &mut warnings)?;
        layout.check(&budget)?;
        let stored_row_bytes =
            decoder.output_line_size(info.width).ok_or_else(|| translate(DecodingError::LimitsExceeded))?;
        let (rows, what) =
            if info.interlaced { (layout.height(), "an interlaced PNG") } else { (1, "a row") };
        let stored = budget.buffer(rows.saturating_mul(stored_row_bytes as u64), what)?;
        let counter = RowCounter::new(&layout);
        let (has_transparency, has_background) = (info.trns.is_some(), info.bkgd.is_some());
        Ok(Self {
            decoder,
            layout,
            expansion,
            counter,
            stored,
            stored_row_bytes,
            seen,
            has_transparency,
            has_background,
            failed: false,
            warnings,
        })
    }

    fn read_row(&mut self, y: u64, row: &mut [u8]) -> Result<()> {
        let interlaced = self.decoder.info().interlaced;
        if !interlaced {
            let line = self.decoder.read_row(&mut self.stored).map_err(translate)?;
            ensure!(line.is_some(), Damaged, "the PNG has no row {y}");
        } else if y == 0 {
            self.decoder.next_frame(&mut self.stored).map_err(translate)?;
        }
        let mut stored_rows = self.stored.chunks(self.stored_row_bytes);
        let stored = stored_rows.nth(if interlaced { y as usize } else { 0 }).unwrap_or_default();
        expand(&self.layout, &self.expansion, self.decoder.info().bit_depth as u8, stored, row).map_err(
            |(x, index)| {
                error!(Damaged, "the index at x={x}, y={y} is {index}, which is outside the palette")
            },
        )?;
        if y + 1 == self.layout.height() {
            // The checksum of the last rows follows them.
            self.decoder.finish().map_err(translate)?;
            if self.seen.transparency() && !self.has_transparency {
                self.warnings
                    .push("the transparency is dropped: its chunk is malformed or out of place".into());
            }
            if self.seen.background() && !self.has_background {
                self.warnings
                    .push("the background colour is dropped: its chunk is malformed or out of place".into());
            }
        }
        Ok(())
    }
}

/// Fills `row` from a row of the file, or returns the position and the value of an index with no colour.
fn expand(
    layout: &Layout,
    expansion: &Expansion,
    bits: u8,
    stored: &[u8],
    row: &mut [u8],
) -> Result<(), (usize, u16)> {
    let unpack = |samples: &mut [u8]| match bits {
        1 | 2 | 4 => kernels::unpack(bits, stored, samples),
        _ => samples.iter_mut().zip(stored).for_each(|(sample, &byte)| *sample = byte),
    };
    let check = |indices: &[u8], colors: usize| {
        kernels::first_above(layout.sample_type(), indices, colors as u16 - 1).map_or(Ok(()), Err)
    };
    match expansion {
        Expansion::None => unpack(row),
        Expansion::Invert => {
            unpack(row);
            row.iter_mut().for_each(|bit| *bit ^= 1);
        }
        Expansion::Palette(table) => {
            let mut indices = alloc::vec![0; layout.width() as usize];
            unpack(&mut indices);
            check(&indices, table.len())?;
            for (pixel, index) in row.as_chunks_mut().0.iter_mut().zip(indices) {
                *pixel = table.get(usize::from(index)).copied().unwrap_or_default();
            }
        }
        Expansion::ColorKey(key) => {
            for (pixel, color) in
                row.chunks_exact_mut(layout.pixel_bytes()).zip(stored.chunks_exact(key.len()))
            {
                let alpha = core::iter::repeat(if color == key { 0 } else { u8::MAX });
                pixel
                    .iter_mut()
                    .zip(color.iter().copied().chain(alpha))
                    .for_each(|(slot, byte)| *slot = byte);
            }
        }
    }
    kernels::swap_if_little_endian(layout.sample_type(), row);
    if layout.channels() == Channels::Indexed { check(row, layout.colors().len()) } else { Ok(()) }
}

impl<R: BufRead> RowSource for Reader<R> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        ensure!(!self.failed, InvalidRequest, "reading cannot go on after an error");
        let mut numbered = self.counter.advance(rows.len())?.zip(rows.chunks_mut(self.layout.row_bytes()));
        numbered.try_for_each(|(y, row)| self.read_row(y, row)).inspect_err(|_| self.failed = true)
    }

    fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }
}

impl<R: BufRead> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("layout", &self.layout).finish_non_exhaustive()
    }
}

fn translate(fault: DecodingError) -> Error {
    match fault {
        DecodingError::IoError(io) => match io.kind() {
            io::ErrorKind::UnexpectedEof => error!(Truncated, "the PNG is truncated"),
            io::ErrorKind::InvalidData => error!(Damaged, "the PNG is damaged: {io}"),
            _ => io.into(),
        },
        DecodingError::LimitsExceeded => error!(Limit(MemoryLimit), "the PNG would pass the memory limit"),
        _ => {
            // The crate tells its format errors apart only in their text.
            let cause = alloc::format!("{fault}");
            if cause.starts_with("CRC error") {
                return error!(Checksum, "the PNG is damaged: a chunk does not match its checksum");
            }
            error!(Damaged, "the PNG is damaged: {}", cause.trim_end_matches('.'))
        }
    }
}

/// The source with its signature put back, and the `Seek` that the decoder demands but never uses.
struct Stream<R> {
    bytes: io::Chain<io::Cursor<Vec<u8>>, R>,
    tracker: ChunkTracker,
}

impl<R: Read> Read for Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.tracker.observe(buffer.get(..count).unwrap_or_default());
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Stream<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.bytes.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // These bytes are in the buffer already, so nothing is read for them.
        if count > 0
            && let Ok(bytes) = self.bytes.fill_buf()
        {
            self.tracker.observe(bytes.get(..count).unwrap_or(bytes));
        }
        self.bytes.consume(count);
    }
}

impl<R> Seek for Stream<R> {
    fn seek(&mut self, _: io::SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}
