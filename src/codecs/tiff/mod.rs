//! TIFF (revision 6.0) and BigTIFF, as rows. `docs/formats.md` says what is read and written.
//!
//! The `tiff` crate reads the directories and their tags. Strips and tiles go straight to the decompressors,
//! because its own decoding (in 0.11.3) refuses palettes, 12 bits and Group 3, inverts white-is-zero samples,
//! ignores the fill order, and misreads tiles in planes and a predictor with extra samples. Its encoder needs to
//! seek, which a pipe cannot.

mod compression;
mod directory;
mod fax;
mod file;
mod jpeg;
mod pages;
mod pixels;
mod reader;
mod samples;
mod stacks;
mod storage;
mod writer;

pub(crate) use pages::for_each_picture;
pub(crate) use writer::Writer;

/// Whether a file that begins with `start` is TIFF or BigTIFF.
pub(crate) fn recognize(start: &[u8]) -> bool {
    directory::Flavor::of(start).is_some()
}
