//! The external data files message (section IV.A.2.h): elements that lie, raw, in other files.

use alloc::vec::Vec;

use crate::disk::fields::Cursor;
use crate::disk::store::Store;
use crate::structure::local_heap::LocalHeap;
use crate::{Lease, Result};

const VERSION: u8 = 1;

/// One slot of the message: a run of the elements, and the file that has it.
pub(crate) struct Slot {
    pub name: Vec<u8>,
    /// Where the run starts in that file.
    pub offset: u64,
    /// The last may be unlimited, which is `u64::MAX`.
    pub bytes: u64,
}

/// The slots, in the order of the elements. It draws on `lease` for them.
pub(crate) fn decode(store: &Store<'_>, mut fields: Cursor<'_>, lease: &mut Lease) -> Result<Vec<Slot>> {
    fields.version(VERSION..=VERSION)?;
    let _reserved = fields.take(3)?;
    let _allocated_slots = fields.u16()?;
    let used_slots = fields.u16()?;
    let heap = LocalHeap::open(store, fields.address()?)?;
    let slots = (0..used_slots).map(|_| {
        let name_offset_in_heap = fields.length()?;
        let name = heap.string(name_offset_in_heap)?;
        let offset = fields.length()?;
        lease.grow((2 * size_of::<Slot>() + name.len()) as u64, "the names of external files")?;
        Ok(Slot { name, offset, bytes: fields.optional(store.sizes.length)?.unwrap_or(u64::MAX) })
    });
    slots.collect()
}
