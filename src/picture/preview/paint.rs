//! From a row of values to the levels of a picture.

use alloc::vec::Vec;

use h5img_format::SampleType;

use super::contrast::Contrast;
use super::options::Scale;
use super::values::{COLORS, is_gap};
use crate::picture::no_data_mask::UNDETECTED;
use crate::profiles::color::quantize;
use crate::profiles::render::store;
use crate::rows::{Channels, type_for};

/// Pixels are painted this many at a time, in a buffer on the stack.
const PIECE_PIXELS: usize = 256;
/// A logarithm of floats that start at zero shows three decades.
const FLOAT_STRETCH: f64 = 1000.0;

/// Sends a range onto 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Curve {
    /// Halves, since the whole span may be more than `f64` can say.
    half_low: f64,
    per_half_span: f64,
    scale: Scale,
    /// For a logarithm: the span, in units of the distance from zero that the range is taken to start at.
    stretch: f64,
    /// What an undetected sample really is.
    undetected: f64,
    pub inverts: bool,
}

impl Curve {
    pub fn new(contrast: Contrast, sample: SampleType, undetected: Option<f64>, inverts: bool) -> Self {
        let (half_low, half_high) = (contrast.min.to_f64() / 2.0, contrast.max.to_f64() / 2.0);
        let half_span = half_high - half_low;
        let stretch = if half_low > 0.0 {
            half_span / half_low
        } else if !sample.is_float() {
            // Counts resolve the step from none to one.
            (2.0 * half_span).max(10.0)
        } else if half_low < 0.0 {
            // What lies below zero is noise, and says how many decades there are above it.
            (half_span / -half_low).clamp(FLOAT_STRETCH, FLOAT_STRETCH * FLOAT_STRETCH)
        } else {
            FLOAT_STRETCH
        };
        Self {
            half_low,
            per_half_span: if half_span > 0.0 { (1.0 / half_span).min(f64::MAX) } else { 0.0 },
            scale: contrast.scale,
            stretch: stretch.clamp(1e-6, f64::MAX / 2.0),
            undetected: undetected.unwrap_or(f64::MIN),
            inverts,
        }
    }

    /// How far along the scale `sample` lies, from 0 at the low end of the range to 1 at the high one.
    pub fn place(&self, sample: f64) -> f64 {
        let mut unit = 0.0;
        apply(&Self { inverts: false, ..*self }, &[sample], core::slice::from_mut(&mut unit));
        unit
    }
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn apply(curve: &Curve, values: &[f64], units: &mut [f64]) {
    for (unit, &value) in units.iter_mut().zip(values) {
        let value = if value == UNDETECTED { curve.undetected } else { value };
        let linear = (value / 2.0 - curve.half_low) * curve.per_half_span;
        // NaN becomes 0.
        let linear = if linear > 0.0 { linear } else { 0.0 };
        *unit = if linear < 1.0 { linear } else { 1.0 };
    }
    match curve.scale {
        Scale::Linear => {}
        Scale::Sqrt => units.iter_mut().for_each(|unit| *unit = libm::sqrt(*unit)),
        Scale::Log => {
            let per_top = 1.0 / ln(1.0 + curve.stretch);
            units.iter_mut().for_each(|unit| *unit = ln(1.0 + curve.stretch * *unit) * per_top);
        }
    }
    if curve.inverts {
        units
            .iter_mut()
            .zip(values)
            .for_each(|(unit, value)| *unit = if value.is_nan() { 0.0 } else { 1.0 - *unit });
    }
}

/// The logarithm of a number from 1 up, to seven places, in a form that takes vector instructions.
#[inline(always)]
fn ln(number: f64) -> f64 {
    use core::f64::consts::{FRAC_1_SQRT_2, LN_2};
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const NO_FRACTION: f64 = (1_u64 << FRACTION_BITS) as f64;
    // The number is 2^exponent times a rest between the roots of one half and of two.
    let exponent = number.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) >> FRACTION_BITS;
    let rest = f64::from_bits(number.to_bits().wrapping_sub(exponent << FRACTION_BITS));
    let exponent = f64::from_bits(NO_FRACTION.to_bits() | exponent) - NO_FRACTION;
    // The series of 2 artanh.
    let ratio = (rest - 1.0) / (rest + 1.0);
    let square = ratio * ratio;
    exponent * LN_2 + ratio * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0))))
}

pub(super) struct Painter {
    pub curve: Curve,
    /// Of the values.
    pub components: usize,
    pub colors: Option<Vec<[u16; 3]>>,
    /// The value of a fourth component that is fully opaque.
    pub opaque: f64,
    pub has_alpha: bool,
    pub maxval: u16,
}

impl Painter {
    pub fn channels(&self) -> Channels {
        match (self.components > 1 || self.colors.is_some(), self.has_alpha) {
            (false, false) => Channels::Gray,
            (false, true) => Channels::GrayAlpha,
            (true, false) => Channels::Rgb,
            (true, true) => Channels::Rgba,
        }
    }

    pub fn paint(&self, values: &[f64], out: &mut [u8]) {
        let pixel_bytes = self.channels().count() * type_for(self.maxval).size();
        let mut units = [0.0; 4 * PIECE_PIXELS];
        let pieces = values.chunks(PIECE_PIXELS * self.components);
        for (values, out) in pieces.zip(out.chunks_mut(PIECE_PIXELS * pixel_bytes)) {
            let units = units.get_mut(..values.len()).unwrap_or_default();
            apply(&self.curve, values, units);
            match self.channels() {
                channels
                    if self.colors.is_none()
                        && channels.count() == self.components
                        && channels != Channels::Rgba =>
                {
                    store_levels(self.maxval, units, out);
                }
                Channels::GrayAlpha => store_with_alpha(self.maxval, values, units, out),
                channels => self.store_colors(channels.count(), values, units, out),
            }
        }
    }

    #[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
    fn store_colors(&self, channels: usize, values: &[f64], units: &[f64], out: &mut [u8]) {
        let pixel = |(values, units): (&[f64], &[f64])| {
            let [red, green, blue] = match (&self.colors, units) {
                _ if is_gap(values) => return [0; 4],
                (Some(colors), [unit]) => {
                    let entry = (unit * colors.len() as f64) as usize;
                    colors.get(entry).or(colors.last()).copied().unwrap_or_default()
                }
                (_, &[red, green, blue, ..]) => [red, green, blue].map(|unit| quantize(unit, self.maxval)),
                _ => Default::default(),
            };
            let alpha =
                values.get(COLORS).map_or(self.maxval, |alpha| quantize(alpha / self.opaque, self.maxval));
            [red, green, blue, alpha]
        };
        let pixels = values.chunks_exact(self.components).zip(units.chunks_exact(self.components)).map(pixel);
        let sample = type_for(self.maxval);
        for (slot, levels) in out.chunks_exact_mut(channels * sample.size()).zip(pixels) {
            store(sample, levels.into_iter(), slot);
        }
    }
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn store_levels(maxval: u16, units: &[f64], out: &mut [u8]) {
    store(type_for(maxval), units.iter().map(|&unit| quantize(unit, maxval)), out);
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn store_with_alpha(maxval: u16, values: &[f64], units: &[f64], out: &mut [u8]) {
    // A gap's unit is 0 already. Alpha as a second unit keeps the loops in vector instructions.
    let mut pairs = [[0.0; 2]; PIECE_PIXELS];
    for ((pair, value), &unit) in pairs.iter_mut().zip(values).zip(units) {
        *pair = [unit, if value.is_nan() { 0.0 } else { 1.0 }];
    }
    store_levels(maxval, pairs.as_flattened(), out);
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_logarithm_agrees_with_the_exact_one() {
        for step in 0..70_000 {
            let number = libm::exp(f64::from(step) / 100.0);
            assert!((super::ln(number) - libm::log(number)).abs() < 1e-7, "at {number}");
        }
    }
}
