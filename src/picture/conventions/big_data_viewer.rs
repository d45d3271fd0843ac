//! BigDataViewer: `/tN/sN/LEVEL/cells`, a volume for each time, setup and resolution.

use h5img_format::{ElementType, Result, SampleType};

use super::{Convention, Hints, Site, is_numbered};
use crate::picture::Axes;
use crate::picture::rank::Standing;

pub struct BigDataViewer;

impl Convention for BigDataViewer {
    fn name(&self) -> &'static str {
        "bigdataviewer"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let [time, setup, level, b"cells"] = site.names[..] else { return Ok(false) };
        if !(is_numbered(time, "t") && is_numbered(setup, "s") && is_numbered(level, "") && site.rank() == 3)
        {
            return Ok(false);
        }
        hints.standing = Some(if level == b"0" { Standing::Named } else { Standing::Helper });
        hints.axes = Some(Axes::last_two(3));
        // Java has no unsigned types.
        hints.is_unsigned = site.dataset.element_type() == ElementType::Number(SampleType::I16);
        Ok(true)
    }
}
