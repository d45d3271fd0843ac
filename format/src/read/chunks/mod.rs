//! Reads a region of a chunked dataset, in four stages.
//!
//! | Stage | Job |
//! |---|---|
//! | [`plan`] | finds the chunks that the region touches, and which bytes of the file each one needs |
//! | [`fetch`] | reads those bytes, with one request for neighbours |
//! | [`decode`] | undoes the filters, straight into the output where a chunk lies whole in it |
//! | [`place`] | copies any other chunk's elements to where they belong |
//!
//! The plan is complete before a byte of any chunk is read. Each thread then takes one chunk at a time
//! through the other three stages, while it is in the processor's cache. What later reads will want is kept
//! in the dataset's [`cache`].

mod cache;
mod decode;
mod fetch;
mod index;
mod place;
mod plan;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use crate::disk::store::Store;
use crate::message::dataspace::Dataspace;
use crate::message::layout::Chunking;
use crate::parallel::threads_for_bytes;
use crate::resources::reclaim::HAS_CACHES;
use crate::types::region::volume;
use crate::{ErrorKind, Filter, Region, Result, ensure};
pub(super) use cache::Cache;
use decode::Worker;
use index::Index;
use place::Target;
use plan::Plan;

/// A thread holds a chunk as stored, as decoded, and between two filters. This leaves room for the output.
const CHUNKS_OF_BUDGET_PER_THREAD: u64 = 8;

/// How many threads and how much memory a read may use to go faster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReadMode {
    /// Every thread, and the cache of decoded chunks.
    Fast,
    /// One thread, and no more memory than that needs.
    #[cfg(feature = "parallel")]
    SingleThread,
}

/// The chunks of one dataset.
pub(super) struct Chunks<'a> {
    store: &'a Store<'a>,
    space: &'a Dataspace,
    chunking: &'a Chunking,
    filters: &'a [Filter],
    cache: Option<&'a Arc<Cache>>,
    element_bytes: u64,
    /// The size of a chunk before any filter.
    chunk_bytes: u64,
}

impl<'a> Chunks<'a> {
    pub fn new(
        store: &'a Store<'a>,
        space: &'a Dataspace,
        element_bytes: u64,
        chunking: &'a Chunking,
        filters: &'a [Filter],
        cache: Option<&'a Arc<Cache>>,
    ) -> Result<Self> {
        let (rank, chunk_rank) = (space.shape.len(), chunking.shape.len());
        ensure!(
            rank == chunk_rank,
            Damaged,
            "damaged dataset: it has {rank} dimensions, but its chunks have {chunk_rank}"
        );
        let chunk_bytes = volume(&chunking.shape).saturating_mul(element_bytes);
        Ok(Self { store, space, chunking, filters, cache, element_bytes, chunk_bytes })
    }

    fn index(&self) -> Index<'a> {
        let Self { store, space, chunking, chunk_bytes, .. } = *self;
        Index { store, space, chunking, chunk_bytes, has_filters: !self.filters.is_empty() }
    }

    /// The dataset's cache. The test of a constant lets a build without caches drop their code.
    fn cache(&self) -> Option<&'a Arc<Cache>> {
        self.cache.filter(|_| HAS_CACHES)
    }

    /// The positions of all its chunks.
    fn grid(&self) -> Region {
        Region::whole(&self.space.shape).in_chunks(&self.chunking.shape)
    }

    pub fn stored_bytes(&self) -> Result<u64> {
        let mut total = 0;
        self.index().for_each(&self.grid(), &mut |_, chunk| {
            total += chunk.size;
            Ok(())
        })?;
        Ok(total)
    }

    /// Names the first filter that some chunk went through, and that this build cannot undo.
    pub fn check_applied_filters(&self) -> Result<()> {
        let Self { space, chunking, filters, .. } = self;
        self.index().for_each(&self.grid(), &mut |position, chunk| {
            let is_edge = || Region::of_chunk(position, &chunking.shape).check_within(&space.shape).is_err();
            let is_unfiltered = chunking.edges_unfiltered && is_edge();
            crate::filter::check_supported(filters, |index, _| {
                is_unfiltered || chunk.filter_mask >> index & 1 == 1
            })
        })
    }

    /// How many threads can each hold a chunk within the memory limit.
    pub fn max_threads(&self) -> usize {
        let chunks = self.store.budget.limits().max_memory() / self.chunk_bytes.max(1);
        usize::try_from(chunks / CHUNKS_OF_BUDGET_PER_THREAD).unwrap_or(usize::MAX).max(1)
    }

    /// The bytes of the file that reads of `region` will need.
    pub fn byte_ranges(&self, region: &Region) -> Result<Vec<Range<u64>>> {
        let plan = Plan::find(self, region, region.in_chunks(&self.chunking.shape))?;
        Ok(plan.byte_ranges(self.store))
    }

    /// Reads `region` into `out`. If it touches a chunk that was never written, `fill` first sets all of `out`
    /// to the fill value.
    pub fn read(
        &self,
        region: &Region,
        out: &mut [u8],
        mode: ReadMode,
        fill: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let mut plan = Plan::new(self, region, mode)?;
        if self.store.wants_prefetch() {
            self.store.prefetch(&plan.byte_ranges(self.store))?;
        }
        if plan.has_gaps {
            fill(out)?;
        }
        let threads = if mode == ReadMode::Fast { threads_for_bytes(plan.cost) } else { 1 };
        self.note_use();
        let mut outcome = self.run(&plan, out, threads);
        // If threads or cached chunks used up the memory, try again with one thread and no cache.
        if HAS_CACHES
            && mode == ReadMode::Fast
            && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit)
        {
            plan.keep_nothing();
            self.store.budget.caches().release();
            outcome = self.run(&plan, out, 1);
        }
        // Reads of other datasets may have made the budget forget this one meanwhile.
        self.note_use();
        outcome
    }

    fn note_use(&self) {
        if let Some(cache) = self.cache() {
            self.store.budget.caches().note_use(cache);
        }
    }

    /// Takes every job of `plan` through the stages.
    fn run(&self, plan: &Plan<'_>, out: &mut [u8], threads: usize) -> Result<()> {
        let count = threads.min(plan.jobs.len()).min(self.max_threads()).max(1);
        // Threads that get no chunk of their own share the blocks of the others'.
        let threads_each = if count < plan.jobs.len() { 1 } else { threads.div_ceil(count) };
        let buffers = || self.cache().and_then(|cache| cache.take_buffers()).unwrap_or_default();
        let mut workers: Vec<_> =
            (0..count).map(|_| Worker::new(self, plan, buffers(), threads_each)).collect();
        match workers.as_mut_slice() {
            [worker] => worker.read(&plan.jobs, &mut Target::Own { start: 0, bytes: out })?,
            #[cfg(feature = "parallel")]
            workers => self.run_on_threads(plan, out, workers)?,
            #[cfg(not(feature = "parallel"))]
            _ => {}
        }
        if let Some(cache) = self.cache() {
            workers
                .into_iter()
                .for_each(|worker| cache.return_buffers(worker.into_buffers(), self.chunk_bytes));
        }
        Ok(())
    }

    #[cfg(feature = "parallel")]
    fn run_on_threads(&self, plan: &Plan<'_>, mut out: &mut [u8], workers: &mut [Worker<'_>]) -> Result<()> {
        use crate::parallel::{Stripes, for_each, shares};

        let shares = shares(&plan.jobs, workers.len());
        let workers = workers.iter_mut().collect();
        if !place::is_in_sequence(plan.region, &self.chunking.shape) {
            let stripes = Stripes::new(out);
            return for_each(shares, workers, |worker, jobs| {
                worker.read(jobs, &mut Target::Shared(&stripes))
            });
        }
        // Each share has a stretch of the output to itself.
        let (mut piece, mut end) = (place::Piece::new(plan.region), 0);
        let byte_ranges = shares.map(|jobs| {
            let start = end;
            for job in jobs.iter().rev() {
                piece.move_to(&plan.grid, job.rank, &self.chunking.shape);
                if !piece.is_empty() {
                    end = (piece.first_in_region() + piece.part.element_count()) * self.element_bytes;
                    break;
                }
            }
            let bytes = out.split_off_mut(..(end - start) as usize).unwrap_or_default();
            (jobs, Target::Own { start, bytes })
        });
        for_each(byte_ranges, workers, |worker, (jobs, mut target)| worker.read(jobs, &mut target))
    }
}
