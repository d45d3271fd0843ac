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

use alloc::vec::Vec;
use core::ops::Range;

use super::Dataset;
use crate::disk::store::Store;
use crate::message::layout::Chunking;
use crate::parallel::threads_for_bytes;
use crate::types::region::volume;
use crate::{ErrorKind, Region, Result, ensure};
pub(super) use cache::Cache;
use decode::Worker;
use place::Target;
use plan::Plan;

/// A thread holds a chunk as stored, as decoded, and between two filters. This leaves room for the output.
const CHUNKS_OF_BUDGET_PER_THREAD: u64 = 8;

/// What a read may use to go faster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Means {
    /// Every thread, and memory for the chunks that later reads share.
    All,
    /// One thread, and no more memory than that needs.
    #[cfg(feature = "parallel")]
    Least,
}

/// The chunks of one dataset.
pub(super) struct Chunks<'a> {
    dataset: &'a Dataset<'a>,
    chunking: &'a Chunking,
    /// The size of a chunk before any filter.
    chunk_bytes: u64,
}

impl<'a> Chunks<'a> {
    pub fn new(dataset: &'a Dataset<'a>, chunking: &'a Chunking) -> Result<Self> {
        let (ours, theirs) = (dataset.shape().len(), chunking.shape.len());
        ensure!(
            ours == theirs,
            Damaged,
            "damaged dataset: it has {ours} dimensions, but its chunks have {theirs}"
        );
        let chunk_bytes = volume(&chunking.shape).saturating_mul(dataset.info.datatype.size);
        Ok(Self { dataset, chunking, chunk_bytes })
    }

    fn store(&self) -> &'a Store<'a> {
        self.dataset.file.store()
    }

    fn cache(&self) -> Option<&'a Cache> {
        self.dataset.info.cache.as_deref().filter(|_| crate::resources::spare::IS_KEPT)
    }

    fn element_bytes(&self) -> u64 {
        self.dataset.info.datatype.size
    }

    /// The positions of all its chunks.
    fn grid(&self) -> Region {
        Region::whole(self.dataset.shape()).in_chunks(&self.chunking.shape)
    }

    pub fn stored_bytes(&self) -> Result<u64> {
        let mut total = 0;
        self.for_each(&self.grid(), &mut |_, chunk| {
            total += chunk.size;
            Ok(())
        })?;
        Ok(total)
    }

    /// Names the first filter that some chunk went through, and that this build cannot undo.
    pub fn check_applied_filters(&self) -> Result<()> {
        let Self { dataset, chunking, .. } = self;
        self.for_each(&self.grid(), &mut |position, chunk| {
            let is_edge =
                || Region::of_chunk(position, &chunking.shape).check_within(dataset.shape()).is_err();
            let is_bare = chunking.edges_unfiltered && is_edge();
            crate::filter::check_supported(dataset.filters(), |index, _| {
                is_bare || chunk.filter_mask >> index & 1 == 1
            })
        })
    }

    /// How many threads can each hold a chunk within the memory limit.
    pub fn affordable_threads(&self) -> usize {
        let chunks = self.store().budget.limits().max_memory() / self.chunk_bytes.max(1);
        usize::try_from(chunks / CHUNKS_OF_BUDGET_PER_THREAD).unwrap_or(usize::MAX).max(1)
    }

    /// The bytes of the file that reads of `region` will need.
    pub fn stretches(&self, region: &Region) -> Result<Vec<Range<u64>>> {
        let plan = Plan::find(self, region, region.in_chunks(&self.chunking.shape))?;
        Ok(plan.stretches(self.store()))
    }

    pub fn read(&self, region: &Region, out: &mut [u8], means: Means) -> Result<()> {
        let mut plan = Plan::new(self, region, means)?;
        if self.store().wants_prefetch() {
            self.store().prefetch(&plan.stretches(self.store()))?;
        }
        if plan.has_gaps {
            self.dataset.fill(out)?;
        }
        let threads = if means == Means::All { threads_for_bytes(plan.cost) } else { 1 };
        self.note_use();
        let mut outcome = self.run(&plan, out, threads);
        // Speed must never cost a read that one thread could do within the limit, or the system's memory.
        if crate::resources::spare::IS_KEPT
            && means == Means::All
            && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit)
        {
            plan.keep_nothing();
            self.store().budget.spares().release();
            outcome = self.run(&plan, out, 1);
        }
        // Reads of other datasets may have made the budget forget this one meanwhile.
        self.note_use();
        outcome
    }

    fn note_use(&self) {
        if let Some(cache) = self.dataset.info.cache.as_ref().filter(|_| crate::resources::spare::IS_KEPT) {
            self.store().budget.spares().note_use(cache);
        }
    }

    /// Takes every job of `plan` through the stages.
    fn run(&self, plan: &Plan<'_>, out: &mut [u8], threads: usize) -> Result<()> {
        let count = threads.min(plan.jobs.len()).min(self.affordable_threads()).max(1);
        // Threads that get no chunk of their own share the blocks of the others'.
        let threads_each = if count < plan.jobs.len() { 1 } else { threads.div_ceil(count) };
        let tools = || self.cache().and_then(Cache::take_tools).unwrap_or_default();
        let mut workers: Vec<_> =
            (0..count).map(|_| Worker::new(self, plan, tools(), threads_each)).collect();
        match workers.as_mut_slice() {
            [worker] => worker.read(&plan.jobs, &mut Target::Own { start: 0, bytes: out })?,
            #[cfg(feature = "parallel")]
            workers => self.share_out(plan, out, workers)?,
            #[cfg(not(feature = "parallel"))]
            _ => {}
        }
        if let Some(cache) = self.cache() {
            workers.into_iter().for_each(|worker| cache.return_tools(worker.into_tools(), self.chunk_bytes));
        }
        Ok(())
    }

    #[cfg(feature = "parallel")]
    fn share_out(&self, plan: &Plan<'_>, mut out: &mut [u8], workers: &mut [Worker<'_>]) -> Result<()> {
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
        let stretches = shares.map(|jobs| {
            let start = end;
            for job in jobs.iter().rev() {
                piece.move_to(&plan.grid, job.rank, &self.chunking.shape);
                if !piece.is_empty() {
                    end = (piece.first_in_region() + piece.part.element_count()) * self.element_bytes();
                    break;
                }
            }
            let bytes = out.split_off_mut(..(end - start) as usize).unwrap_or_default();
            (jobs, Target::Own { start, bytes })
        });
        for_each(stretches, workers, |worker, (jobs, mut target)| worker.read(jobs, &mut target))
    }
}
