//! Recording: datasets that grow by frames, in a file that is sound wherever the work stops.
//!
//! A commit goes in steps, each of which is on the disk before the next starts:
//!
//! 1. Chunks and new nodes go past the file's end, and new entries into the unused part of old nodes.
//! 2. The superblock is told of the new end, unless room was claimed ahead.
//! 3. The index takes the entries in: the counts of its nodes from the leaf up, then its root, then the links
//!    between siblings. The new chunks still lie outside the dataset.
//! 4. One write within one sector gives every dataset its new size.
//!
//! Unfiltered chunks get their entries one commit ahead, so that the leaf's count can be part of step 1.
//!
//! It is no part of the API: `h5img::record` is.

mod change;
mod create;
mod disk;
mod index;
mod recording;
mod resume;
mod rightmost_path;
mod sector;
mod series;
mod window;

pub use create::RecordingBuilder;
pub use recording::Recording;
pub use resume::{Counter, Members};
