//! Images in HDF5, in pure Rust.

#![no_std]
#![deny(missing_docs, clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod color_table;
pub mod npy;
#[cfg(feature = "png")]
pub mod png;
pub mod pnm;
pub mod rows;
pub mod text;

pub use h5img_format as format;
pub use h5img_format::{Error, ErrorKind, Limits, Number, Result, Sample, SampleType};
