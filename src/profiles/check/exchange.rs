//! The exchange group's rules: every fault that reading it notes, whether or not reading minds.

use h5img_format::{Group, Result};

use super::Checker;
use crate::profiles::exchange::parse::{Fault, FaultLevel, ParsedGroup};

impl Checker {
    pub(super) fn exchange(&mut self, group: &Group<'_>) -> Result<()> {
        let mut subject = self.report.about(group.path());
        for Fault { level, rule, item, found, required } in ParsedGroup::of(group)?.faults {
            match level {
                FaultLevel::Doubtful => subject.warning(rule, Some(item), found, required)?,
                _ => subject.error(rule, Some(item), found, required)?,
            }
        }
        Ok(())
    }
}
