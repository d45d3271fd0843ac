//! A version 2 B-tree's header (section III.A.2).

use super::RecordType;
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, Fields, SIGNATURE_BYTES, Sizes};

const SIGNATURE: &[u8; 4] = b"BTHD";
const VERSION: u8 = 0;

/// The fields between the version and the checksum, in their order on disk.
pub(super) struct Header {
    pub record_type: RecordType,
    /// The bytes set aside for every node.
    pub node_size: u32,
    pub record_size: u16,
    /// Zero if the root is a leaf.
    pub depth: u16,
    /// How full a node gets before it is split.
    pub split_percent: u8,
    /// How empty a node gets before it is merged with a sibling.
    pub merge_percent: u8,
    pub root_node_address: Option<Address>,
    pub records_in_root_node: u16,
    pub total_records: u64,
}

impl Header {
    pub fn bytes(sizes: Sizes) -> u64 {
        /// The version, the type, the two sizes, the depth, the two percentages and the root's records.
        const FIXED_BYTES: u64 = 1 + 1 + 4 + 2 + 2 + 1 + 1 + 2;
        SIGNATURE_BYTES + FIXED_BYTES + sizes.address + sizes.length + CHECKSUM_BYTES
    }

    /// Decodes the header of a tree that must hold records of `record_type`.
    pub fn decode(fields: &mut Cursor<'_>, record_type: RecordType) -> Result<Self> {
        fields.signature(SIGNATURE)?;
        fields.checksum_at_end()?;
        fields.version(VERSION..=VERSION)?;
        let found = RecordType(fields.u8()?);
        fields.require(found == record_type, "it belongs to another kind of tree")?;
        Ok(Self {
            record_type,
            node_size: fields.u32()?,
            record_size: fields.u16()?,
            depth: fields.u16()?,
            split_percent: fields.u8()?,
            merge_percent: fields.u8()?,
            root_node_address: fields.optional_address()?,
            records_in_root_node: fields.u16()?,
            total_records: fields.length()?,
        })
    }

    pub fn encode(&self, sizes: Sizes) -> Fields {
        let mut fields = Fields::new(sizes);
        fields
            .put(SIGNATURE)
            .u8(VERSION)
            .u8(self.record_type.0)
            .u32(self.node_size)
            .u16(self.record_size)
            .u16(self.depth)
            .u8(self.split_percent)
            .u8(self.merge_percent)
            .address(self.root_node_address)
            .u16(self.records_in_root_node)
            .length(self.total_records)
            .checksum();
        fields
    }
}
