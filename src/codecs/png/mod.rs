//! PNG, as rows: with its palette, transparency, background, gamma and aspect ratio.
//!
//! ```
//! use h5img::SampleType;
//! use h5img::png::{Reader, Writer};
//! use h5img::rows::{self, Channels, Layout, RowSink};
//!
//! let layout = Layout::new(2, 1, Channels::Gray, SampleType::U8)?;
//! let mut writer = Writer::new(Vec::new(), &layout)?;
//! writer.write_rows(&[7, 200])?;
//! let file = writer.finish()?;
//!
//! let mut samples = Vec::new();
//! rows::copy(&mut Reader::new(&file[..])?, &mut samples)?;
//! assert_eq!(samples, [7, 200]);
//! # Ok::<(), h5img::Error>(())
//! ```

mod band;
mod chunks;
mod describe;
mod reader;
mod writer;

pub use reader::Reader;
pub use writer::Writer;

use crate::codecs::encoded::PNG_SIGNATURE as SIGNATURE;

/// Whether a file that begins with `start` is PNG. It takes eight bytes to tell.
pub fn recognize(start: &[u8]) -> bool {
    start.starts_with(SIGNATURE)
}
