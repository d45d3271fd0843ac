//! Keeps the pages of a file that small reads touch, so that metadata does not cost a system call a field.

use alloc::vec::Vec;
use std::sync::Mutex;

use crate::region::{run, run_mut};
use crate::{ReadAt, Result, checked};

const PAGE_BYTES: u64 = 8 << 10;
/// A page can only be in the slot that its number picks. All of them hold 1 MiB.
const SLOTS: u64 = 128;
/// A larger read has little to gain from its neighbours.
const MOST_SMALL_BYTES: usize = 2 << 10;

pub(crate) struct Paged<S> {
    source: S,
    size: u64,
    slots: Vec<Mutex<Slot>>,
}

#[derive(Default)]
struct Slot {
    page: Option<u64>,
    bytes: Vec<u8>,
}

impl<S: ReadAt> Paged<S> {
    pub fn new(source: S) -> Result<Self> {
        Ok(Self { size: source.size()?, source, slots: (0..SLOTS).map(|_| Mutex::default()).collect() })
    }

    fn read_within_page(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let (page, within) = (offset / PAGE_BYTES, offset % PAGE_BYTES);
        // No thread waits for another.
        let Some(Ok(mut slot)) = self.slots.get((page % SLOTS) as usize).map(Mutex::try_lock) else {
            return self.source.read_at(offset, buffer);
        };
        if slot.page != Some(page) {
            let start = offset - within;
            slot.page = None;
            slot.bytes.resize(PAGE_BYTES.min(self.size - start) as usize, 0);
            self.source.read_at(start, &mut slot.bytes)?;
            slot.page = Some(page);
        }
        checked::copy(buffer, run(&slot.bytes, within, buffer.len() as u64, 1)?)
    }
}

impl<S: ReadAt> ReadAt for Paged<S> {
    fn size(&self) -> Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let length = buffer.len() as u64;
        if buffer.len() > MOST_SMALL_BYTES || offset.saturating_add(length) > self.size {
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
}

#[cfg(test)]
mod tests {
    use super::*;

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
