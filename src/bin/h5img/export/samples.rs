//! Writes the samples of a dataset as they are stored: bare, or as a NumPy array.

use std::fs;
use std::io::Write;
use std::ops::Range;

use h5img::format::{Dataset, ElementType, Object, Region};
use h5img::{Image, Result, npy};

use super::{Export, Format, Frames};
use crate::failure::{Outcome, refusal};
use crate::{console, progress};

pub fn write(export: &Export<'_>, dataset: &Dataset<'_>, frames: &Frames, mut file: &fs::File) -> Outcome {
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
    let part = Part::of(export, dataset, frames)?;
    let count = Region::whole(&part.shape).element_count();
    begin(dataset, count, count.saturating_mul((sample.size() << u8::from(is_complex)) as u64))?;
    if export.format == Format::Npy {
        let mut array = npy::Writer::new(file, &part.shape, element)?;
        part.read(dataset, |band| array.write_bytes(band))?;
        return Ok(array.finish().map(drop)?);
    }
    Ok(part.read(dataset, |band| Ok(file.write_all(&sample.little_endian(band))?))?)
}

/// Starts on `count` elements. Past one frame's worth, the file's size must explain their `bytes`.
pub fn begin(object: &Object<'_>, count: u64, bytes: u64) -> Result<()> {
    if count > object.file().budget().limits().max_pixels() {
        object.file().spend(bytes, "its samples").map_err(|error| object.locate(error))?;
    }
    progress::begin(object.path(), Some(bytes));
    Ok(())
}

/// The part of a dataset that was asked for.
struct Part {
    /// All of it; or with a range, its first frame.
    first: Region,
    /// With a range, the sizes of the dimensions that count frames, and the frames' numbers.
    range: Option<(Vec<u64>, Range<u64>)>,
    /// That of the array to write.
    shape: Vec<u64>,
}

impl Part {
    fn of(export: &Export<'_>, dataset: &Dataset<'_>, frames: &Frames) -> Result<Self> {
        let rect = export.arguments.region;
        let image = match Image::from_dataset(dataset.clone()) {
            Ok(image) if dataset.element_count() > 0 => image,
            Err(error) if *frames != Frames::Unchosen || rect.is_some() => return Err(error),
            _ => {
                let shape = dataset.shape().to_vec();
                return Ok(Self { first: Region::whole(&shape), range: None, shape });
            }
        };
        let first = image.region(frames.first(), rect.unwrap_or(image.frame(0)?.bounds()))?;
        let (stack, frame) = first.shape().split_at(image.stack_shape().len());
        let range = match frames {
            Frames::Range(range) if !stack.is_empty() => Some((image.stack_shape().to_vec(), range.clone())),
            _ => None,
        };
        Ok(Self { shape: frames.shape(stack, frame), first, range })
    }

    /// Reads it in as few boxes as it takes: a range breaks only where the fastest count of frames wraps.
    fn read(&self, dataset: &Dataset<'_>, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut read = |region: &Region| {
            dataset.for_each_band(region, |band| {
                progress::advance(band.len());
                take(band)
            })
        };
        let Some((stack, mut frames)) = self.range.clone() else { return read(&self.first) };
        let mut ranges: Vec<_> = self
            .first
            .start()
            .iter()
            .zip(self.first.shape())
            .map(|(&start, size)| start..start + size)
            .collect();
        while !frames.is_empty() {
            let (mut rest, mut most) = (frames.start, frames.end - frames.start);
            for (range, size) in ranges.iter_mut().zip(&stack).rev() {
                *range = rest % size..(rest % size).saturating_add(most).min(*size);
                (rest, most) = (rest / size, 1);
            }
            frames.start += ranges[stack.len() - 1].end - ranges[stack.len() - 1].start;
            read(&Region::new(ranges.clone()))?;
        }
        Ok(())
    }
}
