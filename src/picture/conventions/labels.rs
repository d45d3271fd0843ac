//! Labelled dimensions: HDF5's `DIMENSION_LABELS`, and the `axistags` of ilastik and VIGRA.

use alloc::vec::Vec;

use h5img_format::Result;

use super::{Calibration, Context, Convention, Hints};
use crate::picture::Axes;

pub struct Labels;

impl Convention for Labels {
    fn name(&self) -> &'static str {
        "labels"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let (shape, enough) = (context.dataset.shape(), context.rank() + 1);
        let labels = context.own.value("DIMENSION_LABELS")?;
        let labelled =
            labels.and_then(|it| Axes::of_labels(&it.texts().take(enough).collect::<Vec<_>>(), shape));
        let tags = context.own.text("axistags")?;
        let tagged = tags.and_then(|it| Axes::of_labels(&keys(&it).take(enough).collect::<Vec<_>>(), shape));
        let axes = labelled.or(tagged);
        hints.axes = axes.or(hints.axes);
        Ok(axes.is_some())
    }

    fn calibrate(&self, context: &mut Context<'_, '_>, calibration: &mut Calibration) -> Result<()> {
        let rank = context.rank();
        let labels = context.own.value("DIMENSION_LABELS")?;
        for (index, label) in labels.iter().flat_map(|labels| labels.texts()).enumerate().take(rank) {
            calibration.name(index, Some(label.into()));
        }
        for (index, key) in keys(&context.own.text("axistags")?.unwrap_or_default()).enumerate().take(rank) {
            calibration.name(index, Some(key.into()));
        }
        // Fiji and ilastik give the size of a voxel as z, y and x, even for a plane.
        let sizes = context.own.numbers("element_size_um")?;
        if sizes.len() == rank || (sizes.len(), rank) == (3, 2) {
            for (index, size) in (0..rank).rev().zip(sizes.iter().rev()) {
                calibration.space(index, Some("µm".into()), 0.0, size.to_f64())?;
            }
        }
        Ok(())
    }
}

/// The value of each `"key"` in JSON such as `{"axes": [{"key": "y", …}, …]}`.
fn keys(json: &str) -> impl Iterator<Item = &str> {
    json.split("\"key\"").skip(1).filter_map(|rest| {
        let value = rest.trim_start().strip_prefix(':')?.trim_start().strip_prefix('"')?;
        Some(value.split_once('"')?.0)
    })
}
