//! Imaris: `…/ResolutionLevel N/…/Data`, a volume that is padded to whole chunks.

use alloc::string::String;

use h5img_format::Result;

use super::{Context, Convention, Hints, is_numbered};
use crate::picture::Axes;
use crate::picture::rank::Tier;

pub struct Imaris;

/// A size has no more digits than this.
const MOST_DIGITS: usize = 20;

impl Convention for Imaris {
    fn name(&self) -> &'static str {
        "imaris"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let level = context.names.iter().copied().find(|name| is_numbered(name, "ResolutionLevel "));
        let (Some(level), [.., b"Data"], 3) = (level, &context.names[..], context.rank()) else {
            return Ok(false);
        };
        hints.tier = Some(if level == b"ResolutionLevel 0" { Tier::Named } else { Tier::Auxiliary });
        hints.axes = Some(Axes::last_two(3));
        let group = context.relative(1, "")?;
        for name in ["ImageSizeX", "ImageSizeY", "ImageSizeZ"] {
            // Each digit is a string of its own.
            let digits = group.value(name)?.map(|value| value.texts().take(MOST_DIGITS).collect::<String>());
            hints.unpadded.push(digits.and_then(|digits| digits.trim().parse().ok()));
        }
        Ok(true)
    }
}
