//! Symbol table nodes (section III.B) and their entries (section III.C).

use crate::Result;
use crate::disk::fields::{Address, Cursor, Fields, Sizes};
use crate::disk::store::{Block, Store, Traversal};
use crate::message::link::{Link, Target};
use crate::structure::local_heap::LocalHeap;

pub(super) const WHAT: &str = "symbol table node";

/// The fields of a node that come before its entries.
pub(super) struct NodePrefix {
    /// The entries that are in use. A node always has room for the most that the superblock allows.
    pub number_of_symbols: u16,
}

impl NodePrefix {
    pub const BYTES: u64 = 8;
    const SIGNATURE: &[u8; 4] = b"SNOD";
    const VERSION: u8 = 1;

    fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.signature(Self::SIGNATURE)?;
        fields.version(Self::VERSION..=Self::VERSION)?;
        let _reserved = fields.u8()?;
        Ok(Self { number_of_symbols: fields.u16()? })
    }

    pub fn encode(&self, fields: &mut Fields) {
        let reserved = 0;
        fields.put(Self::SIGNATURE).u8(Self::VERSION).u8(reserved).u16(self.number_of_symbols);
    }
}

/// The entries of a node that are in use, in order of name.
pub(super) struct Node<'a> {
    pub count: u64,
    entries: Block<'a>,
}

impl<'a> Node<'a> {
    pub fn read(store: &'a Store<'_>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let prefix = store.fetch(address, NodePrefix::BYTES, WHAT)?;
        let count = NodePrefix::decode(prefix.cursor())?.number_of_symbols.into();
        let length = count * Entry::encoded_bytes(store.sizes);
        let entries = traversal.fetch(store, address.plus(NodePrefix::BYTES), length, WHAT)?;
        Ok(Self { count, entries })
    }

    pub fn entry(&self, index: u64) -> Result<Cursor<'_>> {
        let entries = self.entries.cursor();
        entries.item(index, Entry::encoded_bytes(entries.sizes))
    }
}

/// A symbol table entry: one link of a group.
pub(super) struct Entry {
    /// Where its name is in the group's local heap.
    pub link_name_offset: u64,
    /// Undefined for a soft link.
    pub object_header_address: Option<Address>,
    /// What the scratch pad holds.
    pub cache_type: u32,
    /// The first field of a soft link's scratch pad: where its target's path is in the local heap.
    pub link_value_offset: u32,
}

impl Entry {
    // The cache types. Type 1 repeats a group's symbol table message, which we read from its header.
    const NOTHING_CACHED: u32 = 0;
    const SOFT_LINK: u32 = 2;

    pub fn hard_link(link_name_offset: u64, target: Address) -> Self {
        Self {
            link_name_offset,
            object_header_address: Some(target),
            cache_type: Self::NOTHING_CACHED,
            link_value_offset: 0,
        }
    }

    pub fn encoded_bytes(sizes: Sizes) -> u64 {
        let (link_name_offset, object_header_address) = (sizes.length, sizes.address);
        let (cache_type, reserved, scratch_pad) = (4, 4, 16);
        link_name_offset + object_header_address + cache_type + reserved + scratch_pad
    }

    /// Decodes only the first field, which is all that a search needs.
    pub fn decode_name_offset(mut fields: Cursor<'_>) -> Result<u64> {
        fields.length()
    }

    /// Decodes an entry, and looks up its name and any path in `heap`.
    pub fn decode_link(mut fields: Cursor<'_>, heap: &LocalHeap<'_>) -> Result<Link> {
        let link_name_offset = fields.length()?;
        let name = heap.string(link_name_offset)?;
        let object_header_address = fields.optional_address()?;
        let cache_type = fields.u32()?;
        let _reserved = fields.u32()?;
        let link_value_offset = fields.u32()?;
        let target = match cache_type {
            Self::SOFT_LINK => Target::Soft(heap.string(link_value_offset.into())?),
            _ => {
                Target::Hard(object_header_address.ok_or_else(|| fields.damaged("an entry has no address"))?)
            }
        };
        Ok(Link { name, target, creation_order: None })
    }

    pub fn encode(&self, fields: &mut Fields) {
        let (end, reserved) = (fields.len() + Self::encoded_bytes(fields.sizes), 0);
        fields.length(self.link_name_offset).address(self.object_header_address);
        fields.u32(self.cache_type).u32(reserved).u32(self.link_value_offset).fill_to(end, 0);
    }
}
