//! Averages a frame down as its rows pass, leaving out what is not data.

use h5img_format::{Budget, Result};

use super::floats::Floats;
use super::survey::Survey;
use super::values::{COLORS, Values};
use crate::picture::sieve::UNDETECTED;

/// What an undetected sample adds to a count: nothing beside one sample of data, yet more than none.
const TRACE: f64 = 1e-30;

/// A width and a height.
pub(super) type Size = (u64, u64);

/// The largest size of the shape of `size` that is no larger, and fits in `room`.
pub(super) fn fit(size @ (width, height): Size, room: Size) -> Size {
    let scaled = |side: u64, to: u64, from: u64| {
        ((u128::from(side) * u128::from(to) + u128::from(from / 2)) / u128::from(from)).max(1) as u64
    };
    if width <= room.0 && height <= room.1 {
        size
    } else if u128::from(width) * u128::from(room.1) >= u128::from(height) * u128::from(room.0) {
        (room.0, scaled(height, room.0, width))
    } else {
        (scaled(width, room.1, height), room.1)
    }
}

/// The lengths of `cells` runs that share `count` items as evenly as whole items can.
#[derive(Clone, Copy)]
struct Shares {
    least: u64,
    spare: u64,
    cells: u64,
    owed: u64,
}

impl Shares {
    fn new(count: u64, cells: u64) -> Self {
        Self { least: count / cells, spare: count % cells, cells, owed: 0 }
    }

    #[inline(always)]
    fn next(&mut self) -> u64 {
        self.owed += self.spare;
        let has_extra = self.owed >= self.cells;
        self.owed -= if has_extra { self.cells } else { 0 };
        self.least + u64::from(has_extra)
    }
}

/// Each pixel of the result is the mean of a cell of whole pixels.
pub(super) struct Reducer<'s> {
    pub values: Values<'s>,
    rows: Shares,
    columns: Shares,
    /// `None` at full size.
    totals: Option<Totals>,
}

/// For each sample of a row: the latest, and the sum and the count of those in its column of the cell.
struct Totals {
    row: Floats,
    sums: Floats,
    counts: Floats,
}

impl<'s> Reducer<'s> {
    pub fn new(values: Values<'s>, from: Size, to: Size, budget: &Budget) -> Result<Self> {
        let row = || Floats::new(budget, from.0.saturating_mul(values.components as u64));
        let totals =
            if from == to { None } else { Some(Totals { row: row()?, sums: row()?, counts: row()? }) };
        Ok(Self { values, rows: Shares::new(from.1, to.1), columns: Shares::new(from.0, to.0), totals })
    }

    /// Fills `out` with the next row of the result, and shows the samples behind it to `survey`.
    pub fn next_row(&mut self, out: &mut [f64], mut survey: Option<&mut Survey>) -> Result<()> {
        let Some(Totals { row, sums, counts }) = &mut self.totals else {
            return self.values.next_row(out, survey);
        };
        let components = self.values.components;
        for place in 0..self.rows.next() {
            self.values.next_row(row, survey.as_deref_mut())?;
            if components > COLORS {
                // The colour under a clear pixel is whatever its maker left there.
                let clear = row.as_chunks_mut::<4>().0.iter_mut().filter(|[.., alpha]| *alpha == 0.0);
                clear.for_each(|[color @ .., _]| color.fill(f64::NAN));
            }
            add(row, sums, counts, place == 0);
        }
        match components {
            1 => means::<1>(sums, counts, self.columns, out),
            COLORS => means::<COLORS>(sums, counts, self.columns, out),
            _ => means::<4>(sums, counts, self.columns, out),
        }
        Ok(())
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add(row: &[f64], sums: &mut [f64], counts: &mut [f64], is_first: bool) {
    for ((&value, sum), count) in row.iter().zip(sums).zip(counts) {
        let is_data = value > UNDETECTED;
        let weight = if value == UNDETECTED { TRACE } else { 0.0 };
        let (before, counted) = if is_first { (0.0, 0.0) } else { (*sum, *count) };
        *sum = before + if is_data { value } else { 0.0 };
        *count = counted + if is_data { 1.0 } else { weight };
    }
}

fn means<const N: usize>(sums: &[f64], counts: &[f64], mut columns: Shares, out: &mut [f64]) {
    let mut totals = sums.as_chunks::<N>().0.iter().zip(counts.as_chunks::<N>().0);
    for pixel in out.as_chunks_mut::<N>().0 {
        let mut cell = [(0.0, 0.0); N];
        for (sums, counts) in totals.by_ref().take(columns.next() as usize) {
            for (total, (sum, count)) in cell.iter_mut().zip(sums.iter().zip(counts)) {
                *total = (total.0 + sum, total.1 + count);
            }
        }
        *pixel = cell.map(|(sum, count)| if count > 0.0 && count < 1.0 { UNDETECTED } else { sum / count });
    }
}
