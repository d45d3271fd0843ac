//! A writer's choice of filters.

use alloc::vec::Vec;

use super::codec::{Handle, OneWay, Writing};
use super::deflate::Deflate;
use super::fletcher32::Fletcher32;
use super::shuffle::Shuffle;
use super::{ChunkInfo, Codec, Filter};
use crate::Result;

/// The half of a built-in codec that writes.
macro_rules! writing {
    ($codec:expr) => {{
        let codec: &'static Writing<_> = &OneWay($codec);
        Handle::BuiltIn(codec)
    }};
}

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

    /// The pipeline as libhdf5 records it, each filter with the codec that applies it.
    pub(crate) fn filters(&self, chunk: &ChunkInfo<'_>) -> Result<Vec<Filter>> {
        let mut filters = Vec::new();
        let mut add = |codec: Handle, options: &[u32]| {
            filters.push(Filter {
                id: codec.id(),
                label: codec.name().into(),
                optional: codec.id() != Fletcher32.id(),
                parameters: codec.parameters(options, chunk)?,
                codec: Some(codec),
            });
            Result::<()>::Ok(())
        };
        if self.shuffle {
            add(writing!(Shuffle), &[])?;
        }
        if let Some(level) = self.deflate {
            add(writing!(Deflate), &[level.into()])?;
        }
        if self.fletcher32 {
            add(writing!(Fletcher32), &[])?;
        }
        Ok(filters)
    }
}
