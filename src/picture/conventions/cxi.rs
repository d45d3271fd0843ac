//! CXI and Data Exchange: the picture has a fixed path.

use h5img_format::{Object, ObjectPath, Result};

use super::nexus::read_pixel_sizes;
use super::{Calibration, Convention, Hints, Neighbors, Site, is_numbered};
use crate::picture::rank::Standing;

pub struct Cxi;

impl Convention for Cxi {
    fn name(&self) -> &'static str {
        "cxi"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let is_picture = match site.names[..] {
            [entry, group, b"data"] => is_numbered(entry, "entry_") && is_numbered(group, "data_"),
            [b"exchange", b"data"] => true,
            _ => false,
        };
        if is_picture {
            hints.standing.get_or_insert(Standing::Named);
        }
        Ok(is_picture)
    }

    /// `data_1` is often a link to another group, and a walk does not enter those.
    fn lead<'s>(&self, start: &ObjectPath, neighbors: &mut Neighbors<'s>) -> Result<Option<Object<'s>>> {
        Ok(neighbors.at(&start.join("entry_1/data_1/data"))?.object.clone())
    }

    fn calibrate(&self, site: &mut Site<'_, '_>, calibration: &mut Calibration) -> Result<()> {
        match site.names[..] {
            [entry, b"data_1", b"data"] | [entry, b"instrument_1", b"detector_1", b"data"]
                if is_numbered(entry, "entry_") =>
            {
                read_pixel_sizes(site, "instrument_1/detector_1", Some("m"), calibration)
            }
            _ => Ok(()),
        }
    }
}
