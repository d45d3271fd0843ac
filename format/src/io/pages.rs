//! Keeps the pages of a file that small reads touch, so that metadata does not cost a system call a field.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::base::checked;
use crate::types::region::{run, run_mut};
use crate::{ReadAt, Result};

const PAGE_BYTES: u64 = 8 << 10;
/// A page can only be in the slot that its number picks. All of them hold 1 MiB.
const SLOTS: u64 = 128;
/// A larger read has little to gain from its neighbours.
const MOST_SMALL_BYTES: usize = 2 << 10;
/// The coarsest clock of a file system, FAT's. A second change within it may leave a file's time as it was.
const TICK: Duration = Duration::from_secs(2);

/// A source that another program may be adding to.
pub(crate) trait Changeable: ReadAt {
    /// Its present size, and when it last changed.
    fn stamp(&self) -> Option<(u64, SystemTime)>;
}

impl Changeable for std::fs::File {
    fn stamp(&self) -> Option<(u64, SystemTime)> {
        let metadata = self.metadata().ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    }
}

impl<S: Changeable> Changeable for Arc<S> {
    fn stamp(&self) -> Option<(u64, SystemTime)> {
        S::stamp(self)
    }
}

pub(crate) struct Paged<S> {
    source: S,
    size: u64,
    slots: Vec<Mutex<Slot>>,
    /// The stamp that the source had before any page in the slots was read, unless it was too recent to tell.
    settled: Mutex<Option<(u64, SystemTime)>>,
    /// How often the pages have been forgotten.
    generation: AtomicUsize,
    growth: AtomicUsize,
}

fn if_settled(stamp: Option<(u64, SystemTime)>) -> Option<(u64, SystemTime)> {
    stamp.filter(|(_, time)| time.elapsed().is_ok_and(|age| age > TICK))
}

#[derive(Default)]
struct Slot {
    /// Its number and its generation.
    page: Option<(u64, usize)>,
    bytes: Vec<u8>,
}

impl<S: Changeable> Paged<S> {
    pub fn new(source: S) -> Result<Self> {
        let stamp = source.stamp();
        Ok(Self {
            size: stamp.map_or_else(|| source.size(), |(size, _)| Ok(size))?,
            source,
            slots: (0..SLOTS).map(|_| Mutex::default()).collect(),
            settled: Mutex::new(if_settled(stamp)),
            generation: AtomicUsize::new(0),
            growth: AtomicUsize::new(0),
        })
    }

    fn read_within_page(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let (page, within) = (offset / PAGE_BYTES, offset % PAGE_BYTES);
        // No thread waits for another.
        let Some(Ok(mut slot)) = self.slots.get((page % SLOTS) as usize).map(Mutex::try_lock) else {
            return self.source.read_at(offset, buffer);
        };
        let wanted = Some((page, self.generation.load(Ordering::Acquire)));
        if slot.page != wanted {
            let start = offset - within;
            slot.page = None;
            slot.bytes.resize(PAGE_BYTES.min(self.size - start) as usize, 0);
            if self.source.read_at(start, &mut slot.bytes).is_err() {
                // A recorder that finishes cuts its spare room off the last page.
                return self.source.read_at(offset, buffer);
            }
            slot.page = wanted;
        }
        checked::copy(buffer, run(&slot.bytes, within, buffer.len() as u64, 1)?)
    }
}

impl<S: Changeable> ReadAt for Paged<S> {
    fn size(&self) -> Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let length = buffer.len() as u64;
        // Two pages of a file that is changing may be of different ages.
        let is_mixed =
            offset % PAGE_BYTES + length > PAGE_BYTES && self.generation.load(Ordering::Relaxed) > 0;
        if buffer.len() > MOST_SMALL_BYTES || offset.saturating_add(length) > self.size || is_mixed {
            return self.source.read_at(offset, buffer);
        }
        let mut done = 0;
        while done < length {
            let piece = (length - done).min(PAGE_BYTES - (offset + done) % PAGE_BYTES);
            self.read_within_page(offset + done, run_mut(buffer, done, piece, 1)?)?;
            done += piece;
        }
        Ok(())
    }

    fn refresh(&self) -> bool {
        let mut settled = self.settled.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(stamp) = self.source.stamp().filter(|&stamp| *settled != Some(stamp)) else { return false };
        *settled = if_settled(Some(stamp));
        let growth = usize::try_from(stamp.0.saturating_sub(self.size)).unwrap_or(usize::MAX);
        self.growth.fetch_max(growth, Ordering::Release);
        self.generation.fetch_add(1, Ordering::Release);
        true
    }

    fn growth(&self) -> u64 {
        self.growth.load(Ordering::Acquire) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Changeable for &Vec<u8> {
        fn stamp(&self) -> Option<(u64, SystemTime)> {
            None
        }
    }

    #[test]
    fn reads_across_pages_and_after_eviction_give_the_sources_bytes() {
        let all_slots = (SLOTS * PAGE_BYTES) as usize;
        let bytes: Vec<u8> = (0..2 * all_slots + 100).map(|at| (at % 251) as u8).collect();
        let paged = Paged::new(&bytes).unwrap();
        for start in [0, 8190, all_slots, 0, all_slots - 1, 2 * all_slots - 1, 3, bytes.len()] {
            for length in [0, 1, 101, 2048, 2049] {
                let mut buffer = alloc::vec![0; length];
                let read = paged.read_at(start as u64, &mut buffer).ok().map(|()| &buffer[..]);
                assert_eq!(read, bytes.get(start..start + length), "{length} bytes at {start}");
            }
        }
    }
}
