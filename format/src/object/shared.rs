//! Shared messages (section IV.A.2): a body that only says where the real one is.

use crate::Result;
use crate::disk::fields::Cursor;
use crate::disk::store::{Block, Store};
use crate::message::{MessageType, flag};
use crate::object::header::ObjectHeader;
use crate::object::shared_table::SharedTable;

/// In version 3, the message is in the file's shared heap, not in another object's header.
const IN_HEAP: u8 = 1;
/// The bytes in the ID of a shared message or a dense attribute.
pub(crate) const HEAP_ID_BYTES: u64 = 8;

/// Fetches the message of type `kind` that `fields` points to.
pub(crate) fn resolve(
    store: &Store<'_>,
    table: Option<SharedTable>,
    kind: MessageType,
    mut fields: Cursor<'_>,
) -> Result<Block<'static>> {
    match (fields.version(1..=3)?, fields.u8()?) {
        (1, _) => fields.skip(6 + store.sizes.length)?, // Reserved, and the start of a symbol table entry.
        (3, IN_HEAP) => return from_heap(store, table, kind, fields.part(HEAP_ID_BYTES)?),
        _ => {}
    }
    let header = ObjectHeader::read(store, fields.address()?, &mut store.start_traversal())?;
    // A message that is itself shared could lead back here.
    let message = header.find(kind).filter(|message| message.flags & flag::SHARED == 0);
    let body =
        header.body(message.ok_or_else(|| fields.damaged("the object that it is shared with lacks it"))?)?;
    store.block(body.rest(), body.offset(), kind.name())
}

/// Fetches the message of type `kind` that has the ID `id` in the file's shared heap.
pub(crate) fn from_heap(
    store: &Store<'_>,
    table: Option<SharedTable>,
    kind: MessageType,
    id: Cursor<'_>,
) -> Result<Block<'static>> {
    table
        .ok_or_else(|| id.damaged("it is shared, but the file has no table of those"))?
        .message(store, kind, id)
}
