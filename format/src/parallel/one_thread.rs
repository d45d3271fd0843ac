//! What stands in for this folder without the feature `parallel`.

use alloc::vec::Vec;

use crate::Result;

/// There is only the one.
pub fn threads_for(_jobs: usize, _bytes: u64) -> usize {
    1
}

pub(crate) fn threads_for_bytes(_bytes: u64) -> usize {
    1
}

/// Runs `work` on every job, up to the first error.
pub fn for_each<J, W>(
    mut jobs: impl Iterator<Item = J>,
    mut workers: Vec<W>,
    work: impl Fn(&mut W, J) -> Result<()>,
) -> Result<()> {
    workers.iter_mut().try_for_each(|worker| jobs.try_for_each(|job| work(worker, job)))
}

pub(crate) fn read_in_pieces(buffer: &mut [u8], read: impl Fn(u64, &mut [u8]) -> Result<()>) -> Result<()> {
    read(0, buffer)
}
