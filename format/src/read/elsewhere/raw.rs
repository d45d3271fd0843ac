//! External storage: a dataset's elements, end to end in slots of other files.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::message::MessageType;
use crate::message::external::{self, Slot};
use crate::read::Dataset;
use crate::types::region::run_mut;
use crate::{Escaped, Lease, ReadAt, Region, Result, ensure, error};

impl Dataset<'_> {
    /// The slots, which end where its elements do.
    fn raw_slots(&self) -> Result<(Vec<Slot>, Lease)> {
        let store = self.file.store();
        let mut lease = store.budget.lease(0, "external storage")?;
        let list = self.message(MessageType::EXTERNAL_FILES, |it| external::decode(store, it, &mut lease))?;
        let mut list = list.unwrap_or_default();
        if !self.file.follows_links() {
            return Err(self.raw_refusal(&list)?);
        }
        let mut left = self.unfiltered_bytes();
        let is_whole = left < u64::MAX;
        list.retain_mut(|slot| {
            slot.bytes = slot.bytes.min(left);
            left -= slot.bytes;
            slot.bytes > 0
        });
        ensure!(is_whole && left == 0, Damaged, "damaged dataset: its external storage is too small for it");
        Ok((list, lease))
    }

    /// libhdf5 reads zeros past the end of a file, but those are no data.
    fn open_slot(&self, Slot { name, offset, bytes }: &Slot) -> Result<Box<dyn ReadAt>> {
        let source = self.file.bytes_of(self.file.find(name)?)?;
        let (size, end) = (source.size()?, offset.saturating_add(*bytes));
        ensure!(size >= end, Truncated, "{} has {size} bytes, but should have {end}", Escaped::new(name));
        Ok(source)
    }

    pub(super) fn check_raw(&self) -> Result<()> {
        let metered = self.read_through(&self.file.metered());
        metered.raw_slots()?.0.iter().try_for_each(|slot| metered.open_slot(slot).map(drop))
    }

    pub(super) fn read_raw(&self, region: &Region, out: &mut [u8]) -> Result<()> {
        let ((list, _lease), size) = (self.raw_slots()?, self.info.datatype.size);
        // Runs come in order, so one pass over the slots serves them all.
        let (mut rest, mut start, mut open) = (&list[..], 0, None);
        region.for_each_run(&Region::whole(self.shape()), region, |from, to, length| {
            let (mut from, mut to, mut left) = (from * size, to * size, length * size);
            while left > 0 {
                let (slot, later) = rest.split_first().ok_or_else(|| error!(Damaged, "damaged dataset"))?;
                let within = from - start;
                if within >= slot.bytes {
                    (rest, start, open) = (later, start + slot.bytes, None);
                    continue;
                }
                let source = open.take().map_or_else(|| self.open_slot(slot), Ok)?;
                let piece = left.min(slot.bytes - within);
                source.read_at(slot.offset.saturating_add(within), run_mut(out, to, piece, 1)?)?;
                (from, to, left, open) = (from + piece, to + piece, left - piece, Some(source));
            }
            Ok(())
        })
    }
}
