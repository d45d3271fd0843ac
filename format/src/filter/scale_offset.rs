//! The scale-offset filter, which packs each element's distance from the chunk's least in few bits.

use super::stream::{Bits, Bytes, first, store};
use super::{Codec, Decoded};
use crate::base::checked::copy;
use crate::{Result, ensure};

// The ways to scale. Floats are multiplied by a power of ten; libhdf5 never built the other way for them.
const DECIMAL: u32 = 0;
const INTEGER: u32 = 2;
// The classes of element.
const INTEGERS: u32 = 0;
const FLOATS: u32 = 1;
const BIG_ENDIAN: u32 = 1;
/// The header has this much room for the least value, whatever its size.
const LEAST_ROOM: usize = 16;

pub(super) struct ScaleOffset;

impl Codec for ScaleOffset {
    fn id(&self) -> u16 {
        6
    }

    fn name(&self) -> &str {
        "scaleoffset"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let [scaling, factor, count, class, size, _signed, order, has_fill] = first(parameters)?;
        let known =
            matches!((scaling, class, size), (INTEGER, INTEGERS, 1 | 2 | 4 | 8) | (DECIMAL, FLOATS, 4 | 8));
        ensure!(known, Unsupported, "it has scaling {scaling} for {size}-byte elements of class {class}");
        ensure!(order <= BIG_ENDIAN, Damaged, "{order} is not a byte order");
        let (full_width, size) = (size * u8::BITS, size as usize);
        if scaling == INTEGER && factor == full_width {
            // Asked to keep every bit, libhdf5 does not even write a header.
            output.keep(input.len());
            return Ok(());
        }

        let mut input = Bytes(input);
        let width = u32::from_le_bytes(input.array()?);
        ensure!(width <= full_width, Damaged, "it packs {full_width}-bit elements in {width} bits");
        let least_size = input.byte()?.min(size_of::<u64>());
        let least = input.take(LEAST_ROOM)?.iter().take(least_size);
        let least = least.rfold(0, |value, &byte| value << u8::BITS | u64::from(byte));

        let (out, big_endian) = (output.room.take(size.saturating_mul(count as usize))?, order == BIG_ENDIAN);
        if width == full_width {
            // These are in the writer's byte order, which is not recorded. libhdf5 assumes its own machine's.
            copy(out, input.take(out.len())?)?;
            if big_endian {
                out.chunks_exact_mut(size).for_each(<[u8]>::reverse);
            }
            return Ok(());
        }

        let fill = (has_fill == 1).then(|| fill_value(parameters, size)).transpose()?;
        let packed = Packed { bits: Bits::new(input.0), width, fill, size, big_endian };
        // The float arithmetic is libhdf5's, step by step, so that it rounds alike.
        match (class, size) {
            (INTEGERS, _) => packed.unpack(out, |step| step.wrapping_add(least)),
            (_, 4) => {
                let (scale, least) = (power_of_ten(factor) as f32, f32::from_bits(least as u32));
                packed.unpack(out, |step| (step as i32 as f32 / scale + least).to_bits().into())
            }
            _ => {
                let (scale, least) = (power_of_ten(factor), f64::from_bits(least));
                packed.unpack(out, |step| (step as i64 as f64 / scale + least).to_bits())
            }
        }
    }
}

/// The bits of the fill value, which follows the fixed parameters, low word first.
fn fill_value(parameters: &[u32], size: usize) -> Result<u64> {
    if size <= size_of::<u32>() {
        first::<9>(parameters).map(|[.., fill]| fill.into())
    } else {
        first::<10>(parameters).map(|[.., low, high]| u64::from(high) << u32::BITS | u64::from(low))
    }
}

/// `core` has no `pow`, and its parser's tables would take 15 KB. Working in 124 bits rounds as the parser
/// does. glibc's `pow` gives the same for every exponent but 23 and 210, where it is one bit off.
fn power_of_ten(exponent: u32) -> f64 {
    /// Beyond this, every power is zero or infinite.
    const MOST_EXPONENT: u32 = 400;
    /// Room to multiply by ten.
    const HEADROOM: u32 = 4;
    let (exponent, mut digits, mut twos) = (exponent.cast_signed(), 1_u128, 0_i32);
    for _ in 0..exponent.unsigned_abs().min(MOST_EXPONENT) {
        let spare = digits.leading_zeros();
        digits = digits << spare >> HEADROOM;
        twos += HEADROOM.cast_signed() - spare.cast_signed();
        digits = if exponent > 0 { digits * 10 } else { digits / 10 };
    }
    (0..twos.abs()).fold(digits as f64, |power, _| power * if twos > 0 { 2.0 } else { 0.5 })
}

struct Packed<'a> {
    bits: Bits<'a>,
    width: u32,
    /// What an element of all ones stands for.
    fill: Option<u64>,
    size: usize,
    big_endian: bool,
}

impl Packed<'_> {
    fn unpack(mut self, out: &mut [u8], restore: impl Fn(u64) -> u64) -> Result<()> {
        let all_ones = (1 << self.width) - 1;
        for element in out.chunks_exact_mut(self.size) {
            let step = self.bits.read_wide(self.width)?;
            store(self.fill.filter(|_| step == all_ones).unwrap_or(restore(step)), self.big_endian, element);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn powers_of_ten_round_as_the_parser_does() {
        for exponent in (-307..=500).chain([i32::MIN, -330, i32::MAX]) {
            let (power, text) =
                (super::power_of_ten(exponent.cast_unsigned()), alloc::format!("1e{exponent}"));
            assert_eq!((Ok(power), Ok(power as f32)), (text.parse(), text.parse()), "{text}");
        }
    }
}
