//! The second stage: a job's bytes as the file stores them.

use core::ops::Range;

use super::plan::{Job, Step};
use crate::disk::store::Store;
use crate::types::region::{run, run_mut};
use crate::{Buffer, Result};

/// Chunks that follow each other in the file are read together, up to a size that stays in the cache.
const MOST_MERGED_BYTES: u64 = if crate::base::target::HAS_ROOM { 256 << 10 } else { 256 };
/// And up to this share of the memory limit.
const MEMORY_SHARE: u64 = 256;

/// One thread's buffer, for a source that cannot lend its bytes.
#[derive(Default)]
pub(super) struct Fetcher {
    buffer: Option<Buffer>,
    /// The addresses that it holds.
    held: Range<u64>,
}

impl Fetcher {
    /// The stored bytes of `job`. Those of the `later` jobs that lie right behind them come along.
    pub fn fetch<'a>(&'a mut self, store: &'a Store<'_>, job: &Job, later: &[Job]) -> Result<&'a [u8]> {
        let (address, size) = (job.stored.address, job.stored.size);
        if let Some(bytes) = store.lend(address, size) {
            return Ok(bytes);
        }
        if address.0 < self.held.start || address.plus(size).0 > self.held.end {
            let most = MOST_MERGED_BYTES.min(store.budget.limits().max_memory() / MEMORY_SHARE);
            let length = merged_length(job, later, most);
            self.held = 0..0;
            let buffer = match self.buffer.take().filter(|buffer| buffer.len() as u64 >= length) {
                Some(buffer) => buffer,
                // Chunks vary a little in size, so some slack saves most reallocations.
                None => store.budget.buffer(length.saturating_add(length / 8), "a chunk")?,
            };
            store.read(address, run_mut(self.buffer.insert(buffer), 0, length, 1)?, "chunk")?;
            self.held = address.0..address.plus(length).0;
        }
        run(self.buffer.as_deref().unwrap_or_default(), address.0 - self.held.start, size, 1)
    }

    /// Has the next fetch go to the source.
    pub fn forget(&mut self) {
        self.held = 0..0;
    }
}

/// The bytes of `job` and of those after it that continue them without a gap, while they fit `most`.
fn merged_length(job: &Job, later: &[Job], most: u64) -> u64 {
    let mut length = job.stored.size;
    for Job { stored, step, .. } in later {
        let follows = stored.address == job.stored.address.plus(length);
        if *step == Step::Reuse || !follows || length.saturating_add(stored.size) > most {
            break;
        }
        length += stored.size;
    }
    length
}
