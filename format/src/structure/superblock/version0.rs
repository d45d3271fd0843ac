//! Versions 0 and 1 of the superblock (section II.A), which libhdf5 writes by default.

use super::{NodeRanks, decode_sizes};
use crate::Result;
use crate::disk::fields::{Address, Cursor, Sizes};

/// The fields after the version, in their order on disk, and where two of them stand.
pub(super) struct Version0 {
    pub sizes: Sizes,
    /// The group leaf node K, the group internal node K, and in version 1 the indexed storage K.
    pub ranks: NodeRanks,
    pub file_consistency_flags: u32,
    pub base_address: Address,
    /// libhdf5 reads this as the address of a superblock extension.
    pub free_space_info_address: Option<Address>,
    pub end_position: u64,
    pub end_of_file_address: Address,
    pub driver_information_block_address: Option<Address>,
    pub root_position: u64,
    /// The second field of the root group's symbol table entry, which ends the superblock.
    pub root_object_header_address: Address,
}

impl Version0 {
    pub fn decode(version: u8, fields: &mut Cursor<'_>) -> Result<Self> {
        // None of these three structures ever had a second version.
        let _free_space_storage_version = fields.u8()?;
        let _root_symbol_table_entry_version = fields.u8()?;
        let _reserved = fields.u8()?;
        let _shared_header_message_version = fields.u8()?;
        let sizes = decode_sizes(fields)?;
        let _reserved = fields.u8()?;
        let mut ranks =
            NodeRanks { group_leaf: fields.u16()?, group_internal: fields.u16()?, ..NodeRanks::DEFAULT };
        let file_consistency_flags = fields.u32()?;
        if version == 1 {
            ranks.chunk = fields.u16()?;
            let _reserved = fields.u16()?;
        }
        let base_address = fields.address()?;
        let free_space_info_address = fields.optional_address()?;
        let (end_position, end_of_file_address) = (fields.position(), fields.address()?);
        let driver_information_block_address = fields.optional_address()?;
        let _root_link_name_offset = fields.length()?;
        Ok(Self {
            sizes,
            ranks,
            file_consistency_flags,
            base_address,
            free_space_info_address,
            end_position,
            end_of_file_address,
            driver_information_block_address,
            root_position: fields.position(),
            root_object_header_address: fields.address()?,
        })
    }
}
