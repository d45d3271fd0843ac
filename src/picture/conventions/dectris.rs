//! Dectris detectors: a stack of counts, with gaps and bad pixels flagged among them.

use h5img_format::{Result, SampleType};

use super::{Context, Convention, Hints, is_numbered};
use crate::picture::rank::Tier;

pub struct Dectris;

impl Convention for Dectris {
    fn name(&self) -> &'static str {
        "dectris"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let is_data = match context.names[..] {
            [b"entry", b"data", name] => name == b"data" || is_numbered(name, "data_"),
            // A master's parts are one stack, at the path of their group.
            [b"entry", b"data"] => context.relative(0, "data_000001")?.object.is_some(),
            _ => false,
        };
        if !is_data {
            return Ok(false);
        }
        hints.tier.get_or_insert(Tier::Named);
        // Any NeXus file may have this path. So its flags count unless it names some other detector, or is
        // no stack.
        let description = context.relative(context.names.len() - 1, "instrument/detector/description")?;
        let is_ours = match description.object {
            Some(_) => description.mentions(&["dectris", "eiger", "pilatus"])?,
            None => context.rank() == 3,
        };
        match context.dataset.element_type().sample_type().filter(|_| is_ours) {
            Some(sample) if sample.is_unsigned() => hints.no_data.add([sample.range().1]),
            Some(SampleType::I32) => hints.no_data.add([(-1).into(), (-2).into()]),
            _ => return Ok(false),
        }
        Ok(true)
    }
}
