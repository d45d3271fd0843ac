//! BloscLZ, which is LZF with lengths of any size and a second, longer form of distance.

use crate::Result;
use crate::filter::lzf::{DISTANCE_BITS, DISTANCE_MASK, LENGTH_BIAS, LONG};
use crate::filter::stream::{Bytes, History};

/// The distance to which the next two bytes are added.
const FAR: usize = 0x1fff;

/// Decodes one stream, and returns how much of `out` it filled.
pub(super) fn decompress(input: &[u8], out: &mut [u8]) -> Result<usize> {
    let (mut input, mut history) = (Bytes(input), History::new(out));
    // A stream has to open with literals, so the top of its first byte is free to hold a marker.
    let mut control = input.byte()? & DISTANCE_MASK;
    loop {
        let mut length = control >> DISTANCE_BITS;
        if length == 0 {
            history.literal(input.take(control + 1)?)?;
        } else {
            let mut continues = length == LONG;
            while continues {
                let more = input.byte()?;
                (length, continues) = (length.saturating_add(more), more == u8::MAX.into());
            }
            let mut distance = (control & DISTANCE_MASK) << u8::BITS | input.byte()?;
            if distance == FAR {
                distance += usize::from(u16::from_be_bytes(input.array()?));
            }
            history.repeat(distance + 1, length.saturating_add(LENGTH_BIAS))?;
        }
        if input.0.is_empty() {
            return Ok(history.len());
        }
        control = input.byte()?;
    }
}
