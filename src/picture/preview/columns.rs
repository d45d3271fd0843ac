//! Sums the columns of several rows straight from their samples: the quick way to average a frame down.

use h5img_format::{Sample, SampleType};

use crate::picture::no_data_mask::NoDataMask;
use crate::rows::kernels::samples;

/// So many columns are summed at once, in registers.
const LANES: usize = 16;
/// The sum of this many 16-bit samples fits an `i32`.
const MOST_ROWS: u64 = 1 << 15;

/// Rows of samples, end to end.
#[derive(Clone, Copy)]
pub(super) struct Band<'a> {
    pub bytes: &'a [u8],
    pub row_bytes: usize,
    /// Whether it starts the sums, where otherwise it adds to them.
    pub is_first: bool,
}

/// How the samples of one mask are summed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Summing {
    /// Every sample is data, so nothing is counted.
    Whole,
    Counted,
    /// Integers in small cells, each column as one [`Packed`].
    Packed,
}

impl Summing {
    /// `None` if the samples must be masked a row at a time, for cells of up to this size.
    pub fn of(mask: &NoDataMask, components: usize, columns: u64, rows: u64) -> Option<Self> {
        use SampleType::{F32, I16, I32, U8, U16, U32};
        match (mask.sample, components) {
            _ if rows > MOST_ROWS => None,
            (U8 | U16, 1 | 3) if mask.passes_all() => Some(Self::Whole),
            (U32 | I32, 1) if mask.is_simple() && columns.saturating_mul(rows) <= Packed::MOST_SAMPLES => {
                Some(Self::Packed)
            }
            (U16 | I16 | U32 | I32 | F32, 1) if mask.is_simple() => Some(Self::Counted),
            _ => None,
        }
    }
}

/// A count of 32-bit samples above their sum, in one integer, so that one addition serves both.
#[derive(Clone, Copy)]
pub(super) struct Packed(pub i64);

impl Packed {
    const SUM_BITS: u32 = 48;
    /// The sum of this many fits its bits, with its sign.
    const MOST_SAMPLES: u64 = 1 << (Self::SUM_BITS - u32::BITS - 2);

    /// NaN, if it counts no sample.
    #[inline(always)]
    pub fn mean(self) -> f64 {
        // A negative sum has borrowed from the count.
        let count = (self.0 + (1 << (Self::SUM_BITS - 1))) >> Self::SUM_BITS;
        (self.0 - (count << Self::SUM_BITS)) as f64 / count as f64
    }
}

/// Adds each column of `band` to `sums` and, if it is [counted](Summing::Counted), its data to `counts`.
/// If it is [packed](Summing::Packed), `sums` holds the bits of both.
#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn sum(summing: Summing, mask: &NoDataMask, band: Band<'_>, sums: &mut [f64], counts: &mut [f64]) {
    match (summing, mask.sample) {
        (Summing::Whole, SampleType::U8) => whole::<u8>(band, sums),
        (Summing::Whole, _) => whole::<u16>(band, sums),
        (Summing::Packed, SampleType::U32) => packed::<u32>(mask, band, bytemuck::cast_slice_mut(sums)),
        (Summing::Packed, _) => packed::<i32>(mask, band, bytemuck::cast_slice_mut(sums)),
        (_, SampleType::U16) => counted::<u16>(mask, band, sums, counts),
        (_, SampleType::I16) => counted::<i16>(mask, band, sums, counts),
        (_, SampleType::U32) => counted::<u32>(mask, band, sums, counts),
        (_, SampleType::I32) => counted::<i32>(mask, band, sums, counts),
        _ => counted::<f32>(mask, band, sums, counts),
    }
}

impl Band<'_> {
    /// The samples of `N` columns from `start`, row by row.
    #[inline(always)]
    fn columns<T: Sample, const N: usize>(&self, start: usize) -> impl Iterator<Item = [T; N]> {
        let rows = self.bytes.chunks_exact(self.row_bytes);
        rows.map_while(move |row| row.get(start * size_of::<T>()..)?.get(..N * size_of::<T>())).map(|bytes| {
            let mut lanes = [T::zeroed(); N];
            lanes.iter_mut().zip(samples(bytes)).for_each(|(lane, sample)| *lane = sample);
            lanes
        })
    }

    #[inline(always)]
    fn add<const N: usize>(&self, totals: &mut [f64; N], lanes: [impl Into<f64>; N]) {
        // To clear the totals first would be a call in WebAssembly.
        for (total, lane) in totals.iter_mut().zip(lanes) {
            *total = if self.is_first { 0.0 } else { *total } + lane.into();
        }
    }
}

#[inline(always)]
fn whole<T: Sample + Into<i32>>(band: Band<'_>, sums: &mut [f64]) {
    #[inline(always)]
    fn part<T: Sample + Into<i32>, const N: usize>(band: Band<'_>, first: usize, sums: &mut [[f64; N]]) {
        for (place, sums) in sums.iter_mut().enumerate() {
            let mut lanes = [0_i32; N];
            for row in band.columns::<T, N>(first + place * N) {
                lanes.iter_mut().zip(row).for_each(|(lane, sample)| *lane += sample.into());
            }
            band.add(sums, lanes);
        }
    }
    let (most, rest) = sums.as_chunks_mut();
    part::<T, LANES>(band, 0, most);
    part::<T, 1>(band, most.len() * LANES, rest.as_chunks_mut().0);
}

#[inline(always)]
fn packed<T: Sample + Into<i64>>(mask: &NoDataMask, band: Band<'_>, totals: &mut [i64]) {
    let is_data = mask.simple_test::<T>();
    if band.is_first {
        totals.fill(0);
    }
    for row in band.bytes.chunks_exact(band.row_bytes) {
        for (total, sample) in totals.iter_mut().zip(samples::<T>(row)) {
            *total += if is_data(sample) { sample.into() + (1 << Packed::SUM_BITS) } else { 0 };
        }
    }
}

#[inline(always)]
fn counted<T: Sample + Into<f64>>(mask: &NoDataMask, band: Band<'_>, sums: &mut [f64], counts: &mut [f64]) {
    #[inline(always)]
    fn part<T: Sample + Into<f64>, const N: usize>(
        is_data: impl Fn(T) -> bool,
        (band, first): (Band<'_>, usize),
        sums: &mut [[f64; N]],
        counts: &mut [[f64; N]],
    ) {
        for (place, (sums, counts)) in sums.iter_mut().zip(counts).enumerate() {
            let (mut sum, mut count) = ([0.0; N], [0_i32; N]);
            for row in band.columns::<T, N>(first + place * N) {
                for ((sum, count), sample) in sum.iter_mut().zip(&mut count).zip(row) {
                    *sum += if is_data(sample) { sample } else { T::zeroed() }.into();
                    *count += i32::from(is_data(sample));
                }
            }
            band.add(sums, sum);
            band.add(counts, count);
        }
    }
    let is_data = mask.simple_test::<T>();
    let ((most_sums, last_sums), (most_counts, last_counts)) = (sums.as_chunks_mut(), counts.as_chunks_mut());
    part::<T, LANES>(is_data, (band, 0), most_sums, most_counts);
    part::<T, 1>(
        is_data,
        (band, most_sums.len() * LANES),
        last_sums.as_chunks_mut().0,
        last_counts.as_chunks_mut().0,
    );
}
