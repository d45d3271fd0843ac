//! What a pass over the samples finds, and the range and the scale that follow from it.

use h5img_format::{Number, SampleType};

use super::appearance::{Appearance, RangeSource};
use super::options::{Range, Scale};
use super::values::COLORS;
use crate::picture::no_data_mask::NoDataMask;
use crate::picture::subsample::{Distribution, OUTLIER_SHARE, Subsample};

/// A stated range is kept if the bulk of the samples spans this share of it.
const LEAST_STATED_SHARE: f64 = 3.0 / 8.0;
/// A picture is dark if its median lies below this share of its range.
const DARK: f64 = 0.1;
/// A logarithm has room for peaks, so its range leaves only one value in this many above it.
const LOG_OUTLIER_SHARE: usize = 2000;
/// A logarithm brightens little where the range ends at less than this many times its start.
const LEAST_LOG_RATIO: f64 = 4.0;

pub(super) struct RangeScan {
    subsample: Subsample,
    /// The least and the greatest value, if they are wanted.
    extremes: Option<(f64, f64)>,
    greatest_alpha: f64,
}

impl RangeScan {
    /// For `count` samples in all.
    pub fn new(count: u64, appearance: &Appearance) -> Self {
        let is_full = matches!(appearance.range_source, RangeSource::Given(Range::Full));
        let extremes = is_full.then_some((f64::INFINITY, f64::NEG_INFINITY));
        Self { subsample: Subsample::new(count), extremes, greatest_alpha: 0.0 }
    }

    pub fn take(&mut self, row: &[f64], components: usize) {
        if components <= COLORS {
            return self.take_levels(row);
        }
        for [color @ .., alpha] in row.as_chunks::<4>().0 {
            self.take_levels(color);
            self.greatest_alpha = self.greatest_alpha.max(*alpha);
        }
    }

    /// Takes samples that have no alpha.
    pub fn take_samples(&mut self, mask: &NoDataMask, bytes: &[u8]) {
        if self.extremes.is_none() {
            return self.subsample.take_samples(mask, bytes);
        }
        mask.pieces(bytes, |values| self.take_levels(values));
    }

    fn take_levels(&mut self, values: &[f64]) {
        self.subsample.take(values);
        if let Some((min, max)) = &mut self.extremes {
            for &value in values.iter().filter(|value| value.is_finite()) {
                (*min, *max) =
                    (if value < *min { value } else { *min }, if value > *max { value } else { *max });
            }
        }
    }

    pub fn finish(self) -> Findings {
        let extremes = self.extremes.filter(|(min, max)| min <= max);
        Findings { spread: self.subsample.finish(), extremes, greatest_alpha: self.greatest_alpha }
    }
}

pub(super) struct Findings {
    pub spread: Distribution,
    extremes: Option<(f64, f64)>,
    pub greatest_alpha: f64,
}

/// The range and the scale that a picture shows in.
#[derive(Clone, Copy)]
pub(super) struct Contrast {
    pub min: Number,
    pub max: Number,
    pub scale: Scale,
    /// Whether the range is the caller's or the file's, and not found from the samples.
    pub is_given: bool,
}

impl Findings {
    /// `averages` are the picture's pixels, if it was averaged down.
    pub fn contrast(
        &self,
        appearance: &Appearance,
        sample: SampleType,
        averages: Option<&[f64]>,
    ) -> Contrast {
        let given = |min, max| Contrast {
            min,
            max,
            scale: appearance.scale.unwrap_or(Scale::Linear),
            is_given: true,
        };
        let found = |(min, max), scale| {
            let number = |value: f64| match Number::Float(value).to_int() {
                Some(whole) if !sample.is_float() => Number::Int(whole),
                _ => Number::Float(value),
            };
            Contrast { min: number(min), max: number(max), scale, is_given: false }
        };
        let shows_well = |min: Number, max: Number| {
            self.spread.is_flat() || self.spread.share_of((min.to_f64(), max.to_f64())) >= LEAST_STATED_SHARE
        };
        match appearance.range_source {
            RangeSource::Given(Range::Between(min, max)) => given(min, max),
            RangeSource::Stated(min, max) if shows_well(min, max) => given(min, max),
            RangeSource::Given(Range::Full) => {
                found(self.extremes.unwrap_or_default(), appearance.scale.unwrap_or(Scale::Linear))
            }
            _ => {
                let thinned = averages.and_then(|averages| self.thinned(averages));
                let (range, scale) = automatic(thinned.as_ref().unwrap_or(&self.spread), appearance.scale);
                found(range, scale)
            }
        }
    }

    /// The spread of `averages`, if they are far fainter than the samples, as those of lone photons are.
    /// Otherwise the samples decide, since averages blend the data with an undeclared fill value.
    fn thinned(&self, averages: &[f64]) -> Option<Distribution> {
        let mut subsample = Subsample::new(averages.len() as u64);
        subsample.take(averages);
        let spread = subsample.finish();
        let ((low, high), (_, highest_average)) =
            (self.spread.range(OUTLIER_SHARE)?, spread.range(OUTLIER_SHARE)?);
        (!spread.is_flat() && highest_average < low.midpoint(high)).then_some(spread)
    }
}

fn automatic(spread: &Distribution, asked: Option<Scale>) -> ((f64, f64), Scale) {
    let bulk @ (low, high) = spread.range(OUTLIER_SHARE).unwrap_or_default();
    let wide @ (_, peak) = spread.range(LOG_OUTLIER_SHARE).unwrap_or_default();
    let is_dark = spread.median().is_some_and(|median| median - low < DARK * (high - low));
    match asked {
        Some(Scale::Log) => (wide, Scale::Log),
        Some(scale) => (bulk, scale),
        None if !is_dark => (bulk, Scale::Linear),
        None if low > 0.0 && peak < LEAST_LOG_RATIO * low => (bulk, Scale::Sqrt),
        None => (wide, Scale::Log),
    }
}
