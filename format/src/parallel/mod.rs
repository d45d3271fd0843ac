//! Shares chunks out among the threads of the current rayon pool, with the outcome that one thread would
//! have.

mod ahead;
mod stripes;

use alloc::vec::Vec;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};
pub(crate) use ahead::fill_ahead;
pub(crate) use stripes::Stripes;

/// Less work than this is done before another thread wakes up.
const LEAST_BYTES_PER_THREAD: u64 = 64 << 10;

/// How many threads are worth using on `jobs` chunks of `bytes` each.
pub fn threads_for(jobs: usize, bytes: u64) -> usize {
    match ((jobs as u64).saturating_mul(bytes) / LEAST_BYTES_PER_THREAD).min(jobs as u64) {
        // Asking rayon would start its threads.
        0 | 1 => 1,
        worthwhile => rayon::current_num_threads().min(worthwhile as usize),
    }
}

/// How many threads are worth using on `bytes` of work that can be cut anywhere.
pub(crate) fn threads_for_bytes(bytes: u64) -> usize {
    threads_for(usize::try_from(bytes / LEAST_BYTES_PER_THREAD).unwrap_or(usize::MAX), LEAST_BYTES_PER_THREAD)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every job, with one thread for each of `workers`. Of several errors, the first job's wins.
pub fn for_each<J, W: Send>(
    mut jobs: impl Iterator<Item = J> + Send,
    mut workers: Vec<W>,
    work: impl Fn(&mut W, J) -> Result<()> + Sync,
) -> Result<()> {
    if let [only] = workers.as_mut_slice() {
        return jobs.try_for_each(|job| work(only, job));
    }
    let queue = Mutex::new((jobs.enumerate(), None::<(usize, Error)>));
    let next = || match &mut *lock(&queue) {
        (jobs, None) => jobs.next(),
        _ => None,
    };
    let run = |mut worker: W| {
        while let Some((number, job)) = next() {
            if let Err(error) = work(&mut worker, job) {
                let failure = &mut lock(&queue).1;
                if failure.as_ref().is_none_or(|(first, _)| number < *first) {
                    *failure = Some((number, error));
                }
            }
        }
    };
    // The calling thread takes a share, so the work starts before any other thread has woken.
    rayon::in_place_scope(|scope| {
        let mut workers = workers.into_iter();
        let own = workers.next();
        workers.for_each(|worker| scope.spawn(|_| run(worker)));
        own.map(&run)
    });
    lock(&queue).1.take().map_or(Ok(()), |(_, error)| Err(error))
}

/// Cuts `jobs` into ever shorter shares: threads then work far apart in the output, and still end together.
pub(crate) fn shares<J>(mut jobs: &[J], threads: usize) -> impl Iterator<Item = &[J]> {
    core::iter::from_fn(move || jobs.split_off(..(jobs.len() / (2 * threads)).max(1)))
}

/// Has `read` fill `buffer` in one piece for each thread, given with its offset. Most of a large read's time
/// goes to mapping new memory, which threads can do side by side.
pub(crate) fn read_in_pieces(
    buffer: &mut [u8],
    read: impl Fn(u64, &mut [u8]) -> Result<()> + Sync,
) -> Result<()> {
    const LEAST_PIECE_BYTES: usize = 2 << 20;
    let threads = threads_for(buffer.len() / LEAST_PIECE_BYTES, LEAST_PIECE_BYTES as u64);
    if threads == 1 {
        return read(0, buffer);
    }
    let size = buffer.len().div_ceil(threads);
    let pieces = (0..).step_by(size).zip(buffer.chunks_mut(size));
    for_each(pieces, alloc::vec![(); threads], |(), (offset, piece)| read(offset, piece))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_read_in_pieces_gives_what_one_read_would() {
        let source: Vec<u8> = (0..=250).collect::<Vec<u8>>().repeat(30_001);
        let (mut buffer, pieces) = (alloc::vec![0; source.len()], Mutex::new(0));
        let read = |offset, piece: &mut [u8]| {
            *lock(&pieces) += 1;
            crate::ReadAt::read_at(&source, offset, piece)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        pool.install(|| read_in_pieces(&mut buffer, read)).unwrap();
        assert!(buffer == source);
        assert_eq!(*lock(&pieces), 3);
    }
}
