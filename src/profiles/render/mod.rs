//! From samples to a picture: range, inversion, palette, colour model, origin and transparency.

mod entries;
mod levels;
mod options;
mod plan;
mod scan;
mod thin;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use h5img_format::{Lease, Number, Result, SampleType};

use crate::Frame;
use crate::profiles::frame::FrameRows;
use crate::rows::{self, Layout, RowCounter, RowSource, Widen};
use entries::Entries;
use levels::Levels;
#[cfg(any(feature = "pictures", feature = "std"))]
pub(crate) use options::PaletteChoice;
pub use options::{Depth, RenderOptions};

/// Pixels are worked on this many at a time, in buffers on the stack.
const PIECE_PIXELS: usize = if h5img_format::internal::HAS_ROOM { 512 } else { 16 };

/// What turns a frame's pixels into the picture's.
enum Painter {
    Levels(Levels),
    Entries(Entries),
}

/// A frame as the rows of an upright picture of `u8` or `u16`; made by [`Frame::render`].
///
/// The picture is in the narrowest form that holds it: a bitmap, gray, indices with their colours, or RGB.
///
/// ```
/// use h5img::rows::{self, RowSource};
/// use h5img::{File, Image, ImageSpec, RenderOptions, SampleType, Writer, pnm};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// ImageSpec::gray(3, 1, SampleType::F32).write(&mut writer, "/image", &[-1.0_f32, 0.0, 4.0])?;
/// writer.finish()?;
///
/// let mut picture = Image::open(&File::new(&bytes)?, "/image")?.frame(0)?.render(&RenderOptions::new())?;
/// let mut pgm = pnm::Writer::plain(Vec::new(), picture.layout(), pnm::Format::Pgm)?;
/// rows::copy(&mut picture, &mut pgm)?;
/// assert_eq!(pgm.finish()?, b"P2\n3 1\n65535\n0 13107 65535\n");
/// # Ok::<(), h5img::Error>(())
/// ```
pub struct Rendering<'s> {
    rows: FrameRows<'s>,
    painter: Painter,
    layout: Layout,
    range: Option<(Number, Number)>,
    counter: RowCounter,
    warnings: Vec<String>,
    _lease: Lease,
}

impl<'s> Frame<'s> {
    /// Renders the frame as its attributes say: range, palette and orientation.
    ///
    /// If no range is stated, this reads the frame once to find it.
    pub fn render(&self, options: &RenderOptions) -> Result<Rendering<'s>> {
        self.locating(|| plan::plan(self, options))
    }
}

impl<'s> Rendering<'s> {
    /// The sample values that show as black and white. `None` if they pick a palette's entries instead.
    pub fn range(&self) -> Option<(Number, Number)> {
        self.range
    }

    /// The rest of the picture as 8-bit red, green, blue and alpha. It must fit the memory limit.
    pub fn read_rgba8(&mut self) -> Result<Vec<u8>> {
        let bytes =
            (self.layout.width() * self.counter.left()).saturating_mul(rows::Channels::Rgba.count() as u64);
        let frame = &self.rows.frame;
        let mut pixels = frame.locating(|| frame.owner.file().budget().vec(bytes, "the picture"))?;
        Widen::rgba8(self)?.read_rows(&mut pixels)?;
        Ok(pixels)
    }

    /// The frame that it shows.
    pub(crate) fn frame(&self) -> &Frame<'s> {
        &self.rows.frame
    }

    /// Fills `rows` with the next rows, and passes their source samples to `see`, whole rows at a time.
    pub(crate) fn read_rows_and_samples(
        &mut self,
        rows: &mut [u8],
        see: &mut dyn FnMut(&[u8]),
    ) -> Result<()> {
        self.paint(rows, see).map_err(|error| self.frame().owner.locate(error))
    }

    fn paint(&mut self, mut out: &mut [u8], see: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.counter.advance(out.len())?;
        if let Painter::Levels(levels) = &self.painter
            && levels.keeps_samples()
        {
            self.rows.read_rows(out)?;
            see(out);
            levels.adjust(out);
            return Ok(());
        }
        let (from, to) = (self.rows.frame.pixel_bytes() as usize, self.layout.pixel_bytes());
        while !out.is_empty()
            && let Some(pixels) = self.rows.next_rows((out.len() / self.layout.row_bytes()) as u64)?
        {
            see(pixels);
            let painted = out.split_off_mut(..pixels.len() / from * to).unwrap_or_default();
            for (pixels, painted) in
                pixels.chunks(PIECE_PIXELS * from).zip(painted.chunks_mut(PIECE_PIXELS * to))
            {
                match &mut self.painter {
                    Painter::Levels(levels) => levels.paint(pixels, painted),
                    Painter::Entries(entries) => entries.paint(pixels, painted),
                }
            }
        }
        Ok(())
    }
}

impl RowSource for Rendering<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.read_rows_and_samples(rows, &mut |_| ())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        if let Painter::Entries(entries) = &mut self.painter
            && let out_of_range_count @ 1.. = core::mem::take(&mut entries.out_of_range_count)
        {
            let count = entries.count;
            self.warnings.push(format!(
                "{out_of_range_count} pixels index outside the palette of {count} entries, and take its nearest end"
            ));
        }
        core::mem::take(&mut self.warnings)
    }
}

impl fmt::Debug for Rendering<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rendering").field("frame", &self.rows.frame).finish_non_exhaustive()
    }
}

/// Stores `levels` in `out` as samples of type `sample`, which is `u8` or `u16`.
#[inline(always)]
pub(crate) fn store(sample: SampleType, levels: impl Iterator<Item = u16>, out: &mut [u8]) {
    match sample {
        SampleType::U8 => out.iter_mut().zip(levels).for_each(|(slot, level)| *slot = level as u8),
        _ => {
            out.as_chunks_mut().0.iter_mut().zip(levels).for_each(|(slot, level)| *slot = level.to_ne_bytes())
        }
    }
}
