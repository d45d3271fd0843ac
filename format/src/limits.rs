//! How much an input may ask for, and the account of what it has been given.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::{Result, Sample, ensure, error};

/// Bounds on what an input may make a parser do. Past one, the error's kind is
/// [`Limit`](crate::ErrorKind::Limit).
///
/// ```
/// let limits = h5img_format::Limits::default().with_max_memory(64 << 20);
/// assert!(limits.check_pixels(1 << 20, 1 << 20).is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    memory: u64,
    pixels: u64,
    work: u64,
    group_depth: u32,
    soft_links: u32,
}

impl Default for Limits {
    fn default() -> Self {
        let memory = if usize::BITS < 64 { 512 << 20 } else { 2 << 30 };
        Self { memory, pixels: 1 << 32, work: 2 << 30, group_depth: 256, soft_links: 16 }
    }
}

impl Limits {
    /// Sets the bytes held at once on an input's say-so: by default 2 GiB, or 512 MiB on 32-bit targets.
    #[must_use]
    pub fn with_max_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Sets the pixels in one frame: by default 2³².
    #[must_use]
    pub fn with_max_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }

    /// Sets the bytes that one pass over a file may read and decode, beyond the output that is asked for and
    /// 4,096 for each byte of the file: by default 2 GiB. See [`File::metered`](crate::File::metered).
    #[must_use]
    pub fn with_max_work(self, bytes: u64) -> Self {
        Self { work: bytes, ..self }
    }

    /// Sets how deep groups may nest: by default 256.
    #[must_use]
    pub fn with_max_group_depth(self, group_depth: u32) -> Self {
        Self { group_depth, ..self }
    }

    /// Sets how many soft links one path may follow: by default 16.
    #[must_use]
    pub fn with_max_soft_links(self, soft_links: u32) -> Self {
        Self { soft_links, ..self }
    }

    /// The bytes that may be held at once.
    pub fn max_memory(&self) -> u64 {
        self.memory
    }

    /// The pixels that one frame may have.
    pub fn max_pixels(&self) -> u64 {
        self.pixels
    }

    /// The bytes of work that any file may ask for, however small it is.
    pub fn max_work(&self) -> u64 {
        self.work
    }

    /// How deep groups may nest.
    pub fn max_group_depth(&self) -> u32 {
        self.group_depth
    }

    /// How many soft links one path may follow.
    pub fn max_soft_links(&self) -> u32 {
        self.soft_links
    }

    /// Refuses a frame with too many pixels.
    pub fn check_pixels(&self, width: u64, height: u64) -> Result<()> {
        let fits = width.checked_mul(height).is_some_and(|pixels| pixels <= self.pixels);
        ensure!(fits, Limit, "a frame of {width}x{height} is over the pixel limit of {}", self.pixels);
        Ok(())
    }
}

/// [`Limits`] in force: the account that one input's allocations draw on. Clones share it.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Account>);

#[derive(Debug)]
struct Account {
    limits: Limits,
    held: AtomicUsize,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

impl Budget {
    /// An account with nothing drawn.
    pub fn new(limits: &Limits) -> Self {
        Self(Arc::new(Account { limits: limits.clone(), held: AtomicUsize::new(0) }))
    }

    /// The limits that it enforces.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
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
        return bytemuck::allocation::try_zeroed_vec(count).map_err(|()| none());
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
        let Account { limits, held } = &*self.budget.0;
        let more = usize::try_from(bytes).unwrap_or(usize::MAX);
        let most = limits.memory.min(isize::MAX as u64);
        let draw = |held: usize| held.checked_add(more).filter(|&total| total as u64 <= most);
        let drawn = held.try_update(Ordering::Relaxed, Ordering::Relaxed, draw).is_ok();
        ensure!(drawn, Limit, "holding {bytes} bytes for {what} would pass the memory limit of {most} bytes");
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
        let budget = Budget::new(&Limits::default().with_max_memory(100));
        let first = budget.buffer(60, "one").unwrap();
        assert_eq!(budget.buffer(41, "two").unwrap_err().kind(), crate::ErrorKind::Limit);
        drop(first);
        assert_eq!(budget.buffer(100, "three").unwrap().len(), 100);
    }
}
