//! Adding to an existing file, in place, so that it is sound wherever the work stops.
//!
//! 1. New objects, and copies of the structures that must change, go past the file's end.
//! 2. The superblock is told of the new end.
//! 3. Heaps get the new names, in space that nothing uses.
//! 4. Each group or object is switched to its new state, as a rule by one small write.
//!
//! Each step is on the disk before the next starts. No object moves, and no old space is freed.

mod appender;
mod attributes;
mod commit;
mod editable;
mod links;
#[cfg(all(feature = "std", any(unix, windows)))]
mod locked;
mod requirements;
pub(crate) mod shadow_copy;

pub use appender::Appender;
pub(crate) use appender::{HandOver, Planned};
pub(crate) use commit::Transaction;
pub use editable::Editable;
pub(crate) use editable::Sink;
#[cfg(all(feature = "std", any(unix, windows)))]
pub use locked::Canceller;
#[cfg(all(feature = "std", any(unix, windows)))]
pub(crate) use locked::LockedFile;
