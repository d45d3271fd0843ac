//! What the fuzz targets share.

mod disk;
mod metered;

pub use disk::Disk;
use h5img_format::{Budget, Limits};
pub use metered::Metered;

/// Limits under which any input is quick, and far below the memory that `run` counts as a finding.
pub fn limits() -> Limits {
    Limits::new().with_max_memory(32 << 20).with_max_pixels(1 << 20)
}

/// Decodes the chunk in `data`, with the filter `only` or, without one, with the pipeline that it names.
pub fn decode_chunk(only: Option<u16>, data: &[u8]) {
    let Some(mut chunk) = Chunk::parse(data) else { return };
    if let Some(id) = only {
        chunk.pipeline.truncate(1);
        chunk.pipeline.iter_mut().for_each(|filter| filter.0 = id);
    }
    let budget = Budget::new(&limits());
    if let Ok(decoded) =
        h5img_format::internal::fuzzing::decode_chunk(&chunk.pipeline, chunk.size, chunk.stored, &budget)
    {
        assert_eq!(decoded.len(), chunk.size);
    }
}

/// A stored chunk with all that a file would say about it.
pub struct Chunk<'a> {
    pub size: usize,
    pub pipeline: Vec<(u16, Vec<u32>)>,
    pub stored: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// Reads what `seeds/filters.py` writes, in little-endian: the decoded size (2 bytes) and the number of
    /// filters (1); for each, its id (2), its number of parameters (1) and those (4 each); then the chunk.
    pub fn parse(mut data: &'a [u8]) -> Option<Self> {
        fn next<const N: usize>(data: &mut &[u8]) -> Option<[u8; N]> {
            data.split_off(..N)?.try_into().ok()
        }
        let size = u16::from_le_bytes(next(&mut data)?).into();
        let [filters] = next(&mut data)?;
        let filter = |_| {
            let (id, [count]) = (u16::from_le_bytes(next(&mut data)?), next(&mut data)?);
            Some((id, (0..count).map(|_| next(&mut data).map(u32::from_le_bytes)).collect::<Option<_>>()?))
        };
        let pipeline = (0..filters).map(filter).collect::<Option<_>>()?;
        Some(Self { size, pipeline, stored: data })
    }
}
