//! An extensible array's blocks (appendix C.D): the fields between their common prefix and their checksum.

use super::header::{Header, Tier};
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor};
use crate::disk::store::{Block, Store, Traversal};
use crate::structure::array::{self, Elements, Pages};

/// The one block that the header points to.
pub(super) struct IndexBlock<'a> {
    /// The array's first elements.
    pub elements: Cursor<'a>,
    /// Those of the first tiers' data blocks, and then those of the later tiers' secondary blocks.
    addresses: Cursor<'a>,
}

impl<'a> IndexBlock<'a> {
    const SIGNATURE: &'static [u8; 4] = b"EAIB";

    pub fn read(
        store: &Store<'_>,
        address: Address,
        header: &Header,
        traversal: &mut Traversal,
    ) -> Result<Block<'static>> {
        let addresses = header.addresses_before(header.tiers().max(header.direct_tiers()));
        let body_bytes = header.index_block_element_bytes() + addresses * store.sizes.address;
        array::read_block(store, address, Self::SIGNATURE, body_bytes, traversal)
    }

    pub fn decode(block: &'a Block<'_>, header: &Header) -> Result<Self> {
        let mut fields = array::body(block)?;
        Ok(Self { elements: fields.part(header.index_block_element_bytes())?, addresses: fields })
    }

    pub fn address(&self, slot: u64) -> Result<Option<Address>> {
        self.addresses.item(slot, self.addresses.sizes.address)?.optional_address()
    }
}

/// The block that points to the data blocks of one tier. It starts with a block offset.
pub(super) struct SecondaryBlock<'a> {
    /// A bit for each page of each data block, set if the page was written.
    pub page_bitmap: Cursor<'a>,
    data_block_addresses: Cursor<'a>,
}

impl<'a> SecondaryBlock<'a> {
    const SIGNATURE: &'static [u8; 4] = b"EASB";

    fn bitmap_bytes(header: &Header, tier: Tier) -> u64 {
        tier.blocks * header.pages_per_block(tier).div_ceil(8)
    }

    pub fn read(
        store: &Store<'_>,
        address: Address,
        header: &Header,
        tier: Tier,
        traversal: &mut Traversal,
    ) -> Result<Block<'static>> {
        let body_bytes = header.block_offset_bytes()
            + Self::bitmap_bytes(header, tier)
            + tier.blocks * store.sizes.address;
        array::read_block(store, address, Self::SIGNATURE, body_bytes, traversal)
    }

    pub fn decode(block: &'a Block<'_>, header: &Header, tier: Tier) -> Result<Self> {
        let mut fields = array::body(block)?;
        let _block_offset = fields.take(header.block_offset_bytes())?;
        Ok(Self { page_bitmap: fields.part(Self::bitmap_bytes(header, tier))?, data_block_addresses: fields })
    }

    pub fn data_block_address(&self, block: u64) -> Result<Option<Address>> {
        let addresses = &self.data_block_addresses;
        addresses.item(block, addresses.sizes.address)?.optional_address()
    }
}

/// A block offset and then elements. If the block is paged, they are in the pages that follow it instead.
pub(super) struct DataBlock {
    pub address: Address,
}

impl DataBlock {
    const SIGNATURE: &'static [u8; 4] = b"EADB";

    fn elements_position(store: &Store<'_>, header: &Header) -> u64 {
        array::prefix_bytes(store.sizes) + header.block_offset_bytes()
    }

    /// Reads the elements of a block of `tier` that is not paged.
    pub fn read(
        &self,
        store: &Store<'_>,
        header: &Header,
        tier: Tier,
        traversal: &mut Traversal,
    ) -> Result<Elements> {
        let element_bytes = header.element_bytes();
        let body_bytes = header.block_offset_bytes() + tier.block_elements * element_bytes;
        let block = array::read_block(store, self.address, Self::SIGNATURE, body_bytes, traversal)?;
        Ok(Elements { block, position: Self::elements_position(store, header), element_bytes })
    }

    pub fn pages(&self, store: &Store<'_>, header: &Header) -> Pages {
        Pages {
            first: self.address.plus(Self::elements_position(store, header) + CHECKSUM_BYTES),
            page_elements: header.page_elements(),
            element_bytes: header.element_bytes(),
        }
    }
}
