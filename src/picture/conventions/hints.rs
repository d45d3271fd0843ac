//! What the conventions say of one dataset.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Dataset, File, Object, ObjectId, Region, Result, SampleType};

use super::context::tolerate;
use crate::picture::rank::Tier;
use crate::picture::{Axes, NoData};

#[derive(Clone, Debug, Default)]
pub(in crate::picture) struct Hints {
    pub convention: Option<&'static str>,
    pub tier: Option<Tier>,
    pub axes: Option<Axes>,
    /// The sizes of the last dimensions without their padding, fastest first.
    pub unpadded: Vec<Option<u64>>,
    /// Whether a signed type holds unsigned samples.
    pub is_unsigned: bool,
    /// The dimension that runs north or south, and the dataset of its positions.
    pub northing: Option<(usize, ObjectId)>,
    pub no_data: NoData,
    pub scale_factor: Option<f64>,
    pub offset: Option<f64>,
    pub units: Option<String>,
}

impl Hints {
    /// The type that samples stored as `stored` are meant to have.
    pub fn sample(&self, stored: SampleType) -> SampleType {
        match stored {
            SampleType::I8 if self.is_unsigned => SampleType::U8,
            SampleType::I16 if self.is_unsigned => SampleType::U16,
            SampleType::I32 if self.is_unsigned => SampleType::U32,
            SampleType::I64 if self.is_unsigned => SampleType::U64,
            _ => stored,
        }
    }

    /// The shape of `dataset` without its padding.
    pub fn shape(&self, dataset: &Dataset<'_>) -> Vec<u64> {
        let mut shape = dataset.shape().to_vec();
        for (size, unpadded) in shape.iter_mut().rev().zip(&self.unpadded) {
            *size = unpadded.filter(|unpadded| (1..*size).contains(unpadded)).unwrap_or(*size);
        }
        shape
    }

    /// Whether `dimension` starts in the south. This reads the first and the last of its positions.
    pub fn runs_upward(&self, dimension: usize, file: &File<'_>) -> Result<bool> {
        let Some((_, id)) = self.northing.filter(|&(northing, _)| northing == dimension) else {
            return Ok(false);
        };
        let ascends = || {
            let scale = file.dereference(id).and_then(Object::into_dataset)?;
            let &[count @ 2..=u64::MAX] = scale.shape() else { return Ok(false) };
            let at = |index: u64| scale.read_region::<f64>(&Region::new(core::iter::once(index..index + 1)));
            Ok(at(0)? < at(count - 1)?)
        };
        Ok(tolerate(ascends())? == Some(true))
    }
}
