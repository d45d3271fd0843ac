//! What is said of a picture, and of its samples.

use alloc::string::ToString;
use alloc::vec::Vec;

use h5img_format::{Error, ErrorKind, Number, Object, ObjectKind, Result, SampleType};
use serde_json::{Value, json};

use super::value::{failure, number};
use super::{Members, add, members};
use crate::Role;
use crate::picture::{Picture, Preview, Statistics};
use crate::profiles::frame::Part;
use crate::profiles::image::Numbers;
use crate::rows::RowSource;

/// The entry of `picture` in `h5img ls --pictures --json`.
pub fn picture(picture: &Picture<'_>) -> Members {
    let mut about = members(json!({
        "path": picture.path().to_text(),
        "width": picture.width(),
        "height": picture.height(),
        "components": picture.components(),
        "frames": picture.frame_count(),
        "dtype": picture.sample_type().name(),
        "axes": picture.axes().to_string(),
        "convention": picture.convention(),
    }));
    let (no_data, sample) = (picture.no_data(), |value| as_sample(value, picture.sample_type()));
    let real = |value: f64| number(value.into(), SampleType::F64);
    let refusal = picture.check_supported().err();
    add(
        &mut about,
        json!({
            "encoding": picture.encoding(),
            "part": picture.part().map(Part::name),
            "nodata": no_data.values().iter().copied().map(sample).collect::<Vec<_>>(),
            "valid_min": no_data.valid_min().map(sample),
            "valid_max": no_data.valid_max().map(sample),
            "undetected": no_data.undetected().map(sample),
            "scale_factor": picture.scale_factor().map(real),
            "offset": picture.offset().map(real),
            "units": picture.units(),
            "warnings": picture.warnings(),
            "error": refusal.as_ref().map(Error::message),
        }),
    );
    about
}

/// What `h5img preview --json` prints of `preview`.
pub fn preview(preview: &Preview<'_>) -> Members {
    let (picture, layout) = (preview.picture(), preview.layout());
    // With all their digits, the ends of the range lead back to the same picture.
    let range = super::value::range(preview.range(), SampleType::F64);
    members(json!({
        "path": picture.path().to_text(),
        "width": layout.width(),
        "height": layout.height(),
        "frames": picture.frame_count(),
        "frame": preview.frame(),
        "range": range,
        "scale": preview.scale().name(),
        "convention": picture.convention(),
    }))
}

/// The `stats` of a dataset or of the exchange group. Damaged samples are an error, where others that cannot
/// be read only have none.
pub(super) fn statistics(object: &Object<'_>) -> Result<Option<Value>> {
    let sample = match Role::of(object)? {
        Role::Exchange => Some(Picture::from_object(object.clone())?.sample_type()),
        _ if object.kind() != ObjectKind::Dataset => return Ok(None),
        _ => Numbers::of(&object.clone().into_dataset()?)?.dataset.element_type().sample_type(),
    };
    let sample = |value| as_sample(value, sample.unwrap_or(SampleType::F64));
    Ok(Some(match Statistics::of(object) {
        Ok(found) => json!({
            "min": found.min().map(sample),
            "max": found.max().map(sample),
            "mean": found.mean().map(|mean| number(mean.into(), SampleType::F64)),
            "data_count": found.data_count(),
            "nodata_count": found.no_data_count(),
        }),
        Err(error) if error.kind() == ErrorKind::Unsupported => failure(&error),
        Err(error) => return Err(error),
    }))
}

/// `value` as a sample of that type would be written: a file may give an integer's fill value as a float.
fn as_sample(value: Number, sample: SampleType) -> Value {
    match value.to_int() {
        Some(whole) if !sample.is_float() => number(Number::Int(whole), sample),
        _ if sample.is_float() => number(value, sample),
        _ => number(value, SampleType::F64),
    }
}
