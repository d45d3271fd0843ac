//! Reading: the handles that users hold, built on the structures and messages.

mod attribute;
mod bands;
mod blobs;
mod chunks;
mod dataset;
mod elements;
mod elsewhere;
mod file;
mod group;
mod object;
mod opening;
mod prefetch;
mod view;
mod walk;
mod writer_sign;

pub use attribute::Attribute;
pub use blobs::Blobs;
pub use dataset::{Dataset, Storage};
#[cfg(all(feature = "std", any(unix, windows)))]
pub use elsewhere::Folder;
pub use elsewhere::{FileSet, Resolver};
pub use file::{File, OpenOptions};
pub use group::Group;
pub(crate) use group::find_link;
pub use object::{Object, ObjectKind};
pub use walk::{Entries, Entry, SymbolicLink, Walk};
pub use writer_sign::WriterSign;
