//! Local heaps (section III.D): the names in an old group, and the names of external files.

use alloc::vec::Vec;

use crate::Result;
use crate::base::text::until_nul;
use crate::disk::fields::{Address, Fields, SIGNATURE_BYTES};
use crate::disk::plan::Plan;
use crate::disk::store::{Block, Store, Traversal};

const SIGNATURE: &[u8; 4] = b"HEAP";
const WHAT: &str = "local heap";
/// Most names are shorter than this, so one read gets all of them.
const FIRST_READ: u64 = 64;
/// Names and free blocks start at multiples of this.
const ALIGNMENT: u64 = 8;
/// What libhdf5 ends the list of free blocks with.
const NO_FREE_BLOCK: u64 = 1;
/// Where the header's size, free list and data address start.
const FIELDS_POSITION: u64 = SIGNATURE_BYTES + 4;

pub(crate) struct LocalHeap<'a> {
    store: &'a Store<'a>,
    address: Address,
    first_free: u64,
    pub data: Address,
    pub size: u64,
    loaded: Option<Block<'a>>,
}

impl<'a> LocalHeap<'a> {
    /// Reads the heap's header. Each name is then a read of its own, unless the heap is [loaded](Self::load).
    pub fn open(store: &'a Store<'a>, address: Address) -> Result<Self> {
        let block =
            store.fetch(address, FIELDS_POSITION + 2 * store.sizes.length + store.sizes.address, WHAT)?;
        let mut fields = block.cursor();
        fields.signature(SIGNATURE)?;
        fields.version(0..=0)?;
        fields.skip(3)?;
        let size = fields.length()?;
        let first_free = fields.optional(store.sizes.length).ok().flatten().unwrap_or(NO_FREE_BLOCK);
        Ok(Self { store, address, first_free, data: fields.address()?, size, loaded: None })
    }

    /// Reads all the names at once.
    pub fn load(&mut self, traversal: &mut Traversal) -> Result<()> {
        self.loaded = Some(traversal.fetch(self.store, self.data, self.size, WHAT)?);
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

    /// Stores `names`, and returns their offsets.
    pub fn add<'n>(
        &self,
        plan: &mut Plan<'_, '_>,
        names: impl Iterator<Item = &'n [u8]>,
    ) -> Result<Vec<u64>> {
        let (mut text, mut positions) = (plan.output.fields(), Vec::new());
        for name in names {
            positions.push(text.len());
            let end = text.put(name).u8(0).len().next_multiple_of(ALIGNMENT);
            text.fill_to(end, 0);
        }
        let start = match self.free_block(text.len())? {
            // Taken from the block's end, the names change only its size, and not the list.
            Some((offset, size)) => {
                let (left, size_field) =
                    (size - text.len(), self.data.plus(offset + self.store.sizes.length));
                plan.prepare(size_field, &Fields::new(self.store.sizes).length(left).bytes)?;
                plan.prepare(self.data.plus(offset + left), &text.bytes)?;
                offset + left
            }
            None => self.grow(plan, &text.bytes)?,
        };
        Ok(positions.into_iter().map(|position| start + position).collect())
    }

    /// The bytes of a free block's own fields: the next block's offset, and its size.
    fn free_block_bytes(&self) -> u64 {
        (2 * self.store.sizes.length).next_multiple_of(ALIGNMENT)
    }

    /// The offset and size of the first free block that can spare `bytes`.
    fn free_block(&self, bytes: u64) -> Result<Option<(u64, u64)>> {
        let (mut offset, mut traversal) = (self.first_free, self.store.start_traversal());
        self.store.locate(self.data, self.size, WHAT)?;
        while offset != NO_FREE_BLOCK {
            let block =
                traversal.fetch(self.store, self.data.plus(offset), 2 * self.store.sizes.length, WHAT)?;
            let mut fields = block.cursor();
            let (next, size) = (fields.optional(fields.sizes.length)?, fields.length()?);
            fields.require(offset.saturating_add(size) <= self.size, "a free block lies outside it")?;
            if size >= bytes + self.free_block_bytes() && (offset + size).is_multiple_of(ALIGNMENT) {
                return Ok(Some((offset, size)));
            }
            offset = next.unwrap_or(NO_FREE_BLOCK);
        }
        Ok(None)
    }

    /// Moves the names to a place twice as large, with `text` after them, and returns the offset of that.
    fn grow(&self, plan: &mut Plan<'_, '_>, text: &[u8]) -> Result<u64> {
        let start = self.size.next_multiple_of(ALIGNMENT);
        let free = start + text.len() as u64;
        let size = free + start.max(self.free_block_bytes());
        plan.lease_memory(size)?;
        let mut names = plan.output.fields();
        names.put(self.store.fetch(self.data, self.size, WHAT)?.bytes()).fill_to(start, 0).put(text);
        let data =
            plan.output.append(&names.length(self.first_free).length(size - free).fill_to(size, 0).bytes)?;
        let mut fields = plan.output.fields();
        plan.prepare(
            self.address.plus(FIELDS_POSITION),
            &fields.length(size).length(free).address(data).bytes,
        )?;
        Ok(start)
    }
}
