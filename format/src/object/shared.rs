//! Shared messages (section IV.A.2): a body that only says where the real one is.

use crate::Result;
use crate::disk::fields::{Address, Cursor};
use crate::disk::store::{Block, Store};
use crate::message::{MessageType, flag};
use crate::object::header::ObjectHeader;
use crate::object::shared_table::SharedTable;

const VERSION_1: u8 = 1;
const VERSION_3: u8 = 3;
/// The type which, in version 3, says that the message is in the file's shared heap, not in another object's header.
const IN_HEAP: u8 = 1;
/// The bytes in the ID of a shared message or a dense attribute.
pub(crate) const HEAP_ID_BYTES: u64 = 8;

/// The body of a shared message.
enum SharedMessage<'a> {
    /// The address of the object header that has the real one.
    InHeader(Address),
    /// Its ID in the file's shared heap.
    InHeap(Cursor<'a>),
}

impl<'a> SharedMessage<'a> {
    fn decode(fields: &mut Cursor<'a>) -> Result<Self> {
        let version = fields.version(VERSION_1..=VERSION_3)?;
        let location_type = fields.u8()?;
        if version == VERSION_3 && location_type == IN_HEAP {
            return Ok(Self::InHeap(fields.part(HEAP_ID_BYTES)?));
        }
        if version == VERSION_1 {
            let _reserved = fields.take(6)?;
            // libhdf5 wrote the address as the second field of a symbol table entry.
            let _link_name_offset = fields.take(fields.sizes.length)?;
        }
        Ok(Self::InHeader(fields.address()?))
    }
}

/// Fetches the message of type `kind` that `fields` points to.
pub(crate) fn resolve(
    store: &Store<'_>,
    table: Option<SharedTable>,
    kind: MessageType,
    mut fields: Cursor<'_>,
) -> Result<Block<'static>> {
    let address = match SharedMessage::decode(&mut fields)? {
        SharedMessage::InHeader(address) => address,
        SharedMessage::InHeap(id) => return from_heap(store, table, kind, id),
    };
    let header = ObjectHeader::read(store, address, &mut store.start_traversal())?;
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
