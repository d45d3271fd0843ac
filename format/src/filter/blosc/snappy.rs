//! Snappy's raw format. The `snap` crate needs `std`.

use crate::Result;
use crate::filter::stream::{Bytes, History};

// The kinds of element, in the low bits of a tag. The fourth is a copy with a distance of four bytes.
const KIND_BITS: u32 = 2;
const LITERAL: usize = 0;
const NEAR_COPY: usize = 1;
const COPY: usize = 2;

/// A tag's value above this says how many bytes hold the literal's length.
const LONGEST_IN_TAG: usize = 59;
const NEAR_LENGTH_BITS: u32 = 3;
const NEAR_LENGTH_BIAS: usize = 4;
const VARINT_CONTINUES: usize = 0x80;

/// Decodes one stream, and returns how much of `out` it filled.
pub(super) fn decompress(input: &[u8], out: &mut [u8]) -> Result<usize> {
    let (mut input, mut history) = (Bytes(input), History::new(out));
    // It opens with its decoded length, which Blosc has given already.
    while input.byte()? & VARINT_CONTINUES != 0 {}
    while !input.0.is_empty() {
        let tag = input.byte()?;
        let value = tag >> KIND_BITS;
        match tag % (1 << KIND_BITS) {
            LITERAL => {
                let length = match value.saturating_sub(LONGEST_IN_TAG) {
                    0 => value,
                    size => {
                        input.take(size)?.iter().rfold(0, |sum, &byte| sum << u8::BITS | usize::from(byte))
                    }
                };
                history.literal(input.take(length.saturating_add(1))?)?;
            }
            NEAR_COPY => {
                let distance = value >> NEAR_LENGTH_BITS << u8::BITS | input.byte()?;
                history.repeat(distance, value % (1 << NEAR_LENGTH_BITS) + NEAR_LENGTH_BIAS)?;
            }
            COPY => history.repeat(u16::from_le_bytes(input.array()?).into(), value + 1)?,
            _ => history.repeat(input.size()?, value + 1)?,
        }
    }
    Ok(history.len())
}
