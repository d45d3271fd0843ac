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
    budget: Budget,
    /// Each stage reads the front buffer and writes the back one, and then they change places.
    front: Option<Buffer>,
    back: Option<Buffer>,
    codecs: Codecs,
}

/// State that is costly to set up, made when a stage first needs it.
#[derive(Default)]
pub(super) struct Codecs {
    pub inflate: super::deflate::Inflater,
}

/// Where one stage puts its result.
pub(super) struct Output<'a> {
    pub room: Room<'a>,
    pub codecs: &'a mut Codecs,
}

/// A buffer that grows on request, up to the most that a stage may produce.
pub(super) struct Room<'a> {
    buffer: &'a mut Option<Buffer>,
    budget: &'a Budget,
    most: usize,
    len: usize,
}

impl Room<'_> {
    /// Makes the result `len` bytes long. The stage must write them all: they hold an earlier chunk.
    pub fn take(&mut self, len: usize) -> Result<&mut [u8]> {
        let most = self.most;
        ensure!(len <= most, Damaged, "it decodes to {len} bytes, but at most {most} fit the chunk");
        self.len = len;
        reuse(self.buffer, len, self.budget)
    }

    /// For a stream that does not state its size: `fill` gets all the room, and says how much it used.
    pub fn fill(&mut self, fill: impl FnOnce(&mut [u8]) -> Result<usize>) -> Result<()> {
        self.len = fill(self.take(self.most)?)?;
        Ok(())
    }
}

/// The first `len` bytes of `buffer`, which is replaced if it is too short.
pub(super) fn reuse<'a>(buffer: &'a mut Option<Buffer>, len: usize, budget: &Budget) -> Result<&'a mut [u8]> {
    let kept = buffer.take().filter(|kept| kept.len() >= len);
    let whole = kept.map_or_else(|| budget.buffer(len as u64, "a chunk"), Ok)?;
    Ok(buffer.insert(whole).split_at_mut(len).0)
}

impl<'p> Decoder<'p> {
    /// Allocates nothing until a chunk needs it.
    pub(crate) fn new(filters: &'p [Filter], chunk_bytes: usize, budget: &Budget) -> Result<Self> {
        let count = filters.len();
        ensure!(count <= MAX_FILTERS, Damaged, "the pipeline has {count} filters; {MAX_FILTERS} is the most");
        let (budget, codecs) = (budget.clone(), Codecs::default());
        Ok(Self { filters, chunk_bytes, budget, front: None, back: None, codecs })
    }

    /// The whole chunk that `stored` encodes. Bit `i` of `skip_mask` says that filter `i` was not applied.
    pub(crate) fn decode<'a>(&'a mut self, stored: &'a [u8], skip_mask: u32) -> Result<&'a [u8]> {
        let Self { filters, chunk_bytes, budget, front, back, codecs } = self;
        let applied = filters.iter().enumerate().filter(|(index, _)| skip_mask >> index & 1 == 0);
        let mut applied = applied.map(|(_, filter)| filter);
        let (mut len, mut rewritten) = (stored.len(), false);
        while let Some(filter) = applied.next_back() {
            let input = current(stored, front, rewritten, len);
            match filter.undo()? {
                Undo::Trim(trim) => len = trim(input)?.len(),
                Undo::Rewrite(rewrite) => {
                    let most = most_bytes_after(applied.clone(), *chunk_bytes);
                    let mut output = Output { room: Room { buffer: back, budget, most, len: 0 }, codecs };
                    rewrite(&filter.parameters, input, &mut output).map_err(|cause| {
                        let (name, message) = (filter.name(), cause.message());
                        crate::Error::new(
                            cause.kind(),
                            alloc::format!("cannot undo {name} on a chunk: {message}"),
                        )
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
fn current<'a>(stored: &'a [u8], front: &'a Option<Buffer>, rewritten: bool, len: usize) -> &'a [u8] {
    front.as_deref().filter(|_| rewritten).unwrap_or(stored).get(..len).unwrap_or_default()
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
