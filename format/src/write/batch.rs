//! Cuts a *batch* of samples, which is one or more whole bands of chunks, into chunks, and encodes them.
//!
//! A *band* is the shortest run of samples, in row-major order, that fills whole chunks: in a picture, one row of
//! chunks.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::checked::{copy, part};
use crate::filter::Encoder;
use crate::parallel::{for_each, threads_for};
use crate::types::region::{run, run_mut, volume};
use crate::{Budget, Buffer, Filter, Lease, Region, Result, error};

/// Enough chunks to keep every thread busy; firmware has room for one band only.
const BATCH_BYTES: u64 = if crate::base::target::HAS_ROOM { 4 << 20 } else { 1 };
/// A thread holds a chunk as given, between two filters and as stored, and a batch may only be so wide.
const CHUNKS_OF_BUDGET_PER_THREAD: u64 = 8;
/// Bounds the list of results where chunks are tiny.
const MOST_CHUNKS_AT_ONCE: usize = 4096;

/// How a dataset's bytes, in row-major order, fall into bands and chunks.
pub(crate) struct Geometry {
    whole: Region,
    pub grid: Region,
    pub chunk: Vec<u64>,
    pub element_bytes: u64,
    /// The slowest axis on which a chunk is more than one element thick.
    pub axis: usize,
    /// The bytes under one index of `axis`, and under all of them.
    pub slice_bytes: u64,
    pub section_bytes: u64,
    /// The size of a batch if there is one lane.
    pub wide_batch_bytes: u64,
}

impl Geometry {
    pub fn new(shape: &[u64], chunk: &[u64], element_bytes: u64) -> Result<Self> {
        let axis = chunk.iter().position(|&size| size > 1).unwrap_or(chunk.len() - 1);
        let bytes_from = |axis: usize| part(shape, axis..).map(|shape| volume(shape) * element_bytes);
        let whole = Region::whole(shape);
        Ok(Self {
            grid: whole.in_chunks(chunk),
            whole,
            chunk: chunk.to_vec(),
            element_bytes,
            axis,
            slice_bytes: bytes_from(axis + 1)?,
            section_bytes: bytes_from(axis)?,
            wide_batch_bytes: BATCH_BYTES,
        })
    }

    /// Has large chunks, which threads cannot share, gathered until there is one for each thread.
    pub fn widen_batches(&mut self, budget: &Budget) {
        let chunk_bytes = self.chunk_bytes();
        if chunk_bytes > BATCH_BYTES / 2 {
            let memory_allows = budget.limits().max_memory() / CHUNKS_OF_BUDGET_PER_THREAD / chunk_bytes;
            let threads = threads_for(self.grid.element_count().min(memory_allows) as usize, chunk_bytes);
            self.wide_batch_bytes = BATCH_BYTES.max(threads as u64 * chunk_bytes);
        }
    }

    pub fn chunk_bytes(&self) -> u64 {
        volume(&self.chunk) * self.element_bytes
    }

    /// The bytes of a band that is not cut short by the end of its section.
    pub fn band_bytes(&self) -> u64 {
        self.slice_bytes.saturating_mul(self.chunk.get(self.axis).copied().unwrap_or(1))
    }

    /// The bytes of the band that holds byte `offset` of the dataset.
    pub fn band_at(&self, offset: u64) -> Range<u64> {
        tile_at(offset, self.band_bytes(), self.section_bytes)
    }

    /// The bytes of the batch that holds byte `offset` of the dataset, in a lane of `lane_bytes`.
    pub fn batch_at(&self, offset: u64, lane_bytes: u64) -> Range<u64> {
        let is_one_lane = lane_bytes == self.whole.element_count() * self.element_bytes;
        let wanted = if is_one_lane { self.wide_batch_bytes } else { BATCH_BYTES };
        // A batch is whole sections of one lane or, where those are large, whole bands of one section.
        let (unit, tiled) = match self.section_bytes {
            section if section <= wanted => (section, lane_bytes),
            section => (self.band_bytes(), section),
        };
        tile_at(offset, unit * (wanted / unit).max(1), tiled)
    }

    /// The rank of the first chunk of the band that starts at byte `offset`, or past the last.
    pub fn first_chunk_at(&self, offset: u64) -> u64 {
        let mut position = self.whole.point_at(offset / self.element_bytes);
        position.iter_mut().zip(&self.chunk).for_each(|(index, size)| *index = index.div_ceil(*size));
        self.grid.rank_of(&position)
    }

    /// Whether each band is a chunk, as it lies in the batch.
    fn has_plain_bands(&self) -> bool {
        self.chunk.iter().skip(self.axis + 1).eq(self.whole.count.iter().skip(self.axis + 1))
    }

    /// Chunk `rank` of `batch`, which starts at byte `offset`: in place, or else in `gathered`.
    fn cut<'a>(
        &self,
        rank: u64,
        (offset, batch): (u64, &'a [u8]),
        gathered: &'a mut Option<Buffer>,
        budget: &Budget,
    ) -> Result<&'a [u8]> {
        let chunk = Region::of_chunk(&self.grid.point_at(rank), &self.chunk);
        let part = chunk.intersect(&self.whole);
        let (size, first) = (self.element_bytes, offset / self.element_bytes);
        if part == chunk && self.has_plain_bands() {
            return run(batch, self.whole.rank_of(&chunk.start) - first, chunk.element_count(), size);
        }
        let buffer = gathered.take().map_or_else(|| budget.buffer(self.chunk_bytes(), "a chunk"), Ok)?;
        let gathered = gathered.insert(buffer);
        if part != chunk {
            gathered.fill(0);
        }
        part.for_each_run(&self.whole, &chunk, |from, to, length| {
            copy(run_mut(gathered, to, length, size)?, run(batch, from - first, length, size)?)
        })?;
        Ok(gathered)
    }
}

/// The tile that holds `offset`, where each stretch of `tiled` bytes is cut into tiles of `size`.
fn tile_at(offset: u64, size: u64, tiled: u64) -> Range<u64> {
    let base = offset / tiled * tiled;
    let start = base + (offset - base) / size * size;
    start..start.saturating_add(size).min(base + tiled)
}

/// Takes a chunk's rank in the grid, and its bytes as they are stored.
pub(crate) type ChunkSink<'a> = dyn FnMut(u64, &[u8]) -> Result<()> + 'a;

/// Encodes the chunks of one dataset, on several threads if that is faster.
pub(crate) struct BatchEncoder {
    pub filters: Vec<Filter>,
    budget: Budget,
    workers: Vec<Worker>,
    /// The encoded chunks of the batch in hand.
    encoded: Vec<Vec<u8>>,
    /// Where a chunk without filters is gathered.
    gathered: Option<Buffer>,
    lease: Lease,
}

struct Worker {
    encoder: Encoder,
    /// A chunk that does not lie in one piece in the batch.
    gathered: Option<Buffer>,
}

impl BatchEncoder {
    pub fn new(filters: Vec<Filter>, budget: &Budget) -> Result<Self> {
        let (workers, encoded, lease) = (Vec::new(), Vec::new(), budget.lease(0, "chunks")?);
        Ok(Self { filters, budget: budget.clone(), workers, encoded, gathered: None, lease })
    }

    /// Passes the chunks of `batch`, which starts at byte `offset` of the dataset, to `sink` in order.
    pub fn encode(
        &mut self,
        geometry: &Geometry,
        (offset, batch): (u64, &[u8]),
        sink: &mut ChunkSink<'_>,
    ) -> Result<()> {
        let mut ranks = geometry.first_chunk_at(offset)..geometry.first_chunk_at(offset + batch.len() as u64);
        if self.filters.is_empty() {
            return ranks.try_for_each(|rank| {
                sink(rank, geometry.cut(rank, (offset, batch), &mut self.gathered, &self.budget)?)
            });
        }
        let chunk_bytes = geometry.chunk_bytes();
        let threads = threads_for((ranks.end - ranks.start) as usize, chunk_bytes);
        while self.workers.len() < threads {
            // The encoder holds the chunk once more, between two filters.
            self.lease.grow(chunk_bytes, "a chunk")?;
            self.workers.reserve_exact(1);
            self.workers.push(Worker { encoder: Encoder::new(&self.filters, &self.budget), gathered: None });
        }
        // A chunk that is alone has all threads for its blocks.
        let threads_in_chunk = if threads > 1 { 1 } else { usize::MAX };
        self.workers.iter_mut().for_each(|worker| worker.encoder.set_threads(threads_in_chunk));
        let at_once = if threads > 1 {
            ((2 * BATCH_BYTES / chunk_bytes) as usize).clamp(threads, MOST_CHUNKS_AT_ONCE.max(threads))
        } else {
            1
        };
        for first in ranks.clone().step_by(at_once) {
            let count = (ranks.end - first).min(at_once as u64) as usize;
            while self.encoded.len() < count {
                self.lease.grow(chunk_bytes, "a chunk")?;
                self.encoded.push(Vec::new());
            }
            let jobs = (first..).zip(self.encoded.iter_mut().take(count));
            for_each(jobs, self.workers.iter_mut().take(threads).collect(), |worker, (rank, out)| {
                let chunk = geometry.cut(rank, (offset, batch), &mut worker.gathered, &self.budget)?;
                worker.encoder.encode(chunk, out)
            })?;
            (first..).zip(self.encoded.iter().take(count)).try_for_each(|(rank, chunk)| sink(rank, chunk))?;
        }
        Ok(())
    }
}

/// The size of a stored chunk, as its key holds it.
pub(crate) fn stored_size(chunk: &[u8]) -> Result<u32> {
    u32::try_from(chunk.len()).map_err(|_| error!(InvalidRequest, "a chunk is over 4 GiB"))
}
