//! Where samples lie in a range, and the range that a frame's samples span.

use h5img_format::{Number, Result, Sample, SampleType, with_sample};

use crate::Frame;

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
        widen(self.sample, self.shift, bytes, units);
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

#[inline(always)]
fn samples<T: Sample>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
}

/// The samples of `bytes` as floats, less `shift` if they are 64-bit integers.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn widen(sample: SampleType, shift: i128, bytes: &[u8], out: &mut [f64]) {
    with_sample!(sample, T => {
        let shift = if matches!(T::TYPE, SampleType::U64 | SampleType::I64) { shift } else { 0 };
        out.iter_mut().zip(samples::<T>(bytes)).for_each(|(slot, sample)| *slot = shifted(sample.to_number(), shift));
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

/// The least and greatest finite samples of the whole of `frame`; both zero if it has none.
pub(super) fn scan(frame: &Frame<'_>) -> Result<(Number, Number)> {
    let (lowest, highest) = frame.sample.range();
    let (mut min, mut max) = (highest, lowest);
    frame.for_each_band(frame.bounds(), &mut |band| {
        let (least, greatest) = extremes(frame.sample, band);
        (min, max) = (if least < min { least } else { min }, if greatest > max { greatest } else { max });
        Ok(())
    })?;
    Ok(if min <= max { (min, max) } else { (0.into(), 0.into()) })
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn extremes(sample: SampleType, bytes: &[u8]) -> (Number, Number) {
    with_sample!(sample, T => {
        let finite = T::MIN..=T::MAX;
        let (min, max) = samples::<T>(bytes).filter(|sample| finite.contains(sample)).fold((T::MAX, T::MIN), |(min, max), sample| {
            (if sample < min { sample } else { min }, if sample > max { sample } else { max })
        });
        (min.to_number(), max.to_number())
    })
}
