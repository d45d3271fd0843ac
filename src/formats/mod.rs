//! Reads and writes picture files other than HDF5, such as PNM, PNG and TIFF, through one interface.
//!
//! An [`Input`] tells the format of a file from its first bytes. An [`OutputFormat`] is chosen by name or extension.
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

// To add a file format:
//
// 1. Write one file in this folder, and declare it with a `mod` line. It defines a constant of `InputFormat`,
//    of `OutputFormat`, or of both: `pfm.rs` is the shortest example, and `png.rs` has both. Its decoder is a
//    `RowSource` and its encoder a `RowSink`; they can be in the same file, or in `codecs/` if they are long.
// 2. Add one line to `formats!`, at the end of this file.
//
// Detection, folders, extensions, error messages, and the command's options and help all follow from that line.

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
#[cfg(feature = "tiff")]
mod tiff;

pub use folder::Folder;
pub(crate) use input::{Bytes, with_file_name};
pub use input::{Input, InputFormat};
pub use output::{OutputFormat, PictureWriter};
pub use sequence::SequenceWriter;

/// Makes the lists of the formats that are read and written, from one line for each module.
macro_rules! formats {
    ($({ feature: $feature:literal, read: [$($input:ident),*], write: [$($output:ident),*] })*) => {
        const INPUTS: &[InputFormat] = &[$($(#[cfg(feature = $feature)] InputFormat::$input,)*)*];
        const OUTPUTS: &[OutputFormat] = &[$($(#[cfg(feature = $feature)] OutputFormat::$output,)*)*];
    };
}

// A file is read as the first format that recognizes it. Help and messages list the formats in this order.
formats! {
    { feature: "std", read: [PNM], write: [PBM, PGM, PPM, PNM, PAM] }
    { feature: "png", read: [PNG], write: [PNG] }
    { feature: "jpeg", read: [JPEG], write: [] }
    { feature: "tiff", read: [TIFF], write: [TIFF] }
    { feature: "std", read: [PFM], write: [] }
    { feature: "std", read: [NPY], write: [] }
}
