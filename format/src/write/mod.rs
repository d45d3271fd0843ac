//! Writing: the HDF5 1.8 format, streamed, with the same bytes for the same input.
//!
//! A dataset's elements and then its header go out as they come. Groups are written last, children first,
//! and then the superblock, so a file that was not finished is not mistaken for HDF5.

pub(crate) mod batch;
mod chunks;
mod dataset;
mod group;
mod spec;
mod stream;
mod writer;

pub use dataset::DatasetWriter;
pub(crate) use group::{Host, NewGroup, write_dense};
pub(crate) use spec::MOST_CHUNK_BYTES;
pub use spec::{DatasetSpec, GroupSpec};
pub use stream::Stream;
pub use writer::Writer;
