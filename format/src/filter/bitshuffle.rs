//! The bitshuffle filter: blocks of elements stored bit plane by bit plane, and perhaps compressed.
//!
//! A block is small, and goes through both steps while it is in the first-level cache.

use alloc::vec::Vec;

use super::stream::{Bytes, first};
use super::transpose::{GROUP, shuffle_bits, unshuffle_bits};
use super::workspace::Workspace;
use super::{ChunkInfo, Codec, Decoded, Encoded, lz4};
use crate::base::checked::{copy, split, split_mut};
use crate::{Result, ensure};

/// The version of the bitshuffle library whose format is written.
const VERSION: [u32; 2] = [0, 4];

// The compressors.
const NONE: u32 = 0;
pub(super) const LZ4: u32 = 2;
const ZSTD: u32 = 3;

// A block's size, unless one is given. Blocks hold whole groups.
const DEFAULT_BLOCK_BYTES: usize = 8192;
const LEAST_DEFAULT_BLOCK: usize = 128;

/// A thread takes blocks in shares of about this size.
const SHARE_BYTES: usize = 256 << 10;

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
        ensure!(block % GROUP == 0, Damaged, "its blocks of {block} elements are not a multiple of {GROUP}");
        ensure!(total % size == 0, Damaged, "its {total} bytes are not whole elements");

        let blocks = Blocks::new(size, block, compressor);
        let (groups, rest) = split_mut(output.room.take(total)?, blocks.bytes_in_groups(total))?;
        let shares = groups.chunks_mut(blocks.share_bytes()).map(|out| {
            // Only the sizes of the blocks before it say where a share starts.
            let start = Bytes(input.0);
            let found =
                out.chunks(blocks.bytes).try_for_each(|out| blocks.next(&mut input, out.len()).map(drop));
            (found.map(|()| start), out)
        });
        output.workspaces.for_each(shares, blocks.share_bytes(), |workspace, (start, out)| {
            blocks.decode(start?, workspace, out)
        })?;
        copy(rest, input.take(rest.len())?)
    }

    fn parameters(&self, _: &[u32], chunk: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        let ([major, minor], default_block) = (VERSION, 0);
        Ok(alloc::vec![major, minor, chunk.sample_type().size() as u32, default_block, LZ4])
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        let [_major, _minor, size, block] = first(parameters)?;
        ensure!(input.len().is_multiple_of(size as usize), InvalidRequest, "it was not given whole elements");
        let blocks = Blocks::new(size as usize, block as usize, LZ4);
        let (groups, rest) = split(input, blocks.bytes_in_groups(input.len()))?;
        lz4::put_header(input.len(), blocks.bytes, output.result.bytes());
        output.extend_by_pieces(groups, blocks.share_bytes(), |workspace, share, out| {
            blocks.encode(share, workspace, out)
        })?;
        output.extend_from_slice(rest);
        Ok(())
    }
}

/// The form of a chunk's blocks.
struct Blocks {
    element_bytes: usize,
    /// The size of each but the last.
    bytes: usize,
    compressor: u32,
}

impl Blocks {
    /// `elements` in a block may be zero, for the default.
    fn new(element_bytes: usize, elements: usize, compressor: u32) -> Self {
        let default = (DEFAULT_BLOCK_BYTES / element_bytes / GROUP * GROUP).max(LEAST_DEFAULT_BLOCK);
        let elements = if elements == 0 { default } else { elements };
        Self { element_bytes, bytes: elements.saturating_mul(element_bytes), compressor }
    }

    /// How much of a chunk is in blocks. The rest is stored as it is.
    fn bytes_in_groups(&self, total: usize) -> usize {
        total / self.element_bytes / GROUP * GROUP * self.element_bytes
    }

    fn share_bytes(&self) -> usize {
        (SHARE_BYTES / self.bytes).max(1) * self.bytes
    }

    /// The next block as it is stored, given its decoded length.
    fn next<'a>(&self, input: &mut Bytes<'a>, len: usize) -> Result<&'a [u8]> {
        if self.compressor == NONE { input.take(len) } else { lz4::next_block(input) }
    }

    fn decode(&self, mut input: Bytes<'_>, workspace: &mut Workspace, out: &mut [u8]) -> Result<()> {
        for out in out.chunks_mut(self.bytes) {
            let stored = self.next(&mut input, out.len())?;
            let [planes, scratch] = workspace.scratch.take_several(out.len())?;
            match self.compressor {
                LZ4 => lz4::filled(lz4::decompress(stored, planes)?, planes)?,
                ZSTD => lz4::filled(workspace.engines.unzstd(stored, planes)?, planes)?,
                _ => copy(planes, stored)?,
            }
            unshuffle_bits(self.element_bytes, planes, scratch, out)?;
        }
        Ok(())
    }

    fn encode(&self, input: &[u8], workspace: &mut Workspace, out: &mut Vec<u8>) -> Result<()> {
        for block in input.chunks(self.bytes) {
            let both = workspace.scratch.take(block.len() + lz4::most_compressed(block.len()))?;
            let (planes, room) = split_mut(both, block.len())?;
            shuffle_bits(self.element_bytes, block, split_mut(room, block.len())?.0, planes)?;
            lz4::put_block(lz4::compress(planes, room)?, out);
        }
        Ok(())
    }
}
