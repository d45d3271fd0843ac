//! A picture seen with more channels than it has.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Buffer, Result};

use super::{BATCH_BYTES, Channels, Converter, Layout, RowCounter, RowSource, batch_buffer};

/// Gives the rows of a source with more channels: gray as colour, indices as their colours, and a
/// [transparent](Layout::transparent) sample as alpha. The samples must be `u8` or `u16`.
///
/// ```
/// use h5img::rows::{self, Widen};
///
/// let mut reader = h5img::pnm::Reader::new(&b"P2 2 1 15  0 5"[..]);
/// let mut canvas = Vec::new();
/// while let Some(image) = reader.next_image()? {
///     rows::copy(&mut Widen::rgba8(image)?, &mut canvas)?;
/// }
/// assert_eq!(canvas, [0, 0, 0, 255, 85, 85, 85, 255]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Widen<S> {
    source: S,
    converter: Converter,
    counter: RowCounter,
    narrow: Buffer,
}

impl<S: RowSource> Widen<S> {
    /// Widens to `channels`, or refuses if they cannot hold the picture. Samples keep their type and
    /// maxval; a bitmap or an indexed picture becomes `u8` with maxval 255.
    pub fn new(source: S, channels: Channels) -> Result<Self> {
        let converter = Converter::new(source.layout(), channels)?;
        Self::with_converter(source, converter)
    }

    /// Widens to 8-bit RGBA, scaled with rounding to maxval 255: what a screen or a canvas takes.
    pub fn rgba8(source: S) -> Result<Self> {
        Self::scaling(source, Channels::Rgba, u8::MAX.into())
    }

    /// Widens to `channels`, scaled with rounding to `maxval`.
    pub(crate) fn scaling(source: S, channels: Channels, maxval: u16) -> Result<Self> {
        let converter = Converter::scaling(source.layout(), channels, maxval)?;
        Self::with_converter(source, converter)
    }

    fn with_converter(source: S, converter: Converter) -> Result<Self> {
        let layout = source.layout();
        let rows = layout.height().min((BATCH_BYTES / converter.layout().row_bytes()).max(1) as u64);
        let bytes = if converter.changes_nothing() { 0 } else { rows * layout.row_bytes() as u64 };
        let narrow = batch_buffer(bytes)?;
        Ok(Self { counter: RowCounter::new(converter.layout()), source, converter, narrow })
    }
}

impl<S: RowSource> RowSource for Widen<S> {
    fn layout(&self) -> &Layout {
        self.converter.layout()
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.counter.advance(rows.len())?;
        if self.converter.changes_nothing() {
            return self.source.read_rows(rows);
        }
        let (narrow_row, wide_row) = (self.source.layout().row_bytes(), self.layout().row_bytes());
        for wide in rows.chunks_mut(self.narrow.len() / narrow_row * wide_row) {
            let narrow = checked::part_mut(&mut self.narrow, ..wide.len() / wide_row * narrow_row)?;
            self.source.read_rows(narrow)?;
            self.converter.convert(narrow, wide)?;
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.source.take_warnings()
    }
}
