//! Runs a filter pipeline backwards over one chunk after another.

use alloc::vec::Vec;
use core::fmt;

use super::workspace::{Scratch, Workspaces};
use super::{Filter, failed, most_bytes_after};
use crate::base::checked::copy;
use crate::{Budget, Result, ensure};

/// A chunk's filter mask has one bit for each.
pub(super) const MAX_FILTERS: usize = u32::BITS as usize;

/// Decodes the chunks of one dataset, one at a time, keeping its buffers and codecs between them.
pub(crate) struct Decoder {
    filters: Vec<Filter>,
    chunk_bytes: usize,
    /// Each stage reads the front buffer and writes the back one, and then they change places.
    front: Scratch,
    back: Scratch,
    workspaces: Workspaces,
}

/// The output buffer of [`Codec::decode`](super::Codec::decode).
///
/// Its size is limited by the size of the dataset's chunks, so a damaged file cannot make a codec allocate
/// more. It is not zeroed and may hold an earlier chunk: write every byte of the result.
pub struct Decoded<'a> {
    pub(super) room: OutputBuffer<'a>,
    pub(super) workspaces: &'a mut Workspaces,
}

impl Decoded<'_> {
    /// Sets the result's length to `len` bytes and returns them, for the codec to write. Fails if `len` is more
    /// than a chunk of this dataset can need.
    pub fn take(&mut self, len: usize) -> Result<&mut [u8]> {
        self.room.take(len)
    }

    /// Decodes a stream that does not state its decoded size. `fill` gets a buffer of the largest size allowed,
    /// and returns how many bytes it wrote.
    pub fn fill(&mut self, fill: impl FnOnce(&mut [u8]) -> Result<usize>) -> Result<()> {
        self.room.fill(fill)
    }

    /// Makes the result the first `len` bytes of the input, with no copy.
    pub fn keep(&mut self, len: usize) {
        self.room.outcome = Outcome::Kept(len);
    }

    /// The file's memory budget. Allocate from it any other buffer whose size comes from the input.
    pub fn budget(&self) -> &Budget {
        &self.workspaces.budget
    }
}

impl fmt::Debug for Decoded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoded").field("most_bytes", &self.room.most).finish_non_exhaustive()
    }
}

/// Space for a stage's result, up to the most that it may produce.
pub(super) struct OutputBuffer<'a> {
    /// The caller's buffer, if this is the last stage and there is one.
    destination: Option<&'a mut [u8]>,
    scratch: &'a mut Scratch,
    most: usize,
    outcome: Outcome,
}

/// Where a stage's result is, and its length.
#[derive(Clone, Copy)]
enum Outcome {
    /// At the start of its room.
    Written(usize),
    /// At the start of its input.
    Kept(usize),
}

impl OutputBuffer<'_> {
    pub fn take(&mut self, len: usize) -> Result<&mut [u8]> {
        let most = self.most;
        ensure!(len <= most, Damaged, "it decodes to {len} bytes, but at most {most} fit the chunk");
        self.outcome = Outcome::Written(len);
        match &mut self.destination {
            Some(destination) => Ok(destination.get_mut(..len).unwrap_or_default()),
            None => self.scratch.take(len),
        }
    }

    pub fn fill(&mut self, fill: impl FnOnce(&mut [u8]) -> Result<usize>) -> Result<()> {
        let len = fill(self.take(self.most)?)?;
        self.take(len).map(drop)
    }
}

impl Decoder {
    /// Allocates no buffer until a chunk needs it.
    pub(crate) fn new(filters: &[Filter], chunk_bytes: usize, budget: &Budget) -> Result<Self> {
        let count = filters.len();
        ensure!(count <= MAX_FILTERS, Damaged, "the pipeline has {count} filters; {MAX_FILTERS} is the most");
        Ok(Self {
            filters: filters.to_vec(),
            chunk_bytes,
            front: Scratch::new(budget),
            back: Scratch::new(budget),
            workspaces: Workspaces::new(budget),
        })
    }

    /// Lets up to `threads` threads share the blocks of each chunk. At first there is one.
    pub(crate) fn set_threads(&mut self, threads: usize) {
        self.workspaces.most_threads = threads;
    }

    /// Overwrites the reused buffers, so that a test notices a filter that leaves some bytes unwritten.
    #[cfg(any(test, fuzzing))]
    pub(super) fn poison_buffers(&mut self) {
        self.front.poison();
        self.back.poison();
        self.workspaces.poison_buffers();
    }

    /// The whole chunk that `stored` encodes. Bit `i` of `skip_mask` says that filter `i` was not applied.
    pub(crate) fn decode<'a>(&'a mut self, stored: &'a [u8], skip_mask: u32) -> Result<&'a [u8]> {
        self.run(stored, skip_mask, None).map(Option::unwrap_or_default)
    }

    /// As [`decode`](Self::decode), but the last stage writes straight into `out`, which is a chunk long.
    pub(crate) fn decode_into(&mut self, stored: &[u8], skip_mask: u32, out: &mut [u8]) -> Result<()> {
        let (len, chunk_bytes) = (out.len(), self.chunk_bytes);
        ensure!(len == chunk_bytes, InvalidRequest, "a chunk has {chunk_bytes} bytes, not {len}");
        if let Some(elsewhere) = self.run(stored, skip_mask, Some(out))? {
            copy(out, elsewhere)?;
        }
        Ok(())
    }

    /// Returns the chunk, unless it went to `destination`.
    fn run<'a>(
        &'a mut self,
        stored: &'a [u8],
        skip_mask: u32,
        mut destination: Option<&mut [u8]>,
    ) -> Result<Option<&'a [u8]>> {
        let Self { filters, chunk_bytes, front, back, workspaces } = self;
        let applied = filters.iter().enumerate().filter(|(index, _)| skip_mask >> index & 1 == 0);
        let mut applied = applied.map(|(_, filter)| filter);
        let (mut len, mut rewritten, mut delivered) = (stored.len(), false, false);
        // The first stage overwrites the last chunk, so that one stage needs only one buffer.
        core::mem::swap(front, back);
        while let Some(filter) = applied.next_back() {
            let input = if rewritten { front.bytes() } else { stored }.get(..len).unwrap_or_default();
            let destination = destination.take_if(|_| applied.clone().next().is_none());
            let has_destination = destination.is_some();
            let most = most_bytes_after(applied.clone(), *chunk_bytes);
            let room = OutputBuffer { destination, scratch: back, most, outcome: Outcome::Written(0) };
            let mut output = Decoded { room, workspaces };
            let codec = filter.codec()?;
            let outcome = codec.decode(&filter.parameters, input, &mut output);
            outcome.map_err(|cause| failed("undo", codec, cause))?;
            match output.room.outcome {
                Outcome::Kept(kept) => len = kept.min(len),
                Outcome::Written(written) if has_destination => (len, delivered) = (written, true),
                Outcome::Written(written) => {
                    (len, rewritten) = (written, true);
                    core::mem::swap(front, back);
                }
            }
        }
        ensure!(len == *chunk_bytes, Damaged, "a chunk decodes to {len} bytes, not {chunk_bytes}");
        Ok(if rewritten { front.bytes() } else { stored }.get(..len).filter(|_| !delivered))
    }
}
