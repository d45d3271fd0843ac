//! The way in to the filters for fuzz targets.

use alloc::string::String;
use alloc::vec::Vec;

use super::{Decoder, Filter};
use crate::{Budget, Result};

/// Decodes one chunk through `pipeline`, a list of filter ids with their parameters.
///
/// # Panics
///
/// If a decoder that has been used before gives another answer than a new one.
pub fn decode_chunk(
    pipeline: &[(u16, Vec<u32>)],
    chunk_bytes: usize,
    stored: &[u8],
    budget: &Budget,
) -> Result<Vec<u8>> {
    let filter =
        |(id, parameters): &(u16, Vec<u32>)| Filter::new(*id, String::new(), false, parameters.clone());
    let filters: Vec<_> = pipeline.iter().map(filter).collect();
    let mut decoder = Decoder::new(&filters, chunk_bytes, budget)?;
    let first = decoder.decode(stored, 0)?.to_vec();
    decoder.poison_buffers();
    match decoder.decode(stored, 0) {
        Ok(second) => assert!(first == second, "an earlier chunk shows through"),
        // The buffers have changed places, so both may have to grow.
        Err(error) => assert_eq!(error.kind(), crate::ErrorKind::Limit, "{error}"),
    }
    Ok(first)
}
