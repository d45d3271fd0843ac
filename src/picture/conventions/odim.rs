//! ODIM weather radar: `/datasetN/dataM/data`, described by the `what` groups above it.

use h5img_format::{Number, Result};

use super::{Convention, Hints, Site, is_numbered};
use crate::picture::rank::Standing;

pub struct Odim;

impl Convention for Odim {
    fn name(&self) -> &'static str {
        "odim"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let [scan, .., group, b"data"] = site.names[..] else { return Ok(false) };
        let is_quality = is_numbered(group, "quality");
        if !is_numbered(scan, "dataset") || !(is_quality || is_numbered(group, "data")) {
            return Ok(false);
        }
        hints.standing.get_or_insert(if is_quality { Standing::Helper } else { Standing::Named });
        // A quality field has a coding of its own, and takes none from the groups above.
        let levels = if is_quality { 1 } else { site.names.len() };
        let mut nearest = |name: &str| {
            let mut stated = (1..=levels).map(|level| site.near(level, "what")?.number(name));
            stated.find_map(Result::transpose).transpose()
        };
        hints.no_data.add(nearest("nodata")?);
        hints.no_data.undetected = nearest("undetect")?;
        hints.scale_factor = nearest("gain")?.map(Number::to_f64);
        hints.offset = nearest("offset")?.map(Number::to_f64);
        Ok(true)
    }
}
