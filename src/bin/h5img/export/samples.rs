//! Writes the samples of a dataset as they are stored: bare, or as a NumPy array.

use std::fs;
use std::io::Write;

use h5img::format::{Dataset, ElementType, Object, Region};
use h5img::{Image, Result, npy};

use super::{Export, Format};
use crate::failure::{Outcome, refusal};
use crate::{console, progress};

pub fn write(export: &Export<'_>, dataset: &Dataset<'_>, frame: Option<u64>, mut file: &fs::File) -> Outcome {
    dataset.check_supported()?;
    console::warn_of(dataset, dataset.filter_warning());
    let element = dataset.element_type();
    let sample = match element.sample_type() {
        Some(sample) if !dataset.is_null() => sample,
        Some(_) => return Err(dataset.locate(refusal("it has no elements, and no shape")).into()),
        None => {
            return Err(dataset.locate(refusal(format!("it holds the type {element}, not numbers"))).into());
        }
    };
    let is_complex = matches!(element, ElementType::Complex(_));
    let (region, shape) = part(export, dataset, frame)?;
    let bytes = region.element_count().saturating_mul((sample.size() << u8::from(is_complex)) as u64);
    begin(dataset, region.element_count(), bytes)?;
    if export.format == Format::Npy {
        let mut array = npy::Writer::new(file, &shape, element)?;
        read(dataset, &region, |band| array.write_bytes(band))?;
        return Ok(array.finish().map(drop)?);
    }
    Ok(read(dataset, &region, |band| Ok(file.write_all(&sample.little_endian(band))?))?)
}

/// Starts on `count` elements. Past one frame's worth, the file's size must explain their `bytes`.
pub fn begin(object: &Object<'_>, count: u64, bytes: u64) -> Result<()> {
    if count > object.file().budget().limits().max_pixels() {
        object.file().spend(bytes, "its samples").map_err(|error| object.locate(error))?;
    }
    progress::begin(object.path(), Some(bytes));
    Ok(())
}

/// The part of `dataset` that was asked for, and its shape without the dimensions that a frame fixes.
fn part(export: &Export<'_>, dataset: &Dataset<'_>, frame: Option<u64>) -> Result<(Region, Vec<u64>)> {
    let rect = export.arguments.region;
    let image = match Image::from_dataset(dataset.clone()) {
        Ok(image) if dataset.element_count() > 0 => image,
        Err(error) if frame.is_some() || rect.is_some() => return Err(error),
        _ => return Ok((Region::whole(dataset.shape()), dataset.shape().to_vec())),
    };
    let region = image.region(frame, rect.unwrap_or(image.frame(0)?.bounds()))?;
    let fixed = if frame.is_some() { image.stack_shape().len() } else { 0 };
    let shape = region.shape()[fixed..].to_vec();
    Ok((region, shape))
}

fn read(dataset: &Dataset<'_>, region: &Region, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    dataset.for_each_band(region, |band| {
        progress::advance(band.len());
        take(band)
    })
}
