//! Cuts a stream of samples into chunks, compresses them, and writes their index.
//!
//! Samples gather until they make a *batch*: one or more whole bands of chunks. Its chunks are written in
//! order, and where lanes take turns its size depends on the dataset alone, so threads cannot change the file.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::DatasetSpec;
use super::dataset::Header;
use crate::checked::{copy, part, split};
use crate::fields::{Address, Fields};
use crate::filter::{ChunkInfo, Encoder};
use crate::output::Output;
use crate::parallel::{for_each, threads_for};
use crate::region::{run, run_mut, volume};
use crate::structure::chunk_key::{self, ChunkKey};
use crate::{Budget, Buffer, Compression, Filter, Lease, Region, Result, ensure, error};

/// Enough chunks to keep every thread busy; firmware has room for one band only.
const BATCH_BYTES: u64 = if crate::target::HAS_ROOM { 4 << 20 } else { 1 };
/// A thread holds a chunk as given, between two filters and as stored, and a batch may only be so wide.
const CHUNKS_OF_BUDGET_PER_THREAD: u64 = 8;
/// Bounds the list of results where chunks are tiny.
const MOST_CHUNKS_AT_ONCE: usize = 4096;

pub(super) struct ChunkWriter {
    geometry: Geometry,
    filters: Vec<Filter>,
    budget: Budget,
    /// The start of each lane's unfinished batch, by the lane's number.
    partial: BTreeMap<u64, Buffer>,
    workers: Vec<Worker>,
    /// The encoded chunks of the batch in hand.
    encoded: Vec<Vec<u8>>,
    /// Each chunk written: its rank in the grid, its address and its size.
    written: Vec<(u64, Address, u32)>,
    lease: Lease,
}

struct Geometry {
    whole: Region,
    grid: Region,
    chunk: Vec<u64>,
    element_bytes: u64,
    /// The slowest axis on which a chunk is more than one element thick.
    axis: usize,
    /// The bytes under one index of `axis`, and under all of them.
    slice_bytes: u64,
    section_bytes: u64,
    /// The size of a batch if there is one lane.
    wide_batch_bytes: u64,
}

struct Worker {
    encoder: Encoder,
    /// A chunk that does not lie in one piece in the batch.
    gathered: Option<Buffer>,
}

impl Geometry {
    fn chunk_bytes(&self) -> u64 {
        volume(&self.chunk) * self.element_bytes
    }

    /// The bytes of the batch that holds byte `offset` of the dataset, in a lane of `lane_bytes`.
    fn batch_at(&self, offset: u64, lane_bytes: u64) -> core::ops::Range<u64> {
        let is_one_lane = lane_bytes == self.whole.element_count() * self.element_bytes;
        let wanted = if is_one_lane { self.wide_batch_bytes } else { BATCH_BYTES };
        // A batch is whole sections of one lane or, where those are large, whole bands of one section.
        let (unit, tiled) = match self.section_bytes {
            section if section <= wanted => (section, lane_bytes),
            section => (self.slice_bytes * self.chunk.get(self.axis).copied().unwrap_or(1), section),
        };
        let size = unit * (wanted / unit).max(1);
        let base = offset / tiled * tiled;
        let start = base + (offset - base) / size * size;
        start..(start + size).min(base + tiled)
    }

    /// The rank of the first chunk of the band that starts at byte `offset`, or past the last.
    fn first_chunk_at(&self, offset: u64) -> u64 {
        let point = self.whole.point_at(offset / self.element_bytes);
        let position: Vec<u64> =
            point.iter().zip(&self.chunk).map(|(index, size)| index.div_ceil(*size)).collect();
        self.grid.rank_of(&position)
    }

    /// Encodes chunk `rank` out of `batch`, which starts at byte `offset` of the dataset.
    fn encode(
        &self,
        worker: &mut Worker,
        rank: u64,
        (offset, batch): (u64, &[u8]),
        budget: &Budget,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let chunk = Region::of_chunk(&self.grid.point_at(rank), &self.chunk);
        let part = chunk.intersect(&self.whole);
        let (size, first) = (self.element_bytes, offset / self.element_bytes);
        if part == chunk
            && self.chunk.iter().skip(self.axis + 1).eq(self.whole.count.iter().skip(self.axis + 1))
        {
            let from = self.whole.rank_of(&chunk.start);
            return worker.encoder.encode(run(batch, from - first, chunk.element_count(), size)?, out);
        }
        let gathered =
            worker.gathered.take().map_or_else(|| budget.buffer(self.chunk_bytes(), "a chunk"), Ok)?;
        let gathered = worker.gathered.insert(gathered);
        if part != chunk {
            gathered.fill(0);
        }
        part.for_each_run(&self.whole, &chunk, |from, to, length| {
            copy(run_mut(gathered, to, length, size)?, run(batch, from - first, length, size)?)
        })?;
        worker.encoder.encode(gathered, out)
    }
}

impl ChunkWriter {
    pub fn new(
        spec: &DatasetSpec,
        chunk: &[u64],
        compression: &Compression,
        budget: &Budget,
    ) -> Result<Self> {
        let (whole, element_bytes) = (Region::whole(&spec.shape), spec.sample.size() as u64);
        let axis = chunk.iter().position(|&size| size > 1).unwrap_or(chunk.len() - 1);
        let bytes_from = |axis: usize| part(&spec.shape, axis..).map(|shape| volume(shape) * element_bytes);
        let (slice_bytes, section_bytes) = (bytes_from(axis + 1)?, bytes_from(axis)?);
        let (grid, chunk_bytes) = (whole.in_chunks(chunk), volume(chunk) * element_bytes);
        // Large chunks that threads cannot share are gathered until there is one for each thread.
        let mut wide_batch_bytes = BATCH_BYTES;
        if chunk_bytes > BATCH_BYTES / 2 && !compression.is_none() && !compression.has_blocks() {
            let affordable = budget.limits().max_memory() / CHUNKS_OF_BUDGET_PER_THREAD / chunk_bytes;
            let threads = threads_for(grid.element_count().min(affordable) as usize, chunk_bytes);
            wide_batch_bytes = BATCH_BYTES.max(threads as u64 * chunk_bytes);
        }
        Ok(Self {
            geometry: Geometry {
                whole,
                grid,
                chunk: chunk.to_vec(),
                element_bytes,
                axis,
                slice_bytes,
                section_bytes,
                wide_batch_bytes,
            },
            filters: compression.filters(&ChunkInfo { sample: spec.sample, shape: chunk })?,
            budget: budget.clone(),
            partial: BTreeMap::new(),
            workers: Vec::new(),
            encoded: Vec::new(),
            written: Vec::new(),
            lease: budget.lease(0, "chunks")?,
        })
    }

    /// Takes the `bytes` at `offset` in the dataset, which follow the last ones of their lane.
    pub fn write(
        &mut self,
        output: &mut Output<'_>,
        lane_bytes: u64,
        mut offset: u64,
        mut bytes: &[u8],
    ) -> Result<()> {
        let sections_fit = lane_bytes.is_multiple_of(self.geometry.section_bytes);
        ensure!(sections_fit, InvalidRequest, "its chunks span planes, so it cannot be written by planes");
        while !bytes.is_empty() {
            let batch = self.geometry.batch_at(offset, lane_bytes);
            let (piece, rest) = split(bytes, (batch.end - offset).min(bytes.len() as u64) as usize)?;
            let (lane, length, end) =
                (offset / lane_bytes, batch.end - batch.start, offset + piece.len() as u64);
            if piece.len() as u64 == length {
                self.write_batch(output, batch.start, piece)?;
            } else {
                let mut buffer =
                    match self.partial.remove(&lane).filter(|buffer| buffer.len() as u64 >= length) {
                        Some(buffer) => buffer,
                        None => self.budget.buffer(length, "a band of chunks")?,
                    };
                copy(run_mut(&mut buffer, offset - batch.start, piece.len() as u64, 1)?, piece)?;
                if end == batch.end {
                    self.write_batch(output, batch.start, run(&buffer, 0, length, 1)?)?;
                }
                self.partial.insert(lane, buffer);
            }
            (offset, bytes) = (end, rest);
        }
        Ok(())
    }

    fn write_batch(&mut self, output: &mut Output<'_>, offset: u64, batch: &[u8]) -> Result<()> {
        let ranks =
            self.geometry.first_chunk_at(offset)..self.geometry.first_chunk_at(offset + batch.len() as u64);
        let chunk_bytes = self.geometry.chunk_bytes();
        let threads = threads_for((ranks.end - ranks.start) as usize, chunk_bytes);
        while self.workers.len() < threads {
            // The encoder holds the chunk once more, between two filters.
            self.lease.grow(chunk_bytes, "a chunk")?;
            let encoder = Encoder::new(&self.filters, &self.budget);
            self.workers.push(Worker { encoder, gathered: None });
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
                self.geometry.encode(worker, rank, (offset, batch), &self.budget, out)
            })?;
            self.lease.grow((2 * count * size_of::<(u64, Address, u32)>()) as u64, "the index of chunks")?;
            for (rank, chunk) in (first..).zip(self.encoded.iter().take(count)) {
                let size = u32::try_from(chunk.len())
                    .map_err(|_| error!(InvalidRequest, "a chunk is over 4 GiB"))?;
                self.written.push((rank, output.append(chunk)?, size));
            }
        }
        Ok(())
    }

    /// Writes the index, with `2 * node_rank` chunks to a node, and completes the dataset's header.
    pub fn finish(mut self, output: &mut Output<'_>, node_rank: u16, header: Header) -> Result<Vec<u8>> {
        let Geometry { grid, chunk, element_bytes, .. } = &self.geometry;
        self.written.sort_unstable_by_key(|&(rank, ..)| rank);
        let key = |index: usize, fields: &mut Fields| match self.written.get(index) {
            Some(&(rank, _, size)) => {
                ChunkKey { size, filter_mask: 0, position: grid.point_at(rank) }.encode(chunk, 0, fields)
            }
            // The closing key lies one chunk past the last, in every dimension.
            None => ChunkKey { size: 0, filter_mask: 0, position: grid.count.clone() }.encode(
                chunk,
                *element_bytes,
                fields,
            ),
        };
        let addresses = self.written.iter().map(|&(_, address, _)| address).collect();
        let tree = chunk_key::tree(chunk.len()).write(output, node_rank, addresses, &key)?;
        header.chunked(tree, chunk, *element_bytes, &self.filters)
    }
}
