//! The HDF5 container, in pure Rust. It knows nothing of images; the `h5img` crate builds those on it.
//!
//! ```
//! use h5img_format::{DatasetSpec, File, SampleType, Writer};
//!
//! let mut bytes = Vec::new();
//! let mut writer = Writer::new(&mut bytes);
//! writer.write_dataset("/counts", &DatasetSpec::new(SampleType::U16, &[2, 2]), &[1_u16, 2, 3, 4])?;
//! writer.finish()?;
//!
//! assert_eq!(File::new(&bytes)?.dataset("/counts")?.read::<u16>()?, [1, 2, 3, 4]);
//! # Ok::<(), h5img_format::Error>(())
//! ```
//!
//! [`File`] reads the numbers, strings and references in any container that libhdf5 writes. [`Writer`]
//! writes a subset of the HDF5 1.8 format, and [`Stream`] sends the same to a sink that cannot seek.
//! [`Appender`] adds to an existing file in place.
//!
//! No input makes it panic, hang, allocate past its [`Limits`], or open a file that no [`Resolver`] allows. It
//! needs `alloc` but not `std`. Its only `unsafe` code is the memory map, the request for huge pages, the
//! choice of vector instructions, and the promise that WebAssembly without atomics has one thread.

#![no_std]
// The npm package is optimised for size, but for the loops that are marked so.
#![cfg_attr(h5img_hot_loops, feature(optimize_attribute))]
#![deny(missing_docs, clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod append;
mod base;
mod disk;
mod filter;
mod io;
mod message;
mod object;
#[cfg_attr(not(feature = "parallel"), path = "parallel/one_thread.rs")]
mod parallel;
mod read;
mod record;
#[cfg(feature = "std")]
mod remote;
mod resources;
mod structure;
mod types;
mod write;

#[cfg(all(feature = "std", any(unix, windows)))]
pub use append::Canceller;
pub use append::{Appender, Editable};
pub use base::error::{Error, ErrorKind, Reason, Result};
pub use base::path::ObjectPath;
pub use base::text::{Escaped, decode_text};
pub use filter::{ChunkInfo, Codec, Compression, Decoded, Encoded, Filter};
pub use half::f16;
pub use io::{ByteSink, ByteSource, ReadAt, WriteAt};
pub use message::link::{Link, LinkTarget};
#[cfg(all(feature = "std", any(unix, windows)))]
pub use read::Folder;
pub use read::{
    Attribute, Dataset, Entries, Entry, File, FileSet, Group, Object, ObjectKind, OpenOptions, Resolver,
    Storage, SymbolicLink, Walk, WriterSign,
};
#[cfg(feature = "std")]
pub use remote::{AsyncFile, AsyncReadAt, BlockCache};
pub use resources::budget::{Budget, Buffer, Lease};
pub use resources::limits::Limits;
pub use structure::superblock::SIGNATURE;
pub use types::element::ElementType;
pub use types::id::ObjectId;
pub use types::number::Number;
pub use types::region::Region;
pub use types::sample::{Sample, SampleType};
pub use types::value::Value;
pub use write::{DatasetSpec, DatasetWriter, GroupSpec, Stream, Writer};

/// What `h5img` shares with this crate. Like every hidden item, it is no part of the API, so `h5img` depends
/// on one exact version.
#[doc(hidden)]
pub mod internal {
    /// Slices, cut and copied without a panic.
    pub mod checked {
        pub use crate::base::checked::*;
    }
    pub use crate::base::error::format_error;
    pub use crate::base::target::HAS_ROOM;
    pub use crate::base::text::ShellWord;
    #[cfg(fuzzing)]
    pub use crate::filter::fuzzing;
    #[cfg(feature = "zstd")]
    pub use crate::filter::zstd::Engine as ZstdDecoder;
    pub use crate::parallel::{for_each, threads_for};
    pub use crate::read::Blobs;
    pub use crate::record::{Counter, Members, Recording, RecordingBuilder};
    pub use crate::resources::work::Work;
    pub use crate::types::region::volume;
    pub use crate::types::sample::check_room;
}
