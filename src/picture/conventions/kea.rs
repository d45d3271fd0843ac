//! KEA rasters: `/BANDn/DATA`, with its no-data value in a dataset beside it.

use h5img_format::Result;

use super::{Context, Convention, Hints, is_numbered};
use crate::picture::rank::Tier;

pub struct Kea;

impl Convention for Kea {
    fn name(&self) -> &'static str {
        "kea"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let (tier, levels) = match context.names[..] {
            [band, b"DATA"] if is_numbered(band, "BAND") => (Tier::Named, 1),
            [band, b"OVERVIEWS", _] if is_numbered(band, "BAND") => (Tier::Auxiliary, 2),
            _ => return Ok(false),
        };
        hints.tier = Some(tier);
        let no_data = context.relative(levels, "NO_DATA_VAL")?;
        // A value that was unset stays in the file, with this mark.
        if no_data.number("NO_DATA_DEFINED")? != Some(0.into()) {
            hints.no_data.add(no_data.content()?.and_then(|value| value.numbers().next()));
        }
        Ok(true)
    }
}
