//! From the components of any colour model to red, green and blue.

use h5img_format::{Number, Sample, SampleType};

use super::Palette;
use crate::ColorModel;
use crate::render::{Scale, quantize};

// The luma weights of BT.601.
const RED_WEIGHT: f64 = 0.299;
const BLUE_WEIGHT: f64 = 0.114;
const GREEN_WEIGHT: f64 = 1.0 - RED_WEIGHT - BLUE_WEIGHT;
/// Where YCbCr has no chroma.
const CHROMA_CENTER: f64 = 128.0 / 255.0;

/// Converts components from 0 to 1. The fourth counts only in CMYK. The result may stray outside 0 to 1.
pub(crate) fn to_rgb(model: ColorModel, [a, b, c, black]: [f64; 4]) -> [f64; 3] {
    match model {
        ColorModel::Rgb => [a, b, c],
        ColorModel::Cmy => [a, b, c].map(|ink| 1.0 - ink),
        ColorModel::Cmyk => [a, b, c].map(|ink| (1.0 - ink) * (1.0 - black)),
        ColorModel::YCbCr => from_luma(a, b - CHROMA_CENTER, c - CHROMA_CENTER),
        // U and V span exactly the chroma that colours can have, so their limits cancel out.
        ColorModel::Yuv => from_luma(a, b - 0.5, c - 0.5),
        ColorModel::Hsv => [5.0, 3.0, 1.0].map(|lead| {
            let sector = a * 6.0 + lead;
            let sector = if sector >= 6.0 { sector - 6.0 } else { sector };
            c - c * b * sector.min(4.0 - sector).clamp(0.0, 1.0)
        }),
    }
}

/// Takes the blue and red differences from -0.5 to 0.5.
fn from_luma(luma: f64, blue: f64, red: f64) -> [f64; 3] {
    let (red, blue) = (luma + 2.0 * (1.0 - RED_WEIGHT) * red, luma + 2.0 * (1.0 - BLUE_WEIGHT) * blue);
    [red, (luma - RED_WEIGHT * red - BLUE_WEIGHT * blue) / GREEN_WEIGHT, blue]
}

impl Palette {
    /// Its entries as 8-bit red, green and blue.
    pub fn colors(&self) -> impl ExactSizeIterator<Item = [u8; 3]> {
        self.levels(u8::MAX.into()).map(|color| color.map(|level| level as u8))
    }

    /// Its entries as red, green and blue from 0 to `maxval`.
    pub(crate) fn levels(&self, maxval: u16) -> impl ExactSizeIterator<Item = [u16; 3]> {
        let scale = Scale::new(self.sample, self.range.unwrap_or_else(|| self.implied_range()));
        self.table.as_bytes().chunks_exact(self.model.components() * self.sample.size()).map(move |entry| {
            let mut components = [0.0; 4];
            scale.to_units(entry, &mut components);
            to_rgb(self.model, components).map(|unit| quantize(unit, maxval))
        })
    }

    /// The components that mean none and all where the palette does not say.
    pub(super) fn implied_range(&self) -> (Number, Number) {
        if !self.sample.is_float() {
            // Python stores a list of 8-bit colours in 64 bits, whose whole range would make them all one gray.
            let is_bytes = self.sample.size() > 2
                && self.table.numbers().all(|number| u8::from_number(number).is_some());
            return if is_bytes { SampleType::U8 } else { self.sample }.range();
        }
        let is_unit = !self.table.numbers().any(|component| component.to_f64() > 1.0);
        (0.into(), if is_unit { 1 } else { u8::MAX }.into())
    }
}
