//! The numbers that a commit overwrites in place, and the checksums that cover them.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::checked;
use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, CHECKSUM_BYTES};
use crate::disk::output::SECTOR_BYTES;
use crate::types::region::{run, run_mut};
use crate::{Result, error};

/// The place of an unsigned integer field in the file.
#[derive(Clone)]
pub(super) struct Slot {
    pub address: Address,
    pub width: u64,
    pub is_big_endian: bool,
    /// The structure that holds it.
    pub block: Range<Address>,
    /// Whether that ends with a checksum.
    pub has_checksum: bool,
}

impl Slot {
    /// A little-endian field at `position` in a structure.
    pub fn field(block: Range<Address>, has_checksum: bool, position: u64, width: u64) -> Self {
        Self { address: block.start.plus(position), width, is_big_endian: false, block, has_checksum }
    }

    /// The sector that holds every byte that changes with it, if one does. A user block is whole sectors.
    pub fn sector(&self) -> Option<u64> {
        let end = if self.has_checksum { self.block.end } else { self.address.plus(self.width) };
        Some(self.address.0 / SECTOR_BYTES).filter(|&first| first == (end.0 - 1) / SECTOR_BYTES)
    }
}

/// A field whose value follows the number of frames, such as a dataset's size: `base + frames * per_frame`.
pub(super) struct CountField {
    pub slot: Slot,
    /// Its value with no frames.
    pub base: u64,
    pub per_frame: u64,
    /// The greatest value that it may have.
    pub most: u64,
}

impl CountField {
    pub fn value(&self, frames: u64) -> u64 {
        self.base + frames * self.per_frame
    }

    pub fn most_frames(&self) -> u64 {
        self.most.saturating_sub(self.base).checked_div(self.per_frame).unwrap_or(u64::MAX)
    }
}

/// A copy of some bytes of the file, so that slots can change without a read.
pub(super) struct Window {
    address: Address,
    bytes: Vec<u8>,
    /// The bytes that differ from the file's.
    changed: Option<Range<u64>>,
}

impl Window {
    pub fn new(address: Address, bytes: Vec<u8>) -> Self {
        Self { address, bytes, changed: None }
    }

    pub fn holds(&self, slot: &Slot) -> bool {
        self.address <= slot.block.start && slot.block.end <= self.address.plus(self.bytes.len() as u64)
    }

    /// The bytes to write for the file to match it, if there are any. They then count as written.
    pub fn take_change(&mut self) -> Result<Option<(Address, &[u8])>> {
        let Some(Range { start, end }) = self.changed.take() else { return Ok(None) };
        Ok(Some((self.address.plus(start), run(&self.bytes, start, end - start, 1)?)))
    }

    fn set(&mut self, slot: &Slot, value: u64) -> Result<()> {
        let start = slot.address.0 - self.address.0;
        let (field, mut is_changed) = (run_mut(&mut self.bytes, start, slot.width, 1)?, false);
        for (index, byte) in (0..).zip(field) {
            let place = if slot.is_big_endian { slot.width - 1 - index } else { index };
            let new = value.checked_shr(8 * place as u32).unwrap_or(0) as u8;
            is_changed |= core::mem::replace(byte, new) != new;
        }
        if !is_changed {
            return Ok(());
        }
        let mut end = start + slot.width;
        if slot.has_checksum {
            let (first, length) =
                (slot.block.start.0 - self.address.0, slot.block.end.0 - slot.block.start.0);
            let block = run_mut(&mut self.bytes, first, length, 1)?;
            let (covered, checksum) = checked::split_mut(block, (length - CHECKSUM_BYTES) as usize)?;
            checked::copy(checksum, &lookup3(covered).to_le_bytes())?;
            end = first + length;
        }
        let earlier = self.changed.take().unwrap_or(start..end);
        self.changed = Some(earlier.start.min(start)..earlier.end.max(end));
        Ok(())
    }
}

/// Gives `slot` a value, in the one of `windows` that holds it.
pub(super) fn set(windows: &mut [Window], slot: &Slot, value: u64) -> Result<()> {
    let window = windows.iter_mut().find(|window| window.holds(slot));
    window.ok_or_else(|| error!(Damaged, "damaged file: two of its structures overlap"))?.set(slot, value)
}
