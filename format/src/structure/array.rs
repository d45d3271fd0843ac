//! What the fixed and the extensible array have in common: blocks of elements, in pages when large.

use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES};
use crate::disk::store::{Block, Store, Traversal};

/// An array on disk whose blocks exist only where something was written.
pub(crate) trait Array {
    /// The first index past any element that was set.
    fn len(&self) -> u64;

    /// The run of elements that holds `index`, which is below [`len`](Self::len).
    ///
    /// Calls come in rising order of index, and never twice for one run.
    fn run(&mut self, index: u64, traversal: &mut Traversal) -> Result<Run>;
}

/// Consecutive elements, from `start` up to `end`.
pub(crate) struct Run {
    pub start: u64,
    pub end: u64,
    /// `None` where no block was ever written.
    pub elements: Option<Elements>,
}

/// A verified block, and the position of the elements in it.
pub(crate) struct Elements {
    pub block: Block<'static>,
    pub position: u64,
    pub element_bytes: u64,
}

impl Run {
    pub fn new(start: u64, count: u64, elements: Option<Elements>) -> Self {
        Self { start, end: start.saturating_add(count), elements }
    }

    pub fn element(&self, index: u64) -> Result<Option<Cursor<'_>>> {
        let Some(Elements { block, position, element_bytes }) = &self.elements else { return Ok(None) };
        block.cursor_at(*position)?.item(index - self.start, *element_bytes).map(Some)
    }
}

/// The bytes of a block's signature, version, client and header address.
pub(crate) fn prefix_bytes(store: &Store<'_>) -> u64 {
    SIGNATURE_BYTES + 2 + store.sizes.address
}

/// Reads and verifies a block that has `body_bytes` between its prefix and its checksum.
pub(crate) fn read_block(
    store: &Store<'_>,
    address: Address,
    signature: &[u8; 4],
    body_bytes: u64,
    traversal: &mut Traversal,
) -> Result<Block<'static>> {
    let length = body_bytes.saturating_add(prefix_bytes(store) + CHECKSUM_BYTES);
    traversal.enter(address, length, "chunk array block")?;
    let block = store.copy(address, length, "chunk array block")?;
    let mut fields = block.cursor();
    fields.signature(signature)?;
    fields.checksum_at_end()?;
    fields.version(0..=0)?;
    Ok(block)
}

/// The pages that follow a data block. Each has a checksum, and a bit that says whether it was written.
pub(crate) struct Pages {
    pub first: Address,
    pub page_elements: u64,
    pub element_bytes: u64,
}

impl Pages {
    /// Reads page `number`, which holds `count` elements, if bit `bit` of `bitmap` is set.
    pub fn read(
        &self,
        store: &Store<'_>,
        (number, count): (u64, u64),
        (bitmap, bit): (Cursor<'_>, u64),
        traversal: &mut Traversal,
    ) -> Result<Option<Elements>> {
        if bitmap.item(bit / 8, 1)?.u8()? & (0x80 >> (bit % 8)) == 0 {
            return Ok(None);
        }
        let bytes = |count: u64| count.saturating_mul(self.element_bytes).saturating_add(CHECKSUM_BYTES);
        let address = self.first.plus(number.saturating_mul(bytes(self.page_elements)));
        traversal.enter(address, bytes(count), "chunk array page")?;
        let block = store.copy(address, bytes(count), "chunk array page")?;
        block.cursor().checksum_at_end()?;
        Ok(Some(Elements { block, position: 0, element_bytes: self.element_bytes }))
    }
}
