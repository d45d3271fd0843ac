//! The account of the memory that an input has been given.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::resources::reclaim::CacheList;
use crate::{Limits, Result, Sample, ensure, error};

/// Counts the memory in use for one input, and refuses an allocation that would exceed its [`Limits`].
/// Clones share the count.
///
/// ```
/// use h5img_format::{Budget, Limits};
///
/// let budget = Budget::new(&Limits::new().with_max_memory(100));
/// let held = budget.buffer(60, "a row")?;
/// assert!(budget.buffer(60, "another row").is_err());
/// drop(held);
/// assert!(budget.buffer(60, "another row").is_ok());
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Budget(Arc<Account>);

#[derive(Debug)]
struct Account {
    limits: Limits,
    held: AtomicUsize,
    caches: CacheList,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

impl Budget {
    /// A budget that enforces `limits`, with no memory in use.
    pub fn new(limits: &Limits) -> Self {
        Self(Arc::new(Account {
            limits: limits.clone(),
            held: AtomicUsize::new(0),
            caches: CacheList::default(),
        }))
    }

    /// The limits that it enforces.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// The caches that are emptied before a lease is refused.
    pub(crate) fn caches(&self) -> &CacheList {
        &self.0.caches
    }

    /// Counts `bytes` as in use until the lease is dropped. It allocates nothing: use it for memory that you
    /// allocate yourself. If the limit would be exceeded, the error names `what`, such as "a chunk".
    pub fn lease(&self, bytes: u64, what: &str) -> Result<Lease> {
        let mut lease = Lease { budget: self.clone(), bytes: 0 };
        lease.grow(bytes, what)?;
        Ok(lease)
    }

    /// Allocates a zeroed buffer of `bytes`, which count as in use until it is dropped.
    pub fn buffer(&self, bytes: u64, what: &str) -> Result<Buffer> {
        let lease = self.lease(bytes, what)?;
        Ok(Buffer { bytes: zeros(lease.bytes, what)?, _lease: lease })
    }

    /// Allocates `count` zeroed samples for the caller to keep. They must fit in what is left of the budget,
    /// but do not count as in use afterwards.
    pub fn vec<T: Sample>(&self, count: u64, what: &str) -> Result<Vec<T>> {
        let lease = self.lease(count.saturating_mul(size_of::<T>() as u64), what)?;
        zeros(lease.bytes / size_of::<T>(), what)
    }
}

fn zeros<T: Sample>(count: usize, what: &str) -> Result<Vec<T>> {
    /// Allocators keep blocks up to this size at hand, but not for those who ask for zeros.
    const SMALL_BYTES: usize = 1 << 10;
    let none = || error!(Limit, "the system has no memory for {what}");
    if count > SMALL_BYTES / size_of::<T>() {
        let mut zeros = bytemuck::allocation::try_zeroed_vec(count).map_err(|()| none())?;
        crate::resources::huge_pages::advise(bytemuck::cast_slice_mut(&mut zeros));
        return Ok(zeros);
    }
    let mut zeros = Vec::new();
    zeros.try_reserve_exact(count).map_err(|_| none())?;
    zeros.resize(count, T::zeroed());
    Ok(zeros)
}

/// A reservation of memory in a [`Budget`]. Dropping it ends the reservation.
#[derive(Debug)]
pub struct Lease {
    budget: Budget,
    bytes: usize,
}

impl Lease {
    /// Reserves `bytes` more. If the limit would be exceeded, the error names `what`.
    pub fn grow(&mut self, bytes: u64, what: &str) -> Result<()> {
        let Account { limits, held, caches } = &*self.budget.0;
        let more = usize::try_from(bytes).unwrap_or(usize::MAX);
        let most = limits.max_memory().min(isize::MAX as u64);
        let draw = |held: usize| held.checked_add(more).filter(|&total| total as u64 <= most);
        let try_draw = || held.try_update(Ordering::Relaxed, Ordering::Relaxed, draw).is_ok();
        let drawn = try_draw() || (caches.release() && try_draw());
        ensure!(
            drawn,
            Limit(MemoryLimit),
            "holding {bytes} bytes for {what} would pass the memory limit of {most} bytes"
        );
        self.bytes += more;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.budget.0.held.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// Bytes that count against a [`Budget`] for as long as they live.
#[derive(Debug)]
pub struct Buffer {
    bytes: Vec<u8>,
    _lease: Lease,
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_memory_limit_counts_everything_held_at_once() {
        let budget = Budget::new(&Limits::new().with_max_memory(100));
        let first = budget.buffer(60, "one").unwrap();
        assert_eq!(budget.buffer(41, "two").unwrap_err().kind(), crate::ErrorKind::Limit);
        drop(first);
        assert_eq!(budget.buffer(100, "three").unwrap().len(), 100);
    }
}
