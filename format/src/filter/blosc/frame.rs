//! Blosc2's contiguous frame (`README_CFRAME_FORMAT.rst`): a header in MessagePack, chunks, and their index.

use super::chunk::{Chunk, Content};
use crate::filter::stream::Bytes;
use crate::filter::workspace::Workspaces;
use crate::{Result, ensure, error};

const SIGNATURE: [u8; 9] = *b"\xa8b2frame\0";
const LAST_VERSION: u8 = 2;
const VERSION_MASK: u8 = 0x0f;
const OFFSET_SIZE_MASK: u8 = 0x30;
const OFFSETS_OF_64_BITS: u8 = 0x10;
/// The top byte of an offset has this bit if the rest of that byte is the kind of a chunk that is not stored.
const SPECIAL: u8 = 0x80;
/// A chunk of zeros takes no room, so the frame's size alone does not bound the index.
const FREE_CHUNKS: usize = 4096;

/// The MessagePack types of the fields. Blosc2 always uses the same type for a field, whatever its value.
pub(super) mod tag {
    pub const BINARY_32: u8 = 0xc6;
    pub const UNSIGNED_16: u8 = 0xcd;
    pub const UNSIGNED_64: u8 = 0xcf;
    pub const SIGNED_16: u8 = 0xd1;
    pub const SIGNED_32: u8 = 0xd2;
    pub const SIGNED_64: u8 = 0xd3;
    pub const EXTENSION_16: u8 = 0xd8;
    pub const MAP_16: u8 = 0xde;
    /// Its length is added to it.
    pub const SHORT_STRING: u8 = 0xa0;
}

/// The `N` bytes of a field that must have this `tag`.
fn field<const N: usize>(input: &mut Bytes<'_>, tag: u8) -> Result<[u8; N]> {
    let [found] = input.array()?;
    ensure!(found == tag, Damaged, "its frame has a field of type {found:#04x} in place of {tag:#04x}");
    input.array()
}

/// A number of `N` bytes. One that is negative comes out too large for any use.
pub(super) fn number<const N: usize>(input: &mut Bytes<'_>, tag: u8) -> Result<usize> {
    let value =
        field::<N>(input, tag)?.into_iter().fold(0, |value, byte| value << u8::BITS | u64::from(byte));
    Ok(usize::try_from(value).unwrap_or(usize::MAX))
}

pub(super) struct Frame<'a> {
    /// The decoded size of all its chunks, and of each but the last.
    pub len: usize,
    chunk_bytes: usize,
    pub element_bytes: usize,
    /// The metalayer that gives its shape, if it holds an array.
    pub array: Option<&'a [u8]>,
    chunks: &'a [u8],
    index: Chunk<'a>,
}

impl<'a> Frame<'a> {
    pub fn parse(input: &'a [u8]) -> Result<Self> {
        let header = &mut Bytes(input);
        let _field_count = header.byte()?;
        ensure!(header.array()? == SIGNATURE, Damaged, "it is not a Blosc2 frame");
        let header_bytes = number::<4>(header, tag::SIGNED_32)?;
        let _frame_bytes = number::<8>(header, tag::UNSIGNED_64)?;
        let [flags, _frame_type, _compressor, _split_mode] = field(header, tag::SHORT_STRING + 4)?;
        let is_known = flags & VERSION_MASK <= LAST_VERSION && flags & OFFSET_SIZE_MASK == OFFSETS_OF_64_BITS;
        ensure!(is_known, Unsupported, "its frame has the version and flags {flags:#04x}");
        let len = number::<8>(header, tag::SIGNED_64)?;
        let stored_bytes = number::<8>(header, tag::SIGNED_64)?;
        let element_bytes = number::<4>(header, tag::SIGNED_32)?;
        let _block_bytes = number::<4>(header, tag::SIGNED_32)?;
        let chunk_bytes = number::<4>(header, tag::SIGNED_32)?;
        let _threads = (number::<2>(header, tag::SIGNED_16)?, number::<2>(header, tag::SIGNED_16)?);
        let _has_trailing_metalayers = header.byte()?;
        // Each chunk names its own filters.
        let _default_filters = field::<17>(header, tag::EXTENSION_16)?;
        let array = find_array(header, input)?;

        let mut body = Bytes(input);
        body.take(header_bytes)?;
        let chunks = body.take(stored_bytes)?;
        Ok(Self { len, chunk_bytes, element_bytes, array, chunks, index: Chunk::parse(body.0)? })
    }

    /// Gives each chunk in turn to `visit`, and returns how many there were.
    pub fn for_each_chunk(
        &self,
        workspaces: &mut Workspaces,
        mut visit: impl FnMut(&mut Workspaces, u64, Chunk<'a>) -> Result<()>,
    ) -> Result<u64> {
        let count = self.index.len / size_of::<u64>();
        ensure!(count <= self.chunks.len() + FREE_CHUNKS, Damaged, "its frame lists {count} chunks");
        let mut offsets = workspaces.budget.buffer(self.index.len as u64, "the index of a Blosc2 frame")?;
        self.index.decode(workspaces, &mut offsets)?;
        let (mut undecoded, mut unread) = (self.len, Bytes(self.chunks));
        for (number, &offset @ [.., top]) in (0..).zip(offsets.as_chunks::<8>().0) {
            let chunk = if top & SPECIAL == 0 {
                let mut input = Bytes(self.chunks);
                input.take(usize::try_from(u64::from_le_bytes(offset)).unwrap_or(usize::MAX))?;
                Chunk::parse(input.0)?
            } else {
                let content = Content::special(top & !SPECIAL, self.element_bytes)?;
                Chunk { len: self.chunk_bytes.min(undecoded), stored: &[], content }
            };
            // If chunks could overlap, a small frame could be read many times over.
            unread.take(chunk.stored.len())?;
            undecoded = undecoded.saturating_sub(chunk.len);
            visit(workspaces, number, chunk)?;
        }
        Ok(count as u64)
    }

    /// Lays its chunks end to end in `out`.
    pub fn decode(&self, workspaces: &mut Workspaces, mut out: &mut [u8]) -> Result<()> {
        let mismatch = || error!(Damaged, "its chunks do not add up to its frame's {} bytes", self.len);
        self.for_each_chunk(workspaces, |workspaces, _, chunk| {
            chunk.decode(workspaces, out.split_off_mut(..chunk.len).ok_or_else(mismatch)?)
        })?;
        if out.is_empty() { Ok(()) } else { Err(mismatch()) }
    }
}

/// Reads the list of metalayers, and returns the one that describes an array.
fn find_array<'a>(header: &mut Bytes<'_>, frame: &'a [u8]) -> Result<Option<&'a [u8]>> {
    let _part_count = header.byte()?;
    let _list_bytes = number::<2>(header, tag::UNSIGNED_16)?;
    for _ in 0..number::<2>(header, tag::MAP_16)? {
        let name_bytes = header.byte()?.wrapping_sub(tag::SHORT_STRING.into());
        let (name, offset) = (header.take(name_bytes)?, number::<4>(header, tag::SIGNED_32)?);
        // Caterva is the earlier name of B2ND.
        if matches!(name, b"b2nd" | b"caterva") {
            let mut content = Bytes(frame);
            content.take(offset)?;
            let len = number::<4>(&mut content, tag::BINARY_32)?;
            return content.take(len).map(Some);
        }
    }
    Ok(None)
}
