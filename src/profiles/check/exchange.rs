//! The exchange group's rules: every fault that reading it notes, whether or not reading minds.

use h5img_format::{Group, Result};

use super::Checker;
use crate::profiles::exchange::survey::{Fault, Survey, Weight};

impl Checker {
    pub(super) fn exchange(&mut self, group: &Group<'_>) -> Result<()> {
        let mut subject = self.report.about(group.path());
        for Fault { weight, rule, item, found, required } in Survey::of(group)?.faults {
            match weight {
                Weight::Doubtful => subject.warning(rule, Some(item), found, required)?,
                _ => subject.error(rule, Some(item), found, required)?,
            }
        }
        Ok(())
    }
}
