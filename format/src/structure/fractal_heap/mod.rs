//! Fractal heaps (section III.G): where dense links, dense attributes and shared messages are kept.
//!
//! Most objects are *managed*: they have an offset in a space that a [doubling table](table) of blocks
//! covers. *Tiny* ones lie in their own ID, and *huge* ones anywhere in the file.

mod huge;
mod table;
mod write;

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;

use super::btree2::{self, RecordType, Tree};
use crate::base::checked;
use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, SIGNATURE_BYTES, Sizes, width_of};
use crate::disk::store::{Block, Store, Traversal};
use crate::filter::Decoder;
use crate::structure::pipeline;
use crate::{Filter, Result, error};
use table::Table;

pub(crate) use huge::add;
pub(crate) use write::{ID_BYTES, LARGEST_OBJECT, can_write, write};

const HEADER_SIGNATURE: &[u8; 4] = b"FRHP";
const INDIRECT_SIGNATURE: &[u8; 4] = b"FHIB";
const DIRECT_SIGNATURE: &[u8; 4] = b"FHDB";
const WHAT: &str = "fractal heap";
const CHECKSUMS_DIRECT_BLOCKS: u8 = 0x02;

// The high half of an ID's first byte.
const MANAGED: u8 = 0;
const HUGE: u8 = 1;
const TINY: u8 = 2;

/// An open heap. It keeps the blocks that it reads, so each is read and verified once.
pub(crate) struct FractalHeap<'a> {
    store: &'a Store<'a>,
    table: Table,
    has_checksums: bool,
    /// The width of the length in a managed object's ID.
    length_width: u64,
    huge_objects: Option<Address>,
    root: Option<Stored>,
    /// Zero if the root is a direct block.
    root_rows: u64,
    filters: Vec<Filter>,
    /// By heap offset, then by rows, since an indirect block starts where its first child does.
    blocks: BTreeMap<(u64, u64), Block<'a>>,
}

/// Where a block or a huge object is, and in a filtered heap its stored size and filter mask.
#[derive(Clone, Copy)]
struct Stored {
    address: Address,
    filtered: Option<(u64, u32)>,
}

impl<'a> FractalHeap<'a> {
    pub fn open(store: &'a Store<'a>, address: Address) -> Result<Self> {
        let sizes = store.sizes;
        let (block, filter_bytes) = read_header(store, address)?;
        let mut fields = block.cursor_at(SIGNATURE_BYTES)?;
        fields.checksum_at_end()?;
        fields.version(0..=0)?;
        fields.skip(4)?; // The lengths of IDs and of the filters.
        let has_checksums = fields.u8()? & CHECKSUMS_DIRECT_BLOCKS != 0;
        let largest_managed = fields.u32()?;
        fields.skip(sizes.length)?; // The next huge object's number.
        let huge_objects = fields.optional_address()?;
        fields.skip(9 * sizes.length + sizes.address)?; // Free space and statistics.
        let table = Table::decode(&mut fields)?;
        let (root, root_rows) = (fields.optional_address()?, fields.u16()?.into());
        fields.require(root_rows <= table.most_rows(), "its root has too many rows")?;
        let filtered = filtered_size(&mut fields, filter_bytes > 0)?;
        Ok(Self {
            store,
            table,
            has_checksums,
            length_width: width_of(table.largest_direct - 1).min(width_of(largest_managed.into())),
            huge_objects,
            root: root.map(|address| Stored { address, filtered }),
            root_rows,
            filters: if filter_bytes > 0 { pipeline::decode(fields)? } else { Vec::new() },
            blocks: BTreeMap::new(),
        })
    }

    /// The object whose ID fills `id`.
    pub fn object(&mut self, mut id: Cursor<'_>, traversal: &mut Traversal) -> Result<Block<'static>> {
        let first = id.u8()?;
        match first >> 4 {
            MANAGED => {
                let (offset, length) = (id.uint(self.table.offset_width())?, id.uint(self.length_width)?);
                self.managed(offset, length, traversal)
            }
            HUGE => self.huge(id, traversal),
            // The longer form of the length needs an ID longer than links, attributes and messages have.
            TINY => self.store.block(id.take(u64::from(first & 0x0f) + 1)?, id.offset(), WHAT),
            _ => Err(id.damaged("a heap ID is of no known kind")),
        }
    }

    fn managed(&mut self, offset: u64, length: u64, traversal: &mut Traversal) -> Result<Block<'static>> {
        let Self { store, table, .. } = *self;
        let missing = || error!(Damaged, "damaged {WHAT}: nothing is stored at its offset {offset}");
        let is_filtered = !self.filters.is_empty();
        let direct_entry = store.sizes.address + if is_filtered { store.sizes.length + 4 } else { 0 };
        let entries_bytes = |entries: u64| {
            let direct = entries.min(table.direct_rows() * table.width);
            table.block_prefix(store.sizes) + direct * direct_entry + (entries - direct) * store.sizes.address
        };
        let mut stored = self.root.ok_or_else(missing)?;
        let (mut start, mut rows, mut size) = (0, self.root_rows, table.first_size);
        while rows > 0 {
            let slot = table.slot(offset - start);
            if slot.row >= rows {
                return Err(missing());
            }
            let block = match self.blocks.entry((start, rows)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let length = entries_bytes(rows * table.width) + CHECKSUM_BYTES;
                    let block = traversal.fetch(store, stored.address, length, WHAT)?;
                    block.cursor().signature(INDIRECT_SIGNATURE)?;
                    block.cursor().checksum_at_end()?;
                    new.insert(block)
                }
            };
            let mut entry = block.cursor_at(entries_bytes(slot.row * table.width + slot.column))?;
            let address = entry.optional_address()?.ok_or_else(missing)?;
            (start, rows, size) =
                (start + slot.start, table.child_rows(slot.row), table.block_size(slot.row));
            stored = Stored { address, filtered: filtered_size(&mut entry, is_filtered && rows == 0)? };
        }
        if !self.blocks.contains_key(&(start, 0)) {
            let block = store.load_heap_block(size, || self.direct_block(stored, size, traversal))?;
            self.blocks.insert((start, 0), block);
        }
        let mut object = self.blocks.get(&(start, 0)).ok_or_else(missing)?.cursor_at(offset - start)?;
        let place = object.offset();
        store.block(object.take(length)?, place, WHAT)
    }

    fn direct_block(&self, stored: Stored, size: u64, traversal: &mut Traversal) -> Result<Block<'static>> {
        let block = self.load(stored, size, traversal)?;
        block.cursor().signature(DIRECT_SIGNATURE)?;
        if self.has_checksums {
            // The checksum is near the start, and covers the whole block with zeros in its own place.
            let mut checksum = block.cursor_at(self.table.block_prefix(self.store.sizes))?;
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
        let sizes = self.store.sizes;
        let is_filtered = !self.filters.is_empty();
        let place_bytes = sizes.address + sizes.length + if is_filtered { 4 + sizes.length } else { 0 };
        let place = |fields: &mut Cursor<'_>| -> Result<(Stored, u64)> {
            let address = fields.address()?;
            Ok((Stored { address, filtered: filtered_size(fields, is_filtered)? }, fields.length()?))
        };
        // An ID with room for the object's place holds that; a shorter one holds a key into a B-tree.
        let mut found = None;
        if id.rest().len() as u64 >= place_bytes {
            found = Some(place(&mut id)?);
        } else if let Some(address) = self.huge_objects {
            let key = id.uint(id.rest().len().min(8) as u64)?;
            let key_of = |mut record: Cursor<'_>| record.skip(place_bytes).and_then(|()| record.length());
            let record_type =
                if is_filtered { RecordType::FILTERED_HUGE_OBJECT } else { RecordType::HUGE_OBJECT };
            let (tree, wanted) =
                (Tree::read(self.store, address, record_type)?, btree2::around(Some(key), key_of));
            tree.visit(self.store, &mut self.store.start_traversal(), &wanted, &mut |mut record, _| {
                if key_of(record.clone())? == key {
                    found = Some(place(&mut record)?);
                }
                Ok(())
            })?;
        }
        let (stored, size) = found.ok_or_else(|| id.damaged("a huge heap object is missing"))?;
        self.load(stored, size, traversal)
    }

    /// Reads what is `size` bytes long once the heap's filters are undone.
    fn load(&self, stored: Stored, size: u64, traversal: &mut Traversal) -> Result<Block<'static>> {
        let Some((stored_size, mask)) = stored.filtered else {
            traversal.enter(stored.address, size, WHAT)?;
            return self.store.copy(stored.address, size, WHAT);
        };
        let packed = traversal.fetch(self.store, stored.address, stored_size, WHAT)?;
        self.store.spend(size)?;
        let offset = self.store.offset(stored.address);
        let mut decoder =
            Decoder::new(&self.filters, usize::try_from(size).unwrap_or(usize::MAX), &self.store.budget)?;
        self.store.block(
            decoder.decode(packed.bytes(), mask).map_err(|error| error.at(offset))?,
            offset,
            WHAT,
        )
    }
}

/// A heap's header, and the bytes in its list of filters.
fn read_header<'a>(store: &'a Store<'_>, address: Address) -> Result<(Block<'a>, u64)> {
    let fixed_bytes = header_bytes(store.sizes);
    let mut block = store.fetch(address, fixed_bytes, WHAT)?;
    block.cursor().signature(HEADER_SIGNATURE)?;
    let filter_bytes = u64::from(block.cursor_at(SIGNATURE_BYTES + 3)?.u16()?);
    if filter_bytes > 0 {
        block = store.fetch(address, fixed_bytes + store.sizes.length + 4 + filter_bytes, WHAT)?;
    }
    Ok((block, filter_bytes))
}

fn filtered_size(fields: &mut Cursor<'_>, is_present: bool) -> Result<Option<(u64, u32)>> {
    is_present.then(|| Ok((fields.length()?, fields.u32()?))).transpose()
}

/// The size of the header of a heap without filters.
pub(crate) fn header_bytes(sizes: Sizes) -> u64 {
    SIGNATURE_BYTES + 18 + 12 * sizes.length + 3 * sizes.address + CHECKSUM_BYTES
}
