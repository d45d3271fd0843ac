//! Velox electron microscopy: `/Data/Image/*/Data`, with the frames in the last dimension.

use h5img_format::Result;

use super::{Context, Convention, Hints};
use crate::picture::Axes;
use crate::picture::rank::Tier;

pub struct Velox;

impl Convention for Velox {
    fn name(&self) -> &'static str {
        "velox"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let is_picture = matches!(context.names[..], [b"Data", b"Image", _, b"Data"])
            && context.rank() == 3
            && context.relative(4, "Version")?.mentions(&["velox"])?;
        if is_picture {
            hints.tier = Some(Tier::Named);
            hints.axes = Some(Axes { rank: 3, ..Axes::last_two(2) });
        }
        Ok(is_picture)
    }
}
