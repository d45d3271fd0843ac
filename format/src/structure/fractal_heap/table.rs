//! A fractal heap's doubling table: which block covers each offset.
//!
//! An indirect block has rows of `width` children. The first two rows have blocks of the starting size, and
//! each later row doubles it. Children up to the maximum direct size hold objects; larger ones are
//! indirect blocks with the same pattern inside.

use crate::Result;
use crate::disk::fields::{Cursor, Fields, Sizes};

/// The five fields of the heap's header that shape its table, in their order on disk.
#[derive(Clone, Copy)]
pub(super) struct DoublingTable {
    /// The blocks in a row.
    pub width: u64,
    pub starting_block_size: u64,
    pub maximum_direct_block_size: u64,
    /// As a power of two: the bits in a heap offset.
    pub maximum_heap_size: u32,
    /// The rows that the root has when it first becomes an indirect block.
    pub starting_root_rows: u16,
}

/// A child's place in an indirect block.
pub(super) struct Slot {
    pub row: u64,
    pub column: u64,
    /// The child's first offset, counted from its parent's.
    pub start: u64,
}

impl DoublingTable {
    pub fn bytes(sizes: Sizes) -> u64 {
        3 * size_of::<u16>() as u64 + 2 * sizes.length
    }

    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let (width, starting_block_size, maximum_direct_block_size) =
            (u64::from(fields.u16()?), fields.length()?, fields.length()?);
        let maximum_heap_size = u32::from(fields.u16()?);
        let starting_root_rows = fields.u16()?;
        let is_sound =
            [width, starting_block_size, maximum_direct_block_size].iter().all(|size| size.is_power_of_two())
                && starting_block_size <= maximum_direct_block_size
                && maximum_direct_block_size <= u32::MAX.into()
                && width * starting_block_size <= 2 * maximum_direct_block_size
                && ((width * starting_block_size).ilog2()..=u64::BITS).contains(&maximum_heap_size);
        fields.require(is_sound, "its doubling table is impossible")?;
        Ok(Self {
            width,
            starting_block_size,
            maximum_direct_block_size,
            maximum_heap_size,
            starting_root_rows,
        })
    }

    pub fn encode(self, fields: &mut Fields) {
        fields.u16(self.width as u16).length(self.starting_block_size).length(self.maximum_direct_block_size);
        fields.u16(self.maximum_heap_size as u16).u16(self.starting_root_rows);
    }

    /// The bytes in a heap offset.
    pub fn offset_width(self) -> u64 {
        self.maximum_heap_size.div_ceil(8).into()
    }

    pub fn maximum_rows(self) -> u64 {
        (self.maximum_heap_size - (self.width * self.starting_block_size).ilog2() + 1).into()
    }

    /// The rows whose blocks are direct: one for each size, and a second of the starting size.
    pub fn direct_rows(self) -> u64 {
        (self.maximum_direct_block_size / self.starting_block_size).ilog2() as u64 + 2
    }

    pub fn block_size(self, row: u64) -> u64 {
        self.starting_block_size << row.saturating_sub(1)
    }

    /// The first offset of `row`, which is also the space that the rows before it cover.
    pub fn row_start(self, row: u64) -> u64 {
        if row == 0 { 0 } else { self.width * self.block_size(row) }
    }

    /// The rows of the children in `row`; zero if they are direct blocks.
    pub fn child_rows(self, row: u64) -> u64 {
        if row < self.direct_rows() { 0 } else { row - u64::from(self.width.ilog2()) }
    }

    /// The child that covers `offset`, counted from its parent's start.
    pub fn slot(self, offset: u64) -> Slot {
        let row = (offset / (self.width * self.starting_block_size))
            .checked_ilog2()
            .map_or(0, |log| u64::from(log) + 1);
        let column = (offset - self.row_start(row)) / self.block_size(row);
        Slot { row, column, start: self.row_start(row) + column * self.block_size(row) }
    }
}
