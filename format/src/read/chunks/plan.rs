//! The first stage: which chunks a read needs, and which bytes of the file hold them.

use alloc::vec::Vec;
use core::ops::Range;

use super::index::StoredChunk;
use super::place::Piece;
use super::{Chunks, ReadMode};
use crate::disk::store::Store;
use crate::parallel::threads_for_bytes;
use crate::resources::work::METADATA;
use crate::{Lease, Region, Result, ensure, error};

/// Every read may go through this much of the index at no charge: a path from its root, or a page.
const LOOKUP_WORK: u64 = (64 << 10) * METADATA;
/// Copying a byte out of a kept chunk takes at most this fraction of the time that decoding it did.
const COPIES_PER_DECODE: u64 = 8;
/// A smaller chunk is decoded before another thread has woken to do so.
const LEAST_AHEAD_BYTES: u64 = 64 << 10;

/// All that one read will do.
pub(super) struct Plan<'a> {
    pub region: &'a Region,
    /// The positions of the chunks that the region touches, and of any that are decoded ahead.
    pub grid: Region,
    /// One for each of those that was written, in row-major order.
    pub jobs: Vec<Job>,
    /// Whether the region touches a chunk that was never written.
    pub has_gaps: bool,
    /// The time that the jobs will take, in bytes decoded.
    pub cost: u64,
    lease: Lease,
}

/// One chunk's part in a plan.
#[derive(Clone, Copy)]
pub(super) struct Job {
    /// Its rank in the plan's grid.
    pub rank: u64,
    /// The bytes to fetch.
    pub stored: StoredChunk,
    pub step: Step,
}

/// How a job gets its elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// They are stored without filters. The bytes to fetch run from the first that is wanted to the last.
    Copy,
    Decode,
    /// As `Decode`, and later reads will want the chunk too.
    DecodeAndKeep,
    /// An earlier read kept the chunk. Its bytes are fetched only if it has been given up since.
    Reuse,
}

impl<'a> Plan<'a> {
    pub fn new(chunks: &Chunks<'_>, region: &'a Region, mode: ReadMode) -> Result<Self> {
        let grid = region.in_chunks(&chunks.chunking.shape);
        let mut plan = Self::find(chunks, region, grid)?;
        plan.has_gaps = (plan.jobs.len() as u64) < plan.grid.element_count();
        if let Some(cache) = chunks.cache().filter(|_| mode == ReadMode::Fast) {
            let ahead = if cache.is_sequential() { plan.with_next_frames(chunks) } else { None };
            let keeps_all = ahead.is_some();
            plan = ahead.unwrap_or(plan);
            cache.assign_steps(chunks, &mut plan, keeps_all);
        }
        plan.count_work(chunks)?;
        Ok(plan)
    }

    /// A job for each chunk of `grid` that was written.
    pub fn find(chunks: &Chunks<'_>, region: &'a Region, grid: Region) -> Result<Self> {
        let store = chunks.store;
        let lease = store.budget.lease(0, "chunks")?;
        let mut plan = Self { region, grid, jobs: Vec::new(), has_gaps: false, cost: 0, lease };
        store.work.with_refund(LOOKUP_WORK, || {
            chunks.index().for_each(&plan.grid, &mut |position, stored| {
                plan.lease.grow(2 * size_of::<Job>() as u64, "the list of chunks")?;
                plan.jobs.push(Job { rank: plan.grid.rank_of(position), stored, step: Step::Decode });
                Ok(())
            })
        })?;
        plan.jobs.sort_unstable_by_key(|job| job.rank);
        let is_sound = plan.jobs.is_sorted_by(|a, b| a.rank < b.rank);
        ensure!(is_sound, Damaged, "damaged dataset: its index has a chunk twice");
        if chunks.filters.is_empty() || chunks.chunking.edges_unfiltered {
            plan.trim_unfiltered_chunks(chunks)?;
        }
        Ok(plan)
    }

    /// Without filters, only the stretch from the first element wanted to the last need be read.
    fn trim_unfiltered_chunks(&mut self, chunks: &Chunks<'_>) -> Result<()> {
        let Chunks { space, chunking, chunk_bytes, .. } = *chunks;
        let (store, element_bytes) = (chunks.store, chunks.element_bytes);
        let mut piece = Piece::new(self.region);
        for Job { rank, stored, step } in &mut self.jobs {
            piece.move_to(&self.grid, *rank, &chunking.shape);
            let is_edge = piece.chunk.ranges().zip(&space.shape).any(|(range, &size)| range.end > size);
            if !chunks.filters.is_empty() && !is_edge {
                continue;
            }
            if stored.size < chunk_bytes {
                let error = error!(Damaged, "damaged chunk: it has {} bytes of {chunk_bytes}", stored.size);
                return Err(error.at(store.offset(stored.address)));
            }
            stored.address = stored.address.plus(piece.first_in_chunk() * element_bytes);
            stored.size = piece.span_in_chunk() * element_bytes;
            *step = Step::Copy;
            store
                .work
                .spend(stored.size - piece.part.element_count() * element_bytes, "reading its chunks")?;
        }
        Ok(())
    }

    /// If the region is a frame whose chunks are too few for the threads, the plan that takes in enough of
    /// the next frames' too. A fault in their index is left for the read that wants them.
    fn with_next_frames(&self, chunks: &Chunks<'_>) -> Option<Self> {
        let (axis, whole) = (self.frame_axis()?, chunks.grid());
        let is_whole_frame = self.grid.count.get(axis + 1..) == whole.count.get(axis + 1..);
        if !is_whole_frame || self.jobs.is_empty() || chunks.chunking.edges_unfiltered {
            return None;
        }
        // Sharing the blocks of this frame keeps the threads as busy, and saves a copy.
        if crate::filter::decodes_in_blocks(chunks.filters) {
            return None;
        }
        let threads = threads_for_bytes(u64::MAX).min(chunks.max_threads());
        let layers = threads as u64 / self.grid.element_count();
        if layers == 0 || chunks.chunk_bytes < LEAST_AHEAD_BYTES {
            return None;
        }
        // The layers go in fixed sets, so that every frame of a set finds all of them kept.
        let (mut grid, first) = (self.grid.clone(), *self.grid.start.get(axis)?);
        *grid.count.get_mut(axis)? = (layers - first % layers).min(whole.count.get(axis)? - first);
        Some(Self { has_gaps: self.has_gaps, ..Self::find(chunks, self.region, grid).ok()? })
    }

    /// The axis along which the next frame lies, if the region is within one frame of a stack.
    pub fn frame_axis(&self) -> Option<usize> {
        let fixed = self.region.count.iter().take_while(|&&count| count == 1).count();
        fixed.min(self.region.count.len().saturating_sub(2)).checked_sub(1)
    }

    /// Sets the cost, and charges for what is decoded beyond the bytes that it gives.
    fn count_work(&mut self, chunks: &Chunks<'_>) -> Result<()> {
        /// A frame may share its chunks with this many others at no charge.
        const MOST_SHARING: u64 = 256;
        let Chunks { space, chunking, chunk_bytes, .. } = *chunks;
        let wanted = self.region.element_count().saturating_mul(chunks.element_bytes);
        let (mut decoded_chunks, mut decoded_bytes) = (0, 0_u64);
        for job in &self.jobs {
            let bytes = match job.step {
                Step::Copy => job.stored.size,
                Step::Reuse => (wanted / self.jobs.len() as u64).min(chunk_bytes) / COPIES_PER_DECODE,
                Step::Decode | Step::DecodeAndKeep => {
                    decoded_chunks += 1;
                    decoded_bytes = decoded_bytes.saturating_add(job.stored.size.max(chunk_bytes));
                    chunk_bytes
                }
            };
            self.cost = self.cost.saturating_add(bytes);
        }
        let sides = chunking.shape.iter().zip(&space.shape).map(|(chunk, size)| *chunk.min(size));
        let inside = sides.chain([decoded_chunks, chunks.element_bytes]).fold(1, u64::saturating_mul);
        let useful = inside.min(wanted.saturating_mul(MOST_SHARING));
        chunks.store.work.spend(decoded_bytes.saturating_sub(useful), "decoding its chunks")
    }

    /// The bytes of the file that it will fetch.
    pub fn byte_ranges(&self, store: &Store<'_>) -> Vec<Range<u64>> {
        let fetched = self.jobs.iter().filter(|job| job.step != Step::Reuse).map(|job| &job.stored);
        fetched.map(|it| store.offset(it.address)..store.offset(it.address.plus(it.size))).collect()
    }

    pub fn keep_nothing(&mut self) {
        let keepers = self.jobs.iter_mut().filter(|job| job.step == Step::DecodeAndKeep);
        keepers.for_each(|job| job.step = Step::Decode);
    }
}
