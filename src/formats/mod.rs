//! The formats that pictures arrive and leave in, each behind one interface.
//!
//! ```
//! use h5img::formats::OutputFormat;
//! use h5img::pnm;
//!
//! let mut reader = pnm::Reader::new(&b"P2 2 1 255  65 66"[..]);
//! let mut picture = reader.next_image()?.unwrap();
//! let mut file = Vec::new();
//! OutputFormat::for_path("out.PGM").unwrap().write(&mut file, &mut picture)?;
//! assert_eq!(file, b"P5\n2 1\n255\nAB");
//! # Ok::<(), h5img::Error>(())
//! ```

mod output;
#[cfg(feature = "png")]
mod png;
mod pnm;

pub use output::{OutputFormat, PictureWriter};

/// Every format that is written. A new one takes a module beside this one, and a line here.
const OUTPUTS: &[OutputFormat] = &[
    OutputFormat::PBM,
    OutputFormat::PGM,
    OutputFormat::PPM,
    OutputFormat::PNM,
    OutputFormat::PAM,
    #[cfg(feature = "png")]
    OutputFormat::PNG,
];
