//! The fixed array (appendix C.C): the chunk index of a dataset that cannot grow without bound.
//!
//! The header points to one data block. That holds the elements, or if they are more than a page, a bitmap
//! of the pages that follow it.

use super::array::{self, Array, Elements, Pages, Run, VERSION};
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES, Sizes};
use crate::disk::store::{Block, Store, Traversal};

const HEADER_SIGNATURE: &[u8; 4] = b"FAHD";
const DATA_SIGNATURE: &[u8; 4] = b"FADB";

/// The header's fields between the version and the checksum, in their order on disk.
struct Header {
    /// Whether chunks are filtered.
    #[expect(dead_code, reason = "the entry size also tells")]
    client_id: u8,
    entry_size: u8,
    /// The entries in a page, as a power of two.
    page_bits: u8,
    max_entries: u64,
    data_block_address: Option<Address>,
}

impl Header {
    fn bytes(sizes: Sizes) -> u64 {
        /// The version, the client, the entry size and the page bits.
        const ONE_BYTE_FIELDS: u64 = 4;
        SIGNATURE_BYTES + ONE_BYTE_FIELDS + sizes.length + sizes.address + CHECKSUM_BYTES
    }

    fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.signature(HEADER_SIGNATURE)?;
        fields.checksum_at_end()?;
        fields.version(VERSION..=VERSION)?;
        Ok(Self {
            client_id: fields.u8()?,
            entry_size: fields.u8()?,
            page_bits: fields.u8()?,
            max_entries: fields.length()?,
            data_block_address: fields.optional_address()?,
        })
    }
}

pub(crate) struct FixedArray<'a> {
    store: &'a Store<'a>,
    header: Header,
    /// The data block of a paged array, once it has been read.
    bitmap_block: Option<Block<'static>>,
}

impl<'a> FixedArray<'a> {
    pub fn open(store: &'a Store<'a>, address: Address) -> Result<Self> {
        let block = store.fetch(address, Header::bytes(store.sizes), "fixed array header")?;
        Ok(Self { store, header: Header::decode(block.cursor())?, bitmap_block: None })
    }

    /// All the elements, from the data block at `address`.
    fn run_in_data_block(&self, address: Address, traversal: &mut Traversal) -> Result<Run> {
        let element_bytes = self.header.entry_size.into();
        let body_bytes = self.len().saturating_mul(element_bytes);
        let block = array::read_block(self.store, address, DATA_SIGNATURE, body_bytes, traversal)?;
        let position = array::prefix_bytes(self.store.sizes);
        Ok(Run::new(0, self.len(), Some(Elements { block, position, element_bytes })))
    }

    /// The page that holds element `index`, after the data block at `address`.
    fn run_in_page(&mut self, address: Address, index: u64, traversal: &mut Traversal) -> Result<Run> {
        let (store, total) = (self.store, self.len());
        let page_elements = array::page_elements(self.header.page_bits);
        let bitmap_bytes = total.div_ceil(page_elements).div_ceil(8);
        let block = match &mut self.bitmap_block {
            Some(block) => block,
            unread => {
                unread.insert(array::read_block(store, address, DATA_SIGNATURE, bitmap_bytes, traversal)?)
            }
        };
        let first = address.plus(block.bytes().len() as u64);
        let pages = Pages { first, page_elements, element_bytes: self.header.entry_size.into() };
        let page = index / page_elements;
        let start = page * page_elements;
        let count = page_elements.min(total - start);
        let is_written = array::is_page_written(&array::body(block)?, page)?;
        let elements = is_written.then(|| pages.read(store, page, count, traversal));
        Ok(Run::new(start, count, elements.transpose()?))
    }
}

impl Array for FixedArray<'_> {
    fn len(&self) -> u64 {
        self.header.max_entries
    }

    fn run(&mut self, index: u64, traversal: &mut Traversal) -> Result<Run> {
        let is_paged = self.len() > array::page_elements(self.header.page_bits);
        match self.header.data_block_address {
            None => Ok(Run::new(0, self.len(), None)),
            Some(address) if is_paged => self.run_in_page(address, index, traversal),
            Some(address) => self.run_in_data_block(address, traversal),
        }
    }
}
