//! The shared message table (section III.I): which heap holds the messages of each type that objects share.

use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES, Sizes};
use crate::disk::store::{Block, Store};
use crate::message::MessageType;
use crate::structure::fractal_heap::FractalHeap;

const SIGNATURE: &[u8; 4] = b"SMTB";
/// That of the message, and of each index.
const VERSION: u8 = 0;

/// The message in the superblock's extension that points to the table (section IV.A.2.p).
#[derive(Clone, Copy)]
pub(crate) struct SharedTable {
    address: Address,
    number_of_indexes: u64,
}

impl SharedTable {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.version(VERSION..=VERSION)?;
        Ok(Self { address: fields.address()?, number_of_indexes: fields.u8()?.into() })
    }

    /// The shared message of type `kind` that has the heap ID `id`.
    pub fn message(self, store: &Store<'_>, kind: MessageType, id: Cursor<'_>) -> Result<Block<'static>> {
        let indexes_bytes = self.number_of_indexes * IndexHeader::encoded_bytes(store.sizes);
        let length = SIGNATURE_BYTES + indexes_bytes + CHECKSUM_BYTES;
        let block = store.fetch(self.address, length, "shared message table")?;
        let mut fields = block.cursor();
        fields.signature(SIGNATURE)?;
        fields.checksum_at_end()?;
        // Old and new fill values are shared under one flag.
        let kind = if kind == MessageType::OLD_FILL_VALUE { MessageType::FILL_VALUE } else { kind };
        for _ in 0..self.number_of_indexes {
            let index = IndexHeader::decode(&mut fields)?;
            if let Some(heap) = index.fractal_heap_address.filter(|_| index.holds(kind)) {
                return FractalHeap::open(store, heap)?.object(id, &mut store.start_traversal());
            }
        }
        Err(fields.damaged(format_args!("it has no heap for a {}", kind.name())))
    }
}

/// One row of the table. A reader needs only the heap: the index is for writers that look for a message to share.
struct IndexHeader {
    /// A bit for each type of message, at the position of the type's number.
    message_type_flags: u16,
    fractal_heap_address: Option<Address>,
}

impl IndexHeader {
    fn encoded_bytes(sizes: Sizes) -> u64 {
        /// From the version to the number of messages.
        const FIXED_FIELDS: u64 = 14;
        let (index_address, fractal_heap_address) = (sizes.address, sizes.address);
        FIXED_FIELDS + index_address + fractal_heap_address
    }

    fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        fields.version(VERSION..=VERSION)?;
        let _index_type = fields.u8()?;
        let message_type_flags = fields.u16()?;
        let _minimum_message_size = fields.u32()?;
        let _list_cutoff = fields.u16()?;
        let _btree_cutoff = fields.u16()?;
        let _number_of_messages = fields.u16()?;
        let _index_address = fields.take(fields.sizes.address)?;
        Ok(Self { message_type_flags, fractal_heap_address: fields.optional_address()? })
    }

    fn holds(&self, kind: MessageType) -> bool {
        self.message_type_flags.unbounded_shr(kind.0.into()) & 1 != 0
    }
}
