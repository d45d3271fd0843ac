//! ODIM weather radar: `/datasetN/dataM/data`, described by the `what` groups above it.

use h5img_format::{Number, Result};

use super::{Calibration, Context, Convention, Hints, is_numbered};
use crate::picture::rank::Tier;

pub struct Odim;

/// In metres.
const KILOMETRE: f64 = 1000.0;

impl Convention for Odim {
    fn name(&self) -> &'static str {
        "odim"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let [scan, .., group, b"data"] = context.names[..] else { return Ok(false) };
        let is_quality = is_numbered(group, "quality");
        if !is_numbered(scan, "dataset") || !(is_quality || is_numbered(group, "data")) {
            return Ok(false);
        }
        hints.tier.get_or_insert(if is_quality { Tier::Auxiliary } else { Tier::Named });
        // A quality field has a coding of its own, and takes none from the groups above.
        let levels = if is_quality { 1 } else { context.names.len() };
        let mut nearest = |name: &str| {
            let mut stated = (1..=levels).map(|level| context.relative(level, "what")?.number(name));
            stated.find_map(Result::transpose).transpose()
        };
        hints.no_data.add(nearest("nodata")?);
        hints.no_data.undetected = nearest("undetect")?;
        hints.scale_factor = nearest("gain")?.map(Number::to_f64);
        hints.offset = nearest("offset")?.map(Number::to_f64);
        Ok(true)
    }

    fn calibrate(&self, context: &mut Context<'_, '_>, calibration: &mut Calibration) -> Result<()> {
        let ([scan, _, b"data"], &[rays, _]) = (&context.names[..], context.dataset.shape()) else {
            return Ok(());
        };
        if !is_numbered(scan, "dataset") {
            return Ok(());
        }
        calibration.name_quantity(context.relative(1, "what")?.text("quantity")?);
        let (sweep, map) = (context.relative(2, "where")?, context.relative(3, "where")?);
        if let (Some(bin), true) = (sweep.float("rscale")?, sweep.has("elangle")?) {
            // The first bin starts at `rstart` kilometres, or from version 2.4 on, metres.
            let version = context.relative(3, "")?.text("Conventions")?.unwrap_or_default();
            let start = sweep.float("rstart")?.unwrap_or(0.0);
            let start = if version.as_str() >= "ODIM_H5/V2_4" { start / KILOMETRE } else { start };
            calibration.name(1, Some("range".into()));
            calibration.space(1, Some("km".into()), start + bin / KILOMETRE / 2.0, bin / KILOMETRE)?;
            // The rays of a whole turn go clockwise from north.
            if !sweep.has("startaz")? {
                let step = 360.0 / rays as f64;
                calibration.name(0, Some("azimuth".into()));
                calibration.space(0, Some("°".into()), step / 2.0, step)?;
            }
        } else {
            for (index, name) in ["yscale", "xscale"].into_iter().enumerate() {
                let step = sweep.float(name)?.or(map.float(name)?).unwrap_or(0.0) / KILOMETRE;
                calibration.space(index, Some("km".into()), step / 2.0, step)?;
            }
        }
        Ok(())
    }
}
