//! Finds the chunks in a box of the chunk grid, through any of the six indexes (appendix C).

use alloc::vec::Vec;
use core::cell::Cell;

use crate::base::checked::part_mut;
use crate::disk::fields::{Address, Cursor};
use crate::disk::store::{Store, Traversal};
use crate::message::dataspace::Dataspace;
use crate::message::layout::{ChunkIndex, Chunking};
use crate::structure::array::{Array, Run};
use crate::structure::btree2::{self, RecordType};
use crate::structure::chunk_key::{self, ChunkKey};
use crate::structure::extensible_array::ExtensibleArray;
use crate::structure::fixed_array::FixedArray;
use crate::{Region, Result, ensure};

/// Finding and placing a chunk takes as long as decoding this many bytes.
const WORK_PER_CHUNK: u64 = 1024;

// The sizes of fields in an index's entries.
const FILTER_MASK_BYTES: u64 = 4;
const SCALED_OFFSET_BYTES: u64 = 8;

/// Where a chunk is stored. On disk, this is an element of a fixed or an extensible array, and the start of a
/// [`ChunkRecord`].
#[derive(Clone, Copy)]
pub(super) struct StoredChunk {
    pub address: Address,
    /// In bytes, after any filters.
    pub size: u64,
    /// A set bit is a filter that this chunk skipped.
    pub filter_mask: u32,
}

impl StoredChunk {
    fn unfiltered(address: Address, size: u64) -> Self {
        Self { address, size, filter_mask: 0 }
    }

    /// Returns `None` if the chunk was never written. Without filters the entry is only an address, and the
    /// size is `chunk_bytes`. With them, the size field is as wide as the other two fields leave room for.
    fn decode(mut fields: Cursor<'_>, chunk_bytes: u64) -> Result<Option<Self>> {
        let Some(address) = fields.optional_address()? else { return Ok(None) };
        Ok(Some(match (fields.rest().len() as u64).checked_sub(FILTER_MASK_BYTES) {
            Some(size_width) => Self { address, size: fields.uint(size_width)?, filter_mask: fields.u32()? },
            None => Self::unfiltered(address, chunk_bytes),
        }))
    }
}

/// The layout of a version 2 B-tree's records of types 10 and 11: a [`StoredChunk`], then the scaled offsets,
/// which are the chunk's position in the grid.
struct ChunkRecord {
    stored_chunk_bytes: u64,
    rank: usize,
}

impl ChunkRecord {
    fn new(record_bytes: u64, rank: usize) -> Self {
        Self { stored_chunk_bytes: record_bytes.saturating_sub(SCALED_OFFSET_BYTES * rank as u64), rank }
    }

    fn stored_chunk(&self, mut record: Cursor<'_>, chunk_bytes: u64) -> Result<Option<StoredChunk>> {
        StoredChunk::decode(record.part(self.stored_chunk_bytes)?, chunk_bytes)
    }

    fn scaled_offsets(&self, mut record: Cursor<'_>) -> Result<Vec<u64>> {
        record.skip(self.stored_chunk_bytes)?;
        (0..self.rank).map(|_| record.u64()).collect()
    }
}

/// The chunk index of one dataset.
pub(super) struct Index<'a> {
    pub store: &'a Store<'a>,
    pub space: &'a Dataspace,
    pub chunking: &'a Chunking,
    /// The size of a chunk before any filter.
    pub chunk_bytes: u64,
    pub has_filters: bool,
}

/// Takes a chunk's position in the grid, and its place in the file.
type Visitor<'a> = dyn FnMut(&[u64], StoredChunk, &mut Traversal) -> Result<()> + 'a;

impl Index<'_> {
    /// Visits the chunks in `wanted` that were written. It reads only the parts of the index that lead to
    /// them.
    pub(super) fn for_each(
        &self,
        wanted: &Region,
        visitor: &mut dyn FnMut(&[u64], StoredChunk) -> Result<()>,
    ) -> Result<()> {
        let Some(address) = self.chunking.address.filter(|_| wanted.element_count() > 0) else {
            return Ok(());
        };
        let (store, traversal) = (self.store, &mut self.store.start_traversal());
        let found: &mut Visitor<'_> = &mut |position, chunk, traversal| {
            if !wanted.contains(position) {
                return Ok(());
            }
            store.locate(chunk.address, chunk.size, "chunk")?;
            traversal.enter(chunk.address, chunk.size, "chunk")?;
            store.work.spend(WORK_PER_CHUNK, "finding its chunks")?;
            visitor(position, chunk)
        };
        match self.chunking.index {
            ChunkIndex::BTree1 => self.in_btree1(address, wanted, traversal, found),
            ChunkIndex::BTree2 => self.in_btree2(address, wanted, traversal, found),
            ChunkIndex::Single(filtered) => {
                let (size, filter_mask) = filtered.unwrap_or((self.chunk_bytes, 0));
                let origin = alloc::vec![0; wanted.start.len()];
                found(&origin, StoredChunk { address, size, filter_mask }, traversal)
            }
            ChunkIndex::Implicit => self.in_implicit(address, wanted, traversal, found),
            ChunkIndex::FixedArray => {
                self.in_array(&mut FixedArray::open(store, address)?, 0, wanted, traversal, found)
            }
            ChunkIndex::ExtensibleArray => {
                let unlimited_axis = self.space.maximum.iter().position(Option::is_none).unwrap_or(0);
                let mut array = ExtensibleArray::open(store, address, traversal)?;
                self.in_array(&mut array, unlimited_axis, wanted, traversal, found)
            }
        }
    }

    /// The implicit index stores nothing: all chunks lie end to end from `first`, in row-major order.
    fn in_implicit(
        &self,
        first: Address,
        wanted: &Region,
        traversal: &mut Traversal,
        found: &mut Visitor<'_>,
    ) -> Result<()> {
        let (grid, mut position) = (self.full_grid(0)?, wanted.start.clone());
        loop {
            let address = first.plus(grid.rank_of(&position).saturating_mul(self.chunk_bytes));
            found(&position, StoredChunk::unfiltered(address, self.chunk_bytes), traversal)?;
            if !wanted.step(&mut position) {
                return Ok(());
            }
        }
    }

    fn in_btree1(
        &self,
        root: Address,
        wanted: &Region,
        traversal: &mut Traversal,
        found: &mut Visitor<'_>,
    ) -> Result<()> {
        let shape = &self.chunking.shape;
        let position = |key: Cursor<'_>| ChunkKey::decode(key, shape).map(|key| key.position);
        let order = KeyOrder::default();
        let is_wanted = |first: Cursor<'_>, after: Option<Cursor<'_>>| {
            order.check_next(position(first.clone())?, false)?;
            Ok(overlaps(wanted, Some(position(first)?), after.map(position).transpose()?))
        };
        chunk_key::tree(shape.len()).visit(
            self.store,
            root,
            traversal,
            &is_wanted,
            &mut |key, address, traversal| {
                let ChunkKey { size, filter_mask, position } = ChunkKey::decode(key, shape)?;
                found(&position, StoredChunk { address, size: size.into(), filter_mask }, traversal)?;
                order.check_next(position, true)
            },
        )
    }

    fn in_btree2(
        &self,
        header: Address,
        wanted: &Region,
        traversal: &mut Traversal,
        found: &mut Visitor<'_>,
    ) -> Result<()> {
        let record_type = if self.has_filters { RecordType::FILTERED_CHUNK } else { RecordType::CHUNK };
        let tree = btree2::Tree::read(self.store, header, record_type)?;
        let layout = ChunkRecord::new(tree.record_bytes, self.chunking.shape.len());
        let position = |record: Cursor<'_>| layout.scaled_offsets(record);
        let is_wanted = |before: Option<Cursor<'_>>, after: Option<Cursor<'_>>| {
            Ok(overlaps(wanted, before.map(position).transpose()?, after.map(position).transpose()?))
        };
        let order = KeyOrder::default();
        tree.visit(self.store, traversal, &is_wanted, &mut |record, traversal| {
            let chunk = layout.stored_chunk(record.clone(), self.chunk_bytes)?;
            let position = position(record)?;
            chunk.map_or(Ok(()), |chunk| found(&position, chunk, traversal))?;
            order.check_next(position, true)
        })
    }

    /// An array numbers chunks in row-major order, but with the axis `slowest` moved to the front.
    fn in_array(
        &self,
        array: &mut dyn Array,
        slowest: usize,
        wanted: &Region,
        traversal: &mut Traversal,
        found: &mut Visitor<'_>,
    ) -> Result<()> {
        let (grid, wanted) = (self.full_grid(slowest)?, with_axis_first(wanted.clone(), slowest)?);
        let mut point = wanted.start.clone();
        let mut run = Run::new(0, 0, None);
        loop {
            let index = grid.rank_of(&point);
            if index >= array.len() {
                return Ok(());
            }
            if index >= run.end {
                run = array.run(index, traversal)?;
            }
            let has_next = if let Some(element) = run.element(index)? {
                if let Some(chunk) = StoredChunk::decode(element, self.chunk_bytes)? {
                    let mut position = point.clone();
                    part_mut(&mut position, ..=slowest)?.rotate_left(1);
                    found(&position, chunk, traversal)?;
                }
                wanted.step(&mut point)
            } else {
                point = grid.point_at(run.end);
                wanted.seek(&mut point)
            };
            if !has_next {
                return Ok(());
            }
        }
    }

    /// The grid of chunks when the dataset has grown as far as it may, with the axis `slowest` first.
    fn full_grid(&self, slowest: usize) -> Result<Region> {
        let space = self.space;
        let is_sound = space
            .maximum
            .iter()
            .zip(&space.shape)
            .enumerate()
            .all(|(axis, (maximum, &size))| maximum.map_or(axis == slowest, |maximum| size <= maximum));
        ensure!(
            is_sound,
            Damaged,
            "damaged dataset: its maximum shape does not suit its shape and its chunk index"
        );
        let maximum: Vec<u64> = space.maximum.iter().map(|maximum| maximum.unwrap_or(u64::MAX)).collect();
        with_axis_first(Region::whole(&maximum).in_chunks(&self.chunking.shape), slowest)
    }
}

/// The key that a walk through a tree passed last, and whether it was a chunk's own or only a bound.
#[derive(Default)]
struct KeyOrder(Cell<(Vec<u64>, bool)>);

impl KeyOrder {
    /// Keys that do not rise would steer the search for a region past chunks that are there.
    fn check_next(&self, position: Vec<u64>, is_chunk: bool) -> Result<()> {
        let key = (position, is_chunk);
        ensure!(self.0.take() <= key, Damaged, "damaged dataset: its index of chunks is out of order");
        self.0.set(key);
        Ok(())
    }
}

fn with_axis_first(mut region: Region, axis: usize) -> Result<Region> {
    part_mut(&mut region.start, ..=axis)?.rotate_right(1);
    part_mut(&mut region.count, ..=axis)?.rotate_right(1);
    Ok(region)
}

/// Whether a point of `wanted` lies at or after `low` and before `high`, in row-major order.
fn overlaps(wanted: &Region, low: Option<Vec<u64>>, high: Option<Vec<u64>>) -> bool {
    let mut point = low.unwrap_or_else(|| wanted.start.clone());
    wanted.seek(&mut point) && high.is_none_or(|high| point < high)
}
