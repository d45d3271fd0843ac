//! An extensible array's header (appendix C.D), and where it puts each element.

use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES, Sizes};
use crate::structure::array::{self, VERSION};

const SIGNATURE: &[u8; 4] = b"EAHD";
/// libhdf5 uses 32. This bound keeps the arithmetic on tiers within 64 bits.
const MOST_INDEX_BITS: u8 = 48;

/// The fields between the version and the checksum, in their order on disk.
#[expect(dead_code, reason = "finding an element needs neither the client nor the statistics")]
pub(super) struct Header {
    /// Whether chunks are filtered, which the element size also tells.
    pub client_id: u8,
    pub element_size: u8,
    /// The bits in an element's index.
    pub max_elements_bits: u8,
    pub index_block_elements: u8,
    pub data_block_min_elements: u8,
    pub secondary_block_min_data_pointers: u8,
    /// The elements in a page, as a power of two. A larger data block is split into pages.
    pub max_data_block_page_elements_bits: u8,
    pub number_of_secondary_blocks: u64,
    pub secondary_blocks_size: u64,
    pub number_of_data_blocks: u64,
    pub data_blocks_size: u64,
    /// One more than the highest index that was set.
    pub max_index_set: u64,
    pub number_of_elements: u64,
    pub index_block_address: Option<Address>,
}

/// A sequence of data blocks of one size. libhdf5 calls it a *super block*.
#[derive(Clone, Copy)]
pub(super) struct Tier {
    pub number: u32,
    /// The index of its first element.
    pub start: u64,
    pub blocks: u64,
    /// The elements in each of them.
    pub block_elements: u64,
}

impl Header {
    pub fn bytes(sizes: Sizes) -> u64 {
        /// The version, the client and the six parameters.
        const ONE_BYTE_FIELDS: u64 = 8;
        const STATISTICS: u64 = 6;
        SIGNATURE_BYTES + ONE_BYTE_FIELDS + STATISTICS * sizes.length + sizes.address + CHECKSUM_BYTES
    }

    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.signature(SIGNATURE)?;
        fields.checksum_at_end()?;
        fields.version(VERSION..=VERSION)?;
        let header = Self {
            client_id: fields.u8()?,
            element_size: fields.u8()?,
            max_elements_bits: fields.u8()?,
            index_block_elements: fields.u8()?,
            data_block_min_elements: fields.u8()?,
            secondary_block_min_data_pointers: fields.u8()?,
            max_data_block_page_elements_bits: fields.u8()?,
            number_of_secondary_blocks: fields.unchecked_length()?,
            secondary_blocks_size: fields.unchecked_length()?,
            number_of_data_blocks: fields.unchecked_length()?,
            data_blocks_size: fields.unchecked_length()?,
            max_index_set: fields.length()?,
            number_of_elements: fields.unchecked_length()?,
            index_block_address: fields.optional_address()?,
        };
        let is_sound = header.data_block_min_elements.is_power_of_two()
            && header.secondary_block_min_data_pointers.is_power_of_two()
            && header.max_elements_bits <= MOST_INDEX_BITS
            && header.max_index_set <= 1 << header.max_elements_bits;
        fields.require(is_sound, "impossible sizes")?;
        Ok(header)
    }

    pub fn element_bytes(&self) -> u64 {
        self.element_size.into()
    }

    /// The bytes of the elements that lie in the index block itself.
    pub fn index_block_element_bytes(&self) -> u64 {
        u64::from(self.index_block_elements) * self.element_bytes()
    }

    /// The width of the block offset, the index of its first element, in a secondary or data block.
    pub fn block_offset_bytes(&self) -> u64 {
        self.max_elements_bits.div_ceil(8).into()
    }

    pub fn page_elements(&self) -> u64 {
        array::page_elements(self.max_data_block_page_elements_bits)
    }

    /// The pages in each data block of `tier`; zero if its blocks are not paged.
    pub fn pages_per_block(&self, tier: Tier) -> u64 {
        if tier.block_elements > self.page_elements() {
            tier.block_elements / self.page_elements()
        } else {
            0
        }
    }

    /// The tiers of an array that is full.
    pub fn tiers(&self) -> u32 {
        (u32::from(self.max_elements_bits) + 1).saturating_sub(self.data_block_min_elements.ilog2())
    }

    /// The tiers that have no secondary block, since the index block points to their data blocks.
    pub fn direct_tiers(&self) -> u32 {
        2 * self.secondary_block_min_data_pointers.ilog2()
    }

    /// The addresses that the index block holds for the tiers before `tier`.
    pub fn addresses_before(&self, tier: u32) -> u64 {
        let data_blocks: u64 = (0..tier.min(self.direct_tiers())).map(blocks_in_tier).sum();
        let secondary_blocks = tier.saturating_sub(self.direct_tiers());
        data_blocks + u64::from(secondary_blocks)
    }

    /// The tier that holds element `index`, which is not in the index block.
    pub fn tier_of(&self, index: u64) -> Tier {
        let first = u64::from(self.index_block_elements);
        let smallest_block = u64::from(self.data_block_min_elements);
        let number = ((index - first) / smallest_block + 1).ilog2();
        Tier {
            number,
            start: first + ((1 << number) - 1) * smallest_block,
            blocks: blocks_in_tier(number),
            block_elements: smallest_block << number.div_ceil(2),
        }
    }
}

fn blocks_in_tier(tier: u32) -> u64 {
    1 << (tier / 2)
}

impl Tier {
    /// Which of its data blocks holds element `index`.
    pub fn block_of(self, index: u64) -> u64 {
        (index - self.start) / self.block_elements
    }

    /// The index of the first element of data block `block`.
    pub fn block_start(self, block: u64) -> u64 {
        self.start + block * self.block_elements
    }
}
