//! What the metadata of a stack says of frames that are recorded, or added to a group that exists.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Result, ensure, error};

use super::{Described, Stack};
use crate::formats::with_file_name;
use crate::profiles::exchange::Metadata;
use crate::profiles::exchange::items::{COMPLEX_INDEX, Count, DIMENSIONS, POSITIONS, TEXT_ITEMS};

/// What the metadata says of the dimension that grows.
#[derive(Debug, Default)]
pub(crate) struct Addition {
    pub count: Option<u64>,
    pub positions: Option<Vec<f64>>,
}

impl Stack {
    /// Takes the items of `source`, a group whose frames come first, unless there is metadata. The frames bring
    /// their own positions.
    pub(crate) fn carry_axes(&mut self, source: &Metadata) {
        let mut metadata = source.clone();
        if let (3.., Some(&frames)) = (metadata.dimensions.len(), metadata.dimensions.last()) {
            metadata.dimensions.pop();
            metadata.positions.truncate(metadata.positions.len().saturating_sub(frames as usize));
            self.given.get_or_insert_with(|| Described::new(metadata, None));
        }
    }

    /// The metadata of an empty group for frames of `shape`, slowest first. If the frames `have_positions` and
    /// the other axes have none, those are numbered, since the format has positions for all axes or for none.
    pub(crate) fn for_recording(&self, shape: &[u64], have_positions: bool) -> Result<(Metadata, Addition)> {
        let Described { mut metadata, names_files, file } = self.given.clone().unwrap_or_default();
        if !names_files {
            metadata.original_filenames = self.file_names.clone();
        }
        let sizes: Vec<u64> = shape.iter().rev().copied().collect();
        let mut describe = || {
            let addition = split(&mut metadata, &sizes)?;
            if have_positions && metadata.positions.is_empty() {
                metadata.positions =
                    sizes.iter().flat_map(|&size| 0..size).map(|index| index as f64).collect();
            }
            // As it will be with one frame.
            let mut grown = metadata.clone();
            grown.dimensions.push(1);
            grown.positions.extend((!metadata.positions.is_empty()).then_some(0.0));
            grown.validate().map(|()| addition)
        };
        let addition = describe().map_err(|error| with_file_name(error, file.as_deref()))?;
        metadata.dimensions.push(0);
        Ok((metadata, addition))
    }

    /// What the metadata adds to a group that has the items `group`. Its axes must be the group's. With
    /// `new_axis`, the group is one frame so far.
    pub(crate) fn addition_to(
        &self,
        group: &Metadata,
        new_axis: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Addition> {
        ensure!(
            matches!(group.complex_index, None | Some(0)),
            Unsupported(NotExtendable),
            "complex frames can be added only where {COMPLEX_INDEX} is 0"
        );
        ensure!(
            !new_axis
                || group.axes().all(|axis| (axis.name, axis.unit, axis.positions) == (None, None, None)),
            InvalidRequest,
            "it is one frame, and its axes describe no dimension that counts frames; import it and the new \
             frames into another file, with metadata for that dimension too"
        );
        let Some(Described { metadata, file, .. }) = &self.given else { return Ok(Addition::default()) };
        let mut metadata = metadata.clone();
        let mut compare = || {
            let sizes = group.dimensions.split_last().filter(|_| !new_axis);
            let sizes = sizes.map_or(&group.dimensions[..], |(_, sizes)| sizes);
            let addition = split(&mut metadata, sizes)?;
            let is_same = |(one, other): (&f64, &f64)| one == other || one.is_nan() && other.is_nan();
            ensure!(
                metadata.positions.iter().zip(&group.positions).all(is_same),
                InvalidRequest,
                "its {POSITIONS} within a frame are not those of the group"
            );
            for item in TEXT_ITEMS {
                let (name, given) = (item.name, (item.get)(&metadata));
                if !given.is_empty() && given != (item.get)(group) {
                    ensure!(
                        item.count != Count::PerAxis,
                        InvalidRequest,
                        "its {name} are not those of the group"
                    );
                    warnings.push(format!("the metadata's {name} is left out: the group keeps its own"));
                }
            }
            Ok(addition)
        };
        compare().map_err(|error| with_file_name(error, file.as_deref()))
    }
}

/// Takes from `metadata` what it says of the dimension that follows `sizes`, if it has that dimension.
fn split(metadata: &mut Metadata, sizes: &[u64]) -> Result<Addition> {
    let stated = core::mem::replace(&mut metadata.dimensions, sizes.to_vec());
    let count = match stated.strip_prefix(sizes) {
        _ if stated.is_empty() => None,
        Some([]) => None,
        Some(&[count]) => Some(count),
        _ => {
            return Err(error!(
                InvalidRequest,
                "its {DIMENSIONS} or {POSITIONS} are for {stated:?}, but a frame is {sizes:?}, fastest first"
            ));
        }
    };
    let (within, all) = (metadata.point_count(), metadata.positions.len() as u64);
    if all == 0 {
        return Ok(Addition { count, positions: None });
    }
    let is_whole = all.checked_sub(within).is_some_and(|rest| count.is_none_or(|count| count == rest));
    ensure!(
        is_whole,
        InvalidRequest,
        "{POSITIONS} has {all} values, of which the axes of a frame need {within}"
    );
    let rest = checked::split_off(&mut metadata.positions, within as usize)?;
    Ok(Addition { count, positions: Some(rest).filter(|rest| !rest.is_empty()) })
}
