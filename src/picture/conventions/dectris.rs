//! Dectris detectors: a stack of counts, with gaps and bad pixels flagged among them.

use h5img_format::{Result, SampleType};

use super::{Convention, Hints, Site, is_numbered};
use crate::picture::rank::Standing;

pub struct Dectris;

impl Convention for Dectris {
    fn name(&self) -> &'static str {
        "dectris"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let [b"entry", b"data", name] = site.names[..] else { return Ok(false) };
        if name != b"data" && !is_numbered(name, "data_") {
            return Ok(false);
        }
        hints.standing.get_or_insert(Standing::Named);
        // Any NeXus file may have this path. So its flags count unless it names some other detector, or is
        // no stack.
        let description = site.near(2, "instrument/detector/description")?;
        let is_ours = match description.object {
            Some(_) => description.mentions(&["dectris", "eiger", "pilatus"])?,
            None => site.rank() == 3,
        };
        match site.dataset.element_type().sample_type().filter(|_| is_ours) {
            Some(sample) if sample.is_unsigned() => hints.no_data.add([sample.range().1]),
            Some(SampleType::I32) => hints.no_data.add([(-1).into(), (-2).into()]),
            _ => return Ok(false),
        }
        Ok(true)
    }
}
