//! The extensible array (appendix C.D): the chunk index of a dataset with one unlimited dimension.
//!
//! The first few elements lie in the index block. The rest lie in tiers, each twice as large as the one
//! before: tier `n` has `2^(n/2)` data blocks. The index block points to the data blocks of the first
//! tiers, and to a secondary block for each later one.

use super::array::{self, Array, Elements, Pages, Run};
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, SIGNATURE_BYTES};
use crate::disk::store::{Block, Store, Traversal};

const HEADER_SIGNATURE: &[u8; 4] = b"EAHD";
const INDEX_SIGNATURE: &[u8; 4] = b"EAIB";
const SECONDARY_SIGNATURE: &[u8; 4] = b"EASB";
const DATA_SIGNATURE: &[u8; 4] = b"EADB";
/// libhdf5 uses 32. This bound keeps the arithmetic on tiers within 64 bits.
const MOST_INDEX_BITS: u32 = 48;

pub(crate) struct ExtensibleArray<'a> {
    store: &'a Store<'a>,
    element_bytes: u64,
    /// Bytes in the element offset that secondary and data blocks carry.
    offset_bytes: u64,
    /// Elements in the index block itself.
    inline: u64,
    smallest_block: u64,
    /// Tiers whose data blocks the index block points to.
    direct_tiers: u32,
    page_elements: u64,
    count: u64,
    index: Option<Block<'static>>,
    /// The secondary block read last, and its tier.
    secondary: Option<(u32, Block<'static>)>,
}

/// The data blocks in all the tiers before `tier`.
fn blocks_before(tier: u32) -> u64 {
    (0..tier).map(|tier| 1 << (tier / 2)).sum()
}

impl<'a> ExtensibleArray<'a> {
    pub fn open(store: &'a Store<'a>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let sizes = store.sizes;
        let length = SIGNATURE_BYTES + 8 + 6 * sizes.length + sizes.address + CHECKSUM_BYTES;
        let block = store.fetch(address, length, "extensible array header")?;
        let mut fields = block.cursor();
        fields.signature(HEADER_SIGNATURE)?;
        fields.checksum_at_end()?;
        fields.version(0..=0)?;
        fields.skip(1)?; // Whether chunks are filtered, which the element's size also tells.
        let element_bytes = u64::from(fields.u8()?);
        let index_bits = u32::from(fields.u8()?);
        let inline = u64::from(fields.u8()?);
        let smallest_block = u64::from(fields.u8()?);
        let fewest_pointers = fields.u8()?;
        let page_elements = 1_u64.checked_shl(fields.u8()?.into()).unwrap_or(u64::MAX);
        fields.skip(4 * sizes.length)?; // Statistics.
        let count = fields.length()?;
        fields.skip(sizes.length)?;
        let index = fields.optional_address()?;

        let are_powers = smallest_block.is_power_of_two() && fewest_pointers.is_power_of_two();
        fields.require(
            are_powers && index_bits <= MOST_INDEX_BITS && count <= 1 << index_bits,
            "impossible sizes",
        )?;
        let tiers = (index_bits + 1).saturating_sub(smallest_block.ilog2());
        let direct_tiers = 2 * fewest_pointers.ilog2();
        let pointers = blocks_before(direct_tiers) + u64::from(tiers.saturating_sub(direct_tiers));
        let body_bytes = inline * element_bytes + pointers * sizes.address;
        let index = index
            .map(|at| array::read_block(store, at, INDEX_SIGNATURE, body_bytes, traversal))
            .transpose()?;
        let offset_bytes = index_bits.div_ceil(8).into();
        Ok(Self {
            store,
            element_bytes,
            offset_bytes,
            inline,
            smallest_block,
            direct_tiers,
            page_elements,
            count,
            index,
            secondary: None,
        })
    }

    /// The elements of a data block that has no pages.
    fn whole_block(
        &self,
        address: Option<Address>,
        count: u64,
        traversal: &mut Traversal,
    ) -> Result<Option<Elements>> {
        let Some(address) = address else { return Ok(None) };
        let body_bytes = self.offset_bytes + count * self.element_bytes;
        let block = array::read_block(self.store, address, DATA_SIGNATURE, body_bytes, traversal)?;
        let position = array::prefix_bytes(self.store) + self.offset_bytes;
        Ok(Some(Elements { block, position, element_bytes: self.element_bytes }))
    }
}

impl Array for ExtensibleArray<'_> {
    fn len(&self) -> u64 {
        self.count
    }

    fn run(&mut self, index: u64, traversal: &mut Traversal) -> Result<Run> {
        let Self { store, element_bytes, page_elements, inline, .. } = *self;
        let Some(index_block) = &self.index else { return Ok(Run::new(0, self.count, None)) };
        let prefix_bytes = array::prefix_bytes(store);
        let mut pointers = index_block.cursor_at(prefix_bytes)?;
        let offset = pointers.offset();
        let first_elements = pointers.take(inline * element_bytes)?;
        if index < inline {
            let block = store.block(first_elements, offset, "chunk array block")?;
            return Ok(Run::new(0, inline, Some(Elements { block, position: 0, element_bytes })));
        }

        let tier = ((index - inline) / self.smallest_block + 1).ilog2();
        let tier_start = inline + ((1 << tier) - 1) * self.smallest_block;
        let (blocks, block_elements) = (1_u64 << (tier / 2), self.smallest_block << tier.div_ceil(2));
        let number = (index - tier_start) / block_elements;
        let start = tier_start + number * block_elements;
        let pointer = |slot| pointers.item(slot, store.sizes.address)?.optional_address();
        if tier < self.direct_tiers {
            let data = pointer(blocks_before(tier) + number)?;
            return Ok(Run::new(start, block_elements, self.whole_block(data, block_elements, traversal)?));
        }

        let Some(address) = pointer(blocks_before(self.direct_tiers) + u64::from(tier - self.direct_tiers))?
        else {
            return Ok(Run::new(tier_start, blocks * block_elements, None));
        };
        let pages = if block_elements > page_elements { block_elements / page_elements } else { 0 };
        let bitmap_bytes = blocks * pages.div_ceil(8);
        let body_bytes = self.offset_bytes + bitmap_bytes + blocks * store.sizes.address;
        let secondary = match &mut self.secondary {
            Some((known, block)) if *known == tier => block,
            other => {
                &other
                    .insert((
                        tier,
                        array::read_block(store, address, SECONDARY_SIGNATURE, body_bytes, traversal)?,
                    ))
                    .1
            }
        };
        let mut fields = secondary.cursor_at(prefix_bytes + self.offset_bytes)?;
        let bitmap = fields.part(bitmap_bytes)?;
        match fields.item(number, store.sizes.address)?.optional_address()? {
            Some(data) if pages > 0 => {
                let first = data.plus(prefix_bytes + self.offset_bytes + CHECKSUM_BYTES);
                let page = (index - start) / page_elements;
                let reader = Pages { first, page_elements, element_bytes };
                let elements =
                    reader.read(store, (page, page_elements), (bitmap, number * pages + page), traversal)?;
                Ok(Run::new(start + page * page_elements, page_elements, elements))
            }
            data => Ok(Run::new(start, block_elements, self.whole_block(data, block_elements, traversal)?)),
        }
    }
}
