//! From the components of any colour model to red, green and blue.

use crate::ColorModel;

// The luma weights of BT.601.
const RED_WEIGHT: f64 = 0.299;
const BLUE_WEIGHT: f64 = 0.114;
const GREEN_WEIGHT: f64 = 1.0 - RED_WEIGHT - BLUE_WEIGHT;
/// Where YCbCr has no chroma.
const CHROMA_CENTER: f64 = 128.0 / 255.0;

/// Converts components from 0 to 1. The fourth counts only in CMYK. The result may stray outside 0 to 1.
pub(crate) fn to_rgb(model: ColorModel, [a, b, c, black]: [f64; 4]) -> [f64; 3] {
    match model {
        ColorModel::Rgb => [a, b, c],
        ColorModel::Cmy => [a, b, c].map(|ink| 1.0 - ink),
        ColorModel::Cmyk => [a, b, c].map(|ink| (1.0 - ink) * (1.0 - black)),
        ColorModel::YCbCr => from_luma(a, b - CHROMA_CENTER, c - CHROMA_CENTER),
        // U and V span exactly the chroma that colours can have, so their limits cancel out.
        ColorModel::Yuv => from_luma(a, b - 0.5, c - 0.5),
        ColorModel::Hsv => [5.0, 3.0, 1.0].map(|lead| {
            let sector = a * 6.0 + lead;
            let sector = if sector >= 6.0 { sector - 6.0 } else { sector };
            c - c * b * sector.min(4.0 - sector).clamp(0.0, 1.0)
        }),
    }
}

/// Takes the blue and red differences from -0.5 to 0.5.
fn from_luma(luma: f64, blue: f64, red: f64) -> [f64; 3] {
    let (red, blue) = (luma + 2.0 * (1.0 - RED_WEIGHT) * red, luma + 2.0 * (1.0 - BLUE_WEIGHT) * blue);
    [red, (luma - RED_WEIGHT * red - BLUE_WEIGHT * blue) / GREEN_WEIGHT, blue]
}
