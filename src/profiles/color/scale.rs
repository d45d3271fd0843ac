//! Where samples lie in a range.

use h5img_format::{Number, Sample, SampleType, with_sample};

use crate::rows::kernels::samples;

/// Maps a range of samples linearly onto 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    sample: SampleType,
    /// Subtracted from 64-bit integers first, since `f64` cannot tell large ones apart.
    shift: i128,
    /// One half where the range is wider than `f64` can say.
    factor: f64,
    low: f64,
    span: f64,
}

impl Scale {
    pub fn new(sample: SampleType, (min, max): (Number, Number)) -> Self {
        let shift = match (sample, min) {
            (SampleType::U64 | SampleType::I64, Number::Int(min)) => {
                min.clamp(i64::MIN.into(), u64::MAX.into())
            }
            _ => 0,
        };
        let (low, high) = (shifted(min, shift), shifted(max, shift));
        let factor = if (high - low).is_finite() { 1.0 } else { 0.5 };
        // An infinite span sends every sample to 0, as an empty range should.
        let span = if high > low { high * factor - low * factor } else { f64::INFINITY };
        Self { sample, shift, factor, low: low * factor, span }
    }

    /// Where each sample of `bytes` lies, clamped to 0 to 1. NaN gives 0.
    pub fn to_units(self, bytes: &[u8], units: &mut [f64]) {
        to_floats(self.sample, self.shift, bytes, units);
        normalize(self.factor, self.low, self.span, units);
    }
}

#[inline(always)]
fn shifted(number: Number, shift: i128) -> f64 {
    match number {
        Number::Int(int) => Number::Int(int.saturating_sub(shift)).to_f64(),
        Number::Float(float) => float - shift as f64,
    }
}

/// The samples of `bytes` as floats, less `shift` if they are 64-bit integers.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(crate) fn to_floats(sample: SampleType, shift: i128, bytes: &[u8], out: &mut [f64]) {
    with_sample!(sample, T => {
        let shift = if matches!(T::TYPE, SampleType::U64 | SampleType::I64) { shift } else { 0 };
        for (slot, sample) in out.iter_mut().zip(samples::<T>(bytes)) {
            *slot = shifted(sample.to_number(), shift);
        }
    });
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn normalize(factor: f64, low: f64, span: f64, values: &mut [f64]) {
    values.iter_mut().for_each(|value| *value = clamp_unit((*value * factor - low) / span));
}

/// Unlike `f64::clamp`, this sends NaN to 0.
#[inline(always)]
fn clamp_unit(value: f64) -> f64 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < 1.0 { value } else { 1.0 }
}

/// The nearest of the levels from 0 to `maxval`.
#[inline(always)]
pub(crate) fn quantize(unit: f64, maxval: u16) -> u16 {
    // Adding 2^52 leaves the rounded value in the low bits; a cast would not use vector instructions.
    const NO_FRACTION: f64 = (1_u64 << 52) as f64;
    // A hair over 1, so that halves round up even when the division before fell just short.
    const TIES_UP: f64 = 1.0 + 4.0 * f64::EPSILON;
    (clamp_unit(unit) * (f64::from(maxval) * TIES_UP) + NO_FRACTION).to_bits() as u16
}
