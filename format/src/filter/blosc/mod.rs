//! The Blosc filter: one chunk in the format of C-Blosc 1, whose blocks are shuffled and compressed.

mod blosclz;
mod snappy;

use super::bitshuffle::{GROUP, unshuffle_bits};
use super::shuffle::unshuffle;
use super::stream::Bytes;
use super::workspace::Engines;
use super::{Codec, Decoded, lz4};
use crate::{Result, ensure, error};

const VERSION: u8 = 2;

// The flags, above which is the compressor.
const BYTE_SHUFFLE: u8 = 0x01;
const STORED: u8 = 0x02;
const BIT_SHUFFLE: u8 = 0x04;
const RESERVED: u8 = 0x08;
const NEVER_SPLIT: u8 = 0x10;
const COMPRESSOR_SHIFT: u32 = 5;

// The compressors. LZ4HC writes plain LZ4.
const BLOSCLZ: u8 = 0;
const LZ4: u8 = 1;
const SNAPPY: u8 = 2;
const ZLIB: u8 = 3;
const ZSTD: u8 = 4;

// A full block is split into a stream for each byte of the element, within these bounds.
const MAX_STREAMS: usize = 16;
const MIN_STREAM_BYTES: usize = 128;

pub(super) struct Blosc;

impl Codec for Blosc {
    fn id(&self) -> u16 {
        32001
    }

    fn name(&self) -> &str {
        "blosc"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let mut header = Bytes(input);
        let [version, _compressor_version, flags, size] = header.array()?;
        let (total, block_bytes, stored_bytes) = (header.size()?, header.size()?, header.size()?);
        ensure!((1..=VERSION).contains(&version), Unsupported, "it is in version {version} of the format");
        ensure!(flags & RESERVED == 0, Unsupported, "it has the flags {flags:#04x}");
        let (input, out) = (Bytes(input).take(stored_bytes)?, output.room.take(total)?);
        if flags & STORED != 0 {
            out.copy_from_slice(header.take(total)?);
            return Ok(());
        }
        let size = usize::from(size);
        ensure!(size > 0 && block_bytes > 0, Damaged, "its elements or blocks are empty");
        let splits =
            flags & NEVER_SPLIT == 0 && size <= MAX_STREAMS && block_bytes / size >= MIN_STREAM_BYTES;

        // Blocks lie in any order. If they could overlap, a small chunk could be read many times over.
        let mut unread = input.len();
        let workspace = output.workspaces.own()?;
        for block in out.chunks_mut(block_bytes) {
            let mut streams = Bytes(input);
            streams.take(header.size()?)?;
            let stream_count = if splits && block.len() == block_bytes { size } else { 1 };
            ensure!(block.len() % stream_count == 0, Damaged, "a block does not split into whole elements");
            for part in block.chunks_exact_mut(block.len() / stream_count) {
                let len = streams.size()?;
                unread =
                    unread.checked_sub(len).ok_or_else(|| error!(Damaged, "its blocks do not fit in it"))?;
                decompress(flags >> COMPRESSOR_SHIFT, streams.take(len)?, part, &mut workspace.engines)?;
            }
            let count = block.len() / size;
            if flags & BYTE_SHUFFLE != 0 && size > 1 {
                let planes = workspace.scratch.take(block.len())?;
                planes.copy_from_slice(block);
                unshuffle(size, planes, block);
            } else if flags & BIT_SHUFFLE != 0 && count > 0 && count % GROUP == 0 {
                // Unlike the bitshuffle filter, Blosc leaves a block alone unless it is whole groups.
                let elements = block.split_at_mut(count * size).0;
                unshuffle_bits(size, elements, workspace.scratch.take(elements.len())?);
            }
        }
        Ok(())
    }
}

fn decompress(compressor: u8, stream: &[u8], out: &mut [u8], codecs: &mut Engines) -> Result<()> {
    if stream.len() == out.len() {
        out.copy_from_slice(stream);
        return Ok(());
    }
    let len = match compressor {
        BLOSCLZ => blosclz::decompress(stream, out),
        LZ4 => lz4::decompress(stream, out),
        SNAPPY => snappy::decompress(stream, out),
        ZLIB => codecs.inflate.inflate(stream, out),
        ZSTD => codecs.unzstd(stream, out),
        _ => Err(error!(Unsupported, "it uses compressor {compressor}")),
    };
    lz4::filled(len?, out)
}
