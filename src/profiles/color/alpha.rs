//! The scale of alpha, which is not that of the colours beside it.

use h5img_format::{Number, SampleType};

use crate::Properties;

/// The alpha that is fully opaque in a picture whose greatest alpha is `greatest`.
///
/// Only a maxval says so. Without one it is the least of the likely tops that no alpha passes: the end of the
/// stated range or of the one that was `asked` for, 1 for floats, and the top of 8 or 16 bits.
pub(crate) fn opaque_alpha(
    sample: SampleType,
    properties: &Properties,
    asked: Option<Number>,
    greatest: f64,
) -> f64 {
    let usual: &[f64] = match (properties.maxval, sample) {
        (Some(maxval), _) => return maxval.into(),
        (_, SampleType::U8 | SampleType::U16 | SampleType::I8) => &[sample.range().1.to_f64()],
        _ if sample.is_float() => &[1.0, 255.0, 65535.0],
        _ => &[255.0, sample.range().1.to_f64().min(65535.0)],
    };
    let ends = properties.range.map(|(_, max)| max).into_iter().chain(asked).map(Number::to_f64);
    let tops = usual.iter().copied().chain(ends).filter(|&top| top >= greatest && top > 0.0);
    tops.reduce(f64::min).unwrap_or(greatest)
}
