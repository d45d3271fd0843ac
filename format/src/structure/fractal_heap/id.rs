//! Fractal heap IDs (section III.G), and the B-tree records of huge objects (section III.A.2).

use super::block::Filtered;
use crate::Result;
use crate::disk::fields::{Address, Cursor, Fields, Sizes};
use crate::structure::btree2::RecordType;

/// An ID's first byte has its version, which is zero, and its type above this many bits.
const TYPE_SHIFT: u8 = 4;
/// The bits below hold a tiny object's length, less one.
const TINY_LENGTH_MASK: u8 = 0x0f;

const MANAGED: u8 = 0;
const HUGE: u8 = 1;
const TINY: u8 = 2;

/// What an ID's first byte says of the rest.
pub(super) enum IdType {
    /// A [`ManagedId`] follows.
    Managed,
    /// A [`HugeObject`] follows if the ID has room for that, and otherwise a key into the heap's B-tree.
    Huge,
    /// The object itself follows.
    Tiny { length: u64 },
}

impl IdType {
    pub const MANAGED_BYTE: u8 = MANAGED << TYPE_SHIFT;
    pub const HUGE_BYTE: u8 = HUGE << TYPE_SHIFT;

    pub fn decode(id: &mut Cursor<'_>) -> Result<Self> {
        let byte = id.u8()?;
        match byte >> TYPE_SHIFT {
            MANAGED => Ok(Self::Managed),
            HUGE => Ok(Self::Huge),
            // The longer form of the length needs an ID longer than links, attributes and messages have.
            TINY => Ok(Self::Tiny { length: u64::from(byte & TINY_LENGTH_MASK) + 1 }),
            _ => Err(id.damaged("a heap ID is of no known kind")),
        }
    }
}

/// Where a managed object is in the heap's space. The header sets the widths of both fields.
pub(super) struct ManagedId {
    pub offset: u64,
    pub length: u64,
}

impl ManagedId {
    pub fn decode(id: &mut Cursor<'_>, offset_width: u64, length_width: u64) -> Result<Self> {
        Ok(Self { offset: id.uint(offset_width)?, length: id.uint(length_width)? })
    }

    pub fn encode(&self, offset_width: u64, length_width: u64, id: &mut Fields) {
        id.uint(self.offset, offset_width).uint(self.length, length_width);
    }
}

/// Where a huge object is in the file.
///
/// This is the whole record of a *directly accessed* object (types 3 and 4), whose ID repeats it. The record
/// of an *indirectly accessed* one (types 1 and 2) goes on with the key that its ID holds instead.
pub(super) struct HugeObject {
    pub address: Address,
    /// Only in a filtered heap.
    pub filtered: Option<Filtered>,
    /// Its bytes with no filter applied.
    pub memory_size: u64,
}

impl HugeObject {
    pub fn record_type(is_direct: bool, is_filtered: bool) -> RecordType {
        match (is_direct, is_filtered) {
            (false, false) => RecordType::HUGE_OBJECT,
            (false, true) => RecordType::FILTERED_HUGE_OBJECT,
            (true, false) => RecordType::DIRECT_HUGE_OBJECT,
            (true, true) => RecordType::FILTERED_DIRECT_HUGE_OBJECT,
        }
    }

    pub fn bytes(is_filtered: bool, sizes: Sizes) -> u64 {
        sizes.address + if is_filtered { Filtered::bytes(sizes) } else { 0 } + sizes.length
    }

    pub fn decode(fields: &mut Cursor<'_>, is_filtered: bool) -> Result<Self> {
        Ok(Self {
            address: fields.address()?,
            filtered: is_filtered.then(|| Filtered::decode(fields)).transpose()?,
            memory_size: fields.length()?,
        })
    }

    /// Decodes only the key in the record of an indirectly accessed object.
    pub fn decode_key(mut record: Cursor<'_>, is_filtered: bool) -> Result<u64> {
        let _object = record.take(Self::bytes(is_filtered, record.sizes))?;
        record.length()
    }

    pub fn encode(&self, fields: &mut Fields) {
        fields.address(self.address);
        if let Some(filtered) = self.filtered {
            filtered.encode(fields);
        }
        fields.length(self.memory_size);
    }
}
