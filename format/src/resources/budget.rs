//! The account of the memory that an input has been given.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::resources::spare::Spares;
use crate::{Limits, Result, Sample, ensure, error};

/// [`Limits`] in force: the account that one input's allocations draw on. Clones share it.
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
    spares: Spares,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

impl Budget {
    /// An account with nothing drawn.
    pub fn new(limits: &Limits) -> Self {
        Self(Arc::new(Account {
            limits: limits.clone(),
            held: AtomicUsize::new(0),
            spares: Spares::default(),
        }))
    }

    /// The limits that it enforces.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// Those who give their memory back rather than let a lease fail.
    pub(crate) fn spares(&self) -> &Spares {
        &self.0.spares
    }

    /// Draws `bytes` until the lease is dropped. `what` names their purpose in the error: "a chunk".
    pub fn lease(&self, bytes: u64, what: &str) -> Result<Lease> {
        let mut lease = Lease { budget: self.clone(), bytes: 0 };
        lease.grow(bytes, what)?;
        Ok(lease)
    }

    /// Allocates `bytes` zeros, drawn until the buffer is dropped.
    pub fn buffer(&self, bytes: u64, what: &str) -> Result<Buffer> {
        let lease = self.lease(bytes, what)?;
        Ok(Buffer { bytes: zeros(lease.bytes, what)?, _lease: lease })
    }

    /// Allocates `count` zeros for the caller to keep. They must fit the budget, but are not drawn from it.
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

/// Bytes drawn from a [`Budget`], and returned to it on drop.
#[derive(Debug)]
pub struct Lease {
    budget: Budget,
    bytes: usize,
}

impl Lease {
    /// Draws `bytes` more.
    pub fn grow(&mut self, bytes: u64, what: &str) -> Result<()> {
        let Account { limits, held, spares } = &*self.budget.0;
        let more = usize::try_from(bytes).unwrap_or(usize::MAX);
        let most = limits.max_memory().min(isize::MAX as u64);
        let draw = |held: usize| held.checked_add(more).filter(|&total| total as u64 <= most);
        let try_draw = || held.try_update(Ordering::Relaxed, Ordering::Relaxed, draw).is_ok();
        let drawn = try_draw() || (spares.release() && try_draw());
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
