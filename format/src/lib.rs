//! The HDF5 container, in pure Rust.

#![no_std]
#![deny(missing_docs, clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod checksum;
mod error;
mod filter;
mod io;
mod limits;
mod path;
mod sample;

pub use error::{Error, ErrorKind, Result};
#[cfg(fuzzing)]
#[doc(hidden)]
pub use filter::fuzzing;
pub use filter::{Compression, Filter};
pub use half::f16;
pub use io::{ByteSink, ByteSource, ReadAt, WriteAt};
pub use limits::{Budget, Buffer, Lease, Limits};
pub use path::{Escaped, ObjectPath};
pub use sample::{Number, Sample, SampleType};
