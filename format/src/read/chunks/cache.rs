//! The decoded chunks that a dataset keeps for its next reads.
//!
//! A chunk is kept if a read takes only a part of it, and given up once a read has moved past it. So the
//! frames of a volume hold one layer of chunks, and the rows of a picture one row of chunks. When a layer
//! does not fit, its first chunks stay and the rest are decoded each time: evicting the oldest would miss on
//! every one.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Chunks;
use super::decode::Buffers;
use super::place::Piece;
use super::plan::{Plan, Step};
use crate::resources::reclaim::{Guarded, Reclaimable};
use crate::{Budget, Buffer, Lease, Region, Result};

/// Until reads are seen to step through the same chunks, no more than this is kept: most reads are not
/// followed by another.
const TRIAL_BYTES: u64 = 32 << 20;
/// After that, the chunks may take this share of the memory limit.
const MEMORY_SHARE: u64 = 2;
/// About what the map takes for one chunk.
const ENTRY_BYTES: u64 = 512;
/// The buffers for a larger chunk are not worth their memory between reads.
const MAX_REUSED_BUFFER_BYTES: u64 = 64 << 20;

/// It is locked only for bookkeeping, never while a chunk is fetched, decoded or copied.
#[derive(Default)]
pub(crate) struct Cache(Guarded<State>);

#[derive(Default)]
struct State {
    /// By position in the grid.
    chunks: BTreeMap<Vec<u64>, Arc<CachedChunk>>,
    /// Those that were given up, whose memory serves the next.
    evicted: Vec<CachedChunk>,
    buffers: Vec<Buffers>,
    /// The positions, on the slowest axes, that the chunks were last narrowed to: for any read, and for one
    /// that ran short of room.
    layers: [Option<Region>; 2],
    /// Where the last read that shared a chunk began.
    last_start: Vec<u64>,
    /// Whether reads have been seen to step through the same chunks.
    is_stepping: bool,
    /// Whether the user has said that they will.
    is_sequential: bool,
}

pub(super) struct CachedChunk {
    pub elements: Buffer,
    _entry: Lease,
}

impl Cache {
    pub fn set_sequential(&self) {
        self.0.with(|state| state.is_sequential = true);
    }

    pub(super) fn is_sequential(&self) -> bool {
        self.0.with(|state| state.is_sequential).unwrap_or(false)
    }

    /// Marks the jobs whose chunks are here, and those whose chunks are to stay: any that later reads share
    /// or, with `keeps_all`, every one.
    pub(super) fn assign_steps(&self, chunks: &Chunks<'_>, plan: &mut Plan<'_>, keeps_all: bool) {
        let (region, shape) = (plan.region, &chunks.chunking.shape);
        let axis = if keeps_all { plan.frame_axis() } else { shared_axis(chunks, region) };
        self.0.with(|state| {
            let mut room = 0;
            if let Some(axis) = axis {
                state.note_step(region, shape, axis);
                state.evict_outside(Layer::Shared, &plan.grid, axis);
                let capacity = state.capacity(chunks);
                if let Some(frame_axis) = plan.frame_axis().filter(|&frame_axis| frame_axis > axis)
                    && state.chunks.len() >= capacity
                {
                    state.evict_outside(Layer::Frame, &plan.grid, frame_axis);
                }
                room = capacity.saturating_sub(state.chunks.len());
            } else if state.chunks.is_empty() {
                return;
            }
            let (mut piece, dataset) = (Piece::new(region), Region::whole(&chunks.space.shape));
            for job in plan.jobs.iter_mut().filter(|job| job.step == Step::Decode) {
                piece.move_to(&plan.grid, job.rank, shape);
                if state.chunks.contains_key(&piece.position) {
                    job.step = Step::Reuse;
                } else if room > 0 && (keeps_all || !piece.chunk.overlaps(&dataset).eq(piece.part.ranges())) {
                    (job.step, room) = (Step::DecodeAndKeep, room - 1);
                }
            }
        });
    }

    pub(super) fn get(&self, position: &[u64]) -> Option<Arc<CachedChunk>> {
        self.0.with(|state| state.chunks.get(position).cloned())?
    }

    /// Memory for a chunk that is to be kept. It may hold an earlier one.
    pub(super) fn empty_chunk(&self, budget: &Budget, chunk_bytes: u64) -> Result<CachedChunk> {
        if let Some(Some(empty_chunk)) = self.0.with(|state| state.evicted.pop()) {
            return Ok(empty_chunk);
        }
        let entry = budget.lease(ENTRY_BYTES, "a chunk")?;
        Ok(CachedChunk { elements: budget.buffer(chunk_bytes, "a chunk")?, _entry: entry })
    }

    pub(super) fn keep(&self, position: &[u64], chunk: CachedChunk) {
        self.0.with(|state| state.chunks.insert(position.to_vec(), Arc::new(chunk)));
    }

    pub(super) fn take_buffers(&self) -> Option<Buffers> {
        self.0.with(|state| state.buffers.pop())?
    }

    pub(super) fn return_buffers(&self, buffers: Buffers, chunk_bytes: u64) {
        if chunk_bytes <= MAX_REUSED_BUFFER_BYTES {
            self.0.with(|state| state.buffers.push(buffers));
        }
    }
}

impl Reclaimable for Cache {
    fn release(&self) {
        self.0.with(|state| (state.chunks, state.evicted, state.buffers) = Default::default());
    }
}

/// The chunks that are worth keeping.
enum Layer {
    /// Those that the reads to come will share.
    Shared,
    /// Of those, the ones that the very next frames share, in a stack of several dimensions.
    Frame,
}

impl State {
    /// Sees whether `region` has moved along `axis` since the last read, but not out of its chunks.
    fn note_step(&mut self, region: &Region, shape: &[u64], axis: usize) {
        let starts = || self.last_start.iter().zip(&region.start).zip(shape).take(axis + 1);
        self.is_stepping |= starts().any(|((last, now), _)| last != now)
            && starts().all(|((last, now), size)| last / size == now / size);
        self.last_start.clone_from(&region.start);
    }

    /// Gives up the chunks that lie outside `grid` on the axes up to `axis`.
    fn evict_outside(&mut self, which: Layer, grid: &Region, axis: usize) {
        let layer = Region::new(grid.ranges().take(axis + 1));
        let [shared, frame] = &mut self.layers;
        let last = match which {
            Layer::Shared => shared,
            Layer::Frame => frame,
        };
        // A frame may be read in thousands of bands, which must not each go through all the chunks.
        if last.as_ref() != Some(&layer) {
            let outside = self.chunks.extract_if(.., |position, _| !layer.contains(position));
            self.evicted.extend(outside.filter_map(|(_, chunk)| Arc::into_inner(chunk)));
            *last = Some(layer);
        }
    }

    /// How many chunks may be kept.
    fn capacity(&self, chunks: &Chunks<'_>) -> usize {
        let bytes = chunks.chunk_bytes;
        let most =
            chunks.store.budget.limits().max_memory() / MEMORY_SHARE / bytes.saturating_add(ENTRY_BYTES);
        // One chunk costs nothing: it had to be decoded to somewhere.
        let on_trial = (TRIAL_BYTES / bytes.max(ENTRY_BYTES)).max(1);
        let count = if self.is_stepping || self.is_sequential { most } else { most.min(on_trial) };
        usize::try_from(count).unwrap_or(usize::MAX)
    }
}

/// The slowest axis on which `region` begins or ends inside a chunk.
fn shared_axis(chunks: &Chunks<'_>, region: &Region) -> Option<usize> {
    let mut axes = region.ranges().zip(&chunks.chunking.shape).zip(&chunks.space.shape);
    axes.position(|((range, chunk), &size)| {
        range.start % chunk != 0 || (range.end % chunk != 0 && range.end < size)
    })
}
