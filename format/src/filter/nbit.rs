//! The N-bit filter, which packs the significant bits of each element end to end.

use super::stream::{Bits, first, store};
use super::{Codec, Decoded};
use crate::{Result, ensure};

/// The class of an integer or a float. The others are arrays, compounds and types that are left alone.
const ATOMIC: u32 = 1;
const BIG_ENDIAN: u32 = 1;

pub(super) struct Nbit;

impl Codec for Nbit {
    fn id(&self) -> u16 {
        5
    }

    fn name(&self) -> &str {
        "nbit"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let [_, full_precision, count] = first(parameters)?;
        if full_precision != 0 {
            output.keep(input.len());
            return Ok(());
        }
        let [_, _, _, class] = first(parameters)?;
        ensure!(class == ATOMIC, Unsupported, "its elements are not plain numbers");
        let [_, _, _, _, size, order, precision, offset] = first(parameters)?;
        ensure!(size <= u64::BITS / u8::BITS, Unsupported, "its elements have {size} bytes");
        let fits = precision > 0 && precision.saturating_add(offset) <= size * u8::BITS;
        ensure!(fits, Damaged, "{precision} bits at bit {offset} are not a part of {size} bytes");
        ensure!(order <= BIG_ENDIAN, Damaged, "{order} is not a byte order");

        let (mut bits, size) = (Bits::new(input), size as usize);
        for element in output.room.take(size.saturating_mul(count as usize))?.chunks_exact_mut(size) {
            store(bits.read_wide(precision)? << offset, order == BIG_ENDIAN, element);
        }
        Ok(())
    }
}
