//! Fills buffers on several threads, ahead of a consumer that takes them in order on its own.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, PoisonError};

use super::lock;
use crate::base::checked::part;
use crate::{Buffer, Result};

/// Fills the start of a buffer for the job of some number, and says how many bytes that took.
type Fill<'a> = dyn Fn(u64, &mut [u8]) -> Result<usize> + Sync + 'a;

struct Queue<'a> {
    state: Mutex<State>,
    finished: Condvar,
    fill: &'a Fill<'a>,
}

struct State {
    /// The jobs that no thread has begun.
    waiting: core::ops::Range<u64>,
    free: Vec<Buffer>,
    /// What each finished job gave: its buffer and the length, unless it failed.
    ready: BTreeMap<u64, Option<(Buffer, usize)>>,
    /// How many more threads may be called in.
    idle_helpers: usize,
}

/// Passes `take` the bytes of `count` jobs in order, while up to `threads` threads fill `buffers` for the next.
///
/// It stops before a job that fails, and returns how many were taken. The caller does the rest, and so meets
/// the error as one thread would. `fill` must not use the thread pool: a thread then only ever waits for work
/// that is under way, however busy the pool is.
pub(crate) fn fill_ahead(
    count: u64,
    buffers: Vec<Buffer>,
    threads: usize,
    fill: &Fill<'_>,
    take: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<u64> {
    let state = State { waiting: 0..count, free: buffers, ready: BTreeMap::new(), idle_helpers: threads - 1 };
    let queue = Queue { state: Mutex::new(state), finished: Condvar::new(), fill };
    rayon::in_place_scope(|scope| {
        let mut consume = || {
            for number in 0..count {
                for _ in 0..queue.call_helpers() {
                    scope.spawn(|_| queue.help());
                }
                let Some((buffer, length)) = queue.wait_for(number) else { return Ok(number) };
                take(part(&buffer, ..length)?)?;
                lock(&queue.state).free.push(buffer);
            }
            Ok(count)
        };
        let outcome = consume();
        lock(&queue.state).waiting = 0..0;
        outcome
    })
}

impl State {
    fn begin(&mut self) -> Option<(u64, Buffer)> {
        if self.waiting.is_empty() {
            return None;
        }
        let buffer = self.free.pop()?;
        Some((self.waiting.next()?, buffer))
    }
}

impl Queue<'_> {
    /// How many helpers to start for the buffers that are free.
    fn call_helpers(&self) -> usize {
        let mut state = lock(&self.state);
        let called = if state.waiting.is_empty() { 0 } else { state.idle_helpers.min(state.free.len()) };
        state.idle_helpers -= called;
        called
    }

    /// Does jobs for as long as there is one to begin. A helper never waits.
    fn help(&self) {
        loop {
            let mut state = lock(&self.state);
            let Some(job) = state.begin() else {
                state.idle_helpers += 1;
                return;
            };
            drop(state);
            self.run(job);
        }
    }

    /// What job `number` gave. Until it is there, this thread does jobs too.
    fn wait_for(&self, number: u64) -> Option<(Buffer, usize)> {
        let mut state = lock(&self.state);
        loop {
            if let Some(outcome) = state.ready.remove(&number) {
                return outcome;
            }
            state = match state.begin() {
                Some(job) => {
                    drop(state);
                    self.run(job);
                    lock(&self.state)
                }
                None => self.finished.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    fn run(&self, (number, mut buffer): (u64, Buffer)) {
        // A user's source or codec may panic, and the consumer must not wait for that job for ever.
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.fill)(number, &mut buffer).ok()));
        let length = outcome.as_ref().ok().copied().flatten();
        lock(&self.state).ready.insert(number, length.map(|length| (buffer, length)));
        self.finished.notify_one();
        if let Err(panic) = outcome {
            resume_unwind(panic);
        }
    }
}
