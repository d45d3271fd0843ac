//! The formats that pictures arrive and leave in, each behind one interface.
//!
//! ```
//! use h5img::Limits;
//! use h5img::formats::{Input, OutputFormat};
//!
//! let mut input = Input::from_stream(&b"P2 2 1 255  65 66"[..], &Limits::default())?;
//! let mut file = Vec::new();
//! input.for_each_picture(|picture| OutputFormat::for_path("out.PGM").unwrap().write(&mut file, picture))?;
//! assert_eq!(file, b"P5\n2 1\n255\nAB");
//! # Ok::<(), h5img::Error>(())
//! ```

mod folder;
mod input;
#[cfg(feature = "jpeg")]
mod jpeg;
mod npy;
mod output;
mod palette;
mod pfm;
#[cfg(feature = "png")]
mod png;
mod pnm;
mod sequence;
mod stored;
#[cfg(feature = "tiff")]
mod tiff;

pub use folder::Folder;
pub(crate) use input::{Bytes, named};
pub use input::{Input, InputFormat};
#[cfg(feature = "tiff")]
pub(crate) use input::{Source, Take};
pub use output::{OutputFormat, PictureWriter};
pub use sequence::SequenceWriter;

/// Every format that is read. A new one takes a module beside this one, and a line here.
const INPUTS: &[InputFormat] = &[
    InputFormat::PNM,
    #[cfg(feature = "png")]
    InputFormat::PNG,
    #[cfg(feature = "jpeg")]
    InputFormat::JPEG,
    #[cfg(feature = "tiff")]
    InputFormat::TIFF,
    InputFormat::PFM,
    InputFormat::NPY,
];

/// Every format that is written. A new one takes a module beside this one, and a line here.
const OUTPUTS: &[OutputFormat] = &[
    OutputFormat::PBM,
    OutputFormat::PGM,
    OutputFormat::PPM,
    OutputFormat::PNM,
    OutputFormat::PAM,
    #[cfg(feature = "png")]
    OutputFormat::PNG,
    #[cfg(feature = "tiff")]
    OutputFormat::TIFF,
];
