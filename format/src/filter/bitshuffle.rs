//! The bitshuffle filter: blocks of elements stored bit plane by bit plane, and perhaps compressed.

use super::shuffle::unshuffle;
use super::stream::{Bytes, first};
use super::{Codec, Decoded, lz4};
use crate::{Result, ensure};

// The compressors.
const NONE: u32 = 0;
const LZ4: u32 = 2;
const ZSTD: u32 = 3;

/// Elements whose bits make one byte of a bit plane. Blocks hold whole groups.
pub(super) const GROUP: usize = u8::BITS as usize;
// A block's size, unless one is given.
const DEFAULT_BLOCK_BYTES: usize = 8192;
const LEAST_DEFAULT_BLOCK: usize = 128;

pub(super) struct Bitshuffle;

impl Codec for Bitshuffle {
    fn id(&self) -> u16 {
        32008
    }

    fn name(&self) -> &str {
        "bitshuffle"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let [_major, _minor, size] = first(parameters)?;
        let block = first(parameters).map_or(0, |[_, _, _, block]| block as usize);
        let compressor = first(parameters).map_or(NONE, |[_, _, _, _, compressor]| compressor);
        ensure!(matches!(compressor, NONE | LZ4 | ZSTD), Unsupported, "it uses compressor {compressor}");
        ensure!(size > 0, Damaged, "it has no element size");

        let (mut input, size) = (Bytes(input), size as usize);
        let (total, block) = match compressor {
            NONE => (input.0.len(), block),
            _ => lz4::header(&mut input).map(|(total, block_bytes)| (total, block_bytes / size))?,
        };
        let default = (DEFAULT_BLOCK_BYTES / size / GROUP * GROUP).max(LEAST_DEFAULT_BLOCK);
        let block = if block == 0 { default } else { block };
        ensure!(block % GROUP == 0, Damaged, "its blocks of {block} elements are not a multiple of {GROUP}");
        ensure!(total % size == 0, Damaged, "its {total} bytes are not whole elements");

        let (blocks, rest) = output.room.take(total)?.split_at_mut(total / size / GROUP * GROUP * size);
        let workspace = output.workspaces.own()?;
        for out in blocks.chunks_mut(block.saturating_mul(size)) {
            let len = match compressor {
                LZ4 => lz4::decompress(lz4::next_block(&mut input)?, out)?,
                ZSTD => workspace.engines.unzstd(lz4::next_block(&mut input)?, out)?,
                _ => {
                    out.copy_from_slice(input.take(out.len())?);
                    out.len()
                }
            };
            lz4::filled(len, out)?;
            unshuffle_bits(size, out, workspace.scratch.take(len)?);
        }
        rest.copy_from_slice(input.take(rest.len())?);
        Ok(())
    }
}

/// Turns the bit planes of one or more whole groups into elements, in place. `scratch` is as long.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn unshuffle_bits(size: usize, block: &mut [u8], scratch: &mut [u8]) {
    let count = block.len() / size;
    for (bit_planes, byte_plane) in block.chunks_exact(count).zip(scratch.chunks_exact_mut(count)) {
        // Gather each group's byte from its eight bit planes; the group's bytes are their transpose.
        unshuffle(GROUP, bit_planes, byte_plane);
    }
    for group in scratch.as_chunks_mut().0 {
        *group = transpose(u64::from_le_bytes(*group)).to_le_bytes();
    }
    unshuffle(size, scratch, block);
}

/// Mirrors 8×8 bits about the diagonal, by swapping the corners of ever larger squares.
#[inline(always)]
fn transpose(square: u64) -> u64 {
    const SWAPS: [(u32, u64); 3] =
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0x0000_0000_f0f0_f0f0)];
    SWAPS.iter().fold(square, |square, &(distance, corner)| {
        let difference = (square ^ square >> distance) & corner;
        square ^ difference ^ difference << distance
    })
}
