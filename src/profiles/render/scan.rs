//! The range that a frame's samples span.

use h5img_format::{Number, Result, Sample, SampleType, with_sample};

use crate::Frame;
use crate::rows::kernels::samples;

type Range = (Number, Number);

/// The least and greatest finite samples of the whole of a frame. Both are zero if there are none.
#[derive(Clone, Copy)]
pub(super) struct Scan {
    pub levels: Range,
    pub alpha: Range,
}

/// With `has_alpha`, the last of each pixel's four components is scanned apart.
pub(super) fn scan(frame: &Frame<'_>, has_alpha: bool) -> Result<Scan> {
    let (sample, (lowest, highest)) = (frame.sample, frame.sample.range());
    let (mut levels, mut alpha) = ((highest, lowest), (highest, lowest));
    let widen = |(min, max): &mut Range, (least, greatest): Range| {
        (*min, *max) =
            (if least < *min { least } else { *min }, if greatest > *max { greatest } else { *max });
    };
    frame.for_each_band(frame.bounds(), |band| {
        if !has_alpha {
            widen(&mut levels, extremes(sample, band));
            return Ok(());
        }
        for pixel in band.chunks_exact(frame.pixel_bytes() as usize) {
            let (color, last) = pixel.split_at_checked(pixel.len() - sample.size()).unwrap_or_default();
            widen(&mut levels, extremes(sample, color));
            widen(&mut alpha, extremes(sample, last));
        }
        Ok(())
    })?;
    let found = |range @ (min, max): Range| if min <= max { range } else { (0.into(), 0.into()) };
    Ok(Scan { levels: found(levels), alpha: found(alpha) })
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn extremes(sample: SampleType, bytes: &[u8]) -> Range {
    with_sample!(sample, T => {
        let finite = T::MIN..=T::MAX;
        let finite = samples::<T>(bytes).filter(|sample| finite.contains(sample));
        let (min, max) = finite.fold((T::MAX, T::MIN), |(min, max), sample| {
            (if sample < min { sample } else { min }, if sample > max { sample } else { max })
        });
        (min.to_number(), max.to_number())
    })
}
