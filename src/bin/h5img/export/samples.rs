//! Writes the samples of a dataset as they are stored: bare, or as a NumPy array.

use std::fs;
use std::io::Write;
use std::ops::Range;

use h5img::format::{Dataset, ElementType, Object, Region};
use h5img::{Image, Number, Result, SampleType, Value, npy};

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
        return Ok(write_array(dataset, &part.shape, element, file, |take| part.read(dataset, take))?);
    }
    Ok(part.read(dataset, |band| Ok(file.write_all(&sample.little_endian(band))?))?)
}

/// Writes the samples of `object` that `read` passes on, as a NumPy array.
pub fn write_array(
    object: &Object<'_>,
    shape: &[u64],
    element: ElementType,
    file: &fs::File,
    read: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    // NumPy's complex numbers have parts of these two types only.
    let widening = match element {
        ElementType::Complex(SampleType::F32 | SampleType::F64) => None,
        ElementType::Complex(stored) if stored.size() <= 2 => Some((stored, SampleType::F32)),
        ElementType::Complex(stored) => Some((stored, SampleType::F64)),
        _ => None,
    };
    let element = widening.map_or(element, |(_, sample)| ElementType::Complex(sample));
    let mut array = npy::Writer::new(file, shape, element)?;
    let Some((stored, sample)) = widening else {
        read(&mut |band| array.write_bytes(band))?;
        return array.finish().map(drop);
    };
    let mut is_rounded = false;
    read(&mut |band| {
        is_rounded |= stored.numbers(band).any(|it| it.to_int() != Number::from(it.to_f64()).to_int());
        array.write_bytes(Value::from_numbers(sample, stored.numbers(band))?.as_bytes())
    })?;
    let warning =
        format!("NumPy has no complex {stored}, so some samples are rounded; --part keeps them exact");
    console::warn_of(object, is_rounded.then_some(warning));
    array.finish().map(drop)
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
            Ok(image) if dataset.element_count() > 0 && image.encoding().is_none() => image,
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
