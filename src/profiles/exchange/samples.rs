//! Gathers runs of samples from `image`, whatever its shape, in reads that follow its chunks.

use alloc::vec::Vec;
use core::ops::Range;

use h5img_format::internal::{checked, volume};
use h5img_format::{Budget, Dataset, ElementType, Region, Result, SampleType, error};

use super::item_data::ItemData;
use crate::rows::BATCH_BYTES;

/// Without filters, reading through a gap of fewer bytes than this costs less than another read.
const PLAIN_GAP_BYTES: u64 = 1 << 10;

/// `image`, as one line of samples.
#[derive(Debug)]
pub(super) struct Samples<'s> {
    pub stored: ItemData<'s>,
    pub sample: SampleType,
    pub budget: Budget,
    /// Reads are best kept between multiples of this many samples.
    pub window: u64,
    pub is_filtered: bool,
    /// Runs that are fewer samples apart are read together.
    gap: u64,
    /// Samples in an element: 2 if HDF5 itself has them as complex.
    parts: u64,
}

impl<'s> Samples<'s> {
    pub fn new(stored: ItemData<'s>, sample: SampleType, budget: &Budget) -> Self {
        let size = sample.size() as u64;
        let parts = if matches!(stored.element_type(), ElementType::Complex(_)) { 2 } else { 1 };
        let band = match &stored {
            ItemData::Dataset(dataset) if !dataset.filters().is_empty() => band_elements(dataset),
            _ => None,
        };
        // A read holds a window as stored, as pairs and as one part, and leaves most for the chunks.
        let most_elements = (budget.limits().max_memory() / 32 / size).max(1);
        let (gap, window) = match band.map(|band| band.saturating_mul(parts).clamp(1, most_elements)) {
            // Enough chunks to keep several threads busy.
            Some(band) => (band, band * ((8 * BATCH_BYTES as u64 / size).min(most_elements) / band).max(1)),
            None => (PLAIN_GAP_BYTES / size, (BATCH_BYTES as u64 / size).min(most_elements)),
        };
        Self { stored, sample, budget: budget.clone(), window, is_filtered: band.is_some(), gap, parts }
    }

    /// Fills `out` with the samples of `runs`, which ascend and have its size in all.
    pub fn gather(&self, runs: impl Iterator<Item = Range<u64>> + Clone, mut out: &mut [u8]) -> Result<()> {
        let size = self.sample.size();
        let bytes = |run: &Range<u64>| (run.end - run.start) as usize * size;
        let mut runs = runs.peekable();
        loop {
            let group = runs.clone();
            let Some(mut span) = runs.next() else { return Ok(()) };
            let window_end = (span.start / self.window + 1).saturating_mul(self.window);
            let (mut count, mut wanted) = (1, bytes(&span));
            while let Some(run) = runs.next_if(|run| run.start - span.end < self.gap && run.end <= window_end)
            {
                (span.end, count, wanted) = (run.end, count + 1, wanted + bytes(&run));
            }
            let mut target = out.split_off_mut(..wanted).ok_or_else(outside)?;
            if wanted == bytes(&span) {
                self.read(span, target)?;
                continue;
            }
            let mut all = self.budget.buffer(bytes(&span) as u64, "a band of samples")?;
            self.read(span.clone(), &mut all)?;
            for run in group.take(count) {
                let from = all.get(bytes(&(span.start..run.start))..bytes(&(span.start..run.end)));
                let (from, to) = from.zip(target.split_off_mut(..bytes(&run))).ok_or_else(outside)?;
                checked::copy(to, from)?;
            }
        }
    }

    fn read(&self, run: Range<u64>, mut out: &mut [u8]) -> Result<()> {
        let size = self.sample.size();
        let dataset = match &self.stored {
            ItemData::Dataset(dataset) => dataset,
            ItemData::Attribute(value) => {
                let bytes = value.as_bytes().get(run.start as usize * size..run.end as usize * size);
                return checked::copy(out, bytes.ok_or_else(outside)?);
            }
        };
        let (mut start, end) = (run.start / self.parts, run.end / self.parts);
        while start < end {
            let region = first_box(dataset.shape(), start..end);
            let bytes = (region.element_count() * self.parts) as usize * size;
            dataset.read_bytes(&region, out.split_off_mut(..bytes).ok_or_else(outside)?)?;
            start += region.element_count();
        }
        Ok(())
    }
}

/// The elements from the start of one band of chunks to the next.
fn band_elements(dataset: &Dataset<'_>) -> Option<u64> {
    let (axis, &thickness) = dataset.chunk_shape()?.iter().enumerate().find(|&(_, &size)| size > 1)?;
    let (&size, faster) = dataset.shape().get(axis..)?.split_first()?;
    Some(thickness.min(size).saturating_mul(volume(faster)))
}

/// The largest box that starts `run`, which counts elements of an array of `shape` in row-major order.
fn first_box(shape: &[u64], run: Range<u64>) -> Region {
    let (mut rest, mut most) = (run.start, run.end - run.start);
    let mut ranges = Vec::new();
    for &size in shape.iter().rev() {
        let index = rest % size;
        let count = most.clamp(1, size - index);
        ranges.push(index..index + count);
        (rest, most) = (rest / size, if count == size { most / size } else { 0 });
    }
    Region::new(ranges.into_iter().rev())
}

fn outside() -> h5img_format::Error {
    error!(InvalidRequest, "the samples do not fit the buffer")
}

/// `run`, cut at each multiple of `step`.
pub(super) fn pieces(run: Range<u64>, step: u64) -> impl Iterator<Item = Range<u64>> + Clone {
    let cells = run.start / step..run.end.div_ceil(step);
    cells.map(move |cell| (cell * step).max(run.start)..(cell + 1).saturating_mul(step).min(run.end))
}
