//! `BlockCache` as a source of bytes.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use h5img::format::{BlockCache, ReadAt};
use h5img::{Error, ErrorKind, Result};
use proptest::prelude::*;

use crate::server::Served;

const SIZE: usize = (3 << 20) + 5;

fn bytes() -> Vec<u8> {
    (0..SIZE).map(|at| (at % 251) as u8).collect()
}

fn read(source: &impl ReadAt, range: Range<usize>) -> Result<Vec<u8>> {
    let mut buffer = vec![0; range.len()];
    source.read_at(range.start as u64, &mut buffer).map(|()| buffer)
}

/// Calls a function before each read.
struct Watched<F>(Vec<u8>, F);

impl<F: Fn(u64) -> Result<()> + Send + Sync> ReadAt for Watched<F> {
    fn size(&self) -> Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.1(offset)?;
        self.0.read_at(offset, buffer)
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn a_cache_of_any_capacity_gives_the_sources_bytes(
        capacity in prop_oneof![0..100_000_u64, 0..4_u64 << 20],
        reads in prop::collection::vec((0..SIZE, prop_oneof![0..40_usize, 0..600_000_usize], any::<bool>()), 1..30),
    ) {
        let bytes = bytes();
        let cache = BlockCache::new(&bytes, capacity).unwrap();
        for (start, length, is_announced) in reads {
            if is_announced {
                cache.prefetch(&[start as u64..(start + length) as u64, u64::MAX - 1..u64::MAX]).unwrap();
            }
            let range = start..start + length;
            prop_assert!(read(&cache, range.clone()).ok().as_deref() == bytes.get(range));
        }
    }
}

#[test]
fn threads_that_want_the_same_bytes_fetch_them_once() {
    let (bytes, served) = (bytes(), Served::new(bytes()));
    let cache = BlockCache::new(served.clone(), 8 << 20).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| {
                for start in (0..SIZE).step_by(50_000) {
                    let range = start..SIZE.min(start + 50_000);
                    assert!(read(&cache, range.clone()).unwrap() == bytes[range]);
                }
            });
        }
    });
    assert_eq!(served.take_counts().1, SIZE);
}

#[test]
fn neighbours_are_merged_and_the_rest_run_side_by_side() {
    let (offsets, arrival) = (Mutex::new(Vec::new()), Condvar::new());
    let wait_for_three = |offset| {
        let mut offsets = offsets.lock().unwrap();
        offsets.push(offset);
        arrival.notify_all();
        let waited = arrival.wait_timeout_while(offsets, Duration::from_secs(60), |it| it.len() < 3).unwrap();
        assert!(!waited.1.timed_out(), "the requests came one after another");
        Ok(())
    };
    let cache = BlockCache::new(Watched(bytes(), wait_for_three), 8 << 20).unwrap();
    cache.prefetch(&[2 << 20..(2 << 20) + 9, 0..10, 50_000..50_010, 1 << 20..(1 << 20) + 9]).unwrap();
    offsets.lock().unwrap().sort();
    assert_eq!(*offsets.lock().unwrap(), [0, 1 << 20, 2 << 20]);
}

#[test]
fn reads_that_follow_each_other_are_read_ahead_of() {
    let served = Served::new(bytes());
    let cache = BlockCache::new(served.clone(), 8 << 20).unwrap();
    for start in (0..SIZE as u64).step_by(30_000) {
        cache.prefetch(&[start..start + 15_000, start + 15_000..start + 30_000]).unwrap();
    }
    let (requests, bytes) = served.take_counts();
    assert!(requests <= 10 && bytes == SIZE, "{requests} requests for {bytes} bytes");
}

#[test]
fn a_failed_request_is_reported_and_can_be_made_again() {
    let is_down = AtomicBool::new(true);
    let fail = |_| if is_down.load(SeqCst) { Err(Error::new(ErrorKind::Io, "it is down")) } else { Ok(()) };
    let cache = BlockCache::new(Watched(bytes(), fail), 8 << 20).unwrap();
    assert_eq!(read(&cache, 5..8).unwrap_err().message(), "it is down");
    assert_eq!(cache.prefetch(&[0..9, 1 << 20..2 << 20]).unwrap_err().message(), "it is down");
    is_down.store(false, SeqCst);
    assert!(read(&cache, 0..SIZE).unwrap() == bytes());
}
