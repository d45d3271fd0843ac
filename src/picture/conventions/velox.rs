//! Velox electron microscopy: `/Data/Image/*/Data`, with the frames in the last dimension.

use h5img_format::Result;

use super::{Convention, Hints, Site};
use crate::picture::Axes;
use crate::picture::rank::Standing;

pub struct Velox;

impl Convention for Velox {
    fn name(&self) -> &'static str {
        "velox"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let is_picture = matches!(site.names[..], [b"Data", b"Image", _, b"Data"])
            && site.rank() == 3
            && site.near(4, "Version")?.mentions(&["velox"])?;
        if is_picture {
            hints.standing = Some(Standing::Named);
            hints.axes = Some(Axes { rank: 3, ..Axes::last_two(2) });
        }
        Ok(is_picture)
    }
}
