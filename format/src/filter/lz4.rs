//! The LZ4 filter: LZ4 blocks in a frame of the filter's own, whose sizes are big-endian.

use super::stream::Bytes;
use super::{Codec, Decoded};
use crate::{Result, ensure, error};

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
        for out in output.room.take(total)?.chunks_mut(block_bytes) {
            match next_block(&mut input)? {
                plain if plain.len() == out.len() => out.copy_from_slice(plain),
                packed => filled(decompress(packed, out)?, out)?,
            }
        }
        Ok(())
    }
}

/// The decoded bytes in the chunk and in each block. Bitshuffle has the same frame.
pub(super) fn header(input: &mut Bytes<'_>) -> Result<(usize, usize)> {
    let total = usize::try_from(u64::from_be_bytes(input.array()?)).unwrap_or(usize::MAX);
    Ok((total, u32::from_be_bytes(input.array()?) as usize))
}

pub(super) fn next_block<'a>(input: &mut Bytes<'a>) -> Result<&'a [u8]> {
    let len = u32::from_be_bytes(input.array()?);
    input.take(len as usize)
}

/// Decodes one bare block, and returns how much of `out` it filled.
pub(super) fn decompress(input: &[u8], out: &mut [u8]) -> Result<usize> {
    lz4_flex::block::decompress_into(input, out).map_err(|fault| error!(Damaged, "bad LZ4 block: {fault}"))
}

/// Refuses a block that decoded to only `len` bytes of its place.
pub(super) fn filled(len: usize, block: &[u8]) -> Result<()> {
    ensure!(len == block.len(), Damaged, "a block decodes to {len} bytes, not {}", block.len());
    Ok(())
}
