//! Writes the exchange group: its samples as an array, or a spectrum as a table.

use std::fs;
use std::io::Write;

use h5img::exchange::Exchange;
use h5img::format::{ElementType, Value};
use h5img::{Number, Rect, Result, SampleType, npy};

use super::{Export, Format, Frames, samples, spectrum};
use crate::failure::{Outcome, refusal};
use crate::{console, progress};

pub fn write(export: &Export<'_>, exchange: &Exchange<'_>, frames: &Frames, mut file: &fs::File) -> Outcome {
    let (region, part) = (export.arguments.region, export.arguments.part);
    let (rect, sample) = (region.unwrap_or(exchange.bounds()), exchange.sample_type());
    match export.format {
        Format::Csv => Ok(spectrum::write(exchange, rect, part, file)?),
        Format::Npy => Ok(write_array(exchange, frames, rect, file)?),
        // The whole of it goes in the stored order, wherever the complex axis is.
        _ if (frames, region, part) == (&Frames::Unchosen, None, None) => match exchange.dataset() {
            Some(dataset) => samples::write(export, dataset, frames, file),
            None => {
                let missing = || exchange.group().locate(refusal("it has no item image"));
                let value = exchange.group().attribute("image")?.ok_or_else(missing)?.value()?;
                Ok(file.write_all(&sample.little_endian(value.as_bytes()))?)
            }
        },
        _ => Ok(read(exchange, frames, rect, |band| Ok(file.write_all(&sample.little_endian(band))?))?),
    }
}

fn write_array(exchange: &Exchange<'_>, frames: &Frames, rect: Rect, file: &fs::File) -> Result<()> {
    // Refuses a frame or a region that is not there, before the header says that it is.
    exchange.check_region(frames.first(), rect)?;
    let mut shape = exchange.shape();
    shape.iter_mut().rev().zip([rect.width, rect.height]).for_each(|(size, wanted)| *size = wanted);
    let (stack, frame) = shape.split_at(shape.len().saturating_sub(2));
    // NumPy's complex numbers have parts of these two types only.
    let (stored, is_complex) = (exchange.sample_type(), exchange.is_complex());
    let sample = match stored {
        _ if !is_complex || stored == SampleType::F32 => stored,
        _ if stored.size() <= 2 => SampleType::F32,
        _ => SampleType::F64,
    };
    let element = if is_complex { ElementType::Complex(sample) } else { ElementType::Number(sample) };
    let mut array = npy::Writer::new(file, &frames.shape(stack, frame), element)?;
    let mut is_rounded = false;
    read(exchange, frames, rect, |band| {
        if sample == stored {
            return array.write_bytes(band);
        }
        is_rounded |= stored.numbers(band).any(|it| it.to_int() != Number::from(it.to_f64()).to_int());
        array.write_bytes(Value::from_numbers(sample, stored.numbers(band))?.as_bytes())
    })?;
    let warning =
        format!("NumPy has no complex {stored}, so some samples are rounded; --part keeps them exact");
    console::warn_of(exchange.group(), is_rounded.then_some(warning));
    array.finish().map(drop)
}

fn read(
    exchange: &Exchange<'_>,
    frames: &Frames,
    rect: Rect,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let pixel_bytes = (exchange.sample_type().size() << u8::from(exchange.is_complex())) as u64;
    let factors = [frames.count(exchange.frame_count()), rect.width, rect.height];
    let pixels = factors.into_iter().fold(1, u64::saturating_mul);
    samples::begin(exchange.group(), pixels, pixels.saturating_mul(pixel_bytes))?;
    frames.each().try_for_each(|frame| {
        exchange.for_each_band(frame, rect, |band| {
            progress::advance(band.len());
            take(band)
        })
    })
}
