//! A palette's entries as red, green and blue.

use h5img_format::{Number, Sample, SampleType};

use super::Palette;
use crate::profiles::color::{Scale, quantize, to_rgb};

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

    /// The component values that mean zero and full intensity where the palette does not say.
    pub(super) fn implied_range(&self) -> (Number, Number) {
        if !self.sample.is_float() {
            // Python stores a list of 8-bit colours in 64 bits, whose whole range would make them all one
            // gray.
            let is_bytes = self.sample.size() > 2
                && self.table.numbers().all(|number| u8::from_number(number).is_some());
            return if is_bytes { SampleType::U8 } else { self.sample }.range();
        }
        let is_unit = !self.table.numbers().any(|component| component.to_f64() > 1.0);
        (0.into(), if is_unit { 1 } else { u8::MAX }.into())
    }
}
