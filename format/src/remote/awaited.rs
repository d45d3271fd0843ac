//! Drives the synchronous parser from a future: run it, fetch what it lacked, and run it again.

use alloc::boxed::Box;
use alloc::collections::btree_map::Entry;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::future::poll_fn;
use core::ops::Range;
use core::task::Poll;
use std::sync::Mutex;

use super::MOST_AT_ONCE;
use super::blocks::{BLOCK_BYTES, Purpose, Wanted};
use super::shared::{Held, Request, Shared, copy_out, lock};
use crate::{Error, File, OpenOptions, ReadAt, Result, ensure, error};

/// Bytes that can be read at any offset, by a future: an object in a store, a file behind a URL.
///
/// Its methods can be written as `async fn`.
pub trait AsyncReadAt {
    /// How many bytes there are.
    fn size(&self) -> impl Future<Output = Result<u64>>;

    /// Fills all of `buffer` from `offset`. No read goes past [`size`](Self::size).
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> impl Future<Output = Result<()>>;
}

/// An HDF5 file whose bytes are awaited, on any runtime. It fetches as a [`BlockCache`](crate::BlockCache)
/// does, but on no thread of its own.
///
/// ```
/// use h5img_format::{AsyncFile, AsyncReadAt, OpenOptions, Result};
///
/// async fn counts(source: impl AsyncReadAt) -> Result<Vec<u32>> {
///     let file = AsyncFile::open(source, 256 << 20, OpenOptions::new()).await?;
///     file.run(|file| file.dataset("/scan/counts")?.read()).await
/// }
/// ```
pub struct AsyncFile<S> {
    source: S,
    shared: Shared,
    options: OpenOptions,
}

/// What one call of [`AsyncFile::run`] reads through. It never waits: it notes what it lacks, and fails.
struct Attempt<'a> {
    shared: &'a Shared,
    needs: Mutex<Needs>,
}

#[derive(Default)]
struct Needs {
    /// All that the call has touched. Since none of it is lost, each run gets further than the last.
    held: Held,
    wanted: Wanted,
    is_too_much: bool,
}

impl<S: AsyncReadAt> AsyncFile<S> {
    /// Opens the file that `source` gives, which must not change, and keeps up to `capacity` bytes of it.
    pub async fn open(source: S, capacity: u64, options: OpenOptions) -> Result<Self> {
        let size = source.size().await.map_err(|error| options.locate(error))?;
        let file = Self { source, shared: Shared::new(size, capacity), options };
        file.run(|_| Ok(())).await?;
        Ok(file)
    }

    /// Runs `work` on the file, fetching the bytes that it reads, and returns its result.
    ///
    /// Whenever `work` reads bytes that have not come yet, the read fails, its result is dropped, and it is
    /// run again once they have come. So it should only read, and return what it has read. It runs in the
    /// task that awaits it.
    ///
    /// The stored bytes that one call reads must fit the capacity: read a large stack a frame to a call.
    /// Calls may overlap, and dropping one cancels its requests.
    pub async fn run<T>(&self, mut work: impl FnMut(&File<'_>) -> Result<T>) -> Result<T> {
        let mut held = Held::new();
        loop {
            let needs = Mutex::new(Needs { held, ..Needs::default() });
            let attempt = Attempt { shared: &self.shared, needs };
            let needs = {
                let outcome = self.options.clone().open_source(&attempt).and_then(|file| work(&file));
                let needs = core::mem::take(&mut *lock(&attempt.needs));
                // `work` may have passed over a failed read, so its success proves nothing.
                if needs.is_too_much {
                    return Err(self.options.locate(self.too_much()));
                } else if needs.wanted.is_empty() {
                    return outcome;
                }
                needs
            };
            held = needs.held;
            self.gather(&needs.wanted, &mut held).await.map_err(|error| self.options.locate(error))?;
        }
    }

    fn too_much(&self) -> Error {
        let capacity = self.shared.capacity * BLOCK_BYTES;
        error!(Limit, "one call needs more of the file than the cache's capacity of {capacity} bytes")
    }

    async fn gather(&self, wanted: &Wanted, held: &mut Held) -> Result<()> {
        loop {
            let requests = poll_fn(|context| self.shared.poll_requests(wanted, held, context.waker())).await;
            if requests.is_empty() {
                return Ok(());
            }
            let (mut queue, mut running) = (requests.into_iter(), Vec::new());
            poll_fn(|context| {
                loop {
                    let next = queue.by_ref().take(MOST_AT_ONCE - running.len());
                    running.extend(next.map(|request| Box::pin(self.fetch(request, wanted))));
                    for mut fetch in core::mem::take(&mut running) {
                        match fetch.as_mut().poll(context) {
                            Poll::Ready(blocks) => held.extend(blocks?),
                            Poll::Pending => running.push(fetch),
                        }
                    }
                    if running.len() == MOST_AT_ONCE || queue.len() == 0 {
                        return if running.is_empty() {
                            Poll::Ready(Ok::<_, Error>(()))
                        } else {
                            Poll::Pending
                        };
                    }
                }
            })
            .await?;
        }
    }

    async fn fetch(&self, request: Request<'_>, wanted: &Wanted) -> Result<Held> {
        let mut reply = request.buffer()?;
        self.source.read_at(request.offset(), &mut reply).await?;
        Ok(request.fulfil(&reply, wanted))
    }
}

impl Attempt<'_> {
    /// The block, if it has come. Otherwise it is wanted from now on.
    fn need(&self, number: u64, purpose: Purpose) -> Result<Option<Arc<[u8]>>> {
        let needs = &mut *lock(&self.needs);
        let is_full = (needs.held.len() + needs.wanted.len()) as u64 >= self.shared.capacity;
        match needs.held.entry(number) {
            Entry::Occupied(block) => Ok(Some(block.get().clone())),
            Entry::Vacant(_) if needs.wanted.contains_key(&number) => Ok(None),
            Entry::Vacant(_) if is_full => {
                needs.is_too_much = true;
                Err(error!(Limit, "the cache is full"))
            }
            Entry::Vacant(slot) => {
                let block = self.shared.get(number).map(|block| slot.insert(block).clone());
                needs.wanted.extend(block.is_none().then_some((number, purpose)));
                Ok(block)
            }
        }
    }
}

fn check_arrived(has_all: bool) -> Result<()> {
    ensure!(has_all, Io, "these bytes have not come yet");
    Ok(())
}

impl ReadAt for Attempt<'_> {
    fn size(&self) -> Result<u64> {
        Ok(self.shared.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut has_all = true;
        for number in self.shared.numbers_of_read(offset, buffer.len())? {
            match self.need(number, Purpose::Metadata)? {
                Some(block) => copy_out(number, &block, offset, buffer)?,
                None => has_all = false,
            }
        }
        check_arrived(has_all)
    }

    fn wants_prefetch(&self) -> bool {
        true
    }

    fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        let mut has_all = true;
        for number in ranges.iter().flat_map(|range| self.shared.numbers(range)) {
            has_all &= self.need(number, Purpose::Samples)?.is_some();
        }
        check_arrived(has_all)
    }
}

impl<S> fmt::Debug for AsyncFile<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncFile").field("size", &self.shared.size).finish_non_exhaustive()
    }
}
