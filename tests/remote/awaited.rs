//! `AsyncFile`, on the smallest of runtimes.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};

use h5img::format::{AsyncFile, AsyncReadAt, DatasetSpec, ReadAt, Region};
use h5img::{Error, ErrorKind, File, OpenOptions, Result, SampleType, Writer};

use crate::samples;

#[derive(Default)]
struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    let (mut future, woken) = (pin!(future), Arc::new(Woken::default()));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&woken.clone().into())) {
            Poll::Ready(value) => return value,
            Poll::Pending => assert!(woken.0.swap(false, SeqCst), "it would sleep for ever"),
        }
    }
}

/// Is pending once.
pub async fn pause() {
    let mut has_paused = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_paused, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await
}

const FRAME: u64 = 256 * 256;

#[derive(Default)]
struct Store {
    bytes: Vec<u8>,
    is_down: AtomicBool,
    started: AtomicUsize,
    finished: AtomicUsize,
    most_at_once: AtomicUsize,
}

impl AsyncReadAt for &Store {
    async fn size(&self) -> Result<u64> {
        Ok(self.bytes.len() as u64)
    }

    async fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.most_at_once
            .fetch_max(self.started.fetch_add(1, SeqCst) + 1 - self.finished.load(SeqCst), SeqCst);
        pause().await;
        self.finished.fetch_add(1, SeqCst);
        if self.is_down.load(SeqCst) {
            return Err(Error::new(ErrorKind::Io, "it is down"));
        }
        self.bytes.read_at(offset, buffer)
    }
}

fn store() -> Store {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::U32, &[20, 256, 256]);
    writer.write_dataset("/stack", &spec, &samples(0..20 * FRAME)).unwrap();
    writer.finish().unwrap();
    Store { bytes, ..Store::default() }
}

/// The metadata has been fetched.
fn open(store: &Store, capacity: u64) -> AsyncFile<&Store> {
    let file = block_on(AsyncFile::open(store, capacity, OpenOptions::new().with_name("far.h5"))).unwrap();
    block_on(file.run(|file| file.dataset("/stack").map(drop))).unwrap();
    file
}

fn frame(number: u64) -> impl Fn(&File<'_>) -> Result<Vec<u32>> {
    move |file| file.dataset("/stack")?.read_region(&Region::new([number..number + 1, 0..256, 0..256]))
}

#[test]
fn a_spectrum_is_fetched_eight_requests_at_a_time_by_a_future_that_can_change_threads() {
    let store = store();
    let (file, mut runs) = (open(&store, 8 << 20), 0);
    let spectrum = file.run(|file| {
        runs += 1;
        file.dataset("/stack")?.read_region::<u32>(&Region::new([0..20, 200..201, 7..8]))
    });
    let spectrum = std::thread::scope(|scope| scope.spawn(|| block_on(spectrum)).join().unwrap());
    assert_eq!(spectrum.unwrap(), samples((0..20).map(|frame| frame * FRAME + 200 * 256 + 7)));
    assert_eq!((runs, store.most_at_once.load(SeqCst)), (2, 8));
}

#[test]
fn a_stack_larger_than_the_cache_is_read_by_frames_but_not_at_once() {
    let store = store();
    let file = open(&store, 400 << 10);
    for number in 0..20 {
        assert!(block_on(file.run(frame(number))).unwrap() == samples(number * FRAME..(number + 1) * FRAME));
    }
    let error = block_on(file.run(|file| Ok(file.dataset("/stack")?.read::<u32>().is_ok()))).unwrap_err();
    assert_eq!((error.kind(), error.file()), (ErrorKind::Limit, Some("far.h5")));
}

#[test]
fn a_failed_request_fails_even_work_that_ignores_errors() {
    let store = store();
    let file = open(&store, 8 << 20);
    store.is_down.store(true, SeqCst);
    let error = block_on(file.run(|file| Ok(frame(9)(file).unwrap_or_default()))).unwrap_err();
    assert_eq!(error.to_string(), "far.h5: it is down");
    store.is_down.store(false, SeqCst);
    assert!(block_on(file.run(frame(9))).unwrap() == samples(9 * FRAME..10 * FRAME));
}

#[test]
fn a_call_waits_for_anothers_request_and_takes_it_over_if_that_is_dropped() {
    let store = store();
    let file = open(&store, 8 << 20);
    let (before, woken) = (store.started.load(SeqCst), Arc::new(Woken::default()));
    let (mut first, mut second) = (Box::pin(file.run(frame(9))), Box::pin(file.run(frame(9))));
    assert!(first.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    assert!(second.as_mut().poll(&mut Context::from_waker(&woken.clone().into())).is_pending());
    assert_eq!((store.started.load(SeqCst), woken.0.load(SeqCst)), (before + 1, false));
    drop(first);
    assert!(woken.0.load(SeqCst));
    assert!(block_on(second).unwrap() == samples(9 * FRAME..10 * FRAME));
}
