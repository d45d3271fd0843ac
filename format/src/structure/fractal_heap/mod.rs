//! Fractal heaps (section III.G): where dense links, dense attributes and shared messages are kept.
//!
//! Most objects are *managed*: they have an offset in a space that a [doubling table](table) of blocks
//! covers. *Tiny* ones lie in their own ID, and *huge* ones anywhere in the file.

mod block;
mod header;
mod huge;
mod id;
mod table;
mod write;

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;

use super::btree2::{self, Tree};
use crate::base::checked;
use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor};
use crate::disk::store::{Block, Store, Traversal};
use crate::filter::Decoder;
use crate::structure::pipeline;
use crate::{Filter, Result, error};
use block::{BlockPrefix, ChildEntry, DIRECT_SIGNATURE, Filtered, INDIRECT_SIGNATURE};
use header::{DIRECT_BLOCKS_CHECKSUMMED, Header, Purpose};
use id::{HugeObject, IdType, ManagedId};
use table::DoublingTable;

pub(crate) use header::header_bytes;
pub(crate) use huge::add;
pub(crate) use write::{LARGEST_OBJECT, can_write, write};

const WHAT: &str = "fractal heap";

/// An open heap. It keeps the blocks that it reads, so each is read and verified once.
pub(crate) struct FractalHeap<'a> {
    store: &'a Store<'a>,
    table: DoublingTable,
    has_checksums: bool,
    /// The width of the length in a managed object's ID.
    length_width: u64,
    huge_objects_btree: Option<Address>,
    root: Option<ChildEntry>,
    /// Zero if the root is a direct block.
    root_rows: u64,
    filters: Vec<Filter>,
    /// By heap offset, then by rows, since an indirect block starts where its first child does.
    blocks: BTreeMap<(u64, u64), Block<'a>>,
}

impl<'a> FractalHeap<'a> {
    pub fn open(store: &'a Store<'a>, address: Address) -> Result<Self> {
        let block = Header::fetch(store, address)?;
        let header = Header::decode(&block, Purpose::Reading)?;
        let filtered = header.io_filters.as_ref().map(|filters| filters.root_direct_block);
        Ok(Self {
            store,
            table: header.table,
            has_checksums: header.flags & DIRECT_BLOCKS_CHECKSUMMED != 0,
            length_width: header.id_length_width(),
            huge_objects_btree: header.huge_objects_btree_address,
            root: header.root_block_address.map(|address| ChildEntry { address, filtered }),
            root_rows: header.current_root_rows.into(),
            filters: match header.io_filters {
                Some(filters) => pipeline::decode(filters.information)?,
                None => Vec::new(),
            },
            blocks: BTreeMap::new(),
        })
    }

    /// The object whose ID fills `id`.
    pub fn object(&mut self, mut id: Cursor<'_>, traversal: &mut Traversal) -> Result<Block<'static>> {
        match IdType::decode(&mut id)? {
            IdType::Managed => {
                let id = ManagedId::decode(&mut id, self.table.offset_width(), self.length_width)?;
                self.managed(id, traversal)
            }
            IdType::Huge => self.huge(id, traversal),
            IdType::Tiny { length } => self.store.block(id.take(length)?, id.offset(), WHAT),
        }
    }

    /// Goes down from the root to the direct block that covers the object's offset.
    fn managed(&mut self, id: ManagedId, traversal: &mut Traversal) -> Result<Block<'static>> {
        let Self { store, table, .. } = *self;
        let ManagedId { offset, length } = id;
        let missing = || error!(Damaged, "damaged {WHAT}: nothing is stored at its offset {offset}");
        let is_filtered = !self.filters.is_empty();
        let entry_position = |index| ChildEntry::position(index, table, is_filtered, store.sizes);
        let mut entry = self.root.ok_or_else(missing)?;
        let (mut start, mut rows, mut size) = (0, self.root_rows, table.starting_block_size);
        while rows > 0 {
            let slot = table.slot(offset - start);
            if slot.row >= rows {
                return Err(missing());
            }
            let block = match self.blocks.entry((start, rows)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let length = entry_position(rows * table.width) + CHECKSUM_BYTES;
                    let block = traversal.fetch(store, entry.address, length, WHAT)?;
                    block.cursor().signature(INDIRECT_SIGNATURE)?;
                    block.cursor().checksum_at_end()?;
                    new.insert(block)
                }
            };
            let fields = block.cursor_at(entry_position(slot.row * table.width + slot.column))?;
            start += slot.start;
            rows = table.child_rows(slot.row);
            size = table.block_size(slot.row);
            entry = ChildEntry::decode(fields, is_filtered && rows == 0)?.ok_or_else(missing)?;
        }
        if !self.blocks.contains_key(&(start, 0)) {
            let block = store.load_heap_block(size, || self.direct_block(entry, size, traversal))?;
            self.blocks.insert((start, 0), block);
        }
        let mut object = self.blocks.get(&(start, 0)).ok_or_else(missing)?.cursor_at(offset - start)?;
        let file_offset = object.offset();
        store.block(object.take(length)?, file_offset, WHAT)
    }

    fn direct_block(
        &self,
        entry: ChildEntry,
        size: u64,
        traversal: &mut Traversal,
    ) -> Result<Block<'static>> {
        let block = self.load(entry.address, entry.filtered, size, traversal)?;
        block.cursor().signature(DIRECT_SIGNATURE)?;
        if self.has_checksums {
            // The checksum is near the start, and covers the whole block with zeros in its own place.
            let mut checksum = block.cursor_at(BlockPrefix::bytes(self.table, self.store.sizes))?;
            let mut zeroed = self.store.budget.buffer(size, "metadata")?;
            checked::copy(&mut zeroed, block.bytes())?;
            zeroed
                .iter_mut()
                .skip(checksum.position() as usize)
                .take(CHECKSUM_BYTES as usize)
                .for_each(|byte| *byte = 0);
            checksum.checksum_of(lookup3(&zeroed))?;
        }
        Ok(block)
    }

    fn huge(&self, mut id: Cursor<'_>, traversal: &mut Traversal) -> Result<Block<'static>> {
        let is_filtered = !self.filters.is_empty();
        let is_direct = id.rest().len() as u64 >= HugeObject::bytes(is_filtered, self.store.sizes);
        let mut found = None;
        if is_direct {
            found = Some(HugeObject::decode(&mut id, is_filtered)?);
        } else if let Some(address) = self.huge_objects_btree {
            let key = id.uint(id.rest().len().min(size_of::<u64>()) as u64)?;
            let key_of = |record: Cursor<'_>| HugeObject::decode_key(record, is_filtered);
            let tree = Tree::read(self.store, address, HugeObject::record_type(is_direct, is_filtered))?;
            let wanted = btree2::around(Some(key), key_of);
            tree.visit(self.store, &mut self.store.start_traversal(), &wanted, &mut |mut record, _| {
                if key_of(record.clone())? == key {
                    found = Some(HugeObject::decode(&mut record, is_filtered)?);
                }
                Ok(())
            })?;
        }
        let object = found.ok_or_else(|| id.damaged("a huge heap object is missing"))?;
        self.load(object.address, object.filtered, object.memory_size, traversal)
    }

    /// Reads what is `size` bytes long once the heap's filters are undone.
    fn load(
        &self,
        address: Address,
        filtered: Option<Filtered>,
        size: u64,
        traversal: &mut Traversal,
    ) -> Result<Block<'static>> {
        let Some(filtered) = filtered else {
            traversal.enter(address, size, WHAT)?;
            return self.store.copy(address, size, WHAT);
        };
        let packed = traversal.fetch(self.store, address, filtered.size, WHAT)?;
        self.store.spend(size)?;
        let offset = self.store.offset(address);
        let mut decoder =
            Decoder::new(&self.filters, usize::try_from(size).unwrap_or(usize::MAX), &self.store.budget)?;
        self.store.block(
            decoder.decode(packed.bytes(), filtered.filter_mask).map_err(|error| error.at(offset))?,
            offset,
            WHAT,
        )
    }
}
