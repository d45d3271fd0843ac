//! CXI and Data Exchange: the picture has a fixed path.

use h5img_format::{Object, ObjectPath, Result};

use super::nexus::read_pixel_sizes;
use super::{Calibration, Context, Convention, Hints, Neighbors, is_numbered};
use crate::picture::rank::Tier;

pub struct Cxi;

impl Convention for Cxi {
    fn name(&self) -> &'static str {
        "cxi"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let is_picture = match context.names[..] {
            [entry, group, b"data"] => is_numbered(entry, "entry_") && is_numbered(group, "data_"),
            [b"exchange", b"data"] => true,
            _ => false,
        };
        if is_picture {
            hints.tier.get_or_insert(Tier::Named);
        }
        Ok(is_picture)
    }

    /// `data_1` is often a link to another group, and a walk does not enter those.
    fn default_object<'s>(
        &self,
        start: &ObjectPath,
        neighbors: &mut Neighbors<'s>,
    ) -> Result<Option<Object<'s>>> {
        Ok(neighbors.at(&start.join("entry_1/data_1/data"))?.object.clone())
    }

    fn calibrate(&self, context: &mut Context<'_, '_>, calibration: &mut Calibration) -> Result<()> {
        match context.names[..] {
            [entry, b"data_1", b"data"] | [entry, b"instrument_1", b"detector_1", b"data"]
                if is_numbered(entry, "entry_") =>
            {
                read_pixel_sizes(context, "instrument_1/detector_1", Some("m"), calibration)
            }
            _ => Ok(()),
        }
    }
}
