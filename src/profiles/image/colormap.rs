//! A named colour map as the palette of an image, spread over the samples that the image can have.

use alloc::vec::Vec;

use h5img_format::{Result, SampleType, error};

use super::spec::Description;
use crate::{Colormap, Palette, Subclass};

/// The entries of a palette that take a map's first and last colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    first: u16,
    last: u16,
}

impl Span {
    /// From the sample that would show as black in `image` to the one that would show as white.
    pub(super) fn of(image: &Description) -> Result<Self> {
        let (sample, properties) = (image.sample, &image.properties);
        // Floats divide their range among any number of entries.
        if sample.is_float() {
            return Ok(Self { first: 0, last: u8::MAX.into() });
        }
        let (min, max) = match (properties.range, properties.maxval) {
            (Some(range), _) => range,
            (_, Some(maxval)) => (0.into(), maxval.into()),
            _ if properties.subclass == Some(Subclass::Bitmap) => (0.into(), 1.into()),
            _ => sample.range(),
        };
        let entry = |number| h5img_format::Sample::from_number(number);
        let (first, last): (u16, u16) = entry(min).zip(entry(max)).ok_or_else(|| unfit(sample))?;
        let is_inverted = properties.white_is_zero == Some(true);
        Ok(if is_inverted { Self { first: last, last: first } } else { Self { first, last } })
    }

    pub(super) fn palette(self, map: Colormap) -> Result<Palette> {
        let (first, last) = (f64::from(self.first), f64::from(self.last));
        let color = |entry: u16| {
            // The cast clamps the entries outside the span, and makes 0 of an empty one's NaN.
            map.color(libm::round((f64::from(entry) - first) / (last - first) * f64::from(u8::MAX)) as u8)
        };
        Palette::rgb(&(0..=self.first.max(self.last)).map(color).collect::<Vec<_>>())
    }
}

fn unfit(sample: SampleType) -> h5img_format::Error {
    error!(
        InvalidRequest,
        "integers pick a palette's entries directly, so a colour map cannot span these of {sample}; \
         store them as uint8, uint16 or floats"
    )
}
