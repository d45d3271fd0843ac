//! Writes a whole fractal heap of managed objects, with the table that libhdf5 gives a group's heap.

use alloc::vec::Vec;

use super::table::Table;
use super::{CHECKSUMS_DIRECT_BLOCKS, DIRECT_SIGNATURE, HEADER_SIGNATURE, INDIRECT_SIGNATURE, MANAGED};
use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Fields, Sizes, width_of};
use crate::disk::output::Output;
use crate::{Result, ensure};

/// The bytes in an ID: its kind, an offset and a length. libhdf5 expects this many in a group's index.
pub(crate) const ID_BYTES: u64 = 7;
pub(crate) const LARGEST_OBJECT: u64 = 4096;
const GROUP_TABLE: Table = Table { width: 4, first_size: 512, largest_direct: 1 << 16, offset_bits: 32 };

/// Whether a file's lengths are wide enough for such a heap. If not, links stay in their group's header.
pub(crate) fn can_write(sizes: Sizes) -> bool {
    width_of(GROUP_TABLE.largest_direct) <= sizes.length
}

/// Stores `objects`, and returns the heap's address and their IDs end to end.
///
/// The heap has no free-space manager, so libhdf5 puts what it adds later in new blocks.
pub(crate) fn write(output: &mut Output<'_>, objects: &[Vec<u8>]) -> Result<(Address, Vec<u8>)> {
    let overhead = GROUP_TABLE.block_prefix(output.sizes) + CHECKSUM_BYTES;
    let lengths = objects.iter().map(|object| object.len() as u64);
    // Every block must hold any object, or some would have to be skipped.
    let first_size =
        (lengths.clone().max().unwrap_or(0) + overhead).next_power_of_two().max(GROUP_TABLE.first_size);
    let table = Table { first_size, ..GROUP_TABLE };
    let address = output.reserve(super::header_bytes(output.sizes))?;
    let mut heap = Builder { ids: output.fields(), output, address, table, overhead, objects, next_block: 0 };

    let (root, rows) = if lengths.clone().sum::<u64>() + overhead <= first_size {
        (heap.direct_block(first_size)?, 0)
    } else {
        heap.root_block()?
    };
    let span = if rows == 0 { first_size } else { table.row_start(rows) };
    let free = span - overhead * direct_blocks(table, rows) - lengths.sum::<u64>();

    let mut fields = heap.output.fields();
    fields.put(HEADER_SIGNATURE).u8(0).u16(ID_BYTES as u16).u16(0).u8(CHECKSUMS_DIRECT_BLOCKS);
    fields.u32(LARGEST_OBJECT as u32).length(0).address(None).length(free).address(None);
    fields.length(span).length(heap.next_block).length(if rows == 0 { 0 } else { heap.next_block });
    fields.length(objects.len() as u64).length(0).length(0).length(0).length(0); // No huge or tiny objects.
    table.encode(&mut fields);
    heap.output.write(address, &fields.address(root).u16(rows as u16).checksum().bytes)?;
    Ok((address, heap.ids.bytes))
}

/// The direct blocks under a block of `rows` rows, when all exist.
fn direct_blocks(table: Table, rows: u64) -> u64 {
    (0..rows).map(|row| table.width * direct_blocks(table, table.child_rows(row))).sum::<u64>().max(1)
}

struct Builder<'a, 'w> {
    output: &'a mut Output<'w>,
    address: Address,
    table: Table,
    /// The bytes of a direct block that hold no objects.
    overhead: u64,
    /// Those not yet stored.
    objects: &'a [Vec<u8>],
    ids: Fields,
    /// The heap offset of the next direct block.
    next_block: u64,
}

impl Builder<'_, '_> {
    fn block_prefix(&self, signature: &[u8; 4]) -> Fields {
        let mut fields = self.output.fields();
        fields.put(signature).u8(0).address(self.address).uint(self.next_block, self.table.offset_width());
        fields
    }

    fn direct_block(&mut self, size: u64) -> Result<Address> {
        let mut block = self.block_prefix(DIRECT_SIGNATURE);
        let checksum_position = block.len();
        block.fill_to(self.overhead, 0);
        while let Some((object, rest)) = self.objects.split_first()
            && block.len() + object.len() as u64 <= size
        {
            self.ids.u8(MANAGED << 4).uint(self.next_block + block.len(), self.table.offset_width());
            self.ids.uint(object.len() as u64, width_of(LARGEST_OBJECT));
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
        while rows < self.table.most_rows() && !(self.objects.is_empty() && rows.is_power_of_two()) {
            self.row(rows, &mut block)?;
            rows += 1;
        }
        ensure!(self.objects.is_empty(), InvalidRequest, "the names in a group take more than 4 GiB");
        Ok((self.output.append(&block.checksum().bytes)?, rows))
    }
}
