//! The last stage: where a chunk's elements belong in the output.

use alloc::vec::Vec;

use crate::base::checked::copy;
use crate::types::region::{outside, run, run_mut};
use crate::{Region, Result};

/// The output, as one thread may write to it.
pub(super) enum Target<'a> {
    /// A stretch that no other thread touches, and the offset where it starts.
    Own { start: u64, bytes: &'a mut [u8] },
    /// All of it, where other threads' chunks lie between this one's rows.
    #[cfg(feature = "parallel")]
    Shared(&'a crate::parallel::Stripes<'a>),
}

/// One chunk, and the part of it that lies in a region. It moves from chunk to chunk without allocating.
pub(super) struct Piece<'a> {
    region: &'a Region,
    /// In the grid of chunks.
    pub position: Vec<u64>,
    pub chunk: Region,
    pub part: Region,
}

impl<'a> Piece<'a> {
    pub fn new(region: &'a Region) -> Self {
        Self { region, position: region.start.clone(), chunk: region.clone(), part: region.clone() }
    }

    /// Becomes the chunk of this `shape` that has `rank` in `grid`.
    pub fn move_to(&mut self, grid: &Region, rank: u64, shape: &[u64]) {
        grid.move_to(&mut self.position, rank);
        self.chunk.set(Region::chunk_ranges(&self.position, shape));
        self.part.set(self.chunk.overlaps(self.region));
    }

    pub fn is_empty(&self) -> bool {
        self.part.count.contains(&0)
    }

    pub fn is_whole_chunk(&self) -> bool {
        self.part.count == self.chunk.count
    }

    /// The rank of the part's first element in the chunk.
    pub fn first_in_chunk(&self) -> u64 {
        self.chunk.rank_of(&self.part.start)
    }

    /// The rank of the part's first element in the region.
    pub fn first_in_region(&self) -> u64 {
        self.region.rank_of(&self.part.start)
    }

    /// The elements of the chunk from the part's first to its last.
    pub fn span_in_chunk(&self) -> u64 {
        let axes = self.part.count.iter().zip(&self.chunk.count);
        axes.fold(0, |span, (count, size)| span * size + count.saturating_sub(1)) + 1
    }

    /// The part's bytes in `target`, if it is one stretch both there and in the chunk.
    pub fn contiguous_bytes<'t>(
        &self,
        target: &'t mut Target<'_>,
        element_bytes: u64,
    ) -> Option<&'t mut [u8]> {
        let count = self.part.element_count();
        match target {
            Target::Own { start, bytes } if self.part.run_length(&self.chunk, self.region) == count => {
                let offset = (self.first_in_region() * element_bytes).checked_sub(*start)?;
                run_mut(bytes, offset, count * element_bytes, 1).ok()
            }
            _ => None,
        }
    }

    /// Copies the part to `target` from `elements`, which are the chunk's from rank `first` on.
    pub fn place(
        &self,
        elements: &[u8],
        first: u64,
        element_bytes: u64,
        target: &mut Target<'_>,
    ) -> Result<()> {
        let source = |from, length| run(elements, from - first, length, element_bytes);
        match target {
            Target::Own { start, bytes } => {
                self.part.for_each_run(&self.chunk, self.region, |from, to, length| {
                    let offset = (to * element_bytes).checked_sub(*start).ok_or_else(outside)?;
                    copy(run_mut(bytes, offset, length * element_bytes, 1)?, source(from, length)?)
                })
            }
            #[cfg(feature = "parallel")]
            Target::Shared(stripes) => {
                let mut writer = stripes.writer();
                self.part.for_each_run(&self.chunk, self.region, |from, to, length| {
                    writer.put((to * element_bytes) as usize, source(from, length)?)
                })
            }
        }
    }
}

/// Whether chunks of this `shape` fill `region` one after another, each with a single stretch of it.
#[cfg(feature = "parallel")]
pub(super) fn is_in_sequence(region: &Region, shape: &[u64]) -> bool {
    let axes = region.count.iter().zip(shape).zip(region.in_chunks(shape).count);
    // Past the first axis on which a chunk has several of the region's indices, no axis may be divided.
    axes.skip_while(|&((&count, &size), _)| count.min(size) == 1).skip(1).all(|(_, chunks)| chunks == 1)
}
