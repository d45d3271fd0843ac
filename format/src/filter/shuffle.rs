//! The shuffle filter, which stores the first byte of every element, then the second, and so on.

use alloc::vec::Vec;

use super::stream::first;
use super::transpose::{shuffle, unshuffle};
use super::{ChunkInfo, Codec, Decoded, Encoded};
use crate::{Result, error};

pub(super) struct Shuffle;

impl Codec for Shuffle {
    fn id(&self) -> u16 {
        2
    }

    fn name(&self) -> &str {
        "shuffle"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let size = parameters.first().filter(|&&size| size > 0);
        let size = size.ok_or_else(|| error!(Damaged, "it has no element size"))?;
        if *size == 1 {
            output.keep(input.len());
            return Ok(());
        }
        unshuffle(*size as usize, input, output.room.take(input.len())?)
    }

    fn added_bytes(&self) -> Option<usize> {
        Some(0)
    }

    fn parameters(&self, _: &[u32], chunk: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        Ok(alloc::vec![chunk.sample_type().size() as u32])
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        let [size] = first(parameters)?;
        output.planes_made = size as usize;
        shuffle(size as usize, input, output.result.take(input.len()))
    }
}
