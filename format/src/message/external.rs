//! The external data files message (section IV.A.2.h): elements that lie, raw, in other files.

use alloc::vec::Vec;

use crate::fields::Cursor;
use crate::store::Store;
use crate::structure::local_heap::LocalHeap;
use crate::{Lease, Result};

/// The name of the file that holds each run of the elements. It draws on `lease` for them.
pub(crate) fn file_names(
    store: &Store<'_>,
    mut fields: Cursor<'_>,
    lease: &mut Lease,
) -> Result<Vec<Vec<u8>>> {
    fields.version(1..=1)?;
    fields.skip(5)?; // Reserved, and the slots allocated.
    let used_slots = fields.u16()?;
    let heap = LocalHeap::open(store, fields.address()?)?;
    let names = (0..used_slots).map(|_| {
        let name = heap.string(fields.length()?)?;
        fields.skip(2 * store.sizes.length)?; // The run's offset in that file, and its size.
        lease.grow(name.len() as u64, "the names of external files")?;
        Ok(name)
    });
    names.collect()
}
