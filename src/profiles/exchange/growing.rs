//! The group as a recording: its slowest dimension grows, and `image`, `dimensions` and `positions` with it.

use alloc::vec::Vec;

use h5img_format::internal::{Counter, Members, RecordingBuilder, volume};
use h5img_format::{
    Compression, Dataset, DatasetSpec, Group, GroupSpec, Result, SampleType, Value, ensure, error,
};

use super::item_data::ItemData;
use super::items::{DIMENSIONS, IMAGE, N_DIMENSIONS, POSITIONS};
use super::write::{LEAST_CHUNK_BYTES, chunk_samples, encode, path_of};
use super::{Exchange, Metadata, PATH};

/// Frames smaller than this share a chunk, since a chunk's entry in the index has half as many bytes.
const LEAST_RECORDED_CHUNK_BYTES: u64 = 64;
/// The positions in a chunk, which firmware holds in memory.
pub(crate) const POSITIONS_IN_CHUNK: u64 = 64;

/// A group to record.
pub(crate) struct NewGroup<'a> {
    pub metadata: &'a Metadata,
    pub sample: SampleType,
    pub compression: &'a Compression,
    pub chunk_rows: Option<u64>,
    pub attributes: &'a [(alloc::string::String, Value)],
}

impl NewGroup<'_> {
    pub fn describe(&self, outline: &mut RecordingBuilder<'_, '_>) -> Result<()> {
        let Metadata { dimensions, positions, .. } = self.metadata;
        let Some((0, frame)) = dimensions.split_last() else {
            return Err(error!(
                InvalidRequest,
                "the last of the {DIMENSIONS} must be 0, to count the frames"
            ));
        };
        // The format has no empty group, so it is the group of one frame that must be valid.
        let mut first = self.metadata.clone();
        first.dimensions = [frame, &[1]].concat();
        first.positions.extend((!positions.is_empty()).then_some(0.0));
        first.validate()?;

        outline.writer().create_group(PATH, &GroupSpec::new().with_creation_order())?;
        for (name, value) in encode(&first)? {
            let path = path_of(name);
            match (name, value.element_type().sample_type()) {
                (DIMENSIONS, Some(sample)) => outline.add_counter(path.as_bytes(), sample, dimensions)?,
                (POSITIONS, _) => outline.add_positions(path.as_bytes(), &positions_spec(), positions)?,
                _ => drop(outline.writer().write_value(path, &value)?),
            }
        }
        let rows = self.chunk_rows.unwrap_or(u64::MAX);
        let chunk = chunk_samples(&first, self.sample, LEAST_RECORDED_CHUNK_BYTES, rows);
        let mut image =
            DatasetSpec::new(self.sample, &[u64::MAX]).with_chunks(&[chunk], self.compression.clone());
        for (name, value) in self.attributes {
            image = image.with_attribute(name, value.clone());
        }
        outline.add_frames(path_of(IMAGE).as_bytes(), &image, volume(frame))
    }
}

/// A list of positions that grows.
pub(crate) fn positions_spec() -> DatasetSpec {
    DatasetSpec::new(SampleType::F64, &[u64::MAX]).with_chunks(&[POSITIONS_IN_CHUNK], Compression::new())
}

/// What grows in `group`, and the shape of a frame. With `adds_axis`, all that it has is its first frame.
pub(crate) fn members<'s>(group: &Group<'s>, adds_axis: bool) -> Result<(Members<'s>, Vec<u64>)> {
    let exchange = Exchange::from_group(group.clone())?;
    let (metadata, rank) = (exchange.metadata(), exchange.metadata().dimensions.len());
    let refusal =
        |reason: core::fmt::Arguments<'_>| error!(Unsupported(NotExtendable), "it cannot grow: {reason}");
    let find = |item: &str| match ItemData::find(group, item)? {
        Some(ItemData::Dataset(dataset)) => Ok(Some(dataset)),
        Some(ItemData::Attribute(_)) => Err(refusal(format_args!("its {item} is an attribute"))),
        None => Ok(None),
    };
    let require = |item| -> Result<Dataset<'s>> {
        find(item)?.ok_or_else(|| refusal(format_args!("it has no {item}")))
    };

    let (frames, positions) = (require(IMAGE)?, find(POSITIONS)?);
    if frames.shape().len() != 1 {
        return Err(refusal(format_args!("its {IMAGE} has more than one dimension")));
    } else if positions.is_some() && metadata.positions.is_empty() {
        return Err(refusal(format_args!("its {POSITIONS} do not match its {DIMENSIONS}")));
    }
    let mut frame = metadata.dimensions.clone();
    let mut counters = Vec::new();
    if adds_axis {
        if positions.is_some() || !metadata.position_names.is_empty() || !metadata.position_units.is_empty() {
            return Err(refusal(format_args!(
                "it describes each of its axes, and would not describe a new one"
            )));
        }
        ensure!(rank < super::metadata::MOST_DIMENSIONS, Limit, "it has as many dimensions as it can");
        let values = alloc::vec![rank as u64 + 1];
        counters.push(Counter { dataset: require(N_DIMENSIONS)?, values, counts_frames: false });
    } else if metadata.complex_index == Some(rank - 1) {
        return Err(refusal(format_args!("its slowest dimension is the complex one")));
    } else {
        frame.pop();
    }
    let values = [&frame[..], &[0]].concat();
    counters.push(Counter { dataset: require(DIMENSIONS)?, values, counts_frames: true });

    let chunk = chunk_samples(metadata, exchange.sample_type(), LEAST_CHUNK_BYTES, u64::MAX);
    let conversion = Some([chunk, POSITIONS_IN_CHUNK]);
    let members = Members { frames, per_frame: volume(&frame), positions, counters, conversion };
    frame.reverse();
    Ok((members, frame))
}
