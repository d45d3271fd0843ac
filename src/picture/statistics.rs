//! The least, greatest and mean sample of a dataset, no-data aside.

use h5img_format::{ElementType, Number, Object, Region, Result, SampleType, error};

use super::conventions::Neighbors;
use super::no_data_mask::NoDataMask;
use super::{NoData, Picture};
use crate::Role;
use crate::profiles::image::Numbers;

/// Values are summed at this share of their size, so that the sum of any number of them stays finite.
const SHRINK: f64 = 1.0 / (1_u128 << 64) as f64;

/// The minimum, maximum and mean of a dataset's stored samples, with [no-data](super::NoData) left out.
///
/// ```
/// use h5img::{File, Value, Writer, picture::Statistics};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.write_value("/counts", &Value::array(&[3_u32, u32::MAX, 6]))?;
/// writer.finish()?;
///
/// let statistics = Statistics::of(&File::new(&bytes)?.object("/counts")?)?;
/// assert_eq!((statistics.max(), statistics.mean()), (Some(6.into()), Some(4.5)));
/// assert_eq!(statistics.no_data_count(), 1);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    extremes: Option<(Number, Number)>,
    sum: f64,
    data_count: u64,
    no_data_count: u64,
}

impl Statistics {
    /// Reads all of a numeric dataset of any shape, or of the exchange group. Complex samples count by
    /// their magnitude.
    pub fn of(object: &Object<'_>) -> Result<Self> {
        let object = object.through(&object.file().metered());
        Self::read(&object).map_err(|error| object.locate(error))
    }

    fn read(object: &Object<'_>) -> Result<Self> {
        let mut statistics = Self::default();
        if Role::of(object)? == Role::Exchange {
            let picture = Picture::from_object(object.clone())?;
            let mask = NoDataMask::new(picture.sample_type(), picture.no_data());
            object
                .file()
                .spend(picture.sample_count().saturating_mul(mask.sample.size() as u64), "its samples")?;
            picture.for_each_exchange_band(&mut |band| statistics.take(&mask, band))?;
            return Ok(statistics);
        }
        let whole = object.clone().into_dataset()?;
        let numbers = Numbers::of(&whole)?;
        let dataset = &numbers.dataset;
        let stored = match dataset.element_type() {
            ElementType::Number(sample) => sample,
            ElementType::Bool => SampleType::I8,
            other => {
                return Err(error!(
                    Unsupported,
                    "its elements are of type {other}, which has no least or mean"
                ));
            }
        };
        let mut hints = Neighbors::new(object.file()).hints(&whole)?;
        if numbers.part().is_some() {
            hints.no_data = NoData::default();
        }
        let inner = dataset.shape().get(whole.shape().len()..).unwrap_or_default();
        let region = Region::whole(&[&hints.shape(&whole), inner].concat());
        hints.no_data.undetected = None;
        let mask = NoDataMask::new(hints.sample(stored), &hints.no_data);
        object.file().spend(dataset.unfiltered_bytes(), "its samples")?;
        if !dataset.is_null() {
            dataset.for_each_band(&region, |band| {
                statistics.take(&mask, band);
                Ok(())
            })?;
        }
        Ok(statistics)
    }

    fn take(&mut self, mask: &NoDataMask, mut band: &[u8]) {
        let sample = mask.sample;
        mask.pieces(band, |values| {
            let bytes = band.split_off(..values.len() * sample.size()).unwrap_or_default();
            let (mut low, mut high, mut sum, mut count) = (f64::INFINITY, f64::NEG_INFINITY, 0.0, 0);
            for &value in values.iter().filter(|value| value.is_finite()) {
                (low, high) =
                    (if value < low { value } else { low }, if value > high { value } else { high });
                (sum, count) = (sum + value * SHRINK, count + 1);
            }
            self.sum += sum;
            self.data_count += count;
            self.no_data_count += values.len() as u64 - count;
            // Floats cannot tell large integers apart, so the extremes come from the samples themselves.
            let is_inexact = sample.size() == 8 && !sample.is_float();
            if is_inexact || self.extremes.is_none_or(|(min, max)| low < min.to_f64() || high > max.to_f64())
            {
                let ends =
                    sample.numbers(bytes).zip(values).filter(|&(_, &value)| value == low || value == high);
                ends.filter(|(_, value)| value.is_finite()).for_each(|(number, _)| self.widen(number));
            }
        });
    }

    fn widen(&mut self, number: Number) {
        let (min, max) = self.extremes.unwrap_or((number, number));
        self.extremes =
            Some((if number < min { number } else { min }, if number > max { number } else { max }));
    }

    /// The least sample. `None` if none is data.
    pub fn min(&self) -> Option<Number> {
        self.extremes.map(|(min, _)| min)
    }

    /// The greatest sample. `None` if none is data.
    pub fn max(&self) -> Option<Number> {
        self.extremes.map(|(_, max)| max)
    }

    /// The mean of the samples. `None` if none is data.
    pub fn mean(&self) -> Option<f64> {
        self.extremes.map(|_| self.sum / self.data_count as f64 / SHRINK)
    }

    /// How many samples are data.
    pub fn data_count(&self) -> u64 {
        self.data_count
    }

    /// How many samples are not.
    pub fn no_data_count(&self) -> u64 {
        self.no_data_count
    }
}
