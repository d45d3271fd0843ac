//! Fits the metadata of a stack to the sizes of its inputs.

use alloc::vec::Vec;

use h5img_format::{Result, ensure};

use crate::profiles::exchange::Metadata;

/// The metadata for inputs of these sizes, fastest first. Complex inputs are pairs.
pub(super) fn fit(metadata: Metadata, mut sizes: Vec<u64>, is_complex: bool) -> Result<Metadata> {
    if sizes.is_empty() {
        sizes.push(1);
    }
    let metadata = if is_complex { fit_complex(metadata, sizes) } else { fit_real(metadata, sizes) }?;
    metadata.validate().map(|()| metadata)
}

fn fit_real(mut metadata: Metadata, sizes: Vec<u64>) -> Result<Metadata> {
    if metadata.dimensions.is_empty() {
        metadata.dimensions = sizes;
    } else {
        check_reshape(&metadata.dimensions, &sizes)?;
    }
    Ok(metadata)
}

/// The metadata may describe the complex axis, or leave it out.
fn fit_complex(mut metadata: Metadata, mut sizes: Vec<u64>) -> Result<Metadata> {
    let Metadata { dimensions, position_names, position_units, positions, .. } = &metadata;
    let describes_it = match dimensions.split_first() {
        Some((first, rest)) => *first == 2 && check_reshape(rest, &sizes).is_ok(),
        None => {
            [position_names.len(), position_units.len()].contains(&(sizes.len() + 1))
                || positions.len() as u64 == sizes.iter().fold(2, |sum, size| size.saturating_add(sum))
        }
    };
    let Some(index) = metadata.complex_index.or(describes_it.then_some(0)) else {
        return fit_real(metadata, sizes)?.with_complex_axis(0);
    };
    metadata.complex_index = Some(index);
    if metadata.dimensions.is_empty() {
        metadata.dimensions = sizes.clone();
        metadata.dimensions.insert(index.min(sizes.len()), 2);
    }
    sizes.insert(0, 2);
    fit_real(metadata.with_complex_axis(0)?, sizes)
}

/// Stated sizes may split the inputs' dimensions or join them, but not reorder them.
fn check_reshape(stated: &[u64], found: &[u64]) -> Result<()> {
    let strides = |sizes: &[u64]| -> Vec<u64> {
        let products = sizes.iter().scan(1_u64, |stride, &size| {
            *stride = stride.saturating_mul(size);
            Some(*stride)
        });
        [1].into_iter().chain(products).collect()
    };
    let (one, other) = (strides(stated), strides(found));
    let is_within = |few: &[u64], many: &[u64]| few.iter().all(|stride| many.contains(stride));
    ensure!(
        one.last() == other.last() && (is_within(&one, &other) || is_within(&other, &one)),
        InvalidRequest,
        "its dimensions or positions are for {stated:?}, but the inputs are {found:?}, fastest first"
    );
    Ok(())
}
