//! Runs a filter pipeline backwards over one chunk after another.

use super::{Filter, Undo, fletcher32, id};
use crate::{Budget, Buffer, Result, ensure, error};

/// A chunk's filter mask has one bit for each.
const MAX_FILTERS: usize = u32::BITS as usize;
/// Room for the headers that compressors put before even the smallest chunk.
const HEADER_ROOM: usize = 4096;

/// Decodes the chunks of one dataset on one thread, keeping its buffers and codecs between them.
pub(crate) struct Decoder<'p> {
    filters: &'p [Filter],
    chunk_bytes: usize,
    /// Each stage reads the front buffer and writes the back one, and then they change places.
    front: Scratch,
    back: Scratch,
    codecs: Codecs,
}

/// State that is costly to set up. Each part allocates when a stage first needs it.
pub(super) struct Codecs {
    pub inflate: super::deflate::Inflater,
    /// For a filter that has two steps.
    pub scratch: Scratch,
    #[cfg(feature = "zstd")]
    pub zstd: super::zstd::Zstd,
}

#[cfg(feature = "bitshuffle")]
impl Codecs {
    /// Decodes a Zstandard block inside another filter, and returns how much of `out` it filled.
    #[cfg(feature = "zstd")]
    pub fn unzstd(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize> {
        self.zstd.decompress(input, out)
    }

    #[cfg(not(feature = "zstd"))]
    pub fn unzstd(&mut self, _: &[u8], _: &mut [u8]) -> Result<usize> {
        Err(error!(Unsupported, "its Zstandard blocks need a build with the cargo feature `zstd`"))
    }
}

/// A buffer that is kept from one chunk to the next.
pub(super) struct Scratch {
    buffer: Option<Buffer>,
    budget: Budget,
}

impl Scratch {
    /// Its first `len` bytes. The caller must write them all: they hold an earlier chunk.
    pub fn take(&mut self, len: usize) -> Result<&mut [u8]> {
        let kept = self.buffer.take().filter(|kept| kept.len() >= len);
        let whole = kept.map_or_else(|| self.budget.buffer(len as u64, "a chunk"), Ok)?;
        Ok(self.buffer.insert(whole).split_at_mut(len).0)
    }
}

/// Where one stage puts its result, and what it may use on the way.
pub(super) struct Output<'a> {
    pub room: Room<'a>,
    pub codecs: &'a mut Codecs,
}

/// Space for a stage's result, up to the most that it may produce.
pub(super) struct Room<'a> {
    scratch: &'a mut Scratch,
    most: usize,
    len: usize,
}

impl Room<'_> {
    /// Makes the result `len` bytes long, all of which the stage must write.
    pub fn take(&mut self, len: usize) -> Result<&mut [u8]> {
        let most = self.most;
        ensure!(len <= most, Damaged, "it decodes to {len} bytes, but at most {most} fit the chunk");
        self.len = len;
        self.scratch.take(len)
    }

    /// For a stream that does not state its size: `fill` gets all the room, and says how much it used.
    pub fn fill(&mut self, fill: impl FnOnce(&mut [u8]) -> Result<usize>) -> Result<()> {
        self.len = fill(self.take(self.most)?)?;
        Ok(())
    }

    /// For a filter that found nothing to do.
    pub fn copy(&mut self, input: &[u8]) -> Result<()> {
        self.take(input.len()).map(|out| out.copy_from_slice(input))
    }
}

impl<'p> Decoder<'p> {
    /// Allocates nothing until a chunk needs it.
    pub(crate) fn new(filters: &'p [Filter], chunk_bytes: usize, budget: &Budget) -> Result<Self> {
        let count = filters.len();
        ensure!(count <= MAX_FILTERS, Damaged, "the pipeline has {count} filters; {MAX_FILTERS} is the most");
        let scratch = || Scratch { buffer: None, budget: budget.clone() };
        let codecs = Codecs {
            inflate: Default::default(),
            scratch: scratch(),
            #[cfg(feature = "zstd")]
            zstd: super::zstd::Zstd::new(budget),
        };
        Ok(Self { filters, chunk_bytes, front: scratch(), back: scratch(), codecs })
    }

    /// Changes every byte that is kept, to show up a stage that leaves some unwritten.
    #[cfg(any(test, fuzzing))]
    pub(super) fn soil(&mut self) {
        let buffers = [&mut self.front.buffer, &mut self.back.buffer, &mut self.codecs.scratch.buffer];
        buffers.into_iter().flatten().for_each(|buffer| buffer.fill(u8::MAX));
    }

    /// The whole chunk that `stored` encodes. Bit `i` of `skip_mask` says that filter `i` was not applied.
    pub(crate) fn decode<'a>(&'a mut self, stored: &'a [u8], skip_mask: u32) -> Result<&'a [u8]> {
        let Self { filters, chunk_bytes, front, back, codecs } = self;
        let applied = filters.iter().enumerate().filter(|(index, _)| skip_mask >> index & 1 == 0);
        let mut applied = applied.map(|(_, filter)| filter);
        let (mut len, mut rewritten) = (stored.len(), false);
        // The first stage overwrites the last chunk, so that one stage needs only one buffer.
        core::mem::swap(front, back);
        while let Some(filter) = applied.next_back() {
            let input = current(stored, front, rewritten, len);
            match filter.undo()? {
                Undo::Trim(trim) => len = trim(input)?.len(),
                Undo::Rewrite(rewrite) => {
                    let most = most_bytes_after(applied.clone(), *chunk_bytes);
                    let mut output = Output { room: Room { scratch: back, most, len: 0 }, codecs };
                    rewrite(&filter.parameters, input, &mut output).map_err(|cause| {
                        cause.with_context(format_args!("cannot undo {} on a chunk", filter.name()))
                    })?;
                    (len, rewritten) = (output.room.len, true);
                    core::mem::swap(front, back);
                }
            }
        }
        if len != *chunk_bytes {
            return Err(error!(Damaged, "a chunk decodes to {len} bytes, not {chunk_bytes}"));
        }
        Ok(current(stored, front, rewritten, len))
    }
}

/// The bytes between two stages.
fn current<'a>(stored: &'a [u8], front: &'a Scratch, rewritten: bool, len: usize) -> &'a [u8] {
    front.buffer.as_deref().filter(|_| rewritten).unwrap_or(stored).get(..len).unwrap_or_default()
}

/// The most that a chunk can have grown to by passing through `filters`.
fn most_bytes_after<'a>(mut filters: impl Iterator<Item = &'a Filter>, chunk_bytes: usize) -> usize {
    let exact = filters.try_fold(chunk_bytes, |bytes, filter| match filter.id {
        id::SHUFFLE => Some(bytes),
        id::FLETCHER32 => bytes.checked_add(fletcher32::SIZE),
        _ => None,
    });
    // A compressor can make noise bigger, but not twice as big.
    exact.unwrap_or(chunk_bytes.saturating_mul(2).saturating_add(HEADER_ROOM))
}
