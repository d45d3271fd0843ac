//! Finds the codecs that write through a pipeline that a file describes.

use alloc::vec::Vec;

use super::{ChunkInfo, Compression, Filter};
use crate::{Result, SampleType, error};

/// `stored`, each filter with a codec and parameters whose result the file's readers undo.
pub(crate) fn for_writing(stored: &[Filter], sample: SampleType) -> Result<Vec<Filter>> {
    let rewrite = |filter: &Filter| {
        if filter.codec.is_some() {
            return Ok(filter.clone());
        }
        let ours = equivalent(filter, sample).map(|it| it.filters(&ChunkInfo { sample, shape: &[] }));
        let unknown = || error!(Unsupported, "filter {} ({}) cannot be written", filter.id, filter.name());
        ours.transpose()?.and_then(|mut filters| filters.pop()).ok_or_else(unknown)
    };
    stored.iter().map(rewrite).collect()
}

/// A level or a block's size may differ from the file's, since each chunk says what it needs of those.
fn equivalent(filter: &Filter, sample: SampleType) -> Option<Compression> {
    let (none, element_bytes) = (Compression::new(), sample.size() as u32);
    match (filter.built_in()?.id_and_name().1, filter.parameters()) {
        ("deflate", _) if cfg!(target_os = "none") => Some(none.with_low_memory_deflate()),
        ("deflate", &[level, ..]) => Some(none.with_deflate(level.min(super::deflate::MAX_LEVEL) as u8)),
        ("shuffle", &[size]) if size == element_bytes => Some(none.with_shuffle()),
        ("fletcher32", _) => Some(none.with_fletcher32()),
        #[cfg(feature = "lz4")]
        ("lz4", _) => Some(none.with_lz4()),
        #[cfg(feature = "zstd")]
        ("zstd", parameters) => {
            let level = parameters.first().map_or(1, |level| level.cast_signed());
            Some(none.with_zstd(level.clamp(1, super::zstd::MAX_LEVEL.cast_signed()) as u8))
        }
        #[cfg(feature = "bitshuffle")]
        ("bitshuffle", &[_, _, size, _, super::bitshuffle::LZ4, ..]) if size == element_bytes => {
            Some(none.with_bitshuffle())
        }
        _ => None,
    }
}
