//! MATLAB 7.3: the dimensions are stored in reverse, so rows come last.

use h5img_format::Result;

use super::{Convention, Hints, Site};
use crate::picture::Axes;
use crate::picture::rank::Standing;

pub struct Matlab;

impl Convention for Matlab {
    fn name(&self) -> &'static str {
        "matlab"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let Some(class) = site.own.text("MATLAB_class")? else { return Ok(false) };
        if let rank @ 2.. = site.rank() {
            let color = matches!(site.dataset.shape(), [.., 3, _, _]).then(|| rank - 3);
            hints.axes = Some(Axes { rank, y: rank - 1, x: rank - 2, color });
        }
        match class.as_str() {
            "char" => hints.standing = Some(Standing::Table),
            "logical" => hints.standing = Some(Standing::Helper),
            _ => {}
        }
        Ok(true)
    }
}
