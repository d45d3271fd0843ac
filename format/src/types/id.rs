//! The identity of an object, and of the open file that gave it out.

use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::sync::atomic::{self, AtomicUsize};

use crate::types::address::Address;

/// Which object of a file it is, by whatever path it was reached. A reference holds one.
///
/// IDs compare by the object's place, so those of a file stay equal when it is opened again. But a
/// [`Writer`](crate::Writer) refers only to what it wrote itself, or its [`Appender`](crate::Appender) read:
/// it refuses any other ID, which could lead anywhere in its file.
///
/// The files that a [`Resolver`](crate::Resolver) opens have IDs of their own, unlike those of the first file
/// and of each other.
#[derive(Clone, Copy)]
pub struct ObjectId {
    pub(crate) address: Address,
    pub(crate) file_id: FileId,
}

/// Identifies one opening of a file, or one new file, within this process. It is never stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileId {
    opening: usize,
    /// Its number with the resolver, if a first file led to it.
    pub file: Option<u32>,
}

impl FileId {
    pub fn unique() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self { opening: NEXT.fetch_add(1, atomic::Ordering::Relaxed), file: None }
    }

    pub fn object_id(self, address: Address) -> ObjectId {
        ObjectId { address, file_id: self }
    }
}

impl ObjectId {
    fn place(self) -> (Option<u32>, Address) {
        (self.file_id.file, self.address)
    }
}

impl PartialEq for ObjectId {
    fn eq(&self, other: &Self) -> bool {
        self.place() == other.place()
    }
}

impl Eq for ObjectId {}

impl Ord for ObjectId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.place().cmp(&other.place())
    }
}

impl PartialOrd for ObjectId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for ObjectId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.place().hash(state);
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.address.0)
    }
}

impl fmt::Debug for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ObjectId({self})")
    }
}
