//! Writes the exchange group: a frame as a picture, its samples as an array, or a spectrum as a table.

use std::fs;
use std::io::Write;

use h5img::exchange::Exchange;
use h5img::format::Object;
use h5img::{Rect, Result, SampleType, npy};

use super::{Export, Format, little_endian, picture, samples, spectrum};
use crate::failure::Outcome;
use crate::progress;

/// Opens the group `object`, as the part that was asked for.
pub fn open<'s>(export: &Export<'_>, object: &Object<'s>) -> Result<Exchange<'s>> {
    let exchange = Exchange::new(object.clone().into_group()?)?;
    export.warn(object, exchange.warnings());
    export.arguments.part.map_or(Ok(exchange.clone()), |part| exchange.part(part))
}

pub fn write(
    export: &Export<'_>,
    exchange: &Exchange<'_>,
    frame: Option<u64>,
    mut file: &fs::File,
) -> Outcome {
    let (region, part) = (export.arguments.region, export.arguments.part);
    let rect = region.unwrap_or(exchange.bounds());
    match export.format {
        Format::Csv => Ok(spectrum::write(exchange, rect, part, file)?),
        Format::Npy => Ok(write_array(export, exchange, frame, rect, file)?),
        // The whole of it goes in the stored order, wherever the complex axis is.
        Format::Raw if (frame, region, part) == (None, None, None) => match exchange.dataset() {
            Some(dataset) => samples::write(export, dataset, None, file),
            None => {
                let image = exchange.group().attribute("image")?.map(|image| image.value()).transpose()?;
                let bytes = image.as_ref().map_or(&[][..], |image| image.as_bytes());
                Ok(file.write_all(&little_endian(exchange.sample_type(), bytes))?)
            }
        },
        Format::Raw => Ok(read(exchange, frame, rect, |band| {
            Ok(file.write_all(&little_endian(exchange.sample_type(), band))?)
        })?),
        _ => picture::write_frame(export, exchange.group(), &exchange.frame(frame.unwrap_or(0))?, file),
    }
}

fn write_array(
    export: &Export<'_>,
    exchange: &Exchange<'_>,
    frame: Option<u64>,
    rect: Rect,
    file: &fs::File,
) -> Result<()> {
    // Refuses a frame or a region that is not there, before the header says that it is.
    exchange.check_region(frame, rect)?;
    let mut shape = exchange.shape();
    shape.iter_mut().rev().zip([rect.width, rect.height]).for_each(|(size, wanted)| *size = wanted);
    let fixed = if frame.is_some() { shape.len().saturating_sub(2) } else { 0 };
    // NumPy's complex numbers have parts of these two types only.
    let (stored, is_complex) = (exchange.sample_type(), exchange.is_complex());
    let sample = match stored {
        _ if !is_complex || stored == SampleType::F32 => stored,
        _ if stored.size() <= 2 => SampleType::F32,
        _ => SampleType::F64,
    };
    let mut array = npy::Writer::new(file, &shape[fixed..], sample, is_complex)?;
    let mut is_rounded = false;
    read(exchange, frame, rect, |band| {
        if sample == stored {
            return array.write(band);
        }
        is_rounded |= stored.numbers(band).any(|it| it.to_int() != h5img::Number::from(it.to_f64()).to_int());
        array.write(h5img::format::Value::from_numbers(sample, stored.numbers(band))?.as_bytes())
    })?;
    let warning =
        format!("NumPy has no complex {stored}, so some samples are rounded; --part keeps them exact");
    export.warn(exchange.group(), is_rounded.then_some(warning));
    array.finish().map(drop)
}

fn read(
    exchange: &Exchange<'_>,
    frame: Option<u64>,
    rect: Rect,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let pixel_bytes = (exchange.sample_type().size() << u8::from(exchange.is_complex())) as u64;
    let factors = [frame.map_or(exchange.frame_count(), |_| 1), rect.width, rect.height];
    let pixels = factors.into_iter().fold(1, u64::saturating_mul);
    samples::begin(exchange.group(), pixels, pixels.saturating_mul(pixel_bytes))?;
    exchange.for_each_band(frame, rect, &mut |band| {
        progress::advance(band.len());
        take(band)
    })
}
