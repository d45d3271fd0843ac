//! Local heaps (section III.D): the names in an old group, and the names of external files.

use alloc::vec::Vec;

use crate::Result;
use crate::base::text::until_nul;
use crate::disk::fields::{Address, Cursor, Fields, SIGNATURE_BYTES, Sizes};
use crate::disk::plan::Plan;
use crate::disk::store::{Block, Store, Traversal};

const SIGNATURE: &[u8; 4] = b"HEAP";
const VERSION: u8 = 0;
const RESERVED_BYTES: u64 = 3;
const WHAT: &str = "local heap";
/// Most names are shorter than this, so one read gets all of them.
const FIRST_READ: u64 = 64;
/// Names and free blocks start at multiples of this.
const ALIGNMENT: u64 = 8;
/// What libhdf5 ends the list of free blocks with.
const NO_FREE_BLOCK: u64 = 1;

/// The header's fields after its signature, version and reserved bytes, in their order on disk.
struct Header {
    data_segment_size: u64,
    free_list_head_offset: u64,
    data_segment_address: Address,
}

impl Header {
    /// Where these fields start.
    const POSITION: u64 = SIGNATURE_BYTES + size_of_val(&VERSION) as u64 + RESERVED_BYTES;

    fn bytes(sizes: Sizes) -> u64 {
        Self::POSITION + 2 * sizes.length + sizes.address
    }

    fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.signature(SIGNATURE)?;
        fields.version(VERSION..=VERSION)?;
        fields.skip(RESERVED_BYTES)?;
        Ok(Self {
            data_segment_size: fields.length()?,
            // Reading needs no free list, so an impossible offset counts as none.
            free_list_head_offset: fields
                .optional(fields.sizes.length)
                .ok()
                .flatten()
                .unwrap_or(NO_FREE_BLOCK),
            data_segment_address: fields.address()?,
        })
    }

    /// Encodes what stands from [`POSITION`](Self::POSITION) on.
    fn encode(&self, fields: &mut Fields) {
        fields.length(self.data_segment_size).length(self.free_list_head_offset);
        fields.address(self.data_segment_address);
    }
}

/// What an unused part of the data segment starts with.
struct FreeBlock {
    next_free_block_offset: u64,
    /// With these two fields.
    size: u64,
}

impl FreeBlock {
    fn bytes(sizes: Sizes) -> u64 {
        2 * sizes.length
    }

    fn size_position(sizes: Sizes) -> u64 {
        sizes.length
    }

    fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let next_free_block_offset = fields.optional(fields.sizes.length)?.unwrap_or(NO_FREE_BLOCK);
        Ok(Self { next_free_block_offset, size: fields.length()? })
    }

    fn encode(&self, fields: &mut Fields) {
        fields.length(self.next_free_block_offset).length(self.size);
    }
}

/// An open heap.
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
        let header = Header::decode(store.fetch(address, Header::bytes(store.sizes), WHAT)?.cursor())?;
        Ok(Self {
            store,
            address,
            first_free: header.free_list_head_offset,
            data: header.data_segment_address,
            size: header.data_segment_size,
            loaded: None,
        })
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
                let left = size - text.len();
                let size_field = self.data.plus(offset + FreeBlock::size_position(self.store.sizes));
                plan.prepare(size_field, &Fields::new(self.store.sizes).length(left).bytes)?;
                plan.prepare(self.data.plus(offset + left), &text.bytes)?;
                offset + left
            }
            None => self.grow(plan, &text.bytes)?,
        };
        Ok(positions.into_iter().map(|position| start + position).collect())
    }

    /// The size of the smallest free block.
    fn smallest_free_block(&self) -> u64 {
        FreeBlock::bytes(self.store.sizes).next_multiple_of(ALIGNMENT)
    }

    /// The offset and size of the first free block that can spare `bytes`.
    fn free_block(&self, bytes: u64) -> Result<Option<(u64, u64)>> {
        let (mut offset, mut traversal) = (self.first_free, self.store.start_traversal());
        self.store.locate(self.data, self.size, WHAT)?;
        while offset != NO_FREE_BLOCK {
            let block = traversal.fetch(
                self.store,
                self.data.plus(offset),
                FreeBlock::bytes(self.store.sizes),
                WHAT,
            )?;
            let mut fields = block.cursor();
            let FreeBlock { next_free_block_offset, size } = FreeBlock::decode(&mut fields)?;
            fields.require(offset.saturating_add(size) <= self.size, "a free block lies outside it")?;
            if size >= bytes + self.smallest_free_block() && (offset + size).is_multiple_of(ALIGNMENT) {
                return Ok(Some((offset, size)));
            }
            offset = next_free_block_offset;
        }
        Ok(None)
    }

    /// Moves the names to a place twice as large, with `text` after them, and returns the offset of that.
    fn grow(&self, plan: &mut Plan<'_, '_>, text: &[u8]) -> Result<u64> {
        let start = self.size.next_multiple_of(ALIGNMENT);
        let free = start + text.len() as u64;
        let size = free + start.max(self.smallest_free_block());
        plan.lease_memory(size)?;
        let mut names = plan.output.fields();
        names.put(self.store.fetch(self.data, self.size, WHAT)?.bytes()).fill_to(start, 0).put(text);
        FreeBlock { next_free_block_offset: self.first_free, size: size - free }.encode(&mut names);
        let header = Header {
            data_segment_size: size,
            free_list_head_offset: free,
            data_segment_address: plan.output.append(&names.fill_to(size, 0).bytes)?,
        };
        let mut fields = plan.output.fields();
        header.encode(&mut fields);
        plan.prepare(self.address.plus(Header::POSITION), &fields.bytes)?;
        Ok(start)
    }
}
