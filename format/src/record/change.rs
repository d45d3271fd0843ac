//! What the first commit of a recording changes in the old objects of a file.

use alloc::vec::Vec;

use super::disk::{Disk, End};
use super::window::{Slot, Window};
use crate::Result;
use crate::append::{Planned, detour};
use crate::disk::fields::Address;
use crate::disk::plan::Patch;

/// The bytes after the root's address in a superblock.
const AFTER_ROOT_BYTES: u64 = 4;
/// In an old superblock, those say that nothing about the root is cached there.
const NOTHING_CACHED: u64 = 0;

pub(super) struct Change {
    steps: Vec<Vec<Patch>>,
    /// The slots of the superblock that lead to the root: their values during the steps, and after them.
    detour: Vec<(Slot, [u64; 2])>,
}

impl Change {
    /// The file that an appender leaves, and what completes its change.
    pub fn of(planned: Planned<'_>) -> Result<(Disk<'_>, Self)> {
        let Planned { file, mut output, steps, changed, transaction } = planned;
        let (store, old) = (file.store(), &file.0.superblock);
        let (width, has_checksum) = (store.sizes.address, old.version >= 2);
        let superblock =
            store.fetch(Address(0), old.root_position + width + AFTER_ROOT_BYTES, "superblock")?;
        let block = Address(0)..Address(superblock.bytes().len() as u64);
        let slot = |position, width| Slot::field(block.clone(), has_checksum, position, width);

        let mut detour = Vec::new();
        if !steps.iter().flatten().all(Patch::is_in_one_sector)
            && let Some(copy) = detour::write(&file, &mut output, &changed)?
        {
            detour.push((slot(old.root_position, width), [copy.0, old.root.0]));
            if !has_checksum {
                let position = old.root_position + width;
                let cached = superblock.cursor_at(position)?.uint(AFTER_ROOT_BYTES)?;
                detour.push((slot(position, AFTER_ROOT_BYTES), [NOTHING_CACHED, cached]));
            }
        }
        let superblock = Window::new(Address(0), superblock.bytes().to_vec());
        let end =
            End { superblock, slot: slot(old.end_position, width), base: old.stored_base, stated: old.end };
        Ok((Disk::new(output, transaction, end), Self { steps, detour }))
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn apply(&self, disk: &mut Disk<'_>) -> Result<()> {
        disk.set_in_superblock(&mut self.detour.iter().map(|(slot, [during, _])| (slot, *during)))?;
        for step in &self.steps {
            disk.barrier()?;
            step.iter()
                .try_for_each(|patch| disk.show(Address(patch.offset - disk.output.base), &patch.new))?;
        }
        disk.barrier()?;
        disk.set_in_superblock(&mut self.detour.iter().map(|(slot, [_, after])| (slot, *after)))?;
        disk.barrier()
    }
}
