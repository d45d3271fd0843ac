//! NeXus and canSAS: `default` leads to a group whose `signal` names what to plot.

use alloc::collections::BTreeSet;

use h5img_format::{Object, ObjectPath, Result};

use super::{Convention, Hints, Neighbors, Site};
use crate::picture::Axes;
use crate::picture::rank::Standing;

pub struct Nexus;

/// A chain of `default` attributes has two or three steps.
const MOST_STEPS: usize = 16;

impl Convention for Nexus {
    fn name(&self) -> &'static str {
        "nexus"
    }

    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let (group, rank) = (site.near(1, "")?, site.rank());
        let names_it = |named: Option<alloc::string::String>, name: Option<&&[u8]>| {
            named.zip(name).is_some_and(|(named, name)| named.as_bytes() == *name)
        };
        // Old files mark the dataset itself.
        let is_signal = names_it(group.text("signal")?, site.names.last())
            || site.own.number("signal")? == Some(1.into());
        if is_signal {
            let is_default = names_it(site.near(2, "")?.text("default")?, site.names.iter().nth_back(1));
            hints.standing = Some(if is_default { Standing::Preferred } else { Standing::Named });
        }
        let last = site.dataset.shape().last().copied();
        hints.axes = match site.own.text("interpretation")?.as_deref() {
            Some("image") if rank >= 2 => Some(Axes::last_two(rank)),
            Some("rgb-image" | "rgba-image") if rank >= 3 && matches!(last, Some(3 | 4)) => {
                Some(Axes { rank, color: Some(rank - 1), ..Axes::last_two(rank - 1) })
            }
            _ => None,
        };
        Ok(is_signal || group.has("NX_class")? || group.has("canSAS_class")?)
    }

    fn lead<'s>(&self, start: &ObjectPath, neighbors: &mut Neighbors<'s>) -> Result<Option<Object<'s>>> {
        let (mut node, mut reached, mut seen) = (neighbors.at(start)?, None, BTreeSet::new());
        while let Some(object) = &node.object
            && seen.len() < MOST_STEPS
            && seen.insert(object.id())
        {
            reached = Some(object.clone()).filter(|_| seen.len() > 1);
            let mut next = None;
            for pointer in ["signal", "default"] {
                let Some(name) = node.text(pointer)? else { continue };
                let path =
                    if name.starts_with('/') { ObjectPath::new(name) } else { object.path().join(name) };
                next = next.or(Some(neighbors.at(&path)?).filter(|target| target.object.is_some()));
            }
            node = next.unwrap_or_default();
        }
        Ok(reached)
    }
}
