//! The extensible array (appendix C.D): the chunk index of a dataset with one unlimited dimension.
//!
//! The first few elements lie in the index block. The rest lie in tiers, each twice as large as the one
//! before: tier `n` has `2^(n/2)` data blocks. The index block points to the data blocks of the first
//! tiers, and to a secondary block for each later one.

mod block;
mod header;

use super::array::{self, Array, Elements, Run};
use crate::Result;
use crate::disk::fields::Address;
use crate::disk::store::{Block, Store, Traversal};
use block::{DataBlock, IndexBlock, SecondaryBlock};
use header::{Header, Tier};

pub(crate) struct ExtensibleArray<'a> {
    store: &'a Store<'a>,
    header: Header,
    index_block: Option<Block<'static>>,
    /// The secondary block read last, and the number of its tier.
    secondary_block: Option<(u32, Block<'static>)>,
}

impl<'a> ExtensibleArray<'a> {
    pub fn open(store: &'a Store<'a>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let block = store.fetch(address, Header::bytes(store.sizes), "extensible array header")?;
        let header = Header::decode(block.cursor())?;
        let index_block = match header.index_block_address {
            Some(address) => Some(IndexBlock::read(store, address, &header, traversal)?),
            None => None,
        };
        Ok(Self { store, header, index_block, secondary_block: None })
    }

    /// The elements that lie in the index block itself.
    fn run_in_index_block(&self, IndexBlock { elements, .. }: IndexBlock<'_>) -> Result<Run> {
        let block = self.store.block(elements.rest(), elements.offset(), array::BLOCK)?;
        let elements = Elements { block, position: 0, element_bytes: self.header.element_bytes() };
        Ok(Run::new(0, self.header.index_block_elements.into(), Some(elements)))
    }

    /// All of data block `block` of `tier`, which is not paged, and has no address if it was never written.
    fn run_in_data_block(
        &self,
        address: Option<Address>,
        tier: Tier,
        block: u64,
        traversal: &mut Traversal,
    ) -> Result<Run> {
        let elements = match address {
            Some(address) => Some(DataBlock { address }.read(self.store, &self.header, tier, traversal)?),
            None => None,
        };
        Ok(Run::new(tier.block_start(block), tier.block_elements, elements))
    }

    /// The data block or the page that holds element `index`, under the secondary block at `address`.
    fn run_under_secondary_block(
        &mut self,
        address: Address,
        tier: Tier,
        index: u64,
        traversal: &mut Traversal,
    ) -> Result<Run> {
        let (store, header) = (self.store, &self.header);
        let (_, secondary) = match &mut self.secondary_block {
            Some(known) if known.0 == tier.number => known,
            other => {
                other.insert((tier.number, SecondaryBlock::read(store, address, header, tier, traversal)?))
            }
        };
        let secondary = SecondaryBlock::decode(secondary, header, tier)?;
        let (block, pages_per_block) = (tier.block_of(index), header.pages_per_block(tier));
        match secondary.data_block_address(block)? {
            Some(address) if pages_per_block > 0 => {
                let pages = DataBlock { address }.pages(store, header);
                let page = (index - tier.block_start(block)) / pages.page_elements;
                let is_written =
                    array::is_page_written(&secondary.page_bitmap, block * pages_per_block + page)?;
                let elements = is_written.then(|| pages.read(store, page, pages.page_elements, traversal));
                let start = tier.block_start(block) + page * pages.page_elements;
                Ok(Run::new(start, pages.page_elements, elements.transpose()?))
            }
            address => self.run_in_data_block(address, tier, block, traversal),
        }
    }
}

impl Array for ExtensibleArray<'_> {
    fn len(&self) -> u64 {
        self.header.max_index_set
    }

    fn run(&mut self, index: u64, traversal: &mut Traversal) -> Result<Run> {
        let Some(index_block) = &self.index_block else { return Ok(Run::new(0, self.len(), None)) };
        let index_block = IndexBlock::decode(index_block, &self.header)?;
        if index < self.header.index_block_elements.into() {
            return self.run_in_index_block(index_block);
        }
        let tier = self.header.tier_of(index);
        let first_slot = self.header.addresses_before(tier.number);
        if tier.number < self.header.direct_tiers() {
            let block = tier.block_of(index);
            return self.run_in_data_block(index_block.address(first_slot + block)?, tier, block, traversal);
        }
        match index_block.address(first_slot)? {
            Some(address) => self.run_under_secondary_block(address, tier, index, traversal),
            None => Ok(Run::new(tier.start, tier.blocks * tier.block_elements, None)),
        }
    }
}
