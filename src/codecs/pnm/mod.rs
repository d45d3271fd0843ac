//! The Netpbm formats: PBM, PGM and PPM, plain and raw, and PAM.
//!
//! The [`Reader`] and the [`Writer`] stream rows and do their own buffering. Samples are never rescaled:
//! a file's maxval is its [`Layout::maxval`].
//!
//! ```
//! use h5img::pnm::{Format, Reader, Writer};
//! use h5img::rows::{self, RowSource};
//!
//! let mut reader = Reader::new(&b"P2 2 1 99  65 66"[..]);
//! let mut raw = Vec::new();
//! while let Some(mut image) = reader.next_image()? {
//!     let mut writer = Writer::new(&mut raw, image.layout(), Format::fitting(image.layout()))?;
//!     rows::copy(&mut image, &mut writer)?;
//!     writer.finish()?;
//! }
//! assert_eq!(raw, b"P5\n2 1\n99\nAB");
//! # Ok::<(), h5img::Error>(())
//! ```

mod decimal;
mod header;
mod input;
mod raster;
mod reader;
mod writer;

use core::fmt;

pub use reader::{Reader, Rows};
pub use writer::Writer;

use crate::rows::{Channels, Layout};

/// The reader and the writer each hold about this many bytes.
const BUFFER_BYTES: usize = if h5img_format::internal::HAS_ROOM { 128 << 10 } else { 1 << 10 };

/// A member of the Netpbm family. Each holds every picture that those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Black and white: `P1` and `P4`.
    Pbm,
    /// Gray: `P2` and `P5`.
    Pgm,
    /// Colour: `P3` and `P6`.
    Ppm,
    /// Any of these, with or without alpha: `P7`.
    Pam,
}

impl Format {
    /// The narrowest format that holds the picture's channels.
    pub fn fitting(layout: &Layout) -> Self {
        match layout.channels() {
            Channels::Bitmap => Self::Pbm,
            Channels::Gray => Self::Pgm,
            Channels::Indexed | Channels::Rgb => Self::Ppm,
            Channels::GrayAlpha | Channels::Rgba => Self::Pam,
        }
    }

    /// The usual ending of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Pbm => "pbm",
            Self::Pgm => "pgm",
            Self::Ppm => "ppm",
            Self::Pam => "pam",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.extension().to_ascii_uppercase())
    }
}

/// Whether a file that begins with `start` is PBM, PGM, PPM or PAM. Eight bytes are enough, unless white
/// space or a comment precedes the magic number.
pub fn recognize(start: &[u8]) -> bool {
    matches!(header::Magic::find(&mut input::Input::new(start), true), Ok(Some(_)))
}
