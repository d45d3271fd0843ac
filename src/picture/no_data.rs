//! The samples that stand for no measurement.

use alloc::vec::Vec;

use h5img_format::{Number, SampleType};

/// Each value costs a pass over the samples, so a file may declare no more than this.
pub(super) const MOST_VALUES: usize = 32;

/// The samples of a picture that are not data: transparent, and outside every range and mean.
///
/// NaN and the infinities are never data, and are not listed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NoData {
    pub(super) values: Vec<Number>,
    pub(super) valid_min: Option<Number>,
    pub(super) valid_max: Option<Number>,
    pub(super) undetected: Option<Number>,
}

impl NoData {
    /// The samples that mark a pixel as empty.
    pub fn values(&self) -> &[Number] {
        &self.values
    }

    /// The least sample that is data, if the file says.
    pub fn valid_min(&self) -> Option<Number> {
        self.valid_min
    }

    /// The greatest sample that is data, if the file says.
    pub fn valid_max(&self) -> Option<Number> {
        self.valid_max
    }

    /// The sample that means "measured, and nothing there". It shows, but stays out of the range.
    pub fn undetected(&self) -> Option<Number> {
        self.undetected
    }

    pub(super) fn add(&mut self, values: impl IntoIterator<Item = Number>) {
        for value in values {
            if value.to_f64().is_finite() && !self.values.contains(&value) {
                self.values.push(value);
            }
        }
    }

    /// Adds the two largest values of a wide unsigned type, which detectors keep for gaps and bad pixels.
    pub(super) fn add_flags_of(&mut self, sample: SampleType) {
        if let (SampleType::U32 | SampleType::U64, Number::Int(max)) = (sample, sample.range().1) {
            self.add([Number::Int(max - 1), Number::Int(max)]);
        }
    }
}
