//! Reading: the handles that users hold, built on the structures and messages.

mod attribute;
mod bands;
mod chunks;
mod dataset;
mod elements;
mod file;
mod group;
mod object;
mod walk;

pub use attribute::Attribute;
pub use dataset::{Dataset, Storage};
pub use file::{File, OpenOptions};
pub use group::Group;
pub(crate) use group::find_link;
pub use object::{Object, ObjectKind};
pub use walk::{Entries, Entry, SymbolicLink, Walk};
