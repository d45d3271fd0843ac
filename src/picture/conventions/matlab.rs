//! MATLAB 7.3: the dimensions are stored in reverse, so rows come last.

use h5img_format::Result;

use super::{Context, Convention, Hints};
use crate::picture::Axes;
use crate::picture::rank::Tier;

pub struct Matlab;

impl Convention for Matlab {
    fn name(&self) -> &'static str {
        "matlab"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let Some(class) = context.own.text("MATLAB_class")? else { return Ok(false) };
        if let rank @ 2.. = context.rank() {
            let color = matches!(context.dataset.shape(), [.., 3, _, _]).then(|| rank - 3);
            hints.axes = Some(Axes { rank, y: rank - 1, x: rank - 2, color });
        }
        match class.as_str() {
            "char" => hints.tier = Some(Tier::Table),
            "logical" => hints.tier = Some(Tier::Auxiliary),
            _ => {}
        }
        Ok(true)
    }
}
