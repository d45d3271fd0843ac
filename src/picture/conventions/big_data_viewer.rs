//! BigDataViewer: `/tN/sN/LEVEL/cells`, a volume for each time, setup and resolution.

use h5img_format::{ElementType, Result, SampleType};

use super::{Context, Convention, Hints, is_numbered};
use crate::picture::Axes;
use crate::picture::rank::Tier;

pub struct BigDataViewer;

impl Convention for BigDataViewer {
    fn name(&self) -> &'static str {
        "bigdataviewer"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let [time, setup, level, b"cells"] = context.names[..] else { return Ok(false) };
        if !(is_numbered(time, "t")
            && is_numbered(setup, "s")
            && is_numbered(level, "")
            && context.rank() == 3)
        {
            return Ok(false);
        }
        hints.tier = Some(if level == b"0" { Tier::Named } else { Tier::Auxiliary });
        hints.axes = Some(Axes::last_two(3));
        // Java has no unsigned types.
        hints.is_unsigned = context.dataset.element_type() == ElementType::Number(SampleType::I16);
        Ok(true)
    }
}
