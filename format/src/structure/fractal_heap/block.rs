//! A fractal heap's blocks (section III.G).
//!
//! A direct block is a [prefix](BlockPrefix), a checksum if the header asks for one, and objects.
//! An indirect block is a prefix, an [entry](ChildEntry) for each child, and a checksum.

use super::table::DoublingTable;
use crate::Result;
use crate::disk::fields::{Address, Cursor, Fields, SIGNATURE_BYTES, Sizes};

pub(super) const DIRECT_SIGNATURE: &[u8; 4] = b"FHDB";
pub(super) const INDIRECT_SIGNATURE: &[u8; 4] = b"FHIB";
const VERSION: u8 = 0;

/// What both kinds of block start with. The reader checks only the signature, since it knows the rest.
pub(super) struct BlockPrefix {
    pub signature: &'static [u8; 4],
    pub heap_header_address: Address,
    /// The heap offset of the block's first byte.
    pub block_offset: u64,
}

impl BlockPrefix {
    pub fn bytes(table: DoublingTable, sizes: Sizes) -> u64 {
        SIGNATURE_BYTES + size_of_val(&VERSION) as u64 + sizes.address + table.offset_width()
    }

    pub fn encode(&self, table: DoublingTable, fields: &mut Fields) {
        fields.put(self.signature).u8(VERSION).address(self.heap_header_address);
        fields.uint(self.block_offset, table.offset_width());
    }
}

/// An indirect block's entry for one child. The header describes the root block in the same terms.
#[derive(Clone, Copy)]
pub(super) struct ChildEntry {
    pub address: Address,
    /// Only the direct blocks of a filtered heap have this.
    pub filtered: Option<Filtered>,
}

impl ChildEntry {
    /// Where entry `index` is in an indirect block. Those of direct blocks come first.
    pub fn position(index: u64, table: DoublingTable, is_heap_filtered: bool, sizes: Sizes) -> u64 {
        let filtered_entries =
            if is_heap_filtered { index.min(table.direct_rows() * table.width) } else { 0 };
        BlockPrefix::bytes(table, sizes) + index * sizes.address + filtered_entries * Filtered::bytes(sizes)
    }

    /// `None` if the child was never written.
    pub fn decode(mut fields: Cursor<'_>, is_filtered: bool) -> Result<Option<Self>> {
        let Some(address) = fields.optional_address()? else { return Ok(None) };
        let filtered = is_filtered.then(|| Filtered::decode(&mut fields)).transpose()?;
        Ok(Some(Self { address, filtered }))
    }
}

/// How a direct block or a huge object came out of the heap's filters.
#[derive(Clone, Copy)]
pub(super) struct Filtered {
    /// Its bytes in the file.
    pub size: u64,
    /// A set bit is a filter that was skipped.
    pub filter_mask: u32,
}

impl Filtered {
    pub fn bytes(sizes: Sizes) -> u64 {
        sizes.length + size_of::<u32>() as u64
    }

    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        Ok(Self { size: fields.length()?, filter_mask: fields.u32()? })
    }

    pub fn encode(self, fields: &mut Fields) {
        fields.length(self.size).u32(self.filter_mask);
    }
}
