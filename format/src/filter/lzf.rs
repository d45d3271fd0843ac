//! The LZF filter that h5py ships: one LibLZF stream, with no header.

use super::stream::{Bytes, History};
use super::{Codec, Decoded};
use crate::Result;

/// A control byte has a length above this many bits of a distance. Length zero marks literals.
pub(super) const DISTANCE_BITS: u32 = 5;
pub(super) const DISTANCE_MASK: usize = (1 << DISTANCE_BITS) - 1;
/// The length that is continued in the next byte.
pub(super) const LONG: usize = 7;
/// What every length is short of the bytes to copy.
pub(super) const LENGTH_BIAS: usize = 2;

pub(super) struct Lzf;

impl Codec for Lzf {
    fn id(&self) -> u16 {
        32000
    }

    fn name(&self) -> &str {
        "lzf"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        output.room.fill(|out| {
            let (mut input, mut history) = (Bytes(input), History::new(out));
            while !input.0.is_empty() {
                let control = input.byte()?;
                let length = match control >> DISTANCE_BITS {
                    0 => {
                        history.literal(input.take(control + 1)?)?;
                        continue;
                    }
                    LONG => LONG + input.byte()?,
                    short => short,
                };
                let distance = (control & DISTANCE_MASK) << u8::BITS | input.byte()?;
                history.repeat(distance + 1, length + LENGTH_BIAS)?;
            }
            Ok(history.len())
        })
    }
}
