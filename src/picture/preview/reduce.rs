//! Averages a frame down as its rows pass, leaving out what is not data.

use h5img_format::{Budget, Result};

use super::columns::{self, Band, Packed, Summing};
use super::contrast::RangeScan;
use super::floats::Floats;
use super::values::{COLORS, Values, next_rows};
use crate::picture::no_data_mask::{NoDataMask, UNDETECTED};
use crate::profiles::frame::FrameRows;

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
    /// `None` at full size.
    cells: Option<Cells>,
}

/// One row of cells.
struct Cells {
    columns: Shares,
    components: usize,
    summing: Option<Summing>,
    /// The latest row, where there is no quicker way to sum.
    row: Floats,
    /// For each sample of a row, the sum and the count of the data in its column.
    sums: Floats,
    counts: Floats,
    /// For each sample of the result, the count of its data; or its cell's width, if all is data.
    weights: Floats,
}

impl<'s> Reducer<'s> {
    pub fn new(mut values: Values<'s>, from: Size, to: Size, budget: &Budget) -> Result<Self> {
        let (rows, components) = (Shares::new(from.1, to.1), values.components);
        if from == to {
            return Ok(Self { values, rows, cells: None });
        }
        let columns = Shares::new(from.0, to.0);
        let summing = values
            .samples()
            .and_then(|(_, mask)| Summing::of(mask, components, columns.least + 1, rows.least + 1));
        let row = |width: u64| Floats::new(budget, width.saturating_mul(components as u64));
        let mut cells = Cells {
            columns,
            components,
            summing,
            row: row(if summing.is_none() { from.0 } else { 0 })?,
            sums: row(from.0)?,
            counts: row(from.0)?,
            weights: row(to.0)?,
        };
        cells.counts.fill(1.0);
        across(&cells.counts, components, cells.columns, &mut cells.weights);
        Ok(Self { values, rows, cells: Some(cells) })
    }

    /// Fills `out` with the next row of the result, and passes the samples that it averages to `scan`.
    pub fn next_row(&mut self, out: &mut [f64], scan: Option<&mut RangeScan>) -> Result<()> {
        let Some(cells) = &mut self.cells else { return self.values.next_row(out, scan) };
        let height = self.rows.next();
        match cells.summing.zip(self.values.samples()) {
            Some((summing, (rows, mask))) => cells.sum_samples(summing, rows, mask, height, scan)?,
            None => cells.sum_values(&mut self.values, height, scan)?,
        }
        if cells.summing == Some(Summing::Packed) {
            packed_means(bytemuck::cast_slice_mut(&mut cells.sums), cells.columns, out);
            return Ok(());
        }
        across(&cells.sums, cells.components, cells.columns, out);
        let is_counted = cells.summing != Some(Summing::Whole);
        if is_counted {
            across(&cells.counts, cells.components, cells.columns, &mut cells.weights);
        }
        divide(out, &cells.weights, if is_counted { 1.0 } else { height as f64 });
        Ok(())
    }
}

impl Cells {
    fn sum_samples(
        &mut self,
        summing: Summing,
        rows: &mut FrameRows<'_>,
        mask: &NoDataMask,
        height: u64,
        mut scan: Option<&mut RangeScan>,
    ) -> Result<()> {
        let (row_bytes, mut left) = (self.sums.len() * mask.sample.size(), height);
        while left > 0 {
            let band = Band { bytes: next_rows(rows, left)?, row_bytes, is_first: left == height };
            columns::sum(summing, mask, band, &mut self.sums, &mut self.counts);
            scan.iter_mut().for_each(|scan| scan.take_samples(mask, band.bytes));
            left -= (band.bytes.len() / row_bytes) as u64;
        }
        Ok(())
    }

    fn sum_values(
        &mut self,
        values: &mut Values<'_>,
        height: u64,
        mut scan: Option<&mut RangeScan>,
    ) -> Result<()> {
        for place in 0..height {
            values.next_row(&mut self.row, scan.as_deref_mut())?;
            if self.components > COLORS {
                // The colour under a clear pixel is whatever its maker left there.
                let clear = self.row.as_chunks_mut::<4>().0.iter_mut().filter(|[.., alpha]| *alpha == 0.0);
                clear.for_each(|[color @ .., _]| color.fill(f64::NAN));
            }
            add(&self.row, &mut self.sums, &mut self.counts, place == 0);
        }
        Ok(())
    }
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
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

/// The mean of each cell, from the [`Packed`] `totals` of its columns.
#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
fn packed_means(totals: &mut [i64], mut columns: Shares, out: &mut [f64]) {
    // A cell is the difference of two running sums, which takes no branch on its width.
    let mut running = 0_i64;
    for total in totals.iter_mut() {
        running = running.wrapping_add(*total);
        *total = running;
    }
    let (mut end, mut before) = (0, 0);
    for mean in out {
        end += columns.next() as usize;
        let Some(&through) = totals.get(end - 1) else { return };
        (*mean, before) = (Packed(through.wrapping_sub(before)).mean(), through);
    }
}

/// Sums the `totals` of each cell's columns.
#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
fn across(totals: &[f64], components: usize, columns: Shares, out: &mut [f64]) {
    // Narrow cells are the many, and loops of a known length serve them several times as fast.
    match (components, columns.least) {
        (1, 1) => across_by::<1>(totals, Shares { least: 1, ..columns }, out),
        (1, 2) => across_by::<1>(totals, Shares { least: 2, ..columns }, out),
        (1, 3) => across_by::<1>(totals, Shares { least: 3, ..columns }, out),
        (1, 4) => across_by::<1>(totals, Shares { least: 4, ..columns }, out),
        (1, _) => across_by::<1>(totals, columns, out),
        (COLORS, _) => across_by::<COLORS>(totals, columns, out),
        _ => across_by::<4>(totals, columns, out),
    }
}

#[inline(always)]
fn across_by<const N: usize>(totals: &[f64], mut columns: Shares, out: &mut [f64]) {
    let add = |sum: [f64; N], total: &[f64; N]| {
        let mut sum = sum;
        sum.iter_mut().zip(total).for_each(|(sum, total)| *sum += total);
        sum
    };
    let mut totals = totals.as_chunks::<N>().0;
    for pixel in out.as_chunks_mut::<N>().0 {
        let Some([first, others @ ..]) = totals.split_off(..columns.least as usize) else { return };
        *pixel = others.iter().fold(*first, add);
        if columns.next() > columns.least
            && let Some(extra) = totals.split_off_first()
        {
            *pixel = add(*pixel, extra);
        }
    }
}

/// Turns sums into means. No data gives NaN.
#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn divide(sums: &mut [f64], weights: &[f64], factor: f64) {
    for (sum, &weight) in sums.iter_mut().zip(weights) {
        *sum = if (weight > 0.0) & (weight < 1.0) { UNDETECTED } else { *sum / (weight * factor) };
    }
}
