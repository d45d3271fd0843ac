//! The account of the work that one pass over a file has been made to do.
//!
//! A [`Traversal`](crate::disk::store::Traversal) keeps one traversal linear. This does the same for many: objects that
//! share a heap, an index or a header, each of which is sound when it is read alone.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Limits, Result, ensure};

/// The bytes of work that each byte of a file pays for: four times what deflate can expand it to.
const PER_FILE_BYTE: u64 = 4096;
/// A byte of metadata takes about this many times as long as a byte of samples.
pub(crate) const METADATA: u64 = 16;
/// Work is counted in units of this many bytes, since some targets have no 64-bit atomics.
const UNIT: u64 = 256;

/// The work that a file may ask for. Clones share the count, if there is one.
#[derive(Clone)]
pub struct Work {
    most: u64,
    /// Without it, only each request on its own is held to the limit.
    meter: Option<Arc<Meter>>,
}

struct Meter {
    /// The units left.
    left: AtomicUsize,
    /// Linked files with a lower number than this have no more to pay in.
    credited: AtomicUsize,
}

fn units(bytes: u64) -> usize {
    usize::try_from(bytes.div_ceil(UNIT)).unwrap_or(usize::MAX)
}

impl Work {
    /// The account of a file of this size.
    pub fn new(limits: &Limits, file_bytes: u64) -> Self {
        Self { most: file_bytes.saturating_mul(PER_FILE_BYTE).saturating_add(limits.max_work()), meter: None }
    }

    /// An account that adds up its requests: this one, if it does so already.
    pub fn metered(&self) -> Self {
        let new =
            || Arc::new(Meter { left: AtomicUsize::new(units(self.most)), credited: AtomicUsize::new(0) });
        Self { most: self.most, meter: Some(self.meter.clone().unwrap_or_else(new)) }
    }

    pub(crate) fn shares_count(&self, other: &Self) -> bool {
        self.meter.as_ref().map(Arc::as_ptr) == other.meter.as_ref().map(Arc::as_ptr)
    }

    /// The same file's account, sharing the count of `other`.
    pub fn counted_as(&self, other: &Self) -> Self {
        Self { most: self.most, meter: other.meter.clone() }
    }

    /// Lets the bytes of a linked file pay for work, as those of the first do. Files are numbered as they are
    /// found, so to take only rising numbers counts none twice.
    pub fn credit(&self, number: u32, file_bytes: u64) {
        let (number, more) = (number as usize, units(file_bytes.saturating_mul(PER_FILE_BYTE)));
        if let Some(meter) = &self.meter
            && meter.credited.fetch_max(number.saturating_add(1), Relaxed) <= number
        {
            meter.left.update(Relaxed, Relaxed, |left| left.saturating_add(more));
        }
    }

    /// Counts `bytes`. A request that is refused counts for nothing, so smaller ones may follow it.
    pub fn spend(&self, bytes: u64, what: &str) -> Result<()> {
        let draw = |meter: &Arc<Meter>| {
            (bytes <= self.most || meter.credited.load(Relaxed) > 0)
                && meter.left.try_update(Relaxed, Relaxed, |left| left.checked_sub(units(bytes))).is_ok()
        };
        ensure!(
            self.meter.as_ref().map_or(bytes <= self.most, draw),
            Limit(WorkLimit),
            "the file asks for far more than its size explains: {what} would pass the work limit of {} bytes",
            self.most
        );
        Ok(())
    }

    /// Runs `work`, and gives back up to `bytes` of what it spent.
    pub fn with_refund<T>(&self, bytes: u64, work: impl FnOnce() -> T) -> T {
        let Some(Meter { left, .. }) = self.meter.as_deref() else { return work() };
        let before = left.load(Relaxed);
        let outcome = work();
        left.update(Relaxed, Relaxed, |now| now.saturating_add(units(bytes)).min(before).max(now));
        outcome
    }
}
