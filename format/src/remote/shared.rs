//! The blocks of one source, for all its readers. The lock is never held while anything is fetched.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;
use core::task::{Poll, Waker};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::blocks::{BLOCK_BYTES, Blocks, Wanted};
use crate::base::checked::{copy, part, part_mut};
use crate::{Result, ensure, error};

/// The blocks that one reader holds. They stay, even if the cache gives them up.
pub type Held = BTreeMap<u64, Arc<[u8]>>;

pub struct Shared {
    /// The bytes in the source.
    pub size: u64,
    /// In blocks.
    pub capacity: u64,
    state: Mutex<State>,
}

struct State {
    blocks: Blocks,
    /// The readers that wait for another's request.
    waiting: Vec<Waker>,
}

/// A request that is to be made. Dropping it lets another reader ask for its blocks.
pub struct Request<'a> {
    shared: &'a Shared,
    numbers: Range<u64>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn new(size: u64, capacity_bytes: u64) -> Self {
        let capacity = (capacity_bytes / BLOCK_BYTES).max(2);
        let blocks = Blocks::new(size.div_ceil(BLOCK_BYTES), capacity);
        Self { size, capacity, state: Mutex::new(State { blocks, waiting: Vec::new() }) }
    }

    /// The numbers of the blocks that hold `bytes`, as far as the source has them.
    pub fn numbers(&self, bytes: &Range<u64>) -> Range<u64> {
        let end = bytes.end.min(self.size);
        if bytes.start < end { bytes.start / BLOCK_BYTES..end.div_ceil(BLOCK_BYTES) } else { 0..0 }
    }

    /// The same for a read, which must lie within the source.
    pub fn numbers_of_read(&self, offset: u64, length: usize) -> Result<Range<u64>> {
        let end = offset.saturating_add(length as u64);
        ensure!(end <= self.size, Truncated, "the file is truncated");
        Ok(self.numbers(&(offset..end)))
    }

    pub fn get(&self, number: u64) -> Option<Arc<[u8]>> {
        lock(&self.state).blocks.get(number)
    }

    /// Puts what is kept of `wanted` in `held`, and gives the requests for the rest: none once all is held.
    /// It is pending while other readers are fetching all that is missing.
    pub fn poll_requests(&self, wanted: &Wanted, held: &mut Held, waker: &Waker) -> Poll<Vec<Request<'_>>> {
        let (mut state, mut missing) = (lock(&self.state), Wanted::new());
        for (&number, &purpose) in wanted {
            if let Some(bytes) = state.blocks.get(number) {
                held.insert(number, bytes);
            } else if !held.contains_key(&number) {
                missing.insert(number, purpose);
            }
        }
        let requests = state.blocks.claim(&missing);
        if requests.is_empty() && !missing.is_empty() {
            if !state.waiting.iter().any(|other| other.will_wake(waker)) {
                state.waiting.push(waker.clone());
            }
            return Poll::Pending;
        }
        Poll::Ready(requests.into_iter().map(|numbers| Request { shared: self, numbers }).collect())
    }
}

impl Request<'_> {
    pub fn offset(&self) -> u64 {
        self.numbers.start * BLOCK_BYTES
    }

    /// Room for its reply.
    pub fn buffer(&self) -> Result<Vec<u8>> {
        let end = self.numbers.end.saturating_mul(BLOCK_BYTES).min(self.shared.size);
        let (length, mut buffer) = ((end - self.offset()) as usize, Vec::new());
        buffer
            .try_reserve_exact(length)
            .map_err(|_| error!(Limit, "the system has no memory for a request"))?;
        buffer.resize(length, 0);
        Ok(buffer)
    }

    /// Keeps the blocks of `reply`, and returns those that are `wanted`.
    pub fn fulfil(self, reply: &[u8], wanted: &Wanted) -> Held {
        let mut blocks: Held =
            self.numbers.clone().zip(reply.chunks(BLOCK_BYTES as usize).map(Arc::from)).collect();
        let mut state = lock(&self.shared.state);
        blocks.retain(|&number, bytes| {
            state.blocks.keep(number, bytes.clone());
            wanted.contains_key(&number)
        });
        blocks
    }
}

impl Drop for Request<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.shared.state);
        state.blocks.release(self.numbers.clone());
        let waiting = core::mem::take(&mut state.waiting);
        drop(state);
        waiting.into_iter().for_each(Waker::wake);
    }
}

/// Copies what block `number` has of the read that fills `buffer` from `offset`.
pub fn copy_out(number: u64, block: &[u8], offset: u64, buffer: &mut [u8]) -> Result<()> {
    let start = offset.max(number * BLOCK_BYTES);
    let source = part(block, (start % BLOCK_BYTES) as usize..)?;
    let target = part_mut(buffer, (start - offset) as usize..)?;
    let length = source.len().min(target.len());
    copy(part_mut(target, ..length)?, part(source, ..length)?)
}
