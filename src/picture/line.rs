//! Data along one dimension, which shows as a curve.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Dataset, ElementType, File, Object, ObjectKind, ObjectPath, Region, Result};

use super::conventions::{self, Neighbors};
use super::means::unpack;
use super::no_data_mask::NoDataMask;
use super::{Calibration, NoData, Picture};
use crate::{Image, Role};

/// A spectrum, a scan or a time series: numbers of which just one dimension has more than one point.
///
/// ```
/// use h5img::{File, Writer, format::Value, picture::Line};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.write_value("/counts", &Value::array(&[3, u32::MAX, 4]))?;
/// writer.finish()?;
///
/// let line = Line::of(&File::new(&bytes)?.object("/counts")?)?.expect("it has one dimension");
/// assert_eq!(format!("{:?}", line.values()), "[3.0, NaN, 4.0]");
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Line {
    path: ObjectPath,
    values: Vec<f64>,
    units: Option<String>,
    calibration: Calibration,
}

impl Line {
    /// Reads `object`, if it is a line. A marked image never is, nor are the bytes of a PNG or JPEG file. A
    /// complex exchange group gives its magnitude. The values must fit the memory limit.
    pub fn of(object: &Object<'_>) -> Result<Option<Self>> {
        match Role::of(object)? {
            Role::Exchange => Self::of_exchange(&Picture::from_object(object.clone())?),
            Role::Dataset => Self::of_dataset(&object.clone().into_dataset()?),
            _ => Ok(None),
        }
        .map_err(|error| object.locate(error))
    }

    /// The line that the file says to plot, as NeXus does by `default` and `signal`.
    pub fn named_by(file: &File<'_>) -> Result<Option<Self>> {
        let lead = conventions::default_object(&ObjectPath::root(), &mut Neighbors::new(file))?;
        lead.filter(|lead| lead.kind() == ObjectKind::Dataset).map_or(Ok(None), |lead| Self::of(&lead))
    }

    fn of_dataset(dataset: &Dataset<'_>) -> Result<Option<Self>> {
        let (ElementType::Number(_) | ElementType::Bool, Some(stored), Some(along)) =
            (dataset.element_type(), dataset.element_type().sample_type(), only_long(dataset.shape()))
        else {
            return Ok(None);
        };
        if Image::from_dataset(dataset.clone()).is_ok_and(|image| image.encoding().is_some()) {
            return Ok(None);
        }
        let hints = Neighbors::new(dataset.file()).hints(dataset)?;
        let budget = dataset.file().budget();
        let mut bytes =
            budget.buffer(dataset.element_count().saturating_mul(stored.size() as u64), "a line")?;
        let mut values = budget.vec(dataset.element_count(), "a line")?;
        dataset.read_bytes(&Region::whole(dataset.shape()), &mut bytes)?;
        NoDataMask::new(hints.sample(stored), &NoData { undetected: None, ..hints.no_data.clone() })
            .load(&bytes, &mut values);
        unpack(&hints, &mut values);
        let mut calibration = Calibration::blank(dataset, dataset.shape())?;
        calibration.read(dataset)?;
        calibration.keep_only(along);
        Ok(Some(Self { path: dataset.path().clone(), values, units: hints.units, calibration }))
    }

    fn of_exchange(picture: &Picture<'_>) -> Result<Option<Self>> {
        if picture.height() > 1 || picture.frame_count() > 1 || picture.width() < 2 {
            return Ok(None);
        }
        let values = picture.values(0, picture.frame(0)?.bounds(), 1)?;
        let mut calibration = picture.calibration()?;
        calibration.keep_only(picture.axes().x);
        Ok(Some(Self { path: picture.path().clone(), values, units: None, calibration }))
    }

    /// Where it is in its file.
    pub fn path(&self) -> &ObjectPath {
        &self.path
    }

    /// Its values in their [units](Self::units), with NaN for each that is not data.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The units of its values, if the file says.
    pub fn units(&self) -> Option<&str> {
        self.units.as_deref()
    }

    /// What the file says of its values, and of the one dimension that they lie along.
    pub fn calibration(&self) -> &Calibration {
        &self.calibration
    }
}

/// The dimension that has several points, if each of the others has one.
fn only_long(shape: &[u64]) -> Option<usize> {
    let along = shape.iter().position(|&size| size > 1)?;
    (shape.iter().filter(|&&size| size != 1).count() == 1).then_some(along)
}
