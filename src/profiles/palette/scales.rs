//! Which number means all of a component, in a table that does not say.

use alloc::string::String;
use alloc::vec::Vec;
use core::f64::consts::TAU;

use h5img_format::{Result, ensure};

use super::table::{ColorTable, DEGREES, Model, PERCENT};
use crate::ColorModel;

const BYTE: f64 = u8::MAX as f64;
const WORD: f64 = u16::MAX as f64;

/// The full scale of each of the first `components` columns.
pub(super) fn full_scales(
    table: &ColorTable,
    components: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let stated = |column: usize| table.full_scales.get(column).copied().flatten();
    let has_hue = matches!(table.model, Some(Model::Hsl | Model::Specified(ColorModel::Hsv)));
    let has_inks = matches!(table.model, Some(Model::Specified(ColorModel::Cmy | ColorModel::Cmyk)));
    // All the components but a hue share a scale.
    let alike = usize::from(has_hue)..components;
    let most = alike.clone().flat_map(|column| values(table, column)).fold(0.0, f64::max);
    let is_wide = has_hue && stated(0).is_none() && values(table, 0).any(|hue| hue > DEGREES);
    let shared = alike.clone().find_map(stated).unwrap_or(match most {
        _ if is_wide => WORD,
        ..=1.0 => 1.0,
        ..=PERCENT if has_hue || has_inks => PERCENT,
        ..=BYTE => BYTE,
        _ => WORD,
    });
    let hue =
        has_hue.then(|| stated(0).map_or_else(|| hue_scale(table, shared, warnings), Ok)).transpose()?;
    Ok(hue.into_iter().chain(alike.map(|column| stated(column).unwrap_or(shared))).collect())
}

fn values(table: &ColorTable, column: usize) -> impl Iterator<Item = f64> {
    table.values.iter().skip(column).step_by(table.components).map(|value| value.to_f64())
}

/// The full circle, where the other components run to `others`.
fn hue_scale(table: &ColorTable, others: f64, warnings: &mut Vec<String>) -> Result<f64> {
    let most = values(table, 0).fold(0.0, f64::max);
    if others > DEGREES || (others == 1.0 && most <= 1.0) {
        return Ok(others);
    }
    if others == BYTE && most <= BYTE {
        warnings
            .push("its hue is taken to run to 255, as the rest do; head it \"H (deg)\" for degrees".into());
        return Ok(BYTE);
    }
    ensure!(
        most > TAU || values(table, 0).all(|hue| hue == libm::trunc(hue)),
        InvalidRequest,
        "its hue could be in degrees, radians or turns; head it \"H (deg)\", \"H (rad)\" or \"H (0-1)\""
    );
    Ok(DEGREES)
}
