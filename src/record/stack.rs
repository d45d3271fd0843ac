//! The plain stack: a dataset of frames, and perhaps a list of their positions beside it.

use alloc::vec::Vec;

use h5img_format::internal::{Members, RecordingBuilder, volume};
use h5img_format::{Dataset, DatasetSpec, ErrorKind, ObjectPath, Result, Value, ensure};

use super::RecordSpec;
use crate::profiles::exchange::growing::positions_spec;
use crate::profiles::image::INTERPRETATION;

/// The attribute that names the list of positions.
pub(crate) const FRAME_POSITIONS: &str = "frame_positions";
/// What fits in libhdf5's cache of chunks.
const MOST_CHUNK_BYTES: u64 = 1 << 20;

pub(super) fn describe(spec: &RecordSpec, outline: &mut RecordingBuilder<'_, '_>) -> Result<()> {
    let (&height, row) = spec.frame_shape.split_first().unwrap_or((&0, &[]));
    let row_bytes = volume(row).saturating_mul(spec.sample.size() as u64);
    ensure!(height > 0 && row_bytes > 0, InvalidRequest, "a frame has no samples");
    let bands = height.div_ceil((MOST_CHUNK_BYTES / row_bytes).max(1));
    let rows = spec.chunk_rows.unwrap_or(height.div_ceil(bands));
    let (shape, chunk) = ([&[1], &spec.frame_shape[..]].concat(), [&[1, rows], row].concat());

    let mut frames = DatasetSpec::new(spec.sample, &shape).with_chunks(&chunk, spec.compression.clone());
    let interpretation = match row {
        [_] => Some("image"),
        [_, 3] => Some("rgb-image"),
        [_, 4] => Some("rgba-image"),
        _ => None,
    };
    if let Some(interpretation) = interpretation {
        frames = frames.with_attribute(INTERPRETATION, Value::text(interpretation));
    }
    for (name, value) in &spec.attributes {
        if !["CLASS", INTERPRETATION, FRAME_POSITIONS].contains(&name.as_str()) {
            frames = frames.with_attribute(name, value.clone());
        }
    }
    let Some((name, units)) = &spec.positions else {
        return outline.add_frames(spec.path.as_bytes(), &frames, 1);
    };
    ensure!(is_name(name), InvalidRequest, "the positions need a name without a slash");
    outline.add_frames(
        spec.path.as_bytes(),
        &frames.with_attribute(FRAME_POSITIONS, Value::text(name)),
        1,
    )?;
    let positions = positions_spec().with_attribute("units", Value::text(units));
    outline.add_positions(beside(&spec.path, name).as_bytes(), &positions, &[])
}

fn is_name(name: &str) -> bool {
    !matches!(name, "" | ".") && !name.bytes().any(|byte| byte == b'/')
}

/// The path of `name` in the group that holds `path`.
fn beside(path: &ObjectPath, name: &str) -> ObjectPath {
    ObjectPath::new(path.as_bytes().strip_suffix(path.name()).unwrap_or_default()).join(name)
}

/// What grows with `frames`, and the shape of a frame.
pub(super) fn members(frames: Dataset<'_>) -> Result<(Members<'_>, Vec<u64>)> {
    let (&count, shape) = frames.shape().split_first().unwrap_or((&0, &[]));
    let (shape, positions) = (shape.to_vec(), positions_of(&frames)?);
    if let Some(positions) = &positions {
        ensure!(
            positions.shape() == [count],
            Unsupported(NotExtendable),
            "it cannot grow: it has {count} frames, but {} has the shape {:?}",
            positions.path(),
            positions.shape()
        );
    }
    Ok((Members { frames, per_frame: 1, positions, counters: Vec::new(), conversion: None }, shape))
}

/// A stack that was copied alone keeps its attribute, but has no positions.
pub(crate) fn positions_of<'s>(frames: &Dataset<'s>) -> Result<Option<Dataset<'s>>> {
    let Some(attribute) = frames.attribute(FRAME_POSITIONS)? else { return Ok(None) };
    let value = attribute.value()?;
    let Some(name) = value.texts().next().filter(|name| is_name(name)) else { return Ok(None) };
    match frames.file().dataset(beside(frames.path(), &name).as_bytes()) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    }
}
