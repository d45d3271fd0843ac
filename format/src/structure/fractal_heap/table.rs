//! A fractal heap's doubling table: which block covers each offset.
//!
//! An indirect block has rows of `width` children. The first two rows have blocks of the first size, and
//! each later row doubles it. Children up to the largest direct size hold objects; larger ones are
//! indirect blocks with the same pattern inside.

use crate::Result;
use crate::disk::fields::{Cursor, Fields, SIGNATURE_BYTES, Sizes};

#[derive(Clone, Copy)]
pub(super) struct Table {
    pub width: u64,
    pub first_size: u64,
    pub largest_direct: u64,
    /// Bits in an offset.
    pub offset_bits: u32,
}

/// A child's place in an indirect block.
pub(super) struct Slot {
    pub row: u64,
    pub column: u64,
    /// The child's first offset, counted from its parent's.
    pub start: u64,
}

impl Table {
    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let (width, first_size, largest_direct) =
            (u64::from(fields.u16()?), fields.length()?, fields.length()?);
        let offset_bits = u32::from(fields.u16()?);
        fields.skip(2)?; // The rows that a new root starts with.
        let is_sound = [width, first_size, largest_direct].iter().all(|size| size.is_power_of_two())
            && first_size <= largest_direct
            && largest_direct <= u32::MAX.into()
            && width * first_size <= 2 * largest_direct
            && ((width * first_size).ilog2()..=u64::BITS).contains(&offset_bits);
        fields.require(is_sound, "its doubling table is impossible")?;
        Ok(Self { width, first_size, largest_direct, offset_bits })
    }

    pub fn encode(self, fields: &mut Fields) {
        const FIRST_ROOT_ROWS: u16 = 1;
        fields.u16(self.width as u16).length(self.first_size).length(self.largest_direct);
        fields.u16(self.offset_bits as u16).u16(FIRST_ROOT_ROWS);
    }

    pub fn offset_width(self) -> u64 {
        self.offset_bits.div_ceil(8).into()
    }

    /// The bytes of a block's signature, version, heap address and offset.
    pub fn block_prefix(self, sizes: Sizes) -> u64 {
        SIGNATURE_BYTES + 1 + sizes.address + self.offset_width()
    }

    pub fn most_rows(self) -> u64 {
        (self.offset_bits - (self.width * self.first_size).ilog2() + 1).into()
    }

    pub fn direct_rows(self) -> u64 {
        (self.largest_direct / self.first_size).ilog2() as u64 + 2
    }

    pub fn block_size(self, row: u64) -> u64 {
        self.first_size << row.saturating_sub(1)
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
        let row =
            (offset / (self.width * self.first_size)).checked_ilog2().map_or(0, |log| u64::from(log) + 1);
        let column = (offset - self.row_start(row)) / self.block_size(row);
        Slot { row, column, start: self.row_start(row) + column * self.block_size(row) }
    }
}
