//! KNMI weather radar: `/imageN/image_data`, described by the group `calibration` beside it.

use h5img_format::Result;

use super::{Context, Convention, Hints, is_numbered};
use crate::picture::rank::Tier;

pub struct Knmi;

impl Convention for Knmi {
    fn name(&self) -> &'static str {
        "knmi"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        if !matches!(context.names[..], [group, b"image_data"] if is_numbered(group, "image")) {
            return Ok(false);
        }
        hints.tier.get_or_insert(Tier::Named);
        let calibration = context.relative(1, "calibration")?;
        hints.no_data.add(calibration.number("calibration_missing_data")?);
        hints.no_data.add(calibration.number("calibration_out_of_image")?);
        (hints.scale_factor, hints.offset) =
            calibration.text("calibration_formulas")?.as_deref().and_then(line).unzip();
        Ok(true)
    }
}

/// The factor and the offset of a formula such as `GEO=0.5*PV+-31.5`.
fn line(formula: &str) -> Option<(f64, f64)> {
    let formula = formula.replace(' ', "");
    let (factor, offset) = formula.strip_prefix("GEO=")?.split_once("*PV")?;
    let offset = if offset.is_empty() { "0" } else { offset.trim_start_matches('+') };
    let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    finite(factor).zip(finite(offset))
}
