//! A Blosc2 frame that holds an n-dimensional array (`README_B2ND_METALAYER.rst`).
//!
//! The array is cut into chunks, and they into blocks. Both are boxes, in row-major order, padded at the edges.

use alloc::vec::Vec;

use super::chunk::{Chunk, Content, repeat};
use super::frame::{Frame, number, tag};
use crate::base::checked::{copy, part};
use crate::filter::Decoded;
use crate::filter::stream::Bytes;
use crate::filter::workspace::{Workspace, Workspaces};
use crate::types::region::{MOST_DIMENSIONS, outside, run, run_mut, volume};
use crate::{Region, Result, ensure};

/// Padding has to be decoded too, so it may multiply the array's size only by this.
const MOST_PADDING: u64 = 64;

struct Array {
    whole: Region,
    chunk: Vec<u64>,
    block: Vec<u64>,
    /// The positions of the blocks in a chunk.
    blocks: Region,
    element_bytes: u64,
}

pub(super) fn decode(frame: &Frame<'_>, metalayer: &[u8], output: &mut Decoded<'_>) -> Result<()> {
    let array = Array::parse(metalayer, frame.element_bytes as u64)?;
    let len = array.whole.element_count().saturating_mul(array.element_bytes);
    let out = output.room.take(usize::try_from(len).unwrap_or(usize::MAX))?;
    let chunks = array.whole.in_chunks(&array.chunk);
    let chunk_bytes = array.block_bytes().saturating_mul(array.blocks.element_count());
    let padded = chunk_bytes.saturating_mul(chunks.element_count());
    ensure!(padded / MOST_PADDING <= len, Unsupported, "its {len} bytes are padded to {padded}");

    let count = frame.for_each_chunk(output.workspaces, |workspaces, number, chunk| {
        let fits = number < chunks.element_count() && chunk.len as u64 == chunk_bytes;
        ensure!(fits, Damaged, "its chunks do not match its array's shape");
        array.place(&chunk, &Region::of_chunk(&chunks.point_at(number), &array.chunk), workspaces, out)
    })?;
    ensure!(count == chunks.element_count(), Damaged, "its array lacks some chunks");
    Ok(())
}

impl Array {
    fn parse(metalayer: &[u8], element_bytes: u64) -> Result<Self> {
        fn sizes<const N: usize>(input: &mut Bytes<'_>, rank: u8, tag: u8) -> Result<Vec<u64>> {
            let _count = input.byte()?;
            (0..rank).map(|_| number::<N>(input, tag).map(|size| size as u64)).collect()
        }
        let input = &mut Bytes(metalayer);
        let [_field_count, version, rank] = input.array()?;
        ensure!(version == 0, Unsupported, "its array is in version {version} of the format");
        ensure!((1..=MOST_DIMENSIONS).contains(&rank.into()), Damaged, "its array has {rank} dimensions");
        let shape = sizes::<8>(input, rank, tag::SIGNED_64)?;
        let (chunk, block) =
            (sizes::<4>(input, rank, tag::SIGNED_32)?, sizes::<4>(input, rank, tag::SIGNED_32)?);
        let has_zero = [&shape, &chunk, &block].iter().any(|sizes| sizes.contains(&0));
        ensure!(!has_zero && element_bytes > 0, Damaged, "its array has a size of zero");
        let blocks = Region::whole(&chunk).in_chunks(&block);
        Ok(Self { whole: Region::whole(&shape), chunk, block, blocks, element_bytes })
    }

    fn block_bytes(&self) -> u64 {
        volume(&self.block).saturating_mul(self.element_bytes)
    }

    /// The box of block `index` of the chunk at `place`, with its padding.
    fn block_at(&self, place: &Region, index: u64) -> Region {
        let within = Region::of_chunk(&self.blocks.point_at(index), &self.block);
        Region::new(within.ranges().zip(place.start()).map(|(range, at)| range.start + at..range.end + at))
    }

    /// Puts the elements of `chunk`, whose box is `place`, into the array's bytes.
    fn place(
        &self,
        chunk: &Chunk<'_>,
        place: &Region,
        workspaces: &mut Workspaces,
        out: &mut [u8],
    ) -> Result<()> {
        let (inside, size) = (place.intersect(&self.whole), self.element_bytes);
        let block_bytes = self.block_bytes() as usize;
        let reference = match &chunk.content {
            Content::Repeated(value) => {
                return inside.for_each_run(place, &self.whole, |_, to, length| {
                    repeat(value, run_mut(out, to, length, size)?)
                });
            }
            Content::Plain(_) => None,
            Content::Blocks(blocks) => {
                ensure!(blocks.bytes == block_bytes, Damaged, "its blocks do not match its array's shape");
                blocks.reference(workspaces)?
            }
        };

        // A band is the blocks that share a stretch of the array. Threads take one each.
        let thin_axes = self.block.iter().take_while(|&&size| size == 1).count();
        let band_blocks = volume(self.blocks.shape().get(thin_axes + 1..).unwrap_or_default()) as usize;
        let (mut rest, mut passed) = (out, 0);
        let bands = (0..chunk.len / block_bytes).step_by(band_blocks).map(|first| {
            let last = self.block_at(place, (first + band_blocks - 1) as u64);
            let corners = self.block_at(place, first as u64).start.into_iter().zip(last.ranges());
            let band = Region::new(corners.map(|(start, range)| start..range.end)).intersect(&inside);
            let (start, mut len) = (passed, 0);
            if band.element_count() > 0 {
                let end: Vec<u64> = band.ranges().map(|range| range.end - 1).collect();
                passed = self.whole.rank_of(&end) + 1;
                len = (passed.saturating_sub(start) * size) as usize;
            }
            (first, start, rest.split_off_mut(..len))
        });
        workspaces.for_each(bands, band_blocks * block_bytes, |workspace, (first, start, out)| {
            let (Workspace { scratch, engines }, out) = (workspace, out.ok_or_else(outside)?);
            for index in first..first + band_blocks {
                let decoded = match &chunk.content {
                    Content::Blocks(blocks) => {
                        let [decoded, spare, scratch] = scratch.take_several(block_bytes)?;
                        blocks.decode(index, reference.as_deref(), engines, [spare, scratch], decoded)?;
                        &*decoded
                    }
                    Content::Plain(bytes) | Content::Repeated(bytes) => part(bytes, index * block_bytes..)?,
                };
                let block = self.block_at(place, index as u64);
                block.intersect(&inside).for_each_run(&block, &self.whole, |from, to, length| {
                    copy(run_mut(out, to - start, length, size)?, run(decoded, from, length, size)?)
                })?;
            }
            Ok(())
        })
    }
}
