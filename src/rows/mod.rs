//! Pictures as streams of rows: how pixels cross between HDF5 and every other format.
//!
//! A conversion is a [`RowSource`] feeding a [`RowSink`] through [`copy`], so the whole picture is never
//! in memory. Rows run top to bottom, unless the layout has another [origin](Layout::origin), with no
//! padding; a pixel's samples lie together, in the machine's byte order.

mod convert;
pub(crate) mod kernels;
mod layout;
pub(crate) mod planes;
#[cfg(feature = "tiff")]
mod transposed;
mod widen;

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Budget, Buffer, Limits, Result, ensure};

pub(crate) use convert::{Converter, maxval_of};
pub(crate) use layout::type_for;
pub use layout::{Channels, Layout};
#[cfg(feature = "tiff")]
pub(crate) use transposed::Transposed;
pub use widen::Widen;

/// Rows cross in batches of about this many bytes: few calls, yet they stay in the cache.
pub(crate) const BATCH_BYTES: usize = if h5img_format::internal::HAS_ROOM { 512 << 10 } else { 1 << 10 };

/// The attribute that holds a picture's [description](Layout::description).
pub(crate) const DESCRIPTION: &str = "description";

/// A picture that can be read once, from its top row down.
///
/// ```
/// use h5img::rows::{Channels, Layout, RowSource};
/// use h5img::{Import, Result, SampleType, Writer};
///
/// struct Blank(Layout);
///
/// impl RowSource for Blank {
///     fn layout(&self) -> &Layout {
///         &self.0
///     }
///
///     fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
///         rows.fill(0);
///         Ok(())
///     }
/// }
///
/// let mut blank = Blank(Layout::new(64, 48, Channels::Rgb, SampleType::U8)?);
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// Import::new().write(&mut writer, "/image", &mut blank)?;
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
pub trait RowSource {
    /// What the rows hold.
    fn layout(&self) -> &Layout;

    /// Fills `rows` with the next rows. Its length is a multiple of [`Layout::row_bytes`].
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()>;

    /// Returns and clears the warnings so far, but did not stop the reading.
    fn take_warnings(&mut self) -> Vec<String> {
        Vec::new()
    }
}

/// A picture being written, from its top row down.
pub trait RowSink {
    /// Takes the next rows. Their length is a multiple of [`Layout::row_bytes`].
    fn write_rows(&mut self, rows: &[u8]) -> Result<()>;
}

macro_rules! source_through {
    ($($type:ty),*) => {$(
        impl<T: RowSource + ?Sized> RowSource for $type {
            fn layout(&self) -> &Layout {
                (**self).layout()
            }

            fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
                (**self).read_rows(rows)
            }

            fn take_warnings(&mut self) -> Vec<String> {
                (**self).take_warnings()
            }
        }
    )*};
}

source_through!(&mut T, alloc::boxed::Box<T>);

/// Collects the rows in memory.
impl RowSink for Vec<u8> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        h5img_format::WriteAt::write_at(self, self.len() as u64, rows)
    }
}

/// Moves every row of `source` into `sink`.
///
/// It holds a batch of rows, or one row if that is larger; sources refuse rows that pass their limits.
pub fn copy(source: &mut dyn RowSource, sink: &mut dyn RowSink) -> Result<()> {
    let row_bytes = source.layout().row_bytes();
    let mut left = source.layout().height();
    let batch_rows = left.min((BATCH_BYTES / row_bytes).max(1) as u64);
    let mut batch = batch_buffer(batch_rows * row_bytes as u64)?;
    while left > 0 {
        let count = left.min(batch_rows);
        let rows = checked::part_mut(&mut batch, ..count as usize * row_bytes)?;
        source.read_rows(rows)?;
        sink.write_rows(rows)?;
        left -= count;
    }
    Ok(())
}

/// Room for a batch of rows. Their source has already held a row's size against its own limits.
fn batch_buffer(bytes: u64) -> Result<Buffer> {
    Budget::new(&Limits::new().with_max_memory(u64::MAX)).buffer(bytes, "a batch of rows")
}

/// How far a source or a sink has come, and the check that its caller keeps to whole rows.
#[derive(Clone, Debug)]
pub(crate) struct RowCounter {
    row_bytes: usize,
    height: u64,
    done: u64,
}

impl RowCounter {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self { row_bytes: layout.row_bytes(), height: layout.height(), done: 0 }
    }

    /// Counts the rows in a buffer of `bytes`, and returns their numbers.
    pub(crate) fn advance(&mut self, bytes: usize) -> Result<core::ops::Range<u64>> {
        let Self { row_bytes, height, done } = *self;
        ensure!(
            bytes.is_multiple_of(row_bytes),
            InvalidRequest,
            "{bytes} bytes are not whole rows of {row_bytes}"
        );
        let count = (bytes / row_bytes) as u64;
        ensure!(count <= height - done, InvalidRequest, "the picture has only {height} rows");
        self.done += count;
        Ok(done..self.done)
    }

    /// Counts `rows` that were passed over, or as many as are left.
    pub(crate) fn skip(&mut self, rows: u64) {
        self.done += rows.min(self.left());
    }

    /// How many rows are still to come.
    pub(crate) fn left(&self) -> u64 {
        self.height - self.done
    }

    /// Refuses to end a picture that lacks rows.
    pub(crate) fn finish(&self) -> Result<()> {
        let Self { height, done, .. } = *self;
        ensure!(done == height, InvalidRequest, "only {done} of the picture's {height} rows were written");
        Ok(())
    }
}
