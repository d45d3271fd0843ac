//! The shuffle filter, which stores the first byte of every element, then the second, and so on.

use alloc::vec::Vec;

use super::stream::first;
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
        unshuffle(*size as usize, input, output.room.take(input.len())?);
        Ok(())
    }

    fn added_bytes(&self) -> Option<usize> {
        Some(0)
    }

    fn parameters(&self, _: &[u32], chunk: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        Ok(alloc::vec![chunk.sample_type().size() as u32])
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        let [size] = first(parameters)?;
        output.planes = size as usize;
        output.bytes.resize(input.len(), 0);
        shuffle(output.planes, input, output.bytes);
        Ok(())
    }
}

/// Copies the bytes that stay in place, and returns those that move, if any do. The lengths are equal.
fn movable<'a, 'b>(size: usize, input: &'a [u8], out: &'b mut [u8]) -> Option<(&'a [u8], &'b mut [u8])> {
    let moved = if size > 1 { input.len() / size * size } else { 0 };
    let ((input, rest), (out, out_rest)) = (input.split_at(moved), out.split_at_mut(moved));
    out_rest.copy_from_slice(rest);
    (moved > 0).then_some((input, out))
}

/// Splits elements of `size` bytes into planes. `out` is as long as `input`.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn shuffle(size: usize, input: &[u8], out: &mut [u8]) {
    let Some((elements, planes)) = movable(size, input, out) else { return };
    for (byte, plane) in planes.chunks_exact_mut(elements.len() / size).enumerate() {
        let shift = byte.wrapping_mul(u8::BITS as usize);
        match size {
            2 => extract(elements, plane, |element| (u16::from_le_bytes(element) >> shift) as u8),
            4 => extract(elements, plane, |element| (u32::from_le_bytes(element) >> shift) as u8),
            8 => extract(elements, plane, |element| (u64::from_le_bytes(element) >> shift) as u8),
            _ => plane
                .iter_mut()
                .zip(elements.iter().skip(byte).step_by(size))
                .for_each(|(to, from)| *to = *from),
        }
    }
}

#[inline(always)]
fn extract<const N: usize>(elements: &[u8], plane: &mut [u8], pick: impl Fn([u8; N]) -> u8) {
    for (byte, element) in plane.iter_mut().zip(elements.as_chunks().0) {
        *byte = pick(*element);
    }
}

/// Joins planes into elements of `size` bytes. `out` is as long as `input`.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn unshuffle(size: usize, input: &[u8], out: &mut [u8]) {
    let Some((planes, elements)) = movable(size, input, out) else { return };
    let mut planes = planes.chunks_exact(elements.len() / size);
    let mut next = || planes.next().unwrap_or_default().iter();
    match size {
        2 => join(elements, next().zip(next()), |(&a, &b)| [a, b]),
        4 => join(elements, next().zip(next()).zip(next().zip(next())), |((&a, &b), (&c, &d))| [a, b, c, d]),
        8 => {
            let mut four = || next().zip(next()).zip(next().zip(next()));
            let word = |((&a, &b), (&c, &d))| u64::from(u32::from_le_bytes([a, b, c, d]));
            join(elements, four().zip(four()), |(low, high)| {
                (word(low) | word(high) << u32::BITS).to_le_bytes()
            });
        }
        _ => {
            for byte in 0..size {
                elements.iter_mut().skip(byte).step_by(size).zip(next()).for_each(|(to, from)| *to = *from);
            }
        }
    }
}

#[inline(always)]
fn join<const N: usize, T>(elements: &mut [u8], bytes: impl Iterator<Item = T>, pack: impl Fn(T) -> [u8; N]) {
    for (element, bytes) in elements.as_chunks_mut().0.iter_mut().zip(bytes) {
        *element = pack(bytes);
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    #[test]
    fn bytes_go_to_their_planes_and_back_and_a_partial_element_stays() {
        for (size, len) in (1..=9).flat_map(|size| [0, 1, 7, 64, 1001].map(|len| (size, len))) {
            let elements: Vec<u8> = (0..len).map(|i| (i * 7 % 253) as u8).collect();
            let (mut planes, count) = (elements.clone(), len / size);
            (0..count * size).for_each(|i| planes[i % size * count + i / size] = elements[i]);
            let mut out = vec![0xaa; len];
            shuffle(size, &elements, &mut out);
            assert_eq!(out, planes);
            unshuffle(size, &planes, &mut out);
            assert_eq!(out, elements);
        }
    }
}
