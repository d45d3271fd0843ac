//! The Fletcher-32 filter, which puts a checksum after the chunk.

use super::{Codec, Decoded, Encoded};
use crate::disk::checksum::{fletcher32, matches};
use crate::{Result, ensure, error};

pub(super) struct Fletcher32;

impl Codec for Fletcher32 {
    fn id(&self) -> u16 {
        3
    }

    fn name(&self) -> &str {
        "fletcher32"
    }

    fn added_bytes(&self) -> Option<usize> {
        Some(size_of::<u32>())
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let (data, &[a, b, c, d]) = input
            .split_last_chunk()
            .ok_or_else(|| error!(Damaged, "it is too short to hold its checksum"))?;
        let computed = fletcher32(data);
        // Before 1.6.3, libhdf5 summed words in the machine's order, which swaps the bytes of each half.
        let right =
            [[a, b, c, d], [b, a, d, c]].iter().any(|&form| matches(u32::from_le_bytes(form), computed));
        ensure!(right, Checksum, "it does not match its Fletcher-32 checksum");
        output.keep(data.len());
        Ok(())
    }

    fn encode(&self, _: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        output.result.bytes().reserve_exact(input.len() + size_of::<u32>());
        output.extend_from_slice(input);
        output.extend_from_slice(&fletcher32(input).to_le_bytes());
        Ok(())
    }
}
