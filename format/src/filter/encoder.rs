//! The filters that can be written, and the pipeline that applies them.

use alloc::vec::Vec;

use super::{Filter, deflate, fletcher32, id, shuffle};
use crate::{Result, ensure, error};

const MAX_LEVEL: u8 = 9;

/// The filters to write a dataset with: by default none. They apply in the order shuffle, deflate,
/// Fletcher-32, and every libhdf5 reads them without a plugin.
///
/// ```
/// let compression = h5img_format::Compression::new().with_shuffle().with_deflate(4);
/// assert!(!compression.is_none());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Compression {
    deflate: Option<u8>,
    shuffle: bool,
    fletcher32: bool,
}

impl Compression {
    /// No filters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compresses each chunk, at a level from 0 (stored) to 9 (smallest). Writing refuses any other.
    #[must_use]
    pub fn with_deflate(self, level: u8) -> Self {
        Self { deflate: Some(level), ..self }
    }

    /// Groups the samples' bytes by significance, which helps deflate with samples wider than a byte.
    #[must_use]
    pub fn with_shuffle(self) -> Self {
        Self { shuffle: true, ..self }
    }

    /// Stores a checksum with each chunk.
    #[must_use]
    pub fn with_fletcher32(self) -> Self {
        Self { fletcher32: true, ..self }
    }

    /// Whether no filter is set.
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// The pipeline as libhdf5 records it.
    pub(crate) fn filters(&self, element_size: usize) -> Result<Vec<Filter>> {
        self.check()?;
        let size = u32::try_from(element_size)
            .map_err(|_| error!(InvalidRequest, "an element of {element_size} bytes is too big to filter"))?;
        let filter = |id, optional, parameters: &[u32]| {
            let mut filter = Filter { id, label: "".into(), optional, parameters: parameters.into() };
            filter.label = filter.name().into();
            filter
        };
        let stages = [
            self.shuffle.then(|| filter(id::SHUFFLE, true, &[size])),
            self.deflate.map(|level| filter(id::DEFLATE, true, &[level.into()])),
            self.fletcher32.then(|| filter(id::FLETCHER32, false, &[])),
        ];
        Ok(stages.into_iter().flatten().collect())
    }

    fn check(&self) -> Result<()> {
        let level = self.deflate.unwrap_or(0);
        ensure!(level <= MAX_LEVEL, InvalidRequest, "the deflate level is {level}, not 0 to {MAX_LEVEL}");
        Ok(())
    }
}

/// Encodes the chunks of one dataset on one thread. Each result depends only on its chunk.
pub(crate) struct Encoder {
    compression: Compression,
    element_size: usize,
    shuffled: Vec<u8>,
}

impl Encoder {
    pub(crate) fn new(compression: &Compression, element_size: usize) -> Self {
        Self { compression: compression.clone(), element_size, shuffled: Vec::new() }
    }

    /// Replaces the content of `out` with `chunk` as it is stored, every filter applied.
    pub(crate) fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.compression.check()?;
        let planes = if self.compression.shuffle { self.element_size } else { 1 };
        let shuffle_into = |buffer: &mut Vec<u8>| {
            buffer.resize(chunk.len(), 0);
            shuffle::shuffle(planes, chunk, buffer);
        };
        match self.compression.deflate {
            None => shuffle_into(out),
            Some(level) if planes <= 1 => deflate::encode(level, 1, chunk, out)?,
            Some(level) => {
                shuffle_into(&mut self.shuffled);
                deflate::encode(level, planes, &self.shuffled, out)?;
            }
        }
        if self.compression.fletcher32 {
            fletcher32::encode(out);
        }
        Ok(())
    }
}
