//! Elements kept in other files. We never open those, so all that is decoded is a name for the error.

use alloc::vec::Vec;

use crate::Result;
use crate::fields::Cursor;
use crate::store::Store;
use crate::structure::global_heap::GlobalHeap;
use crate::structure::local_heap::LocalHeap;

/// The first file in an external data files message (section IV.A.2.h).
pub(crate) fn first_file(store: &Store<'_>, mut fields: Cursor<'_>) -> Result<Vec<u8>> {
    fields.version(1..=1)?;
    fields.skip(7)?; // Reserved, and the slots allocated and used.
    LocalHeap::open(store, fields.address()?)?.string(fields.length()?)
}

/// The first source of a virtual dataset (section III.F), as `file:dataset`.
pub(crate) fn first_source(store: &Store<'_>, heap_id: &[u8]) -> Result<Vec<u8>> {
    /// The source is in the same file, whose name is left out.
    const SAME_FILE: u8 = 0x04;
    let mut heap = GlobalHeap::new(store);
    let mut fields = heap.object(&mut Cursor::new(heap_id, 0, store.sizes, "virtual layout"))?;
    let version = fields.version(0..=1)?;
    fields.length()?; // The number of sources.
    let flags = if version > 0 { fields.u8()? } else { 0 };
    let file = if flags & SAME_FILE != 0 { b"." } else { fields.c_string(1)? };
    Ok([file, b":", fields.c_string(1)?].concat())
}
