//! Reads a region of a chunked dataset: decodes the chunks that it touches, and puts their elements in place.

use alloc::vec::Vec;

use super::Dataset;
use super::chunk_index::StoredChunk;
use crate::filter::Decoder;
use crate::message::layout::Chunking;
use crate::region::{run, run_mut, volume};
use crate::store::Store;
use crate::work::METADATA;
use crate::{Buffer, Region, Result, ensure, error};

/// Every read may go through this much of the index at no charge: a path from its root, or a page.
const LOOKUP_WORK: u64 = (64 << 10) * METADATA;

/// The chunks of one dataset.
pub(super) struct Chunks<'a> {
    pub dataset: &'a Dataset<'a>,
    pub chunking: &'a Chunking,
    /// The size of a chunk before any filter.
    pub chunk_bytes: u64,
}

/// A chunk to read, and its rank among the positions that the region touches.
type Job = (u64, StoredChunk);

/// Takes bytes, and the offset in the output where they belong.
type Place<'a> = dyn FnMut(u64, &[u8]) -> Result<()> + 'a;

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

    pub fn store(&self) -> &'a Store<'a> {
        self.dataset.file.store()
    }

    pub fn stored_bytes(&self) -> Result<u64> {
        let mut total = 0;
        self.for_each(
            &Region::whole(self.dataset.shape()).in_chunks(&self.chunking.shape),
            &mut |_, chunk| {
                total += chunk.size;
                Ok(())
            },
        )?;
        Ok(total)
    }

    pub fn read(&self, region: &Region, out: &mut [u8]) -> Result<()> {
        let grid = region.in_chunks(&self.chunking.shape);
        let mut jobs: Vec<Job> = Vec::new();
        let mut lease = self.store().budget.lease(0, "chunks")?;
        self.store().work.excusing(LOOKUP_WORK, || {
            self.for_each(&grid, &mut |position, chunk| {
                lease.grow(2 * size_of::<Job>() as u64, "the list of chunks")?;
                jobs.push((grid.rank_of(position), chunk));
                Ok(())
            })
        })?;
        jobs.sort_unstable_by_key(|&(rank, ..)| rank);
        self.spend_on(&jobs, out.len() as u64)?;
        ensure!(jobs.is_sorted_by(|a, b| a.0 < b.0), Damaged, "damaged dataset: its index has a chunk twice");
        if (jobs.len() as u64) < grid.element_count() {
            self.dataset.fill(out)?;
        }
        let worker = || Worker { chunks: self, region, grid: &grid, decoder: None, packed: None };
        #[cfg(feature = "parallel")]
        if let Some(outcome) = self.read_on_all_threads(&jobs, out, worker) {
            return outcome;
        }
        let mut worker = worker();
        let mut place = |offset, bytes: &[u8]| {
            run_mut(out, offset, bytes.len() as u64, 1)?.copy_from_slice(bytes);
            Ok(())
        };
        jobs.iter().try_for_each(|job| worker.read(*job, &mut place))
    }

    /// Counts what `jobs` decode beyond the `wanted` bytes that they give.
    fn spend_on(&self, jobs: &[Job], wanted: u64) -> Result<()> {
        /// A frame may share its chunks with this many others at no charge.
        const MOST_SHARING: u64 = 256;
        let dataset = self.dataset;
        if dataset.filters().is_empty() {
            return Ok(());
        }
        let sizes = jobs.iter().map(|(_, chunk)| chunk.size.max(self.chunk_bytes));
        let sides = self.chunking.shape.iter().zip(dataset.shape()).map(|(chunk, size)| *chunk.min(size));
        let inside =
            sides.chain([jobs.len() as u64, dataset.info.datatype.size]).fold(1, u64::saturating_mul);
        let useful = inside.min(wanted.saturating_mul(MOST_SHARING));
        let waste = sizes.fold(0, u64::saturating_add).saturating_sub(useful);
        self.store().work.spend(waste, "decoding its chunks")
    }

    /// Shares the jobs out, unless they are too few or too large for that to pay.
    #[cfg(feature = "parallel")]
    fn read_on_all_threads<'w>(
        &self,
        jobs: &[Job],
        out: &mut [u8],
        worker: impl Fn() -> Worker<'w> + Sync,
    ) -> Option<Result<()>> {
        /// A thread holds a chunk as stored, as decoded, and between two filters. This leaves room for the
        /// output.
        const CHUNKS_OF_BUDGET_PER_THREAD: u64 = 8;
        let affordable =
            self.store().budget.limits().max_memory() / CHUNKS_OF_BUDGET_PER_THREAD / self.chunk_bytes;
        let threads = crate::parallel::threads_for(jobs.len(), self.chunk_bytes)
            .min(usize::try_from(affordable).unwrap_or(usize::MAX));
        (threads > 1).then(|| {
            let stripes = crate::parallel::Stripes::new(out);
            let workers = (0..threads).map(|_| worker()).collect();
            crate::parallel::for_each(crate::parallel::shares(jobs, threads), workers, |worker, share| {
                share.iter().try_for_each(|job| {
                    let mut pen = stripes.pen();
                    worker.read(*job, &mut |offset, bytes| pen.put(offset as usize, bytes))
                })
            })
        })
    }
}

/// What one thread keeps from chunk to chunk.
struct Worker<'a> {
    chunks: &'a Chunks<'a>,
    region: &'a Region,
    grid: &'a Region,
    decoder: Option<Decoder>,
    /// Stored bytes, where the source cannot lend them.
    packed: Option<Buffer>,
}

impl Worker<'_> {
    fn read(&mut self, (rank, stored): Job, place: &mut Place<'_>) -> Result<()> {
        let Chunks { dataset, chunking, chunk_bytes } = *self.chunks;
        let (store, element_bytes) = (self.chunks.store(), dataset.info.datatype.size);
        let chunk = Region::of_chunk(&self.grid.point_at(rank), &chunking.shape);
        let part = chunk.intersect(self.region);
        let is_edge = || chunk.ranges().zip(dataset.shape()).any(|(range, &size)| range.end > size);
        let offset = store.offset(stored.address);

        let (elements, first) = if dataset.filters().is_empty() || (chunking.edges_unfiltered && is_edge()) {
            if stored.size < chunk_bytes {
                return Err(error!(Damaged, "damaged chunk: it has {} bytes of {chunk_bytes}", stored.size)
                    .at(offset));
            }
            // Without filters, only the stretch from the first element wanted to the last need be read.
            let last: Vec<u64> = part.ranges().map(|range| range.end - 1).collect();
            let (first, last) = (chunk.rank_of(&part.start), chunk.rank_of(&last));
            let (address, size) =
                (stored.address.plus(first * element_bytes), (last + 1 - first) * element_bytes);
            store.work.spend(size - part.element_count() * element_bytes, "reading its chunks")?;
            (fetch(store, StoredChunk { address, size, ..stored }, &mut self.packed)?, first)
        } else {
            let decoder = match &mut self.decoder {
                Some(decoder) => decoder,
                none => {
                    let chunk_bytes = usize::try_from(chunk_bytes).unwrap_or(usize::MAX);
                    none.insert(Decoder::new(dataset.filters(), chunk_bytes, &store.budget)?)
                }
            };
            let packed = fetch(store, stored, &mut self.packed)?;
            (decoder.decode(packed, stored.filter_mask).map_err(|error| error.at(offset))?, 0)
        };
        part.for_each_run(&chunk, self.region, |from, to, length| {
            place(to * element_bytes, run(elements, from - first, length, element_bytes)?)
        })
    }
}

/// A chunk's stored bytes: lent by the source, or read into `scratch`.
fn fetch<'a>(store: &'a Store<'_>, chunk: StoredChunk, scratch: &'a mut Option<Buffer>) -> Result<&'a [u8]> {
    if let Some(bytes) = store.lend(chunk.address, chunk.size) {
        return Ok(bytes);
    }
    let buffer = match scratch.take().filter(|buffer| buffer.len() as u64 >= chunk.size) {
        Some(buffer) => buffer,
        // Chunks vary a little in size, so some slack saves most reallocations.
        None => store.budget.buffer(chunk.size.saturating_add(chunk.size / 8), "a chunk")?,
    };
    let (bytes, _) = scratch.insert(buffer).split_at_mut(chunk.size as usize);
    store.read(chunk.address, bytes, "chunk")?;
    Ok(bytes)
}
