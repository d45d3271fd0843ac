//! The Blosc filters. The first stores one Blosc chunk; Blosc2 wraps its chunks in a frame.

#[cfg(feature = "blosc2")]
mod array;
mod blosclz;
mod chunk;
#[cfg(feature = "blosc2")]
mod frame;
mod snappy;

use chunk::Chunk;

use super::{Codec, Decoded};
use crate::Result;

pub(super) struct Blosc;

impl Codec for Blosc {
    fn id(&self) -> u16 {
        32001
    }

    fn name(&self) -> &str {
        "blosc"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let chunk = Chunk::parse(input)?;
        chunk.decode(output.workspaces, output.room.take(chunk.len)?)
    }
}

#[cfg(feature = "blosc2")]
pub(super) struct Blosc2;

#[cfg(feature = "blosc2")]
impl Codec for Blosc2 {
    fn id(&self) -> u16 {
        32026
    }

    fn name(&self) -> &str {
        "blosc2"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let frame = frame::Frame::parse(input)?;
        match frame.array {
            Some(metalayer) => array::decode(&frame, metalayer, output),
            None => frame.decode(output.workspaces, output.room.take(frame.len)?),
        }
    }
}
