//! KEA rasters: `/BANDn/DATA`, with its no-data value in a dataset beside it.

use h5img_format::Result;

use super::{Convention, Hints, Site, is_numbered};
use crate::picture::rank::Standing;

pub struct Kea;

impl Convention for Kea {
    fn name(&self) -> &'static str {
        "kea"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let (standing, levels) = match site.names[..] {
            [band, b"DATA"] if is_numbered(band, "BAND") => (Standing::Named, 1),
            [band, b"OVERVIEWS", _] if is_numbered(band, "BAND") => (Standing::Helper, 2),
            _ => return Ok(false),
        };
        hints.standing = Some(standing);
        let no_data = site.near(levels, "NO_DATA_VAL")?;
        // A value that was unset stays in the file, with this mark.
        if no_data.number("NO_DATA_DEFINED")? != Some(0.into()) {
            hints.no_data.add(no_data.content()?.and_then(|value| value.numbers().next()));
        }
        Ok(true)
    }
}
