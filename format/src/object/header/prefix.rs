//! The prefix of an object header (sections IV.A.1.a and b): the fields before its first message.

use crate::Result;
use crate::disk::fields::{Cursor, Fields, width_of};

pub(super) const VERSION_1: u8 = 1;
pub(super) const VERSION_2: u8 = 2;

/// The flags of a version 2 header.
pub(super) mod flag {
    /// The base 2 logarithm of the width of the field "size of chunk 0".
    pub const SIZE_WIDTH_MASK: u8 = 0x03;
    /// The value under that mask for a field of four bytes.
    pub const FOUR_BYTE_SIZE: u8 = 0x02;
    pub const TRACKS_ATTRIBUTE_ORDER: u8 = 0x04;
    pub const INDEXES_ATTRIBUTE_ORDER: u8 = 0x08;
    pub const HAS_ATTRIBUTE_PHASE_CHANGE: u8 = 0x10;
    pub const HAS_TIMES: u8 = 0x20;
}

/// The prefix of a version 1 header, which has no signature.
pub(super) struct PrefixV1 {
    /// The messages in all of the header's blocks, those that mark free space included.
    pub total_messages: u16,
    /// The hard links that lead to the object.
    pub reference_count: u32,
    /// The bytes of messages in the first block.
    pub header_size: u32,
}

impl PrefixV1 {
    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let version = fields.u8()?;
        fields.require(version == VERSION_1, "it has neither a signature nor version 1")?;
        let _reserved = fields.u8()?;
        let total_messages = fields.u16()?;
        let reference_count = fields.u32()?;
        let header_size = fields.u32()?;
        let _reserved = fields.u32()?;
        Ok(Self { total_messages, reference_count, header_size })
    }

    pub fn encode(&self, fields: &mut Fields) {
        let reserved = 0;
        fields.u8(VERSION_1).u8(reserved).u16(self.total_messages);
        fields.u32(self.reference_count).u32(self.header_size).u32(reserved.into());
    }

    /// Changes that one field of an encoded prefix.
    pub fn set_total_messages(prefix: &mut [u8], total_messages: u16) {
        if let [_version, _reserved, low, high, ..] = prefix {
            [*low, *high] = total_messages.to_le_bytes();
        }
    }
}

/// The prefix of a version 2 header, without the optional fields, which we neither use nor write.
pub(super) struct PrefixV2 {
    pub flags: u8,
    /// The bytes of messages in the first block, which the specification calls chunk 0.
    pub chunk_0_size: u64,
}

impl PrefixV2 {
    pub const SIGNATURE: &[u8; 4] = b"OHDR";

    /// The shortest prefix for that many bytes of messages.
    pub fn shortest(chunk_0_size: u64) -> Self {
        let width = width_of(chunk_0_size).next_power_of_two();
        Self { flags: width.ilog2() as u8, chunk_0_size }
    }

    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        fields.signature(Self::SIGNATURE)?;
        fields.version(VERSION_2..=VERSION_2)?;
        let flags = fields.u8()?;
        if flags & flag::HAS_TIMES != 0 {
            let _access_time = fields.u32()?;
            let _modification_time = fields.u32()?;
            let _change_time = fields.u32()?;
            let _birth_time = fields.u32()?;
        }
        if flags & flag::HAS_ATTRIBUTE_PHASE_CHANGE != 0 {
            let _maximum_compact_attributes = fields.u16()?;
            let _minimum_dense_attributes = fields.u16()?;
        }
        Ok(Self { flags, chunk_0_size: fields.uint(size_width(flags))? })
    }

    /// Leaves out the optional fields, and so clears their flags.
    pub fn encode(&self, fields: &mut Fields) {
        let flags = self.flags & !(flag::HAS_TIMES | flag::HAS_ATTRIBUTE_PHASE_CHANGE);
        fields.put(Self::SIGNATURE).u8(VERSION_2).u8(flags).uint(self.chunk_0_size, size_width(flags));
    }
}

fn size_width(flags: u8) -> u64 {
    1 << (flags & flag::SIZE_WIDTH_MASK)
}
