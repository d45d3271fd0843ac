//! Versions 2 and 3 of the superblock (section II.A), which differ only in the meaning of their flags.

use super::{SIGNATURE, decode_sizes};
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, Fields, Sizes};

/// The fields between the version and the checksum, in their order on disk.
pub(super) struct Version2 {
    pub sizes: Sizes,
    pub file_consistency_flags: u8,
    pub base_address: Address,
    pub superblock_extension_address: Option<Address>,
    pub end_of_file_address: Address,
    pub root_object_header_address: Address,
}

impl Version2 {
    pub const VERSION: u8 = 2;
    /// The signature, and a byte each for the version, the two sizes and the flags.
    const BASE_POSITION: u64 = SIGNATURE.len() as u64 + 4;

    /// Where the end of file address stands: after those of the base and the extension.
    pub const fn end_position(sizes: Sizes) -> u64 {
        Self::BASE_POSITION + 2 * sizes.address
    }

    pub const fn root_position(sizes: Sizes) -> u64 {
        Self::end_position(sizes) + sizes.address
    }

    pub const fn bytes(sizes: Sizes) -> u64 {
        Self::root_position(sizes) + sizes.address + CHECKSUM_BYTES
    }

    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let superblock = Self {
            sizes: decode_sizes(fields)?,
            file_consistency_flags: fields.u8()?,
            base_address: fields.address()?,
            superblock_extension_address: fields.optional_address()?,
            end_of_file_address: fields.address()?,
            root_object_header_address: fields.address()?,
        };
        fields.checksum()?;
        Ok(superblock)
    }

    pub fn encode(&self) -> Fields {
        let mut fields = Fields::new(self.sizes);
        fields
            .put(SIGNATURE)
            .u8(Self::VERSION)
            .u8(self.sizes.address as u8)
            .u8(self.sizes.length as u8)
            .u8(self.file_consistency_flags)
            .address(self.base_address)
            .address(self.superblock_extension_address)
            .address(self.end_of_file_address)
            .address(self.root_object_header_address)
            .checksum();
        fields
    }
}
