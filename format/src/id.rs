//! The identity of an object, and of the open file that gave it out.

use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::sync::atomic::{self, AtomicUsize};

use crate::fields::Address;

/// Which object of a file it is, by whatever path it was reached. A reference holds one.
///
/// IDs compare by the object's place, so those of a file stay equal when it is opened again. But a
/// [`Writer`](crate::Writer) refers only to what it wrote itself, or its [`Appender`](crate::Appender) read:
/// it refuses any other ID, which could lead anywhere in its file.
#[derive(Clone, Copy)]
pub struct ObjectId {
    pub(crate) address: Address,
    pub(crate) issuer: Issuer,
}

/// One opening of a file, or one new file. It is never stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Issuer(usize);

impl Issuer {
    pub fn unique() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, atomic::Ordering::Relaxed))
    }

    pub fn id(self, address: Address) -> ObjectId {
        ObjectId { address, issuer: self }
    }
}

impl PartialEq for ObjectId {
    fn eq(&self, other: &Self) -> bool {
        self.address == other.address
    }
}

impl Eq for ObjectId {}

impl Ord for ObjectId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.address.cmp(&other.address)
    }
}

impl PartialOrd for ObjectId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for ObjectId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address.hash(state);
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
