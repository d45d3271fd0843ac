//! The file under a recording. Bytes are either *prepared*, where no reader looks yet, or *published*, where one
//! may. This also keeps the superblock's end-of-file address.

use alloc::vec::Vec;
use core::ops::Range;

use super::window::{self, Slot, Window};
use crate::append::Transaction;
use crate::disk::fields::Address;
use crate::disk::output::Output;
use crate::{Editable, Result};

/// Room is claimed ahead, so that few commits must change the superblock: as much as has been recorded, up to
/// this. Firmware claims none, as its file systems fill the room with zeros.
const MOST_SPARE_BYTES: u64 = 32 << 20;

/// Where the superblock says that the file ends.
pub(super) struct End {
    pub superblock: Window,
    pub slot: Slot,
    /// What the stored number counts from.
    pub base: Address,
    pub stated: Address,
}

pub(super) struct Disk<'s> {
    pub output: Output<'s>,
    transaction: Transaction<'s>,
    end: End,
    /// Where the recording started.
    start: Address,
    /// The end of what commits have made part of the file. Until the first, the old bytes stay as they are.
    kept: Option<Address>,
    /// The writes to old bytes that wait for the first commit.
    waiting: Vec<(Address, Vec<u8>)>,
    /// Whether each step of a commit is synced.
    pub syncs: bool,
    is_synced: bool,
}

impl<'s> Disk<'s> {
    pub fn new(output: Output<'s>, transaction: Transaction<'s>, end: End) -> Self {
        let start = output.end;
        transaction.allow_readers();
        Self {
            output,
            transaction,
            end,
            start,
            kept: None,
            waiting: Vec::new(),
            syncs: true,
            is_synced: true,
        }
    }

    pub fn storage(&self) -> &dyn Editable {
        &*self.transaction.storage
    }

    /// Writes bytes that no reader looks at yet.
    pub fn prepare(&mut self, address: Address, bytes: &[u8]) -> Result<()> {
        if self.kept.is_none() && address < self.start {
            self.waiting.push((address, bytes.to_vec()));
            return Ok(());
        }
        self.output.write(address, bytes)
    }

    /// Makes the file long enough for what has been prepared and, with `claims_ahead`, for more. Returns the
    /// spare room.
    pub fn make_room(&mut self, claims_ahead: bool) -> Result<Range<Address>> {
        self.output.flush()?;
        self.is_synced = false;
        let (needed, stated) = (self.output.round_to_page(self.output.end), self.end.stated);
        let end = if needed > stated { self.extend(needed, claims_ahead)? } else { stated };
        self.kept = self.kept.and(Some(needed));
        Ok(needed..end)
    }

    /// Puts what has been prepared on the disk, and makes it part of the file, with the spare `room` after it.
    pub fn persist_prepared(&mut self, room: Range<Address>) -> Result<()> {
        self.output.flush()?;
        self.barrier()?;
        self.transaction.begin()?;
        self.kept = Some(room.start);
        for (address, bytes) in core::mem::take(&mut self.waiting) {
            self.publish(address, &bytes)?;
        }
        if room.end > self.end.stated {
            self.write_end_address(room.end)?;
        }
        self.barrier()
    }

    /// Makes the file reach to `needed` at least, and returns how far it does.
    fn extend(&self, needed: Address, claims_ahead: bool) -> Result<Address> {
        let spare =
            if crate::base::target::HAS_ROOM { (needed.0 - self.start.0).min(MOST_SPARE_BYTES) } else { 0 };
        let ample = self.output.round_to_page(needed.plus(spare));
        // Where the spare room does not fit, the frames may.
        if claims_ahead && spare > 0 && self.reach(ample).is_ok() {
            return Ok(ample);
        }
        self.reach(needed).map(|()| needed)
    }

    fn reach(&self, end: Address) -> Result<()> {
        let fits = self.output.can_reach(end) && self.output.can_reach(end.plus(self.end.base.0));
        crate::ensure!(fits, InvalidRequest, "the file would outgrow its addresses");
        let size = end.plus(self.output.base).0;
        if self.storage().size()? < size { self.storage().set_size(size) } else { Ok(()) }
    }

    fn write_end_address(&mut self, end: Address) -> Result<()> {
        self.end.stated = end;
        self.set_in_superblock(&mut [(&self.end.slot.clone(), end.plus(self.end.base.0).0)].into_iter())
    }

    /// Gives slots of the superblock their values, with one write.
    pub fn set_in_superblock(&mut self, values: &mut dyn Iterator<Item = (&Slot, u64)>) -> Result<()> {
        for (slot, value) in values {
            window::set(core::slice::from_mut(&mut self.end.superblock), slot, value)?;
        }
        let Some((address, bytes)) = self.end.superblock.take_change()? else { return Ok(()) };
        self.is_synced = false;
        self.transaction.storage.store_at(address.plus(self.output.base).0, bytes)
    }

    /// Writes bytes that a reader may look at.
    pub fn publish(&mut self, address: Address, bytes: &[u8]) -> Result<()> {
        self.is_synced = false;
        self.storage().store_at(address.plus(self.output.base).0, bytes)
    }

    /// Writes what has changed in `windows`, as one step.
    pub fn publish_changes(&mut self, windows: &mut [Window]) -> Result<()> {
        for window in windows {
            window.take_change()?.map_or(Ok(()), |(address, bytes)| self.publish(address, bytes))?;
        }
        self.barrier()
    }

    /// Ends a step of a commit: what was written is synced before anything more is.
    pub fn barrier(&mut self) -> Result<()> {
        if self.syncs && !self.is_synced {
            self.storage().sync()?;
            self.is_synced = true;
        }
        Ok(())
    }

    /// Gives back the spare room, and that of frames that were not committed.
    pub fn trim(&mut self) -> Result<()> {
        let Some(kept) = self.kept.take() else { return Ok(()) };
        if self.end.stated > kept {
            self.write_end_address(kept)?;
            self.barrier()?;
        }
        let size = kept.plus(self.output.base).0;
        if self.storage().size()? > size {
            // If this fails, bytes trail the file's end, where no reader looks.
            let _ = self.storage().set_size(size);
        }
        Ok(())
    }
}

impl Drop for Disk<'_> {
    fn drop(&mut self) {
        // The file is sound with its spare room too.
        let _ = self.trim();
    }
}
