//! Local heaps (section III.D): the names in an old group, and the names of external files.

use alloc::vec::Vec;

use crate::Result;
use crate::fields::{Address, SIGNATURE_BYTES, until_nul};
use crate::store::{Block, Store, Trail};

const SIGNATURE: &[u8; 4] = b"HEAP";
const WHAT: &str = "local heap";
/// Most names are shorter than this, so one read gets all of them.
const FIRST_READ: u64 = 64;

pub(crate) struct LocalHeap<'a> {
    store: &'a Store<'a>,
    pub data: Address,
    pub size: u64,
    loaded: Option<Block<'a>>,
}

impl<'a> LocalHeap<'a> {
    /// Reads the heap's header. Each name is then a read of its own, unless the heap is [loaded](Self::load).
    pub fn open(store: &'a Store<'a>, address: Address) -> Result<Self> {
        let block =
            store.fetch(address, SIGNATURE_BYTES + 4 + 2 * store.sizes.length + store.sizes.address, WHAT)?;
        let mut fields = block.cursor();
        fields.signature(SIGNATURE)?;
        fields.version(0..=0)?;
        fields.skip(3)?;
        let size = fields.length()?;
        fields.skip(store.sizes.length)?; // The head of the free list.
        Ok(Self { store, data: fields.address()?, size, loaded: None })
    }

    /// Reads all the names at once.
    pub fn load(&mut self, trail: &mut Trail) -> Result<()> {
        self.loaded = Some(trail.fetch(self.store, self.data, self.size, WHAT)?);
        Ok(())
    }

    /// The NUL-terminated string at `offset`.
    pub fn string(&self, offset: u64) -> Result<Vec<u8>> {
        if let Some(block) = &self.loaded {
            return Ok(block.cursor_at(offset)?.c_string(1)?.to_vec());
        }
        let available = self.size.saturating_sub(offset);
        let mut length = FIRST_READ;
        loop {
            let block = self.store.fetch(self.data.plus(offset), length.min(available), WHAT)?;
            if length >= available || until_nul(block.bytes()).len() < block.bytes().len() {
                return Ok(block.cursor().c_string(1)?.to_vec());
            }
            length = length.saturating_mul(4);
        }
    }
}
