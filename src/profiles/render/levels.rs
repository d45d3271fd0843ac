//! Paints samples that are intensities: gray, a bitmap, or the components of a colour.

use h5img_format::SampleType;

use super::{PIECE_PIXELS, store};
use crate::ColorModel;
use crate::profiles::color::{Scale, quantize, to_floats, to_rgb};

pub(super) struct Levels {
    pub input: SampleType,
    pub components: usize,
    pub scale: Scale,
    /// The scale of each pixel's last component, if that is alpha and has another scale than the colours.
    pub alpha: Option<Scale>,
    pub output: SampleType,
    pub maxval: u16,
    /// Whether the range is 0 to `maxval` in the output's own type, so that samples are levels already.
    pub is_identity: bool,
    pub inverts: bool,
    pub model: ColorModel,
    /// The sample that gives a gray pixel an alpha of zero, if the output has that channel.
    pub transparent: Option<u32>,
}

impl Levels {
    /// Whether rows can be read straight into the output, and then [adjusted](Self::adjust).
    pub fn keeps_samples(&self) -> bool {
        let is_plain_color = self.model == ColorModel::Rgb && !self.inverts;
        self.is_identity
            && self.transparent.is_none()
            && self.alpha.is_none()
            && (self.components == 1 || is_plain_color)
    }

    /// Clamps samples to the maxval, and inverts them if need be.
    pub fn adjust(&self, samples: &mut [u8]) {
        if self.inverts || self.output.range().1 != self.maxval.into() {
            adjust(self.output, self.maxval, self.inverts, samples);
        }
    }

    /// Paints up to [`PIECE_PIXELS`].
    pub fn paint(&self, pixels: &[u8], out: &mut [u8]) {
        let mut units = [0.0; 4 * PIECE_PIXELS];
        let units = units.get_mut(..pixels.len() / self.input.size()).unwrap_or_default();
        self.scale.to_units(pixels, units);
        if let Some(scale) = self.alpha {
            let mut alphas = [0.0; 4 * PIECE_PIXELS];
            scale.to_units(pixels, &mut alphas);
            let pairs = units.as_chunks_mut::<4>().0.iter_mut().zip(alphas.as_chunks::<4>().0);
            pairs.for_each(|([.., slot], [.., alpha])| *slot = *alpha);
        }
        let level = |unit| {
            if self.inverts { self.maxval - quantize(unit, self.maxval) } else { quantize(unit, self.maxval) }
        };
        if let Some(transparent) = self.transparent {
            let mut samples = [0.0; PIECE_PIXELS];
            to_floats(self.input, 0, pixels, &mut samples);
            let alphas =
                samples.iter().map(|&sample| if sample == f64::from(transparent) { 0 } else { self.maxval });
            store(self.output, units.iter().zip(alphas).flat_map(|(&unit, alpha)| [level(unit), alpha]), out);
        } else if self.components == 1 || (self.model == ColorModel::Rgb && !self.inverts) {
            store_levels(self.output, self.maxval, self.inverts, units, out);
        } else {
            let has_alpha = self.components > self.model.components();
            let pixel = |components: &[f64]| {
                let mut all = [0.0; 4];
                all.iter_mut()
                    .zip(components)
                    .for_each(|(slot, &unit)| *slot = if self.inverts { 1.0 - unit } else { unit });
                let alpha = components.last().copied().filter(|_| has_alpha);
                to_rgb(self.model, all).into_iter().chain(alpha).map(|unit| quantize(unit, self.maxval))
            };
            store(self.output, units.chunks_exact(self.components).flat_map(pixel), out);
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn store_levels(output: SampleType, maxval: u16, inverts: bool, units: &[f64], out: &mut [u8]) {
    store(
        output,
        units
            .iter()
            .map(|&unit| quantize(unit, maxval))
            .map(|level| if inverts { maxval - level } else { level }),
        out,
    );
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn adjust(sample: SampleType, maxval: u16, inverts: bool, samples: &mut [u8]) {
    let level = |sample: u16| if inverts { maxval.saturating_sub(sample) } else { sample.min(maxval) };
    match sample {
        SampleType::U8 => samples.iter_mut().for_each(|sample| *sample = level((*sample).into()) as u8),
        _ => samples
            .as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|sample| *sample = level(u16::from_ne_bytes(*sample)).to_ne_bytes()),
    }
}
