//! Holds an HDF5 input to the work limit before its samples are copied.
//!
//! Samples that were never written take no room, so a tiny file can declare enough of them to fill a disk.

use h5img_format::internal::volume;
use h5img_format::{Dataset, Object, Result};

use crate::profiles::exchange::Exchange;

pub(crate) fn spend_on_dataset(dataset: &Dataset<'_>) -> Result<()> {
    spend(dataset, dataset.element_count(), dataset.unfiltered_bytes())
}

pub(crate) fn spend_on_group(group: &Exchange<'_>) -> Result<()> {
    let count = volume(&group.shape());
    spend(group.group(), count, count.saturating_mul(group.sample_type().size() as u64))
}

/// Refuses `count` samples that are far more than their file could hold, unless one frame may have that many.
fn spend(object: &Object<'_>, count: u64, bytes: u64) -> Result<()> {
    if count <= object.file().budget().limits().max_pixels() {
        return Ok(());
    }
    object.file().spend(bytes, "its samples").map_err(|error| object.locate(error))
}
