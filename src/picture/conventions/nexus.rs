//! NeXus and canSAS: `default` leads to a group whose `signal` names what to plot.

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Object, ObjectPath, Result};

use super::{Calibration, Context, Convention, Hints, Neighbors};
use crate::picture::Axes;
use crate::picture::rank::{LEAST_SIDE, Tier};

pub struct Nexus;

/// A chain of `default` attributes has two or three steps.
const MOST_STEPS: usize = 16;
/// A dataset has no more dimensions than this.
const MOST_AXES: usize = 32;

impl Convention for Nexus {
    fn name(&self) -> &'static str {
        "nexus"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let (group, rank) = (context.relative(1, "")?, context.rank());
        let names_it = |named: Option<String>, name: Option<&&[u8]>| {
            named.zip(name).is_some_and(|(named, name)| named.as_bytes() == *name)
        };
        // Old files mark the dataset itself.
        let is_signal = names_it(group.text("signal")?, context.names.last())
            || context.own.number("signal")? == Some(1.into());
        if is_signal {
            let is_default =
                names_it(context.relative(2, "")?.text("default")?, context.names.iter().nth_back(1));
            hints.tier = Some(if is_default { Tier::Preferred } else { Tier::Named });
        }
        let last = context.dataset.shape().last().copied();
        hints.axes = match context.own.text("interpretation")?.as_deref() {
            Some("image") if rank >= 2 => Some(Axes::last_two(rank)),
            Some("rgb-image" | "rgba-image") if rank >= 3 && matches!(last, Some(3 | 4)) => {
                Some(Axes { rank, color: Some(rank - 1), ..Axes::last_two(rank - 1) })
            }
            _ => None,
        };
        Ok(is_signal || group.has("NX_class")? || group.has("canSAS_class")?)
    }

    fn default_object<'s>(
        &self,
        start: &ObjectPath,
        neighbors: &mut Neighbors<'s>,
    ) -> Result<Option<Object<'s>>> {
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

    fn calibrate(&self, context: &mut Context<'_, '_>, calibration: &mut Calibration) -> Result<()> {
        let group = context.relative(1, "")?;
        // Old files have the names on the dataset, in one text. canSAS has them under the signal's name.
        let stated = group.value("axes")?.or(context.own.value("axes")?).or(group.value("I_axes")?);
        let mut names = Vec::new();
        for text in stated.iter().flat_map(|value| value.texts()).take(MOST_AXES) {
            names.extend(text.split([':', ',']).take(MOST_AXES).map(|name| String::from(name.trim())));
        }
        let is_signal = group.text("signal")?.is_some_and(|it| context.names.last() == Some(&it.as_bytes()));
        for (place, name) in names.iter().enumerate().filter(|(_, name)| !matches!(&name[..], "" | ".")) {
            let index = match group.numbers(&[name, "_indices"].concat())?[..] {
                [index] if is_signal || names.len() == context.rank() => index.to_f64() as usize,
                [] if names.len() == context.rank() => place,
                _ => continue,
            };
            let axis = context.relative(1, name)?;
            let Some(scale) = axis.dataset()?.filter(|scale| scale.id() != context.dataset.id()) else {
                continue;
            };
            if calibration.list(index, axis.text("units")?, &scale)? {
                calibration.name(index, axis.text("long_name")?.or(Some(name.clone())));
            }
        }
        if matches!(context.names[..], [_, b"data", _] | [_, b"data"]) && group.has("NX_class")?
            || matches!(context.names[..], [_, b"instrument", b"detector", b"data"])
        {
            read_pixel_sizes(context, "instrument/detector", None, calibration)?;
        }
        Ok(())
    }
}

/// Spaces the last two dimensions by the pixel sizes of the group `detector`, which lies in the dataset's entry.
pub(super) fn read_pixel_sizes(
    context: &mut Context<'_, '_>,
    detector: &str,
    usual_units: Option<&str>,
    calibration: &mut Calibration,
) -> Result<()> {
    let Some(y) = context.rank().checked_sub(2) else { return Ok(()) };
    // A few channels at the end, or other positions, show that these are not the detector's rows and columns.
    let is_frame = matches!(context.names.last(), Some(name) if name.starts_with(b"data"))
        && context.dataset.shape().last() >= Some(&LEAST_SIDE);
    if !is_frame || calibration.is_placed(y) || calibration.is_placed(y + 1) {
        return Ok(());
    }
    for (index, name) in [(y, "/y_pixel_size"), (y + 1, "/x_pixel_size")] {
        let stated = context.relative(context.names.len() - 1, &[detector, name].concat())?;
        let size = stated.content()?.filter(|it| it.element_count() == 1).and_then(|it| it.numbers().next());
        if let (Some(size), units @ Some(_)) = (size, stated.text("units")?.or(usual_units.map(Into::into))) {
            calibration.space(index, units, 0.0, size.to_f64())?;
        }
    }
    Ok(())
}
