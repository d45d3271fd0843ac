//! Decimal samples, parsed and printed a machine word at a time.

use super::input::is_space;
use crate::rows::kernels::SampleBytes;

const WORD_BYTES: usize = size_of::<u64>();
/// Text is classified in blocks of this many bytes, one bit of a word for each.
const BLOCK_BYTES: usize = u64::BITS as usize;
/// Every number takes a digit and a space.
const BLOCK_SAMPLES: usize = BLOCK_BYTES / 2;
/// Room that [`print`] needs for each sample.
pub(super) const PRINTED_BYTES: usize = WORD_BYTES;

const fn every_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; WORD_BYTES])
}

/// Parses numbers from the start of `text`, and returns how many bytes it used and samples it filled.
///
/// It stops short of anything but white space and numbers up to `maxval`, and of the end of either
/// buffer; the caller takes those numbers one by one, and reports what is wrong with them.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(super) fn parse<T: SampleBytes>(text: &[u8], samples: &mut [T], maxval: u16) -> (usize, usize) {
    let (mut used, mut filled) = (0, 0);
    while let Some(window) = text.get(used..).and_then(<[u8]>::first_chunk::<{ BLOCK_BYTES + WORD_BYTES }>)
        && let Some(slots) = samples.get_mut(filled..).and_then(<[T]>::first_chunk_mut::<BLOCK_SAMPLES>)
        && let Some(digits) = window.first_chunk().and_then(digit_bits)
        && !has_word_of_digits(digits)
    {
        // A number that the block cuts off is left for the next block.
        let cut = digits.leading_ones();
        let mut starts = digits & !(digits << 1) & (u64::MAX >> cut);
        let count = starts.count_ones() as usize;
        let mut greatest = 0;
        for slot in slots.iter_mut().take(count) {
            let start = starts.trailing_zeros() as usize % BLOCK_BYTES;
            starts &= starts.wrapping_sub(1);
            let word = window.get(start..).and_then(<[u8]>::first_chunk).copied().unwrap_or_default();
            let value = leading_number(u64::from_le_bytes(word));
            greatest = greatest.max(value);
            *slot = T::new(value as u16);
        }
        if greatest > maxval.into() {
            break;
        }
        used += BLOCK_BYTES - cut as usize;
        filled += count;
    }
    (used, filled)
}

/// One bit for each byte that is a digit, if all the others are white space.
#[inline(always)]
fn digit_bits(block: &[u8; BLOCK_BYTES]) -> Option<u64> {
    /// Multiplying by this gathers the low bit of each byte in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let clean = block.iter().fold(true, |clean, &byte| clean & (byte.is_ascii_digit() | is_space(byte)));
    let gather = |bits: u64, &word| {
        let digits = (u64::from_le_bytes(word) & DIGIT_BITS) >> DIGIT_BITS.trailing_zeros();
        bits << WORD_BYTES | digits.wrapping_mul(GATHER) >> (u64::BITS - u8::BITS)
    };
    clean.then(|| block.as_chunks().0.iter().rev().fold(0, gather))
}

/// The bit that every digit has, and no white space.
const DIGIT_BITS: u64 = every_byte(0x10);

#[inline(always)]
fn has_word_of_digits(digits: u64) -> bool {
    [1, 2, 4].into_iter().fold(digits, |runs, step| runs & runs >> step) != 0
}

/// The value of the one to seven digits that open `word`, whose first byte is its lowest.
#[inline(always)]
fn leading_number(word: u64) -> u64 {
    let length_bits = (!word & DIGIT_BITS).trailing_zeros() - DIGIT_BITS.trailing_zeros();
    // With the digits moved to the top, neighbours merge into pairs, then fours, then all eight.
    let ones = word.wrapping_shl(length_bits.wrapping_neg()) & every_byte(0x0f);
    let pairs = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The three digits of each number below 1000, as values, with the first in the lowest byte.
#[expect(clippy::indexing_slicing, reason = "evaluated when it compiles")]
static TRIPLES: [u32; 1000] = {
    let mut table = [0; 1000];
    let mut number = 0;
    while number < table.len() {
        let digits = [(number / 100) as u8, (number / 10 % 10) as u8, (number % 10) as u8, 0];
        table[number] = u32::from_le_bytes(digits);
        number += 1;
    }
    table
};

/// Prints `samples` in lines of `per_line`, the last line ended too, and returns the length of the text.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
#[expect(clippy::indexing_slicing, reason = "an encoder, whose caller makes room for every sample")]
pub(super) fn print<T: SampleBytes>(samples: &[T], per_line: usize, text: &mut [u8]) -> usize {
    const TEMPLATE: &[u8; WORD_BYTES] = b"000000 \0";
    const LAST_DIGIT: u64 = u64::from_le_bytes([0, 0, 0, 0, 0, 1, 0, 0]);
    let mut length = 0;
    for line in samples.chunks(per_line) {
        for sample in line {
            let sample = usize::from(sample.get());
            let (high, low) = (TRIPLES[sample / TRIPLES.len()], TRIPLES[sample % TRIPLES.len()]);
            let digits = u64::from(high) | u64::from(low) << (3 * u8::BITS);
            let zeros = (digits | LAST_DIGIT).trailing_zeros() / u8::BITS;
            let word = (digits | u64::from_le_bytes(*TEMPLATE)) >> (zeros * u8::BITS);
            if let Some(slot) = text[length..].first_chunk_mut() {
                *slot = word.to_le_bytes();
            }
            length += WORD_BYTES - 1 - zeros as usize;
        }
        text[length - 1] = b'\n';
    }
    length
}
