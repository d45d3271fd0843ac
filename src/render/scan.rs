//! The range that a frame's samples span.

use h5img_format::{Number, Result, Sample, SampleType, with_sample};

use crate::Frame;
use crate::rows::kernels::samples;

/// The least and greatest finite samples of the whole of `frame`; both zero if it has none.
pub(super) fn scan(frame: &Frame<'_>) -> Result<(Number, Number)> {
    let (lowest, highest) = frame.sample.range();
    let (mut min, mut max) = (highest, lowest);
    frame.for_each_band(frame.bounds(), |band| {
        let (least, greatest) = extremes(frame.sample, band);
        (min, max) = (if least < min { least } else { min }, if greatest > max { greatest } else { max });
        Ok(())
    })?;
    Ok(if min <= max { (min, max) } else { (0.into(), 0.into()) })
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn extremes(sample: SampleType, bytes: &[u8]) -> (Number, Number) {
    with_sample!(sample, T => {
        let finite = T::MIN..=T::MAX;
        let finite = samples::<T>(bytes).filter(|sample| finite.contains(sample));
        let (min, max) = finite.fold((T::MAX, T::MIN), |(min, max), sample| {
            (if sample < min { sample } else { min }, if sample > max { sample } else { max })
        });
        (min.to_number(), max.to_number())
    })
}
