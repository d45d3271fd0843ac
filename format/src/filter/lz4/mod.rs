//! The LZ4 filter: LZ4 blocks in a frame of the filter's own, whose sizes are big-endian.

mod block;

use alloc::vec::Vec;

pub(super) use block::decompress;

use super::stream::{Bytes, first};
use super::{ChunkInfo, Codec, Decoded, Encoded};
use crate::base::checked::{copy, part};
use crate::{Result, ensure, error};

/// The plugin's default is the whole chunk. Threads can share these, and they cost next to nothing in size.
const BLOCK_BYTES: u32 = 1 << 20;
/// The plugin reads sizes as signed.
const MOST_CHUNK_BYTES: usize = i32::MAX as usize;

pub(super) struct Lz4;

impl Codec for Lz4 {
    fn id(&self) -> u16 {
        32004
    }

    fn name(&self) -> &str {
        "lz4"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let mut input = Bytes(input);
        let (total, block_bytes) = header(&mut input)?;
        ensure!(block_bytes > 0, Damaged, "its blocks are empty");
        let jobs = output.room.take(total)?.chunks_mut(block_bytes).map(|out| (next_block(&mut input), out));
        output.workspaces.for_each(jobs, block_bytes, |_, (block, out)| match block? {
            plain if plain.len() == out.len() => copy(out, plain),
            packed => filled(decompress(packed, out)?, out),
        })
    }

    fn parameters(&self, _: &[u32], _: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        Ok(alloc::vec![BLOCK_BYTES])
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        ensure!(input.len() <= MOST_CHUNK_BYTES, InvalidRequest, "libhdf5's plugin takes less than 2 GiB");
        let [block_bytes] = first(parameters)?;
        let block_bytes = input.len().min(block_bytes as usize).max(1);
        put_header(input.len(), block_bytes, output.result.bytes());
        output.extend_by_pieces(input, block_bytes, |workspace, block, out| {
            let packed = compress(block, workspace.scratch.take(most_compressed(block.len()))?)?;
            put_block(if packed.len() < block.len() { packed } else { block }, out);
            Ok(())
        })
    }
}

/// The decoded bytes in the chunk and in each block. Bitshuffle has the same frame.
pub(super) fn header(input: &mut Bytes<'_>) -> Result<(usize, usize)> {
    let total = usize::try_from(u64::from_be_bytes(input.array()?)).unwrap_or(usize::MAX);
    Ok((total, u32::from_be_bytes(input.array()?) as usize))
}

pub(super) fn put_header(total: usize, block_bytes: usize, out: &mut Vec<u8>) {
    out.extend((total as u64).to_be_bytes());
    out.extend((block_bytes as u32).to_be_bytes());
}

pub(super) fn next_block<'a>(input: &mut Bytes<'a>) -> Result<&'a [u8]> {
    let len = u32::from_be_bytes(input.array()?);
    input.take(len as usize)
}

pub(super) fn put_block(block: &[u8], out: &mut Vec<u8>) {
    out.extend((block.len() as u32).to_be_bytes());
    out.extend_from_slice(block);
}

/// The room that [`compress`] needs for `len` bytes.
pub(super) fn most_compressed(len: usize) -> usize {
    lz4_flex::block::get_maximum_output_size(len)
}

/// Encodes one bare block, at the start of `room`.
pub(super) fn compress<'a>(input: &[u8], room: &'a mut [u8]) -> Result<&'a [u8]> {
    let len = lz4_flex::block::compress_into(input, room).map_err(|fault| error!(Limit, "{fault}"))?;
    part(room, ..len)
}

/// Refuses a block that decoded to only `len` bytes of its place.
pub(super) fn filled(len: usize, block: &[u8]) -> Result<()> {
    ensure!(len == block.len(), Damaged, "a block decodes to {len} bytes, not {}", block.len());
    Ok(())
}
