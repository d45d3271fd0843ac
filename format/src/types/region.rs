//! Boxes of elements in an array, and the geometry of copying between them.

use alloc::vec::Vec;
use core::ops::Range;

use crate::{Result, ensure, error};

/// The most dimensions that HDF5 allows.
pub(crate) const MOST_DIMENSIONS: usize = 32;

/// A box of elements in a dataset: a range of indices in each dimension, slowest first.
///
/// ```
/// use h5img_format::Region;
///
/// let rows_and_columns = Region::new([20..50, 30..85]);
/// assert_eq!(rows_and_columns.shape(), [30, 55]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub(crate) start: Vec<u64>,
    pub(crate) count: Vec<u64>,
}

impl Region {
    /// The box with these ranges.
    pub fn new(ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        let (start, count) =
            ranges.into_iter().map(|range| (range.start, range.end.saturating_sub(range.start))).unzip();
        Self { start, count }
    }

    /// All of an array of this shape.
    pub fn whole(shape: &[u64]) -> Self {
        Self { start: alloc::vec![0; shape.len()], count: shape.to_vec() }
    }

    /// The first index in each dimension.
    pub fn start(&self) -> &[u64] {
        &self.start
    }

    /// Its size in each dimension.
    pub fn shape(&self) -> &[u64] {
        &self.count
    }

    /// The elements in the box, or `u64::MAX` if there are more.
    pub fn element_count(&self) -> u64 {
        volume(&self.count)
    }

    pub(crate) fn ranges(&self) -> impl DoubleEndedIterator<Item = Range<u64>> + ExactSizeIterator {
        self.start.iter().zip(&self.count).map(|(&start, &count)| start..start + count)
    }

    pub(crate) fn check_within(&self, shape: &[u64]) -> Result<()> {
        let fits = self.start.len() == shape.len()
            && self.ranges().zip(shape).all(|(range, &size)| range.end <= size);
        let ranges = || self.ranges().collect::<Vec<_>>();
        ensure!(fits, InvalidRequest, "the region {:?} is outside the shape {shape:?}", ranges());
        Ok(())
    }

    /// Gives it other ranges, without allocating.
    pub(crate) fn set(&mut self, ranges: impl Iterator<Item = Range<u64>>) {
        for ((start, count), range) in self.start.iter_mut().zip(&mut self.count).zip(ranges) {
            (*start, *count) = (range.start, range.end.saturating_sub(range.start));
        }
    }

    /// The chunk at `position` in a grid of chunks of this shape.
    pub(crate) fn of_chunk(position: &[u64], shape: &[u64]) -> Self {
        Self::new(Self::chunk_ranges(position, shape))
    }

    pub(crate) fn chunk_ranges(position: &[u64], shape: &[u64]) -> impl Iterator<Item = Range<u64>> {
        position.iter().zip(shape).map(|(&at, &size)| at * size..(at * size).saturating_add(size))
    }

    /// The positions of the chunks that this box touches, in a grid of chunks of this shape.
    pub(crate) fn in_chunks(&self, shape: &[u64]) -> Self {
        Self::new(self.ranges().zip(shape).map(|(range, &size)| range.start / size..range.end.div_ceil(size)))
    }

    pub(crate) fn intersect(&self, other: &Self) -> Self {
        Self::new(self.overlaps(other))
    }

    /// The indices that both boxes have, in each dimension.
    pub(crate) fn overlaps(&self, other: &Self) -> impl Iterator<Item = Range<u64>> {
        self.ranges().zip(other.ranges()).map(|(a, b)| a.start.max(b.start)..a.end.min(b.end))
    }

    pub(crate) fn contains(&self, point: &[u64]) -> bool {
        self.ranges().zip(point).all(|(range, index)| range.contains(index))
    }

    /// Moves `point` to the next one of the box in row-major order. After the last, returns false.
    pub(crate) fn step(&self, point: &mut [u64]) -> bool {
        let axes = point.len();
        point.iter_mut().rev().zip(self.ranges().take(axes).rev()).any(|(index, range)| {
            let moves = *index + 1 < range.end;
            *index = if moves { *index + 1 } else { range.start };
            moves
        })
    }

    /// Moves `point` forward, in row-major order, until it is in the box. If it is past the box, returns
    /// false.
    pub(crate) fn seek(&self, point: &mut [u64]) -> bool {
        let outside =
            self.ranges().zip(point.iter()).enumerate().find(|(_, (range, index))| !range.contains(index));
        let Some((axis, (range, &index))) = outside else { return true };
        let (outer, inner) = point.split_at_mut_checked(axis).unwrap_or_default();
        inner.iter_mut().zip(self.start.iter().skip(axis)).for_each(|(index, &start)| *index = start);
        index < range.start || self.step(outer)
    }

    /// How many points of the box come before `point`, in row-major order.
    pub(crate) fn rank_of(&self, point: &[u64]) -> u64 {
        let axes = point.iter().zip(&self.start).zip(&self.count);
        axes.fold(0, |rank: u64, ((index, start), &count)| {
            rank.saturating_mul(count).saturating_add(index - start)
        })
    }

    /// The point with `rank` points before it. Too great a rank runs off the slowest dimension.
    pub(crate) fn point_at(&self, rank: u64) -> Vec<u64> {
        let mut point = self.start.clone();
        self.move_to(&mut point, rank);
        point
    }

    /// Makes `point` the one that [`point_at`](Self::point_at) gives.
    pub(crate) fn move_to(&self, point: &mut [u64], mut rank: u64) {
        for (axis, (index, range)) in point.iter_mut().zip(self.ranges()).enumerate().rev() {
            let count = range.end - range.start;
            *index = range.start + if axis == 0 { rank } else { rank % count };
            rank /= count;
        }
    }

    /// How many of the slowest axes lie outside the runs of [`for_each_run`](Self::for_each_run).
    fn axes_outside_runs(&self, source: &Self, target: &Self) -> usize {
        let counts = self.count.iter().zip(&source.count).zip(&target.count);
        let whole_axes =
            counts.rev().take_while(|((count, source), target)| count == source && count == target).count();
        self.count.len().saturating_sub(whole_axes + 1)
    }

    /// The elements in each run of [`for_each_run`](Self::for_each_run).
    pub(crate) fn run_length(&self, source: &Self, target: &Self) -> u64 {
        self.volume_from(self.axes_outside_runs(source, target))
    }

    /// The product of its sizes from `axis` on.
    fn volume_from(&self, axis: usize) -> u64 {
        volume(self.count.get(axis..).unwrap_or_default())
    }

    /// Calls `copy(from, to, length)` for each longest run of this box that is contiguous in both
    /// `source` and `target`, two row-major arrays that contain it. All three are in elements.
    pub(crate) fn for_each_run(
        &self,
        source: &Self,
        target: &Self,
        mut copy: impl FnMut(u64, u64, u64) -> Result<()>,
    ) -> Result<()> {
        if self.count.contains(&0) {
            return Ok(());
        }
        let outer_axes = self.axes_outside_runs(source, target);
        let [length, from_stride, to_stride] = [self, source, target].map(|it| it.volume_from(outer_axes));
        // Along the fastest of the outer axes, one run follows another at a fixed stride.
        let (&runs, slower) = self.count.get(..outer_axes).and_then(<[u64]>::split_last).unwrap_or((&1, &[]));
        let mut point = self.start.clone();
        loop {
            let (mut from, mut to) = (source.rank_of(&point), target.rank_of(&point));
            for _ in 0..runs {
                copy(from, to, length)?;
                (from, to) = (from.saturating_add(from_stride), to.saturating_add(to_stride));
            }
            if !self.step(point.get_mut(..slower.len()).unwrap_or_default()) {
                return Ok(());
            }
        }
    }
}

/// The elements in an array of this shape, or `u64::MAX` if there are more.
pub fn volume(shape: &[u64]) -> u64 {
    shape.iter().fold(1, |volume, &size| volume.saturating_mul(size))
}

fn byte_range(start: u64, length: u64, element_bytes: u64) -> Range<usize> {
    (start * element_bytes) as usize..((start + length) * element_bytes) as usize
}

/// The bytes of `length` elements, from element `start` of `bytes`.
pub(crate) fn run(bytes: &[u8], start: u64, length: u64, element_bytes: u64) -> Result<&[u8]> {
    bytes.get(byte_range(start, length, element_bytes)).ok_or_else(outside)
}

pub(crate) fn run_mut(bytes: &mut [u8], start: u64, length: u64, element_bytes: u64) -> Result<&mut [u8]> {
    bytes.get_mut(byte_range(start, length, element_bytes)).ok_or_else(outside)
}

pub(crate) fn outside() -> crate::Error {
    error!(Damaged, "damaged dataset: elements lie outside their block")
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec;

    #[test]
    fn seeking_finds_the_next_point_of_the_box() {
        let region = Region::new([2..4, 5..7]);
        let seek = |mut point: [u64; 2]| region.seek(&mut point).then_some(point);
        assert_eq!(seek([0, 9]), Some([2, 5]));
        assert_eq!(seek([2, 6]), Some([2, 6]));
        assert_eq!(seek([2, 7]), Some([3, 5]));
        assert_eq!(seek([3, 7]), None);
    }

    #[test]
    fn runs_merge_the_dimensions_that_are_whole() {
        let (array, part) = (Region::whole(&[4, 5, 3]), Region::new([1..3, 2..4, 0..3]));
        let mut runs = vec![];
        let record = |from, to, length| {
            runs.push((from, to, length));
            Ok(())
        };
        part.for_each_run(&array, &part, record).unwrap();
        assert_eq!(runs, [(21, 0, 6), (36, 6, 6)]);
    }
}
