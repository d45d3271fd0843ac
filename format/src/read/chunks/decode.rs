//! The third stage, and the worker that takes a chunk from its fetching to its place.

use super::Chunks;
use super::fetch::Fetcher;
use super::place::{Piece, Target};
use super::plan::{Job, Plan, Step};
use crate::Result;
use crate::filter::Decoder;

/// A smaller chunk is cheaper to copy than to fetch with a request of its own.
const LEAST_DIRECT_BYTES: u64 = if crate::base::target::HAS_ROOM { 32 << 10 } else { 256 };

/// What a thread keeps from chunk to chunk, and a dataset from read to read: new memory is slow.
#[derive(Default)]
pub(super) struct Buffers {
    fetcher: Fetcher,
    decoder: Option<Decoder>,
}

/// One thread's part in a read.
pub(super) struct Worker<'a> {
    chunks: &'a Chunks<'a>,
    plan: &'a Plan<'a>,
    buffers: Buffers,
    /// How many threads may share the blocks of each of its chunks.
    threads: usize,
    piece: Piece<'a>,
}

impl<'a> Worker<'a> {
    pub fn new(chunks: &'a Chunks<'a>, plan: &'a Plan<'a>, mut buffers: Buffers, threads: usize) -> Self {
        buffers.fetcher.forget();
        Self { chunks, plan, buffers, threads, piece: Piece::new(plan.region) }
    }

    pub fn into_buffers(self) -> Buffers {
        self.buffers
    }

    /// Does `jobs`, whose elements all belong in `target`.
    pub fn read(&mut self, mut jobs: &[Job], target: &mut Target<'_>) -> Result<()> {
        while let Some(job) = jobs.split_off_first() {
            self.piece.move_to(&self.plan.grid, job.rank, &self.chunks.chunking.shape);
            if job.step == Step::Copy {
                self.copy(job, jobs, target)?;
            } else if self.piece.is_empty() {
                // It is decoded ahead. If that fails, the read that wants it will try again, and report it.
                if job.step == Step::DecodeAndKeep {
                    let _ = self.decode(job, &[], target);
                }
            } else {
                self.decode(job, jobs, target)?;
            }
        }
        Ok(())
    }

    fn copy(&mut self, job: &Job, later: &[Job], target: &mut Target<'_>) -> Result<()> {
        let (store, element_bytes) = (self.chunks.store, self.chunks.element_bytes);
        if job.stored.size >= LEAST_DIRECT_BYTES
            && let Some(out) = self.piece.contiguous_bytes(target, element_bytes)
        {
            return store.read(job.stored.address, out, "chunk");
        }
        let elements = self.buffers.fetcher.fetch(store, job, later)?;
        self.piece.place(elements, self.piece.first_in_chunk(), element_bytes, target)
    }

    fn decode(&mut self, job: &Job, later: &[Job], target: &mut Target<'_>) -> Result<()> {
        let Self { chunks, piece, buffers, .. } = self;
        let (store, element_bytes, cache) = (chunks.store, chunks.element_bytes, chunks.cache());
        if job.step == Step::Reuse
            && let Some(kept) = cache.and_then(|cache| cache.get(&piece.position))
        {
            return piece.place(&kept.elements, 0, element_bytes, target);
        }
        let decoder = match &mut buffers.decoder {
            Some(decoder) => decoder,
            none => {
                let chunk_bytes = usize::try_from(chunks.chunk_bytes).unwrap_or(usize::MAX);
                none.insert(Decoder::new(chunks.filters, chunk_bytes, &store.budget)?)
            }
        };
        decoder.set_threads(self.threads);
        let (stored, mask) = (buffers.fetcher.fetch(store, job, later)?, job.stored.filter_mask);
        let locate = |error: crate::Error| error.at(store.offset(job.stored.address));

        if let Some(cache) = cache.filter(|_| job.step == Step::DecodeAndKeep) {
            let mut kept = cache.empty_chunk(&store.budget, chunks.chunk_bytes)?;
            decoder.decode_into(stored, mask, &mut kept.elements).map_err(locate)?;
            piece.place(&kept.elements, 0, element_bytes, target)?;
            cache.keep(&piece.position, kept);
            Ok(())
        } else if piece.is_whole_chunk()
            && let Some(out) = piece.contiguous_bytes(target, element_bytes)
        {
            decoder.decode_into(stored, mask, out).map_err(locate)
        } else {
            piece.place(decoder.decode(stored, mask).map_err(locate)?, 0, element_bytes, target)
        }
    }
}
