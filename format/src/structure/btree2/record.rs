//! The records of version 2 B-trees (section III.A.2) that index dense links and attributes.
//!
//! Each holds the ID of a message in a fractal heap. The records of huge objects are with the heap's IDs.

use crate::Result;
use crate::disk::fields::{Cursor, Fields, Sizes};

/// The bytes in the heap ID of a link. libhdf5 expects this many.
pub(crate) const LINK_ID_BYTES: u64 = 7;
/// The bytes in the heap ID of an attribute.
pub(crate) const ATTRIBUTE_ID_BYTES: u64 = 8;

/// What a tree's records are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct RecordType(pub u8);

impl RecordType {
    pub const HUGE_OBJECT: Self = Self(1);
    pub const FILTERED_HUGE_OBJECT: Self = Self(2);
    pub const DIRECT_HUGE_OBJECT: Self = Self(3);
    pub const FILTERED_DIRECT_HUGE_OBJECT: Self = Self(4);
    pub const LINK_NAME: Self = Self(5);
    pub const LINK_ORDER: Self = Self(6);
    pub const ATTRIBUTE_NAME: Self = Self(8);
    pub const ATTRIBUTE_ORDER: Self = Self(9);
    pub const CHUNK: Self = Self(10);
    pub const FILTERED_CHUNK: Self = Self(11);
}

/// A heap ID that is in memory, for a record that is to be encoded.
pub(crate) fn new_heap_id(bytes: &[u8]) -> Cursor<'_> {
    Cursor::new(bytes, 0, Sizes::WIDE, "heap ID")
}

/// Type 5: a link in its group's index by name. Records are in order of hash, and then of name.
pub(crate) struct LinkNameRecord<'a> {
    /// The lookup3 checksum of the name.
    pub hash: u32,
    pub heap_id: Cursor<'a>,
}

impl<'a> LinkNameRecord<'a> {
    pub const BYTES: u64 = size_of::<u32>() as u64 + LINK_ID_BYTES;

    pub fn decode(mut fields: Cursor<'a>) -> Result<Self> {
        Ok(Self { hash: fields.u32()?, heap_id: fields })
    }

    pub fn encode(&self, fields: &mut Fields) {
        fields.u32(self.hash).put(self.heap_id.rest());
    }
}

/// Type 6: a link in its group's index by creation order.
pub(crate) struct LinkOrderRecord<'a> {
    pub creation_order: u64,
    pub heap_id: Cursor<'a>,
}

impl<'a> LinkOrderRecord<'a> {
    pub const BYTES: u64 = size_of::<u64>() as u64 + LINK_ID_BYTES;

    pub fn decode(mut fields: Cursor<'a>) -> Result<Self> {
        Ok(Self { creation_order: fields.u64()?, heap_id: fields })
    }

    pub fn encode(&self, fields: &mut Fields) {
        fields.u64(self.creation_order).put(self.heap_id.rest());
    }
}

/// Types 8 and 9: an attribute in its object's index by name, or by creation order.
pub(crate) struct AttributeRecord<'a> {
    pub message: AttributeLocation<'a>,
    pub creation_order: u32,
    /// The lookup3 checksum of the name. Type 9 leaves it out.
    pub hash: u32,
}

impl<'a> AttributeRecord<'a> {
    /// Decodes type 8. Nothing reads the other index, which is written anew when it changes.
    pub fn decode(mut fields: Cursor<'a>) -> Result<Self> {
        let message = AttributeLocation::decode(&mut fields)?;
        Ok(Self { message, creation_order: fields.u32()?, hash: fields.u32()? })
    }

    pub fn encode(&self, record_type: RecordType, fields: &mut Fields) {
        fields.put(self.message.heap_id.rest()).u8(self.message.flags).u32(self.creation_order);
        if record_type == RecordType::ATTRIBUTE_NAME {
            fields.u32(self.hash);
        }
    }
}

/// The first two fields of an [`AttributeRecord`], which are enough to find its message.
pub(crate) struct AttributeLocation<'a> {
    pub heap_id: Cursor<'a>,
    /// As in an object header. If they call the message shared, it is in the heap of shared messages.
    pub flags: u8,
}

impl<'a> AttributeLocation<'a> {
    pub fn decode(fields: &mut Cursor<'a>) -> Result<Self> {
        Ok(Self { heap_id: fields.part(ATTRIBUTE_ID_BYTES)?, flags: fields.u8()? })
    }
}
