//! The shared message table (section III.I): which heap holds the messages of each type that objects share.

use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES};
use crate::disk::store::{Block, Store};
use crate::message::MessageType;
use crate::structure::fractal_heap::FractalHeap;

const SIGNATURE: &[u8; 4] = b"SMTB";

/// The message in the superblock's extension that points to the table (section IV.A.2.p).
#[derive(Clone, Copy)]
pub(crate) struct SharedTable {
    address: Address,
    indexes: u64,
}

impl SharedTable {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.version(0..=0)?;
        Ok(Self { address: fields.address()?, indexes: fields.u8()?.into() })
    }

    /// The shared message of type `kind` that has the heap ID `id`.
    pub fn message(self, store: &Store<'_>, kind: MessageType, id: Cursor<'_>) -> Result<Block<'static>> {
        let length = SIGNATURE_BYTES + self.indexes * (14 + 2 * store.sizes.address) + CHECKSUM_BYTES;
        let block = store.fetch(self.address, length, "shared message table")?;
        let mut fields = block.cursor();
        fields.signature(SIGNATURE)?;
        fields.checksum_at_end()?;
        // Old and new fill values are shared under one flag.
        let kind = if kind == MessageType::OLD_FILL_VALUE { MessageType::FILL_VALUE } else { kind };
        for _ in 0..self.indexes {
            fields.version(0..=0)?;
            fields.skip(1)?; // Whether the index is a list or a tree; only writers search it.
            let types = fields.u16()?;
            fields.skip(10 + store.sizes.address)?; // Its thresholds, count and address.
            let heap = fields.optional_address()?;
            if let Some(heap) = heap.filter(|_| types.unbounded_shr(kind.0.into()) & 1 != 0) {
                return FractalHeap::open(store, heap)?.object(id, &mut store.start_traversal());
            }
        }
        Err(fields.damaged(format_args!("it has no heap for a {}", kind.name())))
    }
}
