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
        let is_data = match site.names[..] {
            [b"entry", b"data", name] => name == b"data" || is_numbered(name, "data_"),
            // A master's parts are one stack, at the path of their group.
            [b"entry", b"data"] => site.near(0, "data_000001")?.object.is_some(),
            _ => false,
        };
        if !is_data {
            return Ok(false);
        }
        hints.standing.get_or_insert(Standing::Named);
        // Any NeXus file may have this path. So its flags count unless it names some other detector, or is
        // no stack.
        let description = site.near(site.names.len() - 1, "instrument/detector/description")?;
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
