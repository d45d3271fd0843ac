//! A Blosc chunk, of C-Blosc 1 or 2 (`README_CHUNK_FORMAT.rst`): blocks that are each filtered and compressed.

use super::{blosclz, snappy};
use crate::base::checked::{copy, part, split, split_mut};
use crate::filter::lz4;
use crate::filter::stream::Bytes;
use crate::filter::transpose::{GROUP, unshuffle, unshuffle_bits};
use crate::filter::workspace::{Engines, Workspace, Workspaces};
use crate::{Buffer, Result, ensure, error};

const LAST_VERSION_OF_BLOSC1: u8 = 2;
const LAST_VERSION: u8 = 5;

// The flags, above which is the compressor.
const BYTE_SHUFFLED: u8 = 0x01;
const STORED: u8 = 0x02;
const BIT_SHUFFLED: u8 = 0x04;
const HAS_DELTA: u8 = 0x08;
const NEVER_SPLIT: u8 = 0x10;
const COMPRESSOR_SHIFT: u32 = 5;
/// Both shuffles at once stand for Blosc2's longer header.
const EXTENDED: u8 = BYTE_SHUFFLED | BIT_SHUFFLED;

// The flags of the longer header, among which is the kind of a chunk that has no blocks.
const DICTIONARY: u8 = 0x01;
const BIG_ENDIAN_WRITER: u8 = 0x02;
const SPECIAL: u8 = 0x70;
const ZEROS: u8 = 1;
const NANS: u8 = 2;
const ONE_VALUE: u8 = 3;
const UNINITIALISED: u8 = 4;

// The filters of the longer header. Truncation leaves nothing to undo.
const NO_FILTER: u8 = 0;
const SHUFFLE: u8 = 1;
const BITSHUFFLE: u8 = 2;
const DELTA: u8 = 3;
const TRUNCATE_FLOATS: u8 = 4;
const BYTE_DELTA: u8 = 35;
const TRUNCATE_INTEGERS: u8 = 36;
const FILTER_SLOTS: usize = 6;

// The compressors. LZ4HC writes plain LZ4.
const BLOSCLZ: u8 = 0;
const LZ4: u8 = 1;
const SNAPPY: u8 = 2;
const ZLIB: u8 = 3;
const ZSTD: u8 = 4;

// A full block is split into a stream for each byte of the element: by Blosc 1, only within these bounds.
const MAX_STREAMS: usize = 16;
const MIN_STREAM_BYTES: usize = 128;

pub(super) struct Chunk<'a> {
    /// Its size when decoded.
    pub len: usize,
    /// All its bytes, from the header on.
    #[cfg_attr(not(feature = "blosc2"), expect(dead_code, reason = "only a frame holds several chunks"))]
    pub stored: &'a [u8],
    pub content: Content<'a>,
}

pub(super) enum Content<'a> {
    /// Copies of these bytes.
    Repeated(&'a [u8]),
    Plain(&'a [u8]),
    Blocks(Blocks<'a>),
}

impl Content<'_> {
    /// What a chunk of the special `kind` holds, if the kind says it all.
    pub fn special(kind: u8, element_bytes: usize) -> Result<Self> {
        const NAN_32: &[u8] = &0x7fc0_0000_u32.to_le_bytes();
        const NAN_64: &[u8] = &0x7ff8_0000_0000_0000_u64.to_le_bytes();
        match (kind, element_bytes) {
            (ZEROS, _) => Ok(Self::Repeated(&[0])),
            (NANS, 4) => Ok(Self::Repeated(NAN_32)),
            (NANS, 8) => Ok(Self::Repeated(NAN_64)),
            (UNINITIALISED, _) => Err(error!(Damaged, "its values were never set")),
            _ => Err(error!(Unsupported, "it is a run of kind {kind}, of {element_bytes}-byte elements")),
        }
    }
}

/// Fills `out` with copies of `value`.
pub(super) fn repeat(value: &[u8], out: &mut [u8]) -> Result<()> {
    match value {
        [] => return Err(error!(Damaged, "it is a run of no value")),
        [byte] => out.fill(*byte),
        _ => out.chunks_mut(value.len()).try_for_each(|element| copy(element, value))?,
    }
    Ok(())
}

impl<'a> Chunk<'a> {
    /// Reads the chunk at the start of `input`.
    pub fn parse(input: &'a [u8]) -> Result<Self> {
        let mut header = Bytes(input);
        let [version, _compressor_version, flags, element_bytes] = header.array()?;
        let (len, block_bytes, stored_bytes) = (header.size()?, header.size()?, header.size()?);
        ensure!(
            (1..=LAST_VERSION).contains(&version),
            Unsupported,
            "it is in version {version} of the format"
        );
        let (stored, element_bytes) = (Bytes(input).take(stored_bytes)?, usize::from(element_bytes));
        let mut header = Bytes(stored.get(input.len() - header.0.len()..).unwrap_or_default());
        let is_blosc1 = version <= LAST_VERSION_OF_BLOSC1;
        let chunk = |content| Ok(Self { len, stored, content });

        let (mut filters, mut options) = ([NO_FILTER; FILTER_SLOTS], [0; FILTER_SLOTS]);
        if !is_blosc1 && flags & EXTENDED == EXTENDED {
            filters = header.array()?;
            let [_user_compressor, _compressor_option] = header.array()?;
            options = header.array()?;
            let [_reserved, flags] = header.array()?;
            ensure!(flags & DICTIONARY == 0, Unsupported, "it is compressed with a dictionary");
            ensure!(
                flags & !(SPECIAL | BIG_ENDIAN_WRITER) == 0,
                Unsupported,
                "it has the flags {flags:#04x}"
            );
            match (flags & SPECIAL) >> SPECIAL.trailing_zeros() {
                0 => {}
                ONE_VALUE => return chunk(Content::Repeated(header.0)),
                kind => return chunk(Content::special(kind, element_bytes)?),
            }
        } else {
            ensure!(flags & HAS_DELTA == 0, Unsupported, "it has the flags {flags:#04x}");
            let [only, ..] = &mut filters;
            if flags & BYTE_SHUFFLED != 0 && element_bytes > 1 {
                *only = SHUFFLE;
            } else if flags & BIT_SHUFFLED != 0 {
                *only = BITSHUFFLE;
            }
        }
        if flags & STORED != 0 {
            return chunk(Content::Plain(header.take(len)?));
        }

        ensure!(element_bytes > 0 && block_bytes > 0, Damaged, "its elements or blocks are empty");
        let can_split = element_bytes <= MAX_STREAMS && block_bytes / element_bytes >= MIN_STREAM_BYTES;
        let blocks = Blocks {
            stored,
            starts: header.take(len.div_ceil(block_bytes).saturating_mul(size_of::<u32>()))?.as_chunks().0,
            len,
            bytes: block_bytes,
            element_bytes,
            is_blosc1,
            splits: flags & NEVER_SPLIT == 0 && (can_split || !is_blosc1),
            compressor: flags >> COMPRESSOR_SHIFT,
            filters: check_filters(filters, options, element_bytes)?,
        };
        blocks.check_apart()?;
        chunk(Content::Blocks(blocks))
    }

    /// `out` is `len` bytes long.
    pub fn decode(&self, workspaces: &mut Workspaces, out: &mut [u8]) -> Result<()> {
        match &self.content {
            Content::Repeated(value) => repeat(value, out),
            Content::Plain(bytes) => copy(out, bytes),
            Content::Blocks(blocks) => {
                let reference = blocks.reference(workspaces)?;
                let jobs = out.chunks_mut(blocks.bytes).enumerate();
                workspaces.for_each(jobs, blocks.bytes, |Workspace { scratch, engines }, (index, out)| {
                    let spare = scratch.take_several(out.len())?;
                    blocks.decode(index, reference.as_deref(), engines, spare, out)
                })
            }
        }
    }
}

/// Blanks the filters that leave nothing to undo, and refuses those that cannot be undone here.
fn check_filters(
    mut filters: [u8; FILTER_SLOTS],
    options: [u8; FILTER_SLOTS],
    element_bytes: usize,
) -> Result<[u8; FILTER_SLOTS]> {
    let mut is_first = true;
    for (filter, option) in filters.iter_mut().zip(options) {
        match *filter {
            NO_FILTER | TRUNCATE_FLOATS | TRUNCATE_INTEGERS => *filter = NO_FILTER,
            // Versions of Blosc2 disagree on what a shuffle's option means.
            SHUFFLE if option == 0 => {}
            BITSHUFFLE => {}
            BYTE_DELTA if option == 0 || usize::from(option) == element_bytes => {}
            // It refers to the unfiltered first block, so Blosc2 itself can undo it nowhere else.
            DELTA if is_first => {}
            _ => return Err(error!(Unsupported, "it uses Blosc2's filter {filter}, with option {option}")),
        }
        is_first &= *filter == NO_FILTER;
    }
    Ok(filters)
}

pub(super) struct Blocks<'a> {
    stored: &'a [u8],
    /// Where each block is in `stored`.
    starts: &'a [[u8; 4]],
    /// The decoded size of all of them, and of each but the last.
    len: usize,
    pub bytes: usize,
    element_bytes: usize,
    is_blosc1: bool,
    splits: bool,
    compressor: u8,
    /// In the order in which they were applied.
    filters: [u8; FILTER_SLOTS],
}

/// A block, or one byte plane of it, as it is stored.
enum Stream<'a> {
    Run(u8),
    Bytes(&'a [u8]),
}

impl<'a> Blocks<'a> {
    /// Where block `index` starts, and how many streams it has.
    fn streams(&self, index: usize) -> Result<(Bytes<'a>, usize)> {
        let mut input = Bytes(self.stored);
        input.take(u32::from_le_bytes(*part(self.starts, index)?) as usize)?;
        Ok((input, if self.splits && index < self.len / self.bytes { self.element_bytes } else { 1 }))
    }

    fn next_stream(&self, input: &mut Bytes<'a>) -> Result<Stream<'a>> {
        const RUN_TOKEN: usize = 1;
        match i32::from_le_bytes(input.array()?) {
            0 if !self.is_blosc1 => Ok(Stream::Run(0)),
            negated @ -255..0 if !self.is_blosc1 && input.byte()? == RUN_TOKEN => {
                Ok(Stream::Run(-negated as u8))
            }
            len @ 1.. => input.take(len as usize).map(Stream::Bytes),
            len => Err(error!(Damaged, "a block has a stream of {len} bytes")),
        }
    }

    /// Blocks lie in any order. If they could overlap, a small chunk could be read many times over.
    fn check_apart(&self) -> Result<()> {
        let mut unread = self.stored.len();
        for index in 0..self.starts.len() {
            let (mut input, count) = self.streams(index)?;
            let before = input.0.len();
            (0..count).try_for_each(|_| self.next_stream(&mut input).map(drop))?;
            let left = unread.checked_sub(before - input.0.len());
            unread = left.ok_or_else(|| error!(Damaged, "its blocks do not fit in it"))?;
        }
        Ok(())
    }

    /// The first block, if the others are stored as their differences from it.
    pub fn reference(&self, workspaces: &mut Workspaces) -> Result<Option<Buffer>> {
        if !self.filters.contains(&DELTA) || self.starts.len() < 2 {
            return Ok(None);
        }
        let mut first = workspaces.budget.buffer(self.bytes as u64, "a block")?;
        let Workspace { scratch, engines } = workspaces.own()?;
        self.decode(0, None, engines, scratch.take_several(self.bytes)?, &mut first)?;
        Ok(Some(first))
    }

    /// Decodes block `index`, which is as long as `out` and as each `spare` buffer.
    pub fn decode<'b>(
        &self,
        index: usize,
        reference: Option<&[u8]>,
        engines: &mut Engines,
        [spare, scratch]: [&'b mut [u8]; 2],
        out: &'b mut [u8],
    ) -> Result<()> {
        // A shuffle moves the block to the other buffer, and the last must move it to `out`.
        let moves = self.filters.iter().filter(|&&filter| matches!(filter, SHUFFLE | BITSHUFFLE)).count();
        let (mut block, mut other) = if moves % 2 == 1 { (spare, out) } else { (out, spare) };

        let (mut input, count) = self.streams(index)?;
        ensure!(block.len() % count == 0, Damaged, "a block does not split into whole elements");
        for place in block.chunks_exact_mut(block.len() / count) {
            match self.next_stream(&mut input)? {
                Stream::Run(byte) => place.fill(byte),
                Stream::Bytes(plain) if plain.len() == place.len() => copy(place, plain)?,
                Stream::Bytes(packed) => lz4::filled(self.decompress(packed, engines, place)?, place)?,
            }
        }

        for filter in self.filters.into_iter().rev() {
            match filter {
                SHUFFLE => unshuffle(self.element_bytes, block, other)?,
                BITSHUFFLE => self.unshuffle_bits(block, scratch, other)?,
                DELTA => undo_delta(self.element_bytes, reference.filter(|_| index > 0), block),
                BYTE_DELTA => undo_byte_delta(self.element_bytes, block),
                _ => {}
            }
            if matches!(filter, SHUFFLE | BITSHUFFLE) {
                core::mem::swap(&mut block, &mut other);
            }
        }
        Ok(())
    }

    fn decompress(&self, stream: &[u8], engines: &mut Engines, out: &mut [u8]) -> Result<usize> {
        match self.compressor {
            BLOSCLZ => blosclz::decompress(stream, out),
            LZ4 => lz4::decompress(stream, out),
            SNAPPY => snappy::decompress(stream, out),
            ZLIB => engines.inflate.inflate(stream, out),
            ZSTD => engines.unzstd(stream, out),
            other => Err(error!(Unsupported, "it uses compressor {other}")),
        }
    }

    fn unshuffle_bits(&self, block: &[u8], scratch: &mut [u8], out: &mut [u8]) -> Result<()> {
        let count = block.len() / self.element_bytes;
        // Blosc2 shuffles the whole groups. Blosc 1 leaves a block alone unless it is all whole groups.
        let count = if self.is_blosc1 && !count.is_multiple_of(GROUP) { 0 } else { count / GROUP * GROUP };
        let len = count * self.element_bytes;
        let ((planes, rest), (elements, place_of_rest)) = (split(block, len)?, split_mut(out, len)?);
        if count > 0 {
            unshuffle_bits(self.element_bytes, planes, split_mut(scratch, len)?.0, elements)?;
        }
        copy(place_of_rest, rest)
    }
}

/// Each word was XORed with its match in the `reference` block or, in that block itself, with the one before.
fn undo_delta(element_bytes: usize, reference: Option<&[u8]>, block: &mut [u8]) {
    let word_bytes = match element_bytes {
        2 | 4 => element_bytes,
        _ if element_bytes.is_multiple_of(8) => 8,
        _ => 1,
    };
    let xor =
        |target: &mut [u8], other: &[u8]| target.iter_mut().zip(other).for_each(|(to, from)| *to ^= from);
    let whole_words = block.len() / word_bytes * word_bytes;
    match reference {
        Some(reference) => xor(block, reference.get(..whole_words).unwrap_or_default()),
        None => {
            block.chunks_exact_mut(word_bytes).fold(&[][..], |previous, word| {
                xor(word, previous);
                word
            });
        }
    }
}

/// Each byte of a byte plane was replaced by its difference from the one before.
fn undo_byte_delta(element_bytes: usize, block: &mut [u8]) {
    let plane_bytes = (block.len() / element_bytes).max(1);
    for plane in block.chunks_exact_mut(plane_bytes).take(element_bytes) {
        plane.iter_mut().fold(0, |sum, byte| {
            *byte = byte.wrapping_add(sum);
            *byte
        });
    }
}
