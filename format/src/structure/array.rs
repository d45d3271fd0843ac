//! What the fixed and the extensible array have in common: blocks of elements, in pages when large.

use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES, Sizes};
use crate::disk::store::{Block, Store, Traversal};

/// The version of both arrays' headers, and of all their blocks.
pub(crate) const VERSION: u8 = 0;
/// What errors call a block.
pub(crate) const BLOCK: &str = "chunk array block";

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

/// The bytes of what every block starts with: a signature, a version, a client ID and the header's address.
pub(crate) fn prefix_bytes(sizes: Sizes) -> u64 {
    const VERSION_AND_CLIENT_BYTES: u64 = 2;
    SIGNATURE_BYTES + VERSION_AND_CLIENT_BYTES + sizes.address
}

/// The fields of a block that follow its prefix.
pub(crate) fn body<'a>(block: &'a Block<'_>) -> Result<Cursor<'a>> {
    block.cursor_at(prefix_bytes(block.cursor().sizes))
}

/// Reads and verifies a block that has `body_bytes` between its prefix and its checksum.
pub(crate) fn read_block(
    store: &Store<'_>,
    address: Address,
    signature: &[u8; 4],
    body_bytes: u64,
    traversal: &mut Traversal,
) -> Result<Block<'static>> {
    let length = body_bytes.saturating_add(prefix_bytes(store.sizes) + CHECKSUM_BYTES);
    traversal.enter(address, length, BLOCK)?;
    let block = store.copy(address, length, BLOCK)?;
    let mut fields = block.cursor();
    fields.signature(signature)?;
    fields.checksum_at_end()?;
    fields.version(VERSION..=VERSION)?;
    Ok(block)
}

/// The elements in a page, which a header gives as a power of two.
pub(crate) fn page_elements(page_bits: u8) -> u64 {
    1_u64.checked_shl(page_bits.into()).unwrap_or(u64::MAX)
}

/// Whether a page bitmap has the bit of `page` set. The highest bit of each byte comes first.
pub(crate) fn is_page_written(bitmap: &Cursor<'_>, page: u64) -> Result<bool> {
    const HIGHEST_BIT: u8 = 0x80;
    Ok(bitmap.item(page / 8, 1)?.u8()? & (HIGHEST_BIT >> (page % 8)) != 0)
}

/// The pages that follow a data block. Each is elements and then a checksum.
pub(crate) struct Pages {
    pub first: Address,
    pub page_elements: u64,
    pub element_bytes: u64,
}

impl Pages {
    /// Reads page `number`, which holds `count` elements.
    pub fn read(
        &self,
        store: &Store<'_>,
        number: u64,
        count: u64,
        traversal: &mut Traversal,
    ) -> Result<Elements> {
        let bytes = |count: u64| count.saturating_mul(self.element_bytes).saturating_add(CHECKSUM_BYTES);
        let address = self.first.plus(number.saturating_mul(bytes(self.page_elements)));
        traversal.enter(address, bytes(count), "chunk array page")?;
        let block = store.copy(address, bytes(count), "chunk array page")?;
        block.cursor().checksum_at_end()?;
        Ok(Elements { block, position: 0, element_bytes: self.element_bytes })
    }
}
