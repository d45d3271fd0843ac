//! Writes frames that are stored as PNG or JPEG: as those files, or as a NumPy array of their samples.

use std::fs;
use std::io::Write;

use h5img::format::ElementType;
use h5img::{Frame, Image, npy};

use super::{Export, Format, Frames};
use crate::failure::{Failure, Outcome, refusal};

pub fn write(export: &Export<'_>, image: &Image<'_>, frames: &Frames, mut file: &fs::File) -> Outcome {
    if export.format == Format::Npy {
        return write_array(export, image, frames, file);
    }
    if export.arguments.region.is_some() {
        let error = image.dataset().locate(refusal("its raw bytes are a whole file, which has no regions"));
        return Err(Failure::advised(error, "--format npy gives the samples of one"));
    }
    frames.each().try_for_each(|frame| Ok(file.write_all(&image.encoded_bytes(frame.unwrap_or(0))?)?))
}

fn write_array(export: &Export<'_>, image: &Image<'_>, frames: &Frames, file: &fs::File) -> Outcome {
    let start = frames.first().unwrap_or(0);
    let form = |frame: &Frame<'_>| {
        let rect = export.arguments.region.unwrap_or(frame.bounds());
        (rect, frame.components(), frame.sample_type())
    };
    let first @ (rect, components, sample) = form(&image.frame(start)?);
    let pixels = [rect.height, rect.width, components];
    let shape = frames.shape(image.stack_shape(), &pixels[..if components > 1 { 3 } else { 2 }]);
    let mut array = npy::Writer::new(file, &shape, ElementType::Number(sample))?;
    for index in (start..).take(frames.count(image.frame_count()) as usize) {
        let frame = image.frame(index)?;
        if form(&frame) != first {
            let cause = format!("frame {index} differs from frame {start} in size, components or type");
            let advice = "--frame picks one, and --all writes a file for each";
            return Err(Failure::advised(image.dataset().locate(refusal(cause)), advice));
        }
        let bytes = rect.width.saturating_mul(rect.height).saturating_mul(components * sample.size() as u64);
        image.dataset().file().spend(bytes, "its samples").map_err(|error| image.dataset().locate(error))?;
        frame.for_each_band(rect, |band| array.write_bytes(band))?;
    }
    Ok(array.finish().map(drop)?)
}
