//! The Fletcher-32 filter, which puts a checksum after the chunk.

use alloc::vec::Vec;

use crate::checksum::{fletcher32, matches};
use crate::{Result, ensure, error};

/// Bytes that the filter adds.
pub(super) const SIZE: usize = size_of::<u32>();

pub(super) fn decode(input: &[u8]) -> Result<&[u8]> {
    let (data, &[a, b, c, d]) = input
        .split_last_chunk()
        .ok_or_else(|| error!(Damaged, "a chunk is too short to hold its checksum"))?;
    let computed = fletcher32(data);
    // Before 1.6.3, libhdf5 summed words in the machine's order, which swaps the bytes of each half.
    let right = [[a, b, c, d], [b, a, d, c]].iter().any(|&form| matches(u32::from_le_bytes(form), computed));
    ensure!(right, Checksum, "a chunk does not match its Fletcher-32 checksum");
    Ok(data)
}

pub(super) fn encode(chunk: &mut Vec<u8>) {
    let checksum = fletcher32(chunk);
    chunk.extend(checksum.to_le_bytes());
}
