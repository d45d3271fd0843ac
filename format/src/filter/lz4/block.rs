//! Decodes an LZ4 block (`lz4_Block_format.md`): sequences of some literal bytes and then a copy.
//!
//! Sparse counts make short copies from any distance, down to one byte. The crates choose a method for each
//! by its distance, and the processor mispredicts that choice. Here one byte shuffle serves every distance.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x16};

use crate::base::checked::{copy, copy_within, part_mut};
use crate::base::target::vector_level;
use crate::filter::stream::Bytes;
use crate::{Result, ensure, error};

/// A length of this much in a token goes on in further bytes, up to the first that is not full.
const MORE: usize = 15;
const LEAST_COPY: usize = 4;
const LANES: usize = 16;
/// A sequence with fewer than `MORE` literals fits in this, up to the first further byte of its copy's length.
const SHORT_SEQUENCE_BYTES: usize = 2 * LANES;
/// From this length on, a copy is worth a call.
const LONG_COPY: usize = 160;

/// For each distance up to a vector's length, where the bytes of two vectors of its repeats come from.
#[expect(clippy::indexing_slicing, reason = "it is evaluated while compiling")]
static REPEATS: [[[u8; LANES]; 2]; LANES + 1] = {
    let (mut table, mut at) = ([[[0; LANES]; 2]; LANES + 1], 2 * LANES);
    while at < (LANES + 1) * 2 * LANES {
        let (distance, lane) = (at / (2 * LANES), at % (2 * LANES));
        table[distance][lane / LANES][lane % LANES] = (lane % distance) as u8;
        at += 1;
    }
    table
};

/// Returns how much of `out` it filled. It may write anywhere in the rest.
pub fn decompress(input: &[u8], out: &mut [u8]) -> Result<usize> {
    dispatch!(vector_level(), simd => decode(simd, Bytes(input), out))
}

#[inline(always)]
fn decode<S: Simd>(simd: S, mut input: Bytes<'_>, out: &mut [u8]) -> Result<usize> {
    let mut end = 0;
    loop {
        let (distance, count);
        if let Some(sequence @ &[token, ..]) = input.0.first_chunk::<SHORT_SEQUENCE_BYTES>()
            && let literals @ ..MORE = usize::from(token >> 4)
            && let Some(&[low, high, more]) = sequence.get(1 + literals..).and_then(<[u8]>::first_chunk)
            && let Some(place) = out.get_mut(end..).and_then(<[u8]>::first_chunk_mut::<LANES>)
            && let Some(bytes) = sequence.get(1..).and_then(<[u8]>::first_chunk)
        {
            // The usual sequence is short, and is read with no branch on its lengths.
            let has_more = usize::from(usize::from(token) & MORE == MORE);
            let more = has_more * usize::from(more);
            (*place, end) = (*bytes, end + literals);
            input.take(size_of_val(&token) + literals + size_of::<u16>() + has_more)?;
            let rest = if more == u8::MAX.into() { read_more(&mut input)? } else { 0 };
            (distance, count) = (u16::from_le_bytes([low, high]), (usize::from(token) & MORE) + more + rest);
        } else {
            let token = input.byte()?;
            let literals = length(token >> 4, &mut input)?;
            let place = out.get_mut(end..end + literals).ok_or_else(too_long)?;
            copy(place, input.take(literals)?)?;
            end += literals;
            if input.0.is_empty() {
                return Ok(end);
            }
            (distance, count) = (u16::from_le_bytes(input.array()?), length(token & MORE, &mut input)?);
        }
        let (distance, count) = (usize::from(distance), count + LEAST_COPY);
        ensure!(distance.wrapping_sub(1) < end, Damaged, "it copies from outside its own output");
        let window = part_mut(out, end - distance..)?;
        if repeat_loosely(simd, window, distance, count).is_none() {
            repeat_exactly(window, distance, count)?;
        }
        end += count;
    }
}

#[cold]
fn too_long() -> crate::Error {
    error!(Damaged, "an LZ4 block is longer than its place")
}

#[inline(always)]
fn length(in_token: usize, input: &mut Bytes<'_>) -> Result<usize> {
    Ok(if in_token == MORE { MORE + read_more(input)? } else { in_token })
}

#[inline(always)]
fn read_more(input: &mut Bytes<'_>) -> Result<usize> {
    let mut sum = 0;
    loop {
        let byte = input.byte()?;
        sum += byte;
        if byte < u8::MAX.into() {
            return Ok(sum);
        }
        // This keeps every later sum from overflowing.
        if sum > usize::MAX / 4 {
            return Err(too_long());
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, window: &[u8], at: usize) -> Option<u8x16<S>> {
    Some(u8x16::load_array_ref(simd, window.get(at..)?.first_chunk()?))
}

#[inline(always)]
fn store<S: Simd>(vector: u8x16<S>, window: &mut [u8], at: usize) -> Option<()> {
    vector.store_array(window.get_mut(at..)?.first_chunk_mut()?);
    Some(())
}

/// Follows the first `distance` bytes of `window` with `count` more that repeat them, in whole vectors.
/// Gives up if those do not fit, or if the copy is long.
#[inline(always)]
fn repeat_loosely<S: Simd>(simd: S, window: &mut [u8], distance: usize, count: usize) -> Option<()> {
    let (is_far, [first, second]) = (distance >= LANES, REPEATS.get(distance.min(LANES))?);
    let (first, second) = (u8x16::load_array_ref(simd, first), u8x16::load_array_ref(simd, second));
    let first = load(simd, window, 0)?.swizzle_dyn_within_blocks(first);
    store(first, window, distance)?;
    if count <= LANES {
        return Some(());
    }
    let second = load(simd, window, usize::from(is_far) * LANES)?.swizzle_dyn_within_blocks(second);
    store(second, window, distance + LANES)?;
    if count <= 2 * LANES {
        return Some(());
    }
    if is_far {
        if count >= LONG_COPY {
            return None;
        }
        let mut done = 2 * LANES;
        while done < count {
            store(load(simd, window, done)?, window, distance + done)?;
            store(load(simd, window, done + LANES)?, window, distance + done + LANES)?;
            done += 2 * LANES;
        }
    } else {
        // The two vectors hold the pattern, which is in step again after a whole number of distances.
        let step = 2 * LANES - (2 * LANES) % distance;
        let mut done = step;
        while done < count {
            store(first, window, distance + done)?;
            store(second, window, distance + done + LANES)?;
            done += step;
        }
    }
    Some(())
}

/// The same, in steps that double.
#[inline(never)]
fn repeat_exactly(window: &mut [u8], distance: usize, count: usize) -> Result<()> {
    let window = window.get_mut(..distance + count).ok_or_else(too_long)?;
    let mut end = distance;
    while end < window.len() {
        let step = end.min(window.len() - end);
        copy_within(window, 0..step, end)?;
        end += step;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::*;

    /// A block of `distance` literals, a copy of `count` bytes from that far back, and `last` literals.
    fn block(distance: usize, count: usize, last: usize) -> (Vec<u8>, Vec<u8>) {
        let more = |length: usize| match length.checked_sub(15) {
            Some(rest) => [vec![255; rest / 255], vec![(rest % 255) as u8]].concat(),
            None => vec![],
        };
        let (head, tail): (Vec<u8>, _) = ((1..=distance).map(|at| at as u8).collect(), vec![0xee; last]);
        let token = |literals: usize, copied: usize| vec![(literals.min(15) << 4 | copied.min(15)) as u8];
        let first = [token(distance, count - 4), more(distance), head.clone()].concat();
        let copy = [(distance as u16).to_le_bytes().to_vec(), more(count - 4)].concat();
        let repeats = head.iter().cycle().take(distance + count);
        (
            [first, copy, token(last, 0), more(last), tail.clone()].concat(),
            repeats.chain(&tail).copied().collect(),
        )
    }

    #[test]
    fn a_copy_of_any_length_from_any_distance_repeats_and_stays_in_its_place() {
        for distance in (1..=34).chain([300]) {
            for (count, last) in (4..=70).chain([159, 160, 273, 274, 600]).flat_map(|n| [(n, 0), (n, 40)]) {
                let (stored, expected) = block(distance, count, last);
                let mut out = vec![0xaa; expected.len()];
                assert_eq!(decompress(&stored, &mut out).unwrap(), expected.len());
                assert_eq!(out, expected, "{count} bytes from {distance} back");
                assert!(decompress(&stored, &mut out[1..]).is_err());
            }
        }
    }

    #[test]
    fn a_copy_from_nowhere_or_from_before_the_start_is_refused() {
        for distance in [0, 4] {
            let (mut stored, mut out) = block(3, 10, 40);
            stored[4] = distance;
            assert!(decompress(&stored, &mut out).unwrap_err().message().contains("outside"));
        }
    }
}
