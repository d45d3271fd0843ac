//! A writer's choice of filters.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::codec::{Handle, OneWay, Writing};
use super::decoder::MAX_FILTERS;
use super::deflate::Deflate;
use super::fletcher32::Fletcher32;
use super::low_memory_deflate::LowMemoryDeflate;
use super::shuffle::Shuffle;
use super::{ChunkInfo, Codec, Filter};
use crate::{Result, ensure};

/// The half of a built-in codec that writes.
macro_rules! writing {
    ($codec:expr) => {{
        let codec: &'static Writing<_> = &OneWay($codec);
        Handle::BuiltIn(codec)
    }};
}

/// The filters to write a dataset with: by default none. They apply in the order shuffle, your own
/// codecs, the compressor, Fletcher-32. There is one compressor: the last that was set.
///
/// Every libhdf5 reads shuffle, deflate and Fletcher-32, so those are best for exchange. LZ4, Zstandard and
/// bitshuffle are much faster, but libhdf5 needs a plugin for each, and this crate a cargo feature.
///
/// ```
/// let compression = h5img_format::Compression::new().with_shuffle().with_deflate(4);
/// assert!(!compression.is_none());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Compression {
    shuffle: bool,
    codecs: Vec<Stage>,
    compressor: Option<Stage>,
    /// Whether threads can share the compressor's work on one chunk.
    has_blocks: bool,
    fletcher32: bool,
}

/// A codec and the writer's options for it.
type Stage = (Handle, Vec<u32>);

impl Compression {
    /// No filters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compresses each chunk, at a level from 0 (stored) to 9 (smallest). Writing refuses any other.
    #[must_use]
    pub fn with_deflate(self, level: u8) -> Self {
        self.with_compressor(writing!(Deflate), &[level.into()], false)
    }

    /// Compresses each chunk with deflate, in about 4 KiB of stack and no heap but for the result, where
    /// [`with_deflate`](Self::with_deflate) takes hundreds of KiB. It is meant for microcontrollers.
    ///
    /// Every libhdf5 reads it, as level 1. Noisy frames come out about as small as at that level with the same
    /// chunks, and drawings may be larger. No chunk is larger than at level 0.
    #[must_use]
    pub fn with_low_memory_deflate(self) -> Self {
        self.with_compressor(writing!(LowMemoryDeflate), &[], false)
    }

    /// Compresses each chunk with LZ4 (filter 32004).
    #[cfg(feature = "lz4")]
    #[must_use]
    pub fn with_lz4(self) -> Self {
        self.with_compressor(writing!(super::lz4::Lz4), &[], true)
    }

    /// Compresses each chunk with Zstandard (filter 32015), at a level from 1 (fastest) to 4. Writing refuses
    /// any other.
    #[cfg(feature = "zstd")]
    #[must_use]
    pub fn with_zstd(self, level: u8) -> Self {
        self.with_compressor(writing!(super::zstd::Zstd), &[level.into()], false)
    }

    /// Groups the samples' bits by significance and compresses them with LZ4 (filter 32008), as X-ray
    /// detectors do. It needs no [shuffle](Self::with_shuffle), which only spoils it.
    #[cfg(feature = "bitshuffle")]
    #[must_use]
    pub fn with_bitshuffle(self) -> Self {
        self.with_compressor(writing!(super::bitshuffle::Bitshuffle), &[], true)
    }

    /// Adds a filter of your own. `options` go to its [`Codec::parameters`].
    #[must_use]
    pub fn with_codec(mut self, codec: impl Codec + 'static, options: &[u32]) -> Self {
        self.codecs.push((Handle::Registered(Arc::new(codec)), options.to_vec()));
        self
    }

    fn with_compressor(self, codec: Handle, options: &[u32], has_blocks: bool) -> Self {
        Self { compressor: Some((codec, options.to_vec())), has_blocks, ..self }
    }

    /// Groups the samples' bytes by significance, which helps a compressor with samples wider than a byte.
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
        !self.shuffle && self.codecs.is_empty() && self.compressor.is_none() && !self.fletcher32
    }

    /// Whether threads can share all the work on one chunk, but for a checksum.
    pub(crate) fn has_blocks(&self) -> bool {
        self.has_blocks && !self.shuffle && self.codecs.is_empty()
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
        for (codec, options) in self.codecs.iter().chain(&self.compressor) {
            add(codec.clone(), options)?;
        }
        if self.fletcher32 {
            add(writing!(Fletcher32), &[])?;
        }
        let count = filters.len();
        ensure!(count <= MAX_FILTERS, InvalidRequest, "HDF5 allows {MAX_FILTERS} filters, not {count}");
        Ok(filters)
    }
}
