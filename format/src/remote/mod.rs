//! Sources that are slow to answer.
//!
//! | Module | Job |
//! |---|---|
//! | [`blocks`] | keeps the blocks that were used last, and decides what each request covers |
//! | [`shared`] | lets readers share them, so that no two fetch the same block |
//! | [`blocking`] | fetches on threads, while the parser waits |
//! | [`awaited`] | fetches in a future, between two runs of the parser |

mod awaited;
mod blocking;
mod blocks;
mod shared;

pub use awaited::{AsyncFile, AsyncReadAt};
pub use blocking::BlockCache;

/// The most requests that one read has under way.
const MOST_AT_ONCE: usize = 8;
