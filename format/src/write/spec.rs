//! Descriptions of the datasets and groups to write.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use crate::disk::output::Output;
use crate::message::{MessageType, attribute};
use crate::object::dense::{DenseInfo, Members};
use crate::object::header::NewHeader;
use crate::types::region::{MOST_DIMENSIONS, volume};
use crate::{Compression, Result, SampleType, Value, ensure};

/// A version 1 B-tree has 32 bits for a chunk's stored size, which a filter may make a little larger.
pub(crate) const MOST_CHUNK_BYTES: u64 = 4000 << 20;

/// The attributes of an object to write. Of several with one name, the last counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes(Vec<(String, Value)>);

impl Attributes {
    fn set(&mut self, name: &str, value: Value) {
        self.0.push((name.into(), value));
    }

    /// A header that holds them, and is ready for the object's own messages.
    pub fn start_header(&self, output: &Output<'_>) -> Result<NewHeader> {
        let mut header = NewHeader::new(output.sizes);
        // libhdf5 counts a new-style header's attributes only if it has this message.
        let info = DenseInfo::new(Members::Attributes);
        if !self.0.is_empty() {
            header.message(MessageType::ATTRIBUTE_INFO, |fields| info.encode(fields))?;
        }
        // `collect` would sort, which costs firmware 4 KiB of stack.
        let mut last = BTreeMap::<&String, usize>::new();
        last.extend(self.0.iter().map(|(name, _)| name).zip(0..));
        for ((name, value), _) in self.0.iter().zip(0..).filter(|((name, _), at)| last.get(name) == Some(at))
        {
            header.add(MessageType::ATTRIBUTE, &attribute::encode(name, value, output)?)?;
        }
        Ok(header)
    }
}

/// A numeric dataset to write: contiguous, unless it is given chunks.
///
/// ```
/// use h5img_format::{Compression, DatasetSpec, SampleType, Value};
///
/// let spec = DatasetSpec::new(SampleType::U16, &[4096, 4096])
///     .with_chunks(&[256, 1024], Compression::new().with_shuffle().with_deflate(4))
///     .with_attribute("units", Value::text("counts"));
/// # let _ = spec;
/// ```
#[derive(Clone, Debug)]
pub struct DatasetSpec {
    pub(crate) sample: SampleType,
    pub(crate) shape: Vec<u64>,
    pub(crate) chunks: Option<(Vec<u64>, Compression)>,
    pub(crate) attributes: Attributes,
}

impl DatasetSpec {
    /// A dataset of this type and shape, slowest dimension first.
    pub fn new(sample: SampleType, shape: &[u64]) -> Self {
        Self { sample, shape: shape.to_vec(), chunks: None, attributes: Attributes::default() }
    }

    /// Stores the dataset in chunks of `shape`, each filtered by `compression`. A chunk that is larger than the
    /// dataset in some dimension is reduced to fit.
    #[must_use]
    pub fn with_chunks(self, shape: &[u64], compression: Compression) -> Self {
        let limits = self.shape.iter().chain(core::iter::repeat(&u64::MAX));
        let shape = shape.iter().zip(limits).map(|(&size, &limit)| size.min(limit.max(1))).collect();
        Self { chunks: Some((shape, compression)), ..self }
    }

    /// Adds an attribute of up to 64 KiB, or replaces the one with this name.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: Value) -> Self {
        self.attributes.set(name, value);
        self
    }

    /// The bytes in its elements, if it is a dataset that HDF5 can hold.
    pub(crate) fn checked_bytes(&self) -> Result<u64> {
        let (rank, size) = (self.shape.len(), self.sample.size() as u64);
        ensure!(
            rank <= MOST_DIMENSIONS,
            InvalidRequest,
            "HDF5 allows {MOST_DIMENSIONS} dimensions, not {rank}"
        );
        let bytes = volume(&self.shape).saturating_mul(size);
        ensure!(bytes <= i64::MAX as u64, InvalidRequest, "the dataset is too large for any file");
        if let Some((chunk, _)) = &self.chunks {
            let is_sound = rank > 0 && chunk.len() == rank && !chunk.contains(&0);
            ensure!(
                is_sound,
                InvalidRequest,
                "a chunk needs a size above zero for each of {rank} dimensions"
            );
            ensure!(
                volume(chunk).saturating_mul(size) <= MOST_CHUNK_BYTES,
                InvalidRequest,
                "a chunk is over 4000 MiB"
            );
        }
        Ok(bytes)
    }
}

/// A group to write. One that is only on the way to a dataset needs none: it is made as needed.
///
/// ```
/// use h5img_format::{GroupSpec, Value, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.create_group("/entry", &GroupSpec::new().with_attribute("NX_class", Value::text("NXentry")))?;
/// writer.finish()?;
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GroupSpec {
    pub(crate) tracks_order: bool,
    pub(crate) attributes: Attributes,
}

impl GroupSpec {
    /// A plain group.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records the order in which its links are made.
    #[must_use]
    pub fn with_creation_order(self) -> Self {
        Self { tracks_order: true, ..self }
    }

    /// Adds an attribute of up to 64 KiB, or replaces the one with this name.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: Value) -> Self {
        self.attributes.set(name, value);
        self
    }
}
