//! Writes the group: its items at once, and then its samples as they come.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::volume;
use h5img_format::{
    ByteSink, Compression, DatasetSpec, DatasetWriter, GroupSpec, Limits, ObjectPath, Result, Sample,
    SampleType, Stream, Value, Writer, ensure, error,
};

use super::items::{self, Count, TEXT_ITEMS};
use super::{Metadata, PATH};
use crate::rows::RowSink;

/// A chunk is one frame, unless that would overflow libhdf5's cache or be mostly bookkeeping.
const MOST_CHUNK_BYTES: u64 = 1 << 20;
pub(super) const LEAST_CHUNK_BYTES: u64 = 1 << 10;

/// An exchange group to write: whole, or a frame at a time as in the [module's example](super).
///
/// ```
/// use h5img::exchange::{ExchangeSpec, Metadata};
/// use h5img::{SampleType, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// ExchangeSpec::new(Metadata::new([3]), SampleType::F32).write(&mut writer, &[0.5_f32, 2.0, 0.5])?;
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExchangeSpec {
    pub(crate) metadata: Metadata,
    pub(crate) sample: SampleType,
    compression: Compression,
    attributes: Vec<(String, Value)>,
}

impl ExchangeSpec {
    /// A group with these items, and samples of this type. The counts and the strings' size are derived.
    pub fn new(metadata: Metadata, sample: SampleType) -> Self {
        Self { metadata, sample, compression: Compression::new(), attributes: Vec::new() }
    }

    /// Stores the samples through these filters, in chunks that follow the frames.
    #[must_use]
    pub fn with_compression(self, compression: Compression) -> Self {
        Self { compression, ..self }
    }

    /// Gives the dataset `image` an attribute of up to 64 KiB, or replaces the one with this name.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: Value) -> Self {
        self.attributes.push((name.into(), value));
        self
    }

    /// Writes the group from all its samples, the first dimension fastest.
    pub fn write<T: Sample>(&self, writer: &mut Writer<'_>, samples: &[T]) -> Result<()> {
        let (given, needed, sizes) = (samples.len(), self.sample_count(), &self.metadata.dimensions);
        if T::TYPE != self.sample || given as u64 != needed {
            let (name, wanted, found) = (items::DIMENSIONS, self.sample, T::TYPE);
            let error = error!(
                InvalidRequest,
                "the {name} {sizes:?} need {needed} samples of {wanted}, not {given} of {found}"
            );
            return Err(error.in_object(&ObjectPath::new(PATH)));
        }
        let mut image = self.begin(writer)?;
        image.write(samples)?;
        image.finish()
    }

    /// Starts the group, whose samples then come in pieces. If the description is refused, nothing is
    /// written.
    pub fn begin<'a, 'w>(&self, writer: &'a mut Writer<'w>) -> Result<ExchangeWriter<'a, 'w>> {
        let image = self.write_items(writer)?;
        Ok(ExchangeWriter(writer.begin_dataset(path_of(items::IMAGE), &image)?))
    }

    /// Starts a file that holds only this group, on a sink that cannot seek. It cannot be compressed.
    pub fn stream<S: ByteSink>(&self, sink: S) -> Result<Stream<S>> {
        Stream::begin(sink, |writer| {
            let image = self.write_items(writer)?;
            writer.defer_dataset(path_of(items::IMAGE), &image).map(drop)
        })
    }

    /// Writes all but the image, and describes that.
    fn write_items(&self, writer: &mut Writer<'_>) -> Result<DatasetSpec> {
        let (values, image) = self.prepare().map_err(|error| error.in_object(&ObjectPath::new(PATH)))?;
        writer.create_group(PATH, &GroupSpec::new().with_creation_order())?;
        for (name, value) in values {
            writer.write_value(path_of(name), &value)?;
        }
        Ok(image)
    }

    fn prepare(&self) -> Result<(Vec<(&'static str, Value)>, DatasetSpec)> {
        self.metadata.validate()?;
        let mut image = DatasetSpec::new(self.sample, &[self.sample_count()]);
        if !self.compression.is_none() {
            let chunk = chunk_samples(&self.metadata, self.sample, LEAST_CHUNK_BYTES, u64::MAX);
            image = image.with_chunks(&[chunk], self.compression.clone());
        }
        // A rehearsal, so that a size or a filter that cannot be written leaves the real file untouched.
        Writer::new(Vec::new()).begin_dataset(path_of(items::IMAGE), &image)?.abandon();
        // They may refer to objects of the real file, so they take no part in it.
        for (name, value) in &self.attributes {
            image = image.with_attribute(name, value.clone());
        }
        Ok((encode(&self.metadata)?, image))
    }

    fn sample_count(&self) -> u64 {
        volume(&self.metadata.dimensions)
    }
}

/// The samples in a chunk: one frame; several, to make up `least_bytes`; or rows that divide one evenly, if it
/// is large or has more than `most_rows`.
pub(super) fn chunk_samples(
    metadata: &Metadata,
    sample: SampleType,
    least_bytes: u64,
    most_rows: u64,
) -> u64 {
    let size = sample.size() as u64;
    let mut sizes = metadata.real_sizes();
    let (width, height) = (sizes.next().unwrap_or(1), sizes.next().unwrap_or(1));
    let row = width.saturating_mul(if matches!(metadata.complex_index, Some(0 | 1)) { 2 } else { 1 });
    let (least, most) = (least_bytes / size, MOST_CHUNK_BYTES / size);
    let rows = (1..=height.min(most / row).min(most_rows)).rev().find(|&rows| height.is_multiple_of(rows));
    rows.map_or(most, |rows| least.next_multiple_of(rows * row))
}

pub(super) fn path_of(item: &str) -> String {
    format!("{PATH}/{item}")
}

/// Integers in 32 bits, unless one needs more.
fn integers(values: &[u64]) -> Result<Value> {
    let is_narrow = values.iter().all(|&value| i32::try_from(value).is_ok());
    let sample = if is_narrow { SampleType::I32 } else { SampleType::I64 };
    Value::from_numbers(sample, values.iter().map(|&value| value.into()))
}

/// Every item but the image, in the order to write them.
pub(super) fn encode(metadata: &Metadata) -> Result<Vec<(&'static str, Value)>> {
    let integer = |value: usize| integers(&[value as u64])?.with_shape(&[]);
    let mut metadata = metadata.clone();
    metadata.image_exchange_version.get_or_insert_with(|| items::VERSION.into());
    let lists = TEXT_ITEMS.iter().map(|item| (item, (item.get)(&metadata)));
    let lists: Vec<_> = lists.filter(|(_, texts)| !texts.is_empty()).collect();
    let texts = || lists.iter().flat_map(|(_, texts)| texts);
    let (count, size) = (texts().count(), texts().map(String::len).max().unwrap_or(0) + 1);
    ensure!(
        (count as u64).saturating_mul(size as u64) <= Limits::default().max_memory() / 8,
        Limit,
        "{count} strings, each padded to the longest one's {size} bytes, are too much to read back"
    );

    let mut values = alloc::vec![
        (items::N_DIMENSIONS, integer(metadata.dimensions.len())?),
        (items::DIMENSIONS, integers(&metadata.dimensions)?),
        (items::TEXTSTRING_BYTES, integer(size)?),
    ];
    if let Some(index) = metadata.complex_index {
        values.push((items::COMPLEX_INDEX, integer(index)?));
    }
    if !metadata.positions.is_empty() {
        values.push((items::POSITIONS, Value::array(&metadata.positions)));
    }
    for (item, texts) in &lists {
        if let Some(counter) = item.counter() {
            values.push((counter, integer(texts.len())?));
        }
        let value = Value::from_texts(texts, size)?;
        values.push((item.name, if item.count == Count::One { value.with_shape(&[])? } else { value }));
    }
    Ok(values)
}

/// Takes the samples in pieces of any size, such as a frame; made by [`ExchangeSpec::begin`].
///
/// If it is dropped unfinished, the file cannot be finished either.
#[derive(Debug)]
pub struct ExchangeWriter<'a, 'w>(DatasetWriter<'a, 'w>);

impl ExchangeWriter<'_, '_> {
    /// Takes the next samples, the first dimension fastest.
    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        self.0.write(samples)
    }

    /// Completes the group, if it has all its samples.
    pub fn finish(self) -> Result<()> {
        self.0.finish().map(drop)
    }
}

/// Takes any whole samples, in the machine's byte order.
impl RowSink for ExchangeWriter<'_, '_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.0.write_bytes(rows)
    }
}
