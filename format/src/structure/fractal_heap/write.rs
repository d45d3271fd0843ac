//! Writes a whole fractal heap of managed objects, with the table that libhdf5 gives a group's heap.

use alloc::vec::Vec;

use super::block::{BlockPrefix, DIRECT_SIGNATURE, INDIRECT_SIGNATURE};
use super::header::{DIRECT_BLOCKS_CHECKSUMMED, Header};
use super::id::{IdType, ManagedId};
use super::table::DoublingTable;
use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Fields, Sizes, width_of};
use crate::disk::output::Output;
use crate::structure::btree2::record::LINK_ID_BYTES;
use crate::{Result, ensure};

/// The maximum size of a managed object.
pub(crate) const LARGEST_OBJECT: u64 = 4096;
const GROUP_TABLE: DoublingTable = DoublingTable {
    width: 4,
    starting_block_size: 512,
    maximum_direct_block_size: 1 << 16,
    maximum_heap_size: 32,
    starting_root_rows: 1,
};

/// Whether a file's lengths are wide enough for such a heap. If not, links stay in their group's header.
pub(crate) fn can_write(sizes: Sizes) -> bool {
    width_of(GROUP_TABLE.maximum_direct_block_size) <= sizes.length
}

/// Stores `objects`, and returns the heap's address and their IDs end to end.
///
/// The heap has no free-space manager, so libhdf5 puts what it adds later in new blocks.
pub(crate) fn write(output: &mut Output<'_>, objects: &[Vec<u8>]) -> Result<(Address, Vec<u8>)> {
    let overhead = BlockPrefix::bytes(GROUP_TABLE, output.sizes) + CHECKSUM_BYTES;
    let lengths = objects.iter().map(|object| object.len() as u64);
    // Every block must hold any object, or some would have to be skipped.
    let starting_block_size = (lengths.clone().max().unwrap_or(0) + overhead)
        .next_power_of_two()
        .max(GROUP_TABLE.starting_block_size);
    let table = DoublingTable { starting_block_size, ..GROUP_TABLE };
    let address = output.reserve(super::header_bytes(output.sizes))?;
    let mut heap = Builder { ids: output.fields(), output, address, table, overhead, objects, next_block: 0 };

    let (root, rows) = if lengths.clone().sum::<u64>() + overhead <= starting_block_size {
        (heap.direct_block(starting_block_size)?, 0)
    } else {
        heap.root_block()?
    };
    let span = if rows == 0 { starting_block_size } else { table.row_start(rows) };
    let free = span - overhead * direct_blocks(table, rows) - lengths.sum::<u64>();

    let header = Header {
        heap_id_length: LINK_ID_BYTES as u16,
        flags: DIRECT_BLOCKS_CHECKSUMMED,
        maximum_managed_object_size: LARGEST_OBJECT as u32,
        next_huge_object_id: 0,
        huge_objects_btree_address: None,
        free_space_in_managed_blocks: free,
        free_space_manager_address: None,
        managed_space: span,
        allocated_managed_space: heap.next_block,
        allocation_iterator_offset: if rows == 0 { 0 } else { heap.next_block },
        number_of_managed_objects: objects.len() as u64,
        size_of_huge_objects: 0,
        number_of_huge_objects: 0,
        size_of_tiny_objects: 0,
        number_of_tiny_objects: 0,
        table,
        root_block_address: Some(root),
        current_root_rows: rows as u16,
        io_filters: None,
    };
    heap.output.write(address, &header.encode(heap.output.sizes).bytes)?;
    Ok((address, heap.ids.bytes))
}

/// The direct blocks under a block of `rows` rows, when all exist.
fn direct_blocks(table: DoublingTable, rows: u64) -> u64 {
    (0..rows).map(|row| table.width * direct_blocks(table, table.child_rows(row))).sum::<u64>().max(1)
}

struct Builder<'a, 'w> {
    output: &'a mut Output<'w>,
    address: Address,
    table: DoublingTable,
    /// The bytes of a direct block that hold no objects.
    overhead: u64,
    /// Those not yet stored.
    objects: &'a [Vec<u8>],
    ids: Fields,
    /// The heap offset of the next direct block.
    next_block: u64,
}

impl Builder<'_, '_> {
    fn block_prefix(&self, signature: &'static [u8; 4]) -> Fields {
        let mut fields = self.output.fields();
        let prefix =
            BlockPrefix { signature, heap_header_address: self.address, block_offset: self.next_block };
        prefix.encode(self.table, &mut fields);
        fields
    }

    fn direct_block(&mut self, size: u64) -> Result<Address> {
        let mut block = self.block_prefix(DIRECT_SIGNATURE);
        let checksum_position = block.len();
        block.fill_to(self.overhead, 0);
        while let Some((object, rest)) = self.objects.split_first()
            && block.len() + object.len() as u64 <= size
        {
            let id = ManagedId { offset: self.next_block + block.len(), length: object.len() as u64 };
            self.ids.u8(IdType::MANAGED_BYTE);
            id.encode(self.table.offset_width(), width_of(LARGEST_OBJECT), &mut self.ids);
            block.put(object);
            self.objects = rest;
        }
        self.next_block += size;
        let address = self.output.append(&block.fill_to(size, 0).bytes)?;
        self.output.write(address.plus(checksum_position), &lookup3(&block.bytes).to_le_bytes())?;
        Ok(address)
    }

    /// Writes the children of `row`, while there are objects for them, and adds their addresses to `block`.
    fn row(&mut self, row: u64, block: &mut Fields) -> Result<()> {
        for _ in 0..self.table.width {
            block.address(match self.table.child_rows(row) {
                _ if self.objects.is_empty() => None,
                0 => Some(self.direct_block(self.table.block_size(row))?),
                rows => Some(self.indirect_block(rows)?),
            });
        }
        Ok(())
    }

    fn indirect_block(&mut self, rows: u64) -> Result<Address> {
        let mut block = self.block_prefix(INDIRECT_SIGNATURE);
        (0..rows).try_for_each(|row| self.row(row, &mut block))?;
        self.output.append(&block.checksum().bytes)
    }

    /// Like libhdf5's, the root has a power of two of rows. Returns it, and how many.
    fn root_block(&mut self) -> Result<(Address, u64)> {
        let mut block = self.block_prefix(INDIRECT_SIGNATURE);
        let mut rows = 0_u64;
        while rows < self.table.maximum_rows() && !(self.objects.is_empty() && rows.is_power_of_two()) {
            self.row(rows, &mut block)?;
            rows += 1;
        }
        ensure!(self.objects.is_empty(), InvalidRequest, "the names in a group take more than 4 GiB");
        Ok((self.output.append(&block.checksum().bytes)?, rows))
    }
}
