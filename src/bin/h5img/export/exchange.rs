//! Writes the exchange group: its samples as an array, or a spectrum as a table.

use std::fs;
use std::io::Write;

use h5img::exchange::Exchange;
use h5img::format::ElementType;
use h5img::{Rect, Result};

use super::{Export, Format, Frames, samples, spectrum};
use crate::failure::{Outcome, refusal};
use crate::progress;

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
    let element = if exchange.is_complex() { ElementType::Complex } else { ElementType::Number };
    let (shape, element) = (frames.shape(stack, frame), element(exchange.sample_type()));
    samples::write_array(exchange.group(), &shape, element, file, |take| read(exchange, frames, rect, take))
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
