//! Finds the chunks in a box of the chunk grid, through any of the six indexes (appendix C).

use alloc::vec::Vec;
use core::cell::Cell;

use super::Chunks;
use crate::base::checked::part_mut;
use crate::disk::fields::{Address, Cursor};
use crate::disk::store::Traversal;
use crate::message::layout::ChunkIndex;
use crate::structure::array::{Array, Run};
use crate::structure::btree2::{self, RecordType};
use crate::structure::chunk_key::{self, ChunkKey};
use crate::structure::extensible_array::ExtensibleArray;
use crate::structure::fixed_array::FixedArray;
use crate::{Region, Result, ensure};

/// Finding and placing a chunk takes as long as decoding this many bytes.
const WORK_PER_CHUNK: u64 = 1024;

/// Where a chunk is stored.
#[derive(Clone, Copy)]
pub(super) struct StoredChunk {
    pub address: Address,
    pub size: u64,
    /// A set bit is a filter that this chunk skipped.
    pub filter_mask: u32,
}

/// Takes a chunk's position in the grid, and its place in the file.
type Visitor<'a> = dyn FnMut(&[u64], StoredChunk, &mut Traversal) -> Result<()> + 'a;

impl Chunks<'_> {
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
        let (store, traversal) = (self.store(), &mut self.store().start_traversal());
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
                found(
                    &alloc::vec![0; wanted.start.len()],
                    StoredChunk { address, size, filter_mask },
                    traversal,
                )
            }
            ChunkIndex::Implicit => {
                let (grid, mut position) = (self.full_grid(0)?, wanted.start.clone());
                loop {
                    let address = address.plus(grid.rank_of(&position).saturating_mul(self.chunk_bytes));
                    found(
                        &position,
                        StoredChunk { address, size: self.chunk_bytes, filter_mask: 0 },
                        traversal,
                    )?;
                    if !wanted.step(&mut position) {
                        return Ok(());
                    }
                }
            }
            ChunkIndex::FixedArray => {
                self.in_array(&mut FixedArray::open(store, address)?, 0, wanted, traversal, found)
            }
            ChunkIndex::ExtensibleArray => {
                let unlimited = self.dataset.info.space.maximum.iter().position(Option::is_none).unwrap_or(0);
                self.in_array(
                    &mut ExtensibleArray::open(store, address, traversal)?,
                    unlimited,
                    wanted,
                    traversal,
                    found,
                )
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
        let order = Order::default();
        let is_wanted = |first: Cursor<'_>, after: Option<Cursor<'_>>| {
            order.pass(position(first.clone())?, false)?;
            Ok(overlaps(wanted, Some(position(first)?), after.map(position).transpose()?))
        };
        chunk_key::tree(shape.len()).visit(
            self.store(),
            root,
            traversal,
            &is_wanted,
            &mut |key, address, traversal| {
                let ChunkKey { size, filter_mask, position } = ChunkKey::decode(key, shape)?;
                found(&position, StoredChunk { address, size: size.into(), filter_mask }, traversal)?;
                order.pass(position, true)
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
        let record_type =
            if self.dataset.filters().is_empty() { RecordType::CHUNK } else { RecordType::FILTERED_CHUNK };
        let tree = btree2::Tree::read(self.store(), header, record_type)?;
        let rank = self.chunking.shape.len();
        let place_bytes = tree.record_bytes.saturating_sub(8 * rank as u64);
        let position = |mut record: Cursor<'_>| -> Result<Vec<u64>> {
            record.skip(place_bytes)?;
            (0..rank).map(|_| record.u64()).collect()
        };
        let is_wanted = |before: Option<Cursor<'_>>, after: Option<Cursor<'_>>| {
            Ok(overlaps(wanted, before.map(position).transpose()?, after.map(position).transpose()?))
        };
        let order = Order::default();
        tree.visit(self.store(), traversal, &is_wanted, &mut |record, traversal| {
            let chunk = self.decode_place(record.clone().part(place_bytes)?)?;
            let position = position(record)?;
            chunk.map_or(Ok(()), |chunk| found(&position, chunk, traversal))?;
            order.pass(position, true)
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
                if let Some(chunk) = self.decode_place(element)? {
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
        let space = &self.dataset.info.space;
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

    /// Decodes an address and, if there are filters, a size of whatever width is left and a mask.
    fn decode_place(&self, mut fields: Cursor<'_>) -> Result<Option<StoredChunk>> {
        let Some(address) = fields.optional_address()? else { return Ok(None) };
        let (size, filter_mask) = match (fields.rest().len() as u64).checked_sub(4) {
            Some(width) => (fields.uint(width)?, fields.u32()?),
            None => (self.chunk_bytes, 0),
        };
        Ok(Some(StoredChunk { address, size, filter_mask }))
    }
}

/// The key that a walk through a tree passed last, and whether it was a chunk's own or only a bound.
#[derive(Default)]
struct Order(Cell<(Vec<u64>, bool)>);

impl Order {
    /// Keys that do not rise would steer the search for a region past chunks that are there.
    fn pass(&self, position: Vec<u64>, is_chunk: bool) -> Result<()> {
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
