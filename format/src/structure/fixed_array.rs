//! The fixed array (appendix C.C): the chunk index of a dataset that cannot grow without bound.

use super::array::{self, Array, Elements, Pages, Run};
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, SIGNATURE_BYTES};
use crate::disk::store::{Block, Store, Traversal};

const HEADER_SIGNATURE: &[u8; 4] = b"FAHD";
const DATA_SIGNATURE: &[u8; 4] = b"FADB";

pub(crate) struct FixedArray<'a> {
    store: &'a Store<'a>,
    element_bytes: u64,
    page_elements: u64,
    count: u64,
    data: Option<Address>,
    /// The data block of a paged array, which holds only the bitmap.
    bitmap: Option<Block<'static>>,
}

impl<'a> FixedArray<'a> {
    pub fn open(store: &'a Store<'a>, address: Address) -> Result<Self> {
        let length = SIGNATURE_BYTES + 4 + store.sizes.length + store.sizes.address + CHECKSUM_BYTES;
        let block = store.fetch(address, length, "fixed array header")?;
        let mut fields = block.cursor();
        fields.signature(HEADER_SIGNATURE)?;
        fields.checksum_at_end()?;
        fields.version(0..=0)?;
        fields.skip(1)?; // Whether chunks are filtered, which the element's size also tells.
        let element_bytes = fields.u8()?.into();
        let page_elements = 1_u64.checked_shl(fields.u8()?.into()).unwrap_or(u64::MAX);
        let (count, data) = (fields.length()?, fields.optional_address()?);
        Ok(Self { store, element_bytes, page_elements, count, data, bitmap: None })
    }
}

impl Array for FixedArray<'_> {
    fn len(&self) -> u64 {
        self.count
    }

    fn run(&mut self, index: u64, traversal: &mut Traversal) -> Result<Run> {
        let Self { store, element_bytes, page_elements, count, .. } = *self;
        let Some(data) = self.data else { return Ok(Run::new(0, count, None)) };
        let position = array::prefix_bytes(store);
        if count <= page_elements {
            let block = array::read_block(
                store,
                data,
                DATA_SIGNATURE,
                count.saturating_mul(element_bytes),
                traversal,
            )?;
            return Ok(Run::new(0, count, Some(Elements { block, position, element_bytes })));
        }
        let bitmap_bytes = count.div_ceil(page_elements).div_ceil(8);
        let bitmap = match &mut self.bitmap {
            Some(bitmap) => bitmap,
            unread => unread.insert(array::read_block(store, data, DATA_SIGNATURE, bitmap_bytes, traversal)?),
        };
        let pages = Pages { first: data.plus(bitmap.bytes().len() as u64), page_elements, element_bytes };
        let page = index / page_elements;
        let start = page * page_elements;
        let count = page_elements.min(count - start);
        Ok(Run::new(
            start,
            count,
            pages.read(store, (page, count), (bitmap.cursor_at(position)?, page), traversal)?,
        ))
    }
}
