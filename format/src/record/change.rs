//! What the first commit of a recording changes in the old objects of a file.

use alloc::vec::Vec;

use super::disk::{Disk, End};
use super::window::{Slot, Window};
use crate::Result;
use crate::append::{Planned, shadow_copy};
use crate::disk::fields::Address;
use crate::disk::plan::Patch;

/// The first version of the superblock that ends with a checksum, and has no symbol table entry for the root.
const FIRST_CHECKSUMMED_VERSION: u8 = 2;
/// The size of the field after the root's address: the cache type of the root's symbol table entry or, in later
/// versions, the checksum.
const FIELD_AFTER_ROOT_BYTES: u64 = 4;
/// The cache type which says that the entry's scratch-pad is unused.
const NOTHING_CACHED: u64 = 0;

pub(super) struct Change {
    steps: Vec<Vec<Patch>>,
    /// What leads readers to the shadow copy of the root group while the steps are written.
    redirects: Vec<Redirect>,
}

/// A field of the superblock, with its value during the steps and after them.
struct Redirect {
    slot: Slot,
    during: u64,
    after: u64,
}

impl Change {
    /// The file that an appender leaves, and what completes its change.
    pub fn of(planned: Planned<'_>) -> Result<(Disk<'_>, Self)> {
        let Planned { file, mut output, steps, changed, transaction } = planned;
        let (store, old) = (file.store(), &file.0.superblock);
        let (width, has_checksum) = (store.sizes.address, old.version >= FIRST_CHECKSUMMED_VERSION);
        let superblock =
            store.fetch(Address(0), old.root_position + width + FIELD_AFTER_ROOT_BYTES, "superblock")?;
        let block = Address(0)..Address(superblock.bytes().len() as u64);
        let slot = |position, width| Slot::field(block.clone(), has_checksum, position, width);

        let mut redirects = Vec::new();
        if !steps.iter().flatten().all(Patch::is_in_one_sector)
            && let Some(copy) = shadow_copy::write(&file, &mut output, &changed)?
        {
            redirects.push(Redirect {
                slot: slot(old.root_position, width),
                during: copy.0,
                after: old.root.0,
            });
            if !has_checksum {
                let position = old.root_position + width;
                let cache_type = superblock.cursor_at(position)?.uint(FIELD_AFTER_ROOT_BYTES)?;
                let slot = slot(position, FIELD_AFTER_ROOT_BYTES);
                redirects.push(Redirect { slot, during: NOTHING_CACHED, after: cache_type });
            }
        }
        let superblock = Window::new(Address(0), superblock.bytes().to_vec());
        let end =
            End { superblock, slot: slot(old.end_position, width), base: old.stored_base, stated: old.end };
        Ok((Disk::new(output, transaction, end), Self { steps, redirects }))
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn apply(&self, disk: &mut Disk<'_>) -> Result<()> {
        disk.set_in_superblock(&mut self.redirects.iter().map(|it| (&it.slot, it.during)))?;
        for step in &self.steps {
            disk.barrier()?;
            step.iter()
                .try_for_each(|patch| disk.publish(Address(patch.offset - disk.output.base), &patch.new))?;
        }
        disk.barrier()?;
        disk.set_in_superblock(&mut self.redirects.iter().map(|it| (&it.slot, it.after)))?;
        disk.barrier()
    }
}
