//! A selection as a grid: some indices on each axis, and the elements where those cross.
//!
//! The selected indices of an axis are counted from 0, and those counts are called places. In places, a grid is
//! a plain array, so a box of the dataset meets it in a box.

use alloc::vec::Vec;
use core::ops::Range;

use crate::structure::selection::{Hyperslab, Selection};
use crate::{Region, Result, ensure, error};

/// The length of an axis that goes on as far as its dataset does.
const UNLIMITED: u64 = u64::MAX;

#[derive(Clone)]
pub(super) struct Grid(pub Vec<Axis>);

#[derive(Clone)]
pub(super) struct Axis {
    /// How many indices are selected.
    pub length: u64,
    runs: Runs,
}

#[derive(Clone)]
enum Runs {
    /// `stride` is at least `block`, which is at least 1.
    Even { start: u64, stride: u64, block: u64 },
    /// The indices of each run, and its first place.
    Listed(alloc::sync::Arc<[(Range<u64>, u64)]>),
}

impl Axis {
    pub fn solid(start: u64, length: u64) -> Self {
        Self { length, runs: Runs::Even { start, stride: 1, block: 1 } }
    }

    fn even(&Hyperslab { start, stride, count, block }: &Hyperslab) -> Result<Self> {
        Ok(match (count, block) {
            (Some(0), _) | (_, Some(0)) => Self::solid(start, 0),
            (Some(1), block) => Self::solid(start, block.unwrap_or(UNLIMITED)),
            (count, Some(block)) if stride >= block => Self {
                length: count.map_or(UNLIMITED, |count| count.saturating_mul(block)),
                runs: Runs::Even { start, stride, block },
            },
            _ => return Err(error!(Damaged, "damaged virtual dataset: a selection's blocks overlap")),
        })
    }

    /// The axis that these blocks have in common, and its number of runs. `None` if two runs overlap.
    fn listed(blocks: &[Region], axis: usize) -> Option<(Self, u64)> {
        let mut runs: Vec<_> =
            blocks.iter().filter_map(|block| Some((block.ranges().nth(axis)?, 0))).collect();
        runs.sort_unstable_by_key(|(run, _)| run.start);
        runs.dedup();
        let (mut length, mut end) = (0, 0);
        for (run, place) in &mut runs {
            (run.start >= end).then_some(())?;
            (*place, length, end) = (length, length + (run.end - run.start), run.end);
        }
        let count = runs.len() as u64;
        Some((Self { length, runs: Runs::Listed(runs.into()) }, count))
    }

    pub fn is_unlimited(&self) -> bool {
        self.length == UNLIMITED
    }

    /// The index at `place`, and how many places from there on have indices without a gap.
    fn run_at(&self, place: u64) -> (u64, u64) {
        match self.runs {
            Runs::Even { start, stride, block } => {
                let index = (place / block).saturating_mul(stride).saturating_add(place % block);
                (index.saturating_add(start), if stride == block { u64::MAX } else { block - place % block })
            }
            Runs::Listed(ref runs) => {
                let begun = runs.partition_point(|(_, first)| *first <= place);
                runs.get(begun.wrapping_sub(1)).map_or((0, 1), |(run, first)| {
                    let index = run.start.saturating_add(place - first);
                    (index, run.end.saturating_sub(index).max(1))
                })
            }
        }
    }

    /// How many selected indices are less than `index`.
    pub fn places_before(&self, index: u64) -> u64 {
        let count = match self.runs {
            Runs::Even { start, stride, block } => {
                let offset = index.saturating_sub(start);
                offset / stride * block + (offset % stride).min(block)
            }
            Runs::Listed(ref runs) => {
                let begun = runs.partition_point(|(run, _)| run.start < index);
                runs.get(begun.wrapping_sub(1))
                    .map_or(0, |(run, first)| first + (index.min(run.end) - run.start))
            }
        };
        count.min(self.length)
    }

    /// The index after those of its first `places` places; 0 if there are none.
    pub fn end_of(&self, places: u64) -> u64 {
        places.checked_sub(1).map_or(0, |last| self.run_at(last).0.saturating_add(1))
    }

    /// The places in each block of an unlimited axis.
    pub fn block(&self) -> u64 {
        if let Runs::Even { block, .. } = self.runs { block } else { 1 }
    }

    /// Block `number` of an unlimited axis, alone.
    pub fn only_block(&self, number: u64) -> Self {
        Self::solid(self.run_at(number.saturating_mul(self.block())).0, self.block())
    }
}

impl Grid {
    /// `None` if it selects all of its dataset, whose shape is not stored with it.
    pub fn new(selection: &Selection) -> Result<Option<Self>> {
        Ok(Some(Self(match selection {
            Selection::All => return Ok(None),
            Selection::None => alloc::vec![Axis::solid(0, 0)],
            Selection::Regular(axes) => axes.iter().map(Axis::even).collect::<Result<_>>()?,
            Selection::Blocks(blocks) => {
                let irregular = || error!(Unsupported, "a selection that is not a grid is not supported");
                let (mut axes, mut crossings) = (Vec::new(), 1_u64);
                for axis in 0..blocks.first().map_or(1, |block| block.shape().len()) {
                    let (axis, runs) = Axis::listed(blocks, axis).ok_or_else(irregular)?;
                    axes.push(axis);
                    crossings = crossings.saturating_mul(runs);
                }
                if crossings != blocks.len() as u64 {
                    return Err(irregular());
                }
                axes
            }
        })))
    }

    pub fn whole(shape: &[u64]) -> Self {
        Self(shape.iter().map(|&size| Axis::solid(0, size)).collect())
    }

    /// All its places.
    pub fn places(&self) -> Region {
        Region::new(self.0.iter().map(|axis| 0..axis.length))
    }

    pub fn unlimited_axis(&self) -> Option<(usize, &Axis)> {
        self.0.iter().enumerate().find(|(_, axis)| axis.is_unlimited())
    }

    /// The same, with another axis in the place of an unlimited one.
    pub fn limited(&self, limit: &dyn Fn(&Axis) -> Axis) -> Self {
        Self(self.0.iter().map(|axis| if axis.is_unlimited() { limit(axis) } else { axis.clone() }).collect())
    }

    /// The same, with only the first `length` places of an unlimited axis.
    pub fn cut_to(&self, length: u64) -> Self {
        self.limited(&|axis| Axis { length, runs: axis.runs.clone() })
    }

    pub fn check_within(&self, shape: &[u64]) -> Result<()> {
        let fits = |(axis, &size): (&Axis, &u64)| axis.end_of(axis.length) <= size.min(u64::MAX - 1);
        let fits = self.0.len() == shape.len() && self.0.iter().zip(shape).all(fits);
        ensure!(fits, Damaged, "its shape is {shape:?}, which lacks elements that are taken from it");
        Ok(())
    }

    /// The places of its elements that lie in `region`.
    pub fn places_in(&self, region: &Region) -> impl Iterator<Item = Range<u64>> {
        let axes = self.0.iter().zip(region.ranges());
        axes.map(|(axis, range)| axis.places_before(range.start)..axis.places_before(range.end))
    }

    /// The smallest box that holds the elements at `places`, of which there must be some.
    pub fn bounds(&self, places: &Region) -> Region {
        let axes = self.0.iter().zip(places.ranges());
        Region::new(axes.map(|(axis, range)| axis.run_at(range.start).0..axis.end_of(range.end)))
    }

    /// Calls `copy(spread, packed, length)` for each run of the elements at `places`. `spread` counts the
    /// elements of `array`, which holds them, and `packed` only themselves.
    pub fn for_each_run(
        &self,
        places: &Region,
        array: &Region,
        copy: &mut dyn FnMut(u64, u64, u64) -> Result<()>,
    ) -> Result<()> {
        let (Some(last), Some(columns)) = (self.0.last(), places.ranges().next_back()) else {
            return copy(0, 0, 1);
        };
        let (mut row, mut point, mut packed) = (places.start.clone(), places.start.clone(), 0);
        let first_column = last.run_at(columns.start).0;
        loop {
            for ((index, axis), &place) in point.iter_mut().zip(&self.0).zip(&row) {
                *index = axis.run_at(place).0;
            }
            let (row_start, mut place) = (array.rank_of(&point), columns.start);
            while place < columns.end {
                let (index, length) = last.run_at(place);
                let length = length.min(columns.end - place);
                copy(row_start + (index - first_column), packed, length)?;
                (place, packed) = (place + length, packed + length);
            }
            if !places.step(row.get_mut(..self.0.len() - 1).unwrap_or_default()) {
                return Ok(());
            }
        }
    }
}
