//! The link info and attribute info messages (sections IV.A.2.c and v), which have one form.
//!
//! A few links or attributes are messages in the header. Many are *dense*: the same messages in a fractal
//! heap, with a B-tree that orders them by the hash of their names.

use crate::Result;
use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, Cursor, Fields};
use crate::disk::store::{Store, Traversal};
use crate::structure::btree2::record::{AttributeRecord, LinkNameRecord};
use crate::structure::btree2::{self, RecordType, Tree};
use crate::structure::fractal_heap::FractalHeap;

const VERSION: u8 = 0;

// The flags.
const TRACKS_CREATION_ORDER: u8 = 0x01;
const INDEXES_CREATION_ORDER: u8 = 0x02;

/// Which of the two messages it is.
#[derive(Clone, Copy)]
pub(crate) enum Members {
    Links,
    Attributes,
}

impl Members {
    /// The bytes in the maximum creation index.
    fn order_width(self) -> u64 {
        match self {
            Self::Links => 8,
            Self::Attributes => 2,
        }
    }
}

/// The fields of either message, in their order on disk.
pub(crate) struct DenseInfo {
    pub members: Members,
    /// The maximum creation index: the creation order that the next member gets, if that is tracked.
    pub next_order: Option<u64>,
    /// The addresses of the fractal heap and of the name index's B-tree, if the members are dense.
    pub storage: Option<(Address, Address)>,
    /// Whether dense members have a second index, by creation order, and where that is.
    pub indexes_order: bool,
    pub order_index: Option<Address>,
}

/// Takes a record of the index, and the heap that its ID refers to.
pub(crate) type Visitor<'a> = dyn FnMut(Cursor<'_>, &mut FractalHeap<'_>, &mut Traversal) -> Result<()> + 'a;

impl DenseInfo {
    /// For members that are in the header, in no recorded order.
    pub fn new(members: Members) -> Self {
        Self { members, next_order: None, storage: None, indexes_order: false, order_index: None }
    }

    pub fn decode(members: Members, mut fields: Cursor<'_>) -> Result<Self> {
        fields.version(VERSION..=VERSION)?;
        let flags = fields.u8()?;
        let (is_tracked, indexes_order) =
            (flags & TRACKS_CREATION_ORDER != 0, flags & INDEXES_CREATION_ORDER != 0);
        let next_order = is_tracked.then(|| fields.uint(members.order_width())).transpose()?;
        let storage = match fields.optional_address()? {
            Some(heap) => Some((heap, fields.address()?)),
            None => None,
        };
        let order_index = if indexes_order && storage.is_some() { fields.optional_address()? } else { None };
        Ok(Self { members, next_order, storage, indexes_order, order_index })
    }

    pub fn encode(&self, fields: &mut Fields) {
        let tracks = if self.next_order.is_some() { TRACKS_CREATION_ORDER } else { 0 };
        fields.u8(VERSION).u8(tracks | if self.indexes_order { INDEXES_CREATION_ORDER } else { 0 });
        if let Some(order) = self.next_order {
            fields.uint(order, self.members.order_width());
        }
        fields.address(self.storage.map(|(heap, _)| heap)).address(self.storage.map(|(_, index)| index));
        if self.indexes_order {
            fields.address(self.order_index);
        }
    }

    /// Visits the record of every dense member, or only of those whose name hashes as `name` does.
    pub fn visit(
        &self,
        store: &Store<'_>,
        name: Option<&[u8]>,
        traversal: &mut Traversal,
        visitor: &mut Visitor<'_>,
    ) -> Result<()> {
        let Some((heap, index)) = self.storage else { return Ok(()) };
        let record_type = match self.members {
            Members::Links => RecordType::LINK_NAME,
            Members::Attributes => RecordType::ATTRIBUTE_NAME,
        };
        let hash_of = |record: Cursor<'_>| match self.members {
            Members::Links => Ok(u64::from(LinkNameRecord::decode(record)?.hash)),
            Members::Attributes => Ok(u64::from(AttributeRecord::decode(record)?.hash)),
        };
        let hash = name.map(|name| u64::from(lookup3(name)));
        let mut heap = FractalHeap::open(store, heap)?;
        let tree = Tree::read(store, index, record_type)?;
        tree.visit(store, traversal, &btree2::around(hash, hash_of), &mut |record, traversal| {
            if hash.is_none() || hash == Some(hash_of(record.clone())?) {
                visitor(record, &mut heap, traversal)
            } else {
                Ok(())
            }
        })
    }
}
