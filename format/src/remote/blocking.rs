//! The cache in front of a source whose reads block.

use alloc::sync::Arc;
use alloc::task::Wake;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use core::task::{Poll, Waker};
use std::sync::Mutex;
use std::thread;

use super::MOST_AT_ONCE;
use super::blocks::{Purpose, Wanted};
use super::shared::{Held, Request, Shared, copy_out, lock};
use crate::{ReadAt, Result};

/// Makes few and large requests to a source that is slow to answer, such as a web server.
///
/// It reads ahead of the metadata, and fetches all that a read of samples needs at once: neighbours in one
/// request, and up to eight requests side by side, on threads of its own. No byte is fetched twice while it
/// fits the cache, however many threads read.
///
/// ```
/// use h5img_format::{BlockCache, File};
/// # let mut source = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut source);
/// # writer.write_value("/scan/counts", &h5img_format::Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
///
/// let file = File::new(BlockCache::new(source, 128 << 20)?)?;
/// assert_eq!(file.dataset("/scan/counts")?.read::<u8>()?, [3, 1, 4]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub struct BlockCache<S> {
    source: S,
    shared: Shared,
}

struct Unpark(thread::Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

impl<S: ReadAt> BlockCache<S> {
    /// Keeps up to `capacity` bytes of `source`, which must not change. They do not count against a file's
    /// [`Limits`](crate::Limits).
    pub fn new(source: S, capacity: u64) -> Result<Self> {
        Ok(Self { shared: Shared::new(source.size()?, capacity), source })
    }

    /// The most blocks that are asked for at once, so that the first is still kept when the last has come.
    fn batch(&self) -> usize {
        usize::try_from(self.shared.capacity / 2).unwrap_or(usize::MAX)
    }

    fn gather(&self, wanted: &Wanted) -> Result<Held> {
        let (waker, mut held) = (Waker::from(Arc::new(Unpark(thread::current()))), Held::new());
        loop {
            match self.shared.poll_requests(wanted, &mut held, &waker) {
                Poll::Pending => thread::park(),
                Poll::Ready(requests) if requests.is_empty() => return Ok(held),
                Poll::Ready(requests) => held.extend(self.fetch(requests, wanted)?),
            }
        }
    }

    fn fetch(&self, mut requests: Vec<Request<'_>>, wanted: &Wanted) -> Result<Held> {
        let threads = requests.len().min(MOST_AT_ONCE);
        requests.reverse();
        let (queue, outcome) = (Mutex::new(requests), Mutex::new(Ok(Held::new())));
        let next = || lock(&queue).pop();
        let work = || {
            while let Some(request) = next() {
                let reply = request.buffer().and_then(|mut reply| {
                    self.source.read_at(request.offset(), &mut reply)?;
                    Ok(request.fulfil(&reply, wanted))
                });
                match (&mut *lock(&outcome), reply) {
                    (Ok(held), Ok(more)) => held.extend(more),
                    (outcome @ Ok(_), Err(error)) => {
                        lock(&queue).clear();
                        *outcome = Err(error);
                    }
                    (Err(_), _) => {}
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads {
                // Where there are no more threads to be had, this one does their work.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        outcome.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

impl<S: ReadAt> ReadAt for BlockCache<S> {
    fn size(&self) -> Result<u64> {
        Ok(self.shared.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut numbers = self.shared.numbers_of_read(offset, buffer.len())?;
        while !numbers.is_empty() {
            let mut wanted = Wanted::new();
            for number in numbers.by_ref().take(self.batch()) {
                match self.shared.get(number) {
                    Some(block) => copy_out(number, &block, offset, buffer)?,
                    None => wanted.extend([(number, Purpose::Metadata)]),
                }
            }
            if !wanted.is_empty() {
                for (number, block) in self.gather(&wanted)? {
                    copy_out(number, &block, offset, buffer)?;
                }
            }
        }
        Ok(())
    }

    fn wants_prefetch(&self) -> bool {
        true
    }

    fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        let mut wanted = Wanted::new();
        for number in ranges.iter().flat_map(|range| self.shared.numbers(range)) {
            if wanted.len() == self.batch() {
                break;
            }
            wanted.insert(number, Purpose::Samples);
        }
        self.gather(&wanted).map(drop)
    }
}

impl<S> fmt::Debug for BlockCache<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockCache").field("size", &self.shared.size).finish_non_exhaustive()
    }
}
