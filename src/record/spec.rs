//! The description of a stack to record.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::RecordingBuilder;
use h5img_format::{Compression, Limits, ObjectPath, Result, SampleType, Value, ensure};

use crate::profiles::exchange::growing::NewGroup;
use crate::profiles::exchange::{self, Metadata};
use crate::rows::Channels;

/// Writes the objects of one kind of stack. It is a pointer so that firmware links only the kind that it uses.
type Describe = fn(&RecordSpec, &mut RecordingBuilder<'_, '_>) -> Result<()>;

/// A stack of unknown length, for a [`Recorder`](super::Recorder) to start.
///
/// ```
/// use h5img::record::RecordSpec;
/// use h5img::rows::Channels;
/// use h5img::{Compression, SampleType, Value};
///
/// let spec = RecordSpec::stack("/scan/frames", 320, 240, Channels::Gray, SampleType::U16)
///     .with_compression(Compression::new().with_shuffle().with_deflate(1))
///     .with_positions("time", "s")
///     .with_attribute("exposure_ms", Value::scalar(12.5));
/// # let _ = spec;
/// ```
#[derive(Clone, Debug)]
pub struct RecordSpec {
    pub(super) path: ObjectPath,
    /// Slowest dimension first.
    pub(super) frame_shape: Vec<u64>,
    pub(super) sample: SampleType,
    pub(super) compression: Compression,
    pub(super) chunk_rows: Option<u64>,
    pub(super) attributes: Vec<(String, Value)>,
    /// The name of their dataset, and their units.
    pub(super) positions: Option<(String, String)>,
    pub(super) limits: Limits,
    /// That of the exchange group, if it is one.
    pub(super) metadata: Option<Metadata>,
    describe: Describe,
}

impl RecordSpec {
    /// A dataset at `path`, of the shape `[frames, height, width]`, and with one more dimension if a pixel has
    /// several samples.
    ///
    /// It is no image in the specification's sense, so it has no `CLASS`. NeXus's attribute `interpretation`
    /// says what it is: `image`, `rgb-image` or `rgba-image`. NeXus has no word for gray with opacity.
    pub fn stack(
        path: impl AsRef<[u8]>,
        width: u64,
        height: u64,
        channels: Channels,
        sample: SampleType,
    ) -> Self {
        let mut shape = alloc::vec![height, width];
        shape.extend(Some(channels.count() as u64).filter(|&count| count > 1));
        Self::new(ObjectPath::new(path), shape, sample, super::stack::describe)
    }

    /// The exchange group, whose slowest dimension counts the frames. `metadata` gives that one the size 0.
    ///
    /// If `metadata` has positions for the other dimensions, each frame needs one too.
    ///
    /// ```
    /// use h5img::SampleType;
    /// use h5img::exchange::{Metadata, Unit};
    /// use h5img::record::RecordSpec;
    ///
    /// let plain = RecordSpec::exchange(Metadata::new([640, 480, 0]), SampleType::U16);
    /// let axes = Metadata::default()
    ///     .with_axis("X", Unit::Microns, [0.0, 0.5])
    ///     .with_axis("Y", Unit::Microns, [0.0, 0.5])
    ///     .with_axis("Energy", Unit::ElectronVolts, []);
    /// let with_positions = RecordSpec::exchange(axes, SampleType::F32);
    /// # let _ = (plain, with_positions);
    /// ```
    pub fn exchange(metadata: Metadata, sample: SampleType) -> Self {
        let shape = metadata.dimensions.iter().rev().skip(1).copied().collect();
        Self {
            metadata: Some(metadata),
            ..Self::new(ObjectPath::new(exchange::PATH), shape, sample, describe_group)
        }
    }

    fn new(path: ObjectPath, frame_shape: Vec<u64>, sample: SampleType, describe: Describe) -> Self {
        let (compression, chunk_rows, attributes, positions, limits, metadata) = Default::default();
        Self {
            path,
            frame_shape,
            sample,
            compression,
            chunk_rows,
            attributes,
            positions,
            limits,
            metadata,
            describe,
        }
    }

    /// Stores the frames through these filters.
    #[must_use]
    pub fn with_compression(self, compression: Compression) -> Self {
        Self { compression, ..self }
    }

    /// Makes each chunk a band of up to this many rows, which is all of a frame that the recorder then holds.
    ///
    /// Without this a chunk is a frame, or a band of up to 1 MiB. The bands of an exchange group divide a frame
    /// evenly, and so may be thinner.
    #[must_use]
    pub fn with_chunk_rows(self, rows: u64) -> Self {
        Self { chunk_rows: Some(rows), ..self }
    }

    /// Gives the dataset of the frames an attribute of up to 64 KiB, or replaces the one with this name.
    ///
    /// A plain stack leaves out `CLASS`, `interpretation` and `frame_positions`, which say what it is.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: Value) -> Self {
        self.attributes.push((name.into(), value));
        self
    }

    /// Gives a plain stack a position or a time for each frame: a list of `float64` with the attribute `units`,
    /// in the stack's group. The stack's attribute `frame_positions` holds its `name`.
    #[must_use]
    pub fn with_positions(self, name: &str, units: &str) -> Self {
        Self { positions: Some((name.into(), units.into())), ..self }
    }

    /// Sets how much memory the recorder of a new file may hold. In an old file, its appender's limits apply.
    #[must_use]
    pub fn with_limits(self, limits: &Limits) -> Self {
        Self { limits: limits.clone(), ..self }
    }

    pub(super) fn describe(&self, outline: &mut RecordingBuilder<'_, '_>) -> Result<()> {
        ensure!(self.chunk_rows != Some(0), InvalidRequest, "a chunk needs at least one row");
        (self.describe)(self, outline)
    }
}

fn describe_group(spec: &RecordSpec, outline: &mut RecordingBuilder<'_, '_>) -> Result<()> {
    let RecordSpec { sample, chunk_rows, ref compression, ref attributes, .. } = *spec;
    ensure!(spec.positions.is_none(), InvalidRequest, "an exchange group has its positions in its metadata");
    let metadata = spec.metadata.as_ref();
    metadata.map_or(Ok(()), |metadata| {
        NewGroup { metadata, sample, compression, chunk_rows, attributes }.describe(outline)
    })
}
