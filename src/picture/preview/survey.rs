//! What a pass over the samples finds, and the range and the scale that follow from it.

use h5img_format::{Number, SampleType};

use super::look::{Look, Rule};
use super::options::{Range, Scale};
use super::values::COLORS;
use crate::picture::sieve::Sieve;
use crate::picture::tally::{OUTLIER_SHARE, Spread, Tally};

/// A stated range is kept if the bulk of the samples spans this share of it.
const LEAST_STATED_SHARE: f64 = 3.0 / 8.0;
/// A picture is dark if its median lies below this share of its range.
const DARK: f64 = 0.1;
/// A logarithm has room for peaks, so its range leaves only one value in this many above it.
const LOG_OUTLIER_SHARE: usize = 2000;
/// A logarithm brightens little where the range ends at less than this many times its start.
const LEAST_LOG_RATIO: f64 = 4.0;

pub(super) struct Survey {
    tally: Tally,
    /// The least and the greatest value, if they are wanted.
    extremes: Option<(f64, f64)>,
    greatest_alpha: f64,
}

impl Survey {
    /// For `count` samples in all.
    pub fn new(count: u64, look: &Look) -> Self {
        let is_full = matches!(look.rule, Rule::Given(Range::Full));
        let extremes = is_full.then_some((f64::INFINITY, f64::NEG_INFINITY));
        Self { tally: Tally::new(count), extremes, greatest_alpha: 0.0 }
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
    pub fn take_samples(&mut self, sieve: &Sieve, bytes: &[u8]) {
        if self.extremes.is_none() {
            return self.tally.take_samples(sieve, bytes);
        }
        sieve.pieces(bytes, |values| self.take_levels(values));
    }

    fn take_levels(&mut self, values: &[f64]) {
        self.tally.take(values);
        if let Some((min, max)) = &mut self.extremes {
            for &value in values.iter().filter(|value| value.is_finite()) {
                (*min, *max) =
                    (if value < *min { value } else { *min }, if value > *max { value } else { *max });
            }
        }
    }

    pub fn finish(self) -> Findings {
        let extremes = self.extremes.filter(|(min, max)| min <= max);
        Findings { spread: self.tally.finish(), extremes, greatest_alpha: self.greatest_alpha }
    }
}

pub(super) struct Findings {
    pub spread: Spread,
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
    pub fn contrast(&self, look: &Look, sample: SampleType, averages: Option<&[f64]>) -> Contrast {
        let given =
            |min, max| Contrast { min, max, scale: look.scale.unwrap_or(Scale::Linear), is_given: true };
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
        match look.rule {
            Rule::Given(Range::Between(min, max)) => given(min, max),
            Rule::Stated(min, max) if shows_well(min, max) => given(min, max),
            Rule::Given(Range::Full) => {
                found(self.extremes.unwrap_or_default(), look.scale.unwrap_or(Scale::Linear))
            }
            _ => {
                let thinned = averages.and_then(|averages| self.thinned(averages));
                let (range, scale) = automatic(thinned.as_ref().unwrap_or(&self.spread), look.scale);
                found(range, scale)
            }
        }
    }

    /// The spread of `averages`, if they are far fainter than the samples, as those of lone photons are.
    /// Otherwise the samples decide, since averages blend the data with an undeclared fill value.
    fn thinned(&self, averages: &[f64]) -> Option<Spread> {
        let mut tally = Tally::new(averages.len() as u64);
        tally.take(averages);
        let spread = tally.finish();
        let ((low, high), (_, highest_average)) =
            (self.spread.range(OUTLIER_SHARE)?, spread.range(OUTLIER_SHARE)?);
        (!spread.is_flat() && highest_average < low.midpoint(high)).then_some(spread)
    }
}

fn automatic(spread: &Spread, asked: Option<Scale>) -> ((f64, f64), Scale) {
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
