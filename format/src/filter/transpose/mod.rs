//! The transposes behind every shuffle: elements to planes of their bytes or bits, and back.
//!
//! Vectors do all that they can, and plain loops the rest.

use crate::Result;
use crate::base::checked::{copy, split, split_mut};

#[cfg(not(target_os = "none"))]
mod vector;

/// Microcontrollers have no vectors.
#[cfg(target_os = "none")]
mod vector {
    pub fn join<const BITS: bool>(_: usize, _: &[u8], _: &mut [u8]) -> usize {
        0
    }

    pub fn separate<const BITS: bool>(_: usize, _: &[u8], _: &mut [u8]) -> usize {
        0
    }
}

/// Elements whose bits make one byte of a bit plane.
#[cfg(any(feature = "bitshuffle", not(target_os = "none")))]
pub(super) const GROUP: usize = u8::BITS as usize;

/// Copies the bytes that stay in place, and returns those that move, if any do. The lengths are equal.
fn movable<'a, 'b>(
    size: usize,
    from: &'a [u8],
    to: &'b mut [u8],
) -> Result<Option<(&'a [u8], &'b mut [u8])>> {
    let moved = if size > 1 { from.len() / size * size } else { 0 };
    let ((from, rest), (to, place_of_rest)) = (split(from, moved)?, split_mut(to, moved)?);
    copy(place_of_rest, rest)?;
    Ok((moved > 0).then_some((from, to)))
}

/// Splits elements of `size` bytes into planes. `out` is as long as `input`.
pub(super) fn shuffle(size: usize, input: &[u8], out: &mut [u8]) -> Result<()> {
    let Some((elements, planes)) = movable(size, input, out)? else { return Ok(()) };
    let done = vector::separate::<false>(size, elements, planes);
    for (byte, plane) in planes.chunks_exact_mut(elements.len() / size).enumerate() {
        let bytes = elements.iter().skip(done * size + byte).step_by(size);
        plane.iter_mut().skip(done).zip(bytes).for_each(|(to, from)| *to = *from);
    }
    Ok(())
}

/// Joins planes into elements of `size` bytes. `out` is as long as `input`.
pub(super) fn unshuffle(size: usize, input: &[u8], out: &mut [u8]) -> Result<()> {
    let Some((planes, elements)) = movable(size, input, out)? else { return Ok(()) };
    let done = vector::join::<false>(size, planes, elements);
    for (byte, plane) in planes.chunks_exact(planes.len() / size).enumerate() {
        let bytes = elements.iter_mut().skip(done * size + byte).step_by(size);
        bytes.zip(plane.iter().skip(done)).for_each(|(to, from)| *to = *from);
    }
    Ok(())
}

/// Splits one or more whole groups of elements into bit planes. The three slices are equally long.
#[cfg(feature = "bitshuffle")]
pub(super) fn shuffle_bits(size: usize, input: &[u8], scratch: &mut [u8], out: &mut [u8]) -> Result<()> {
    let count = input.len() / size;
    shuffle(size, input, scratch)?;
    for (bytes, bit_planes) in scratch.chunks_exact(count).zip(out.chunks_exact_mut(count)) {
        let done = vector::separate::<true>(GROUP, bytes, bit_planes);
        for (index, group) in bytes.as_chunks().0.iter().enumerate().skip(done) {
            let places = bit_planes.iter_mut().skip(index).step_by(count / GROUP);
            places.zip(mirror(*group)).for_each(|(to, from)| *to = from);
        }
    }
    Ok(())
}

/// Joins the bit planes of one or more whole groups into elements. The three slices are equally long.
#[cfg(feature = "bitshuffle")]
pub(super) fn unshuffle_bits(size: usize, input: &[u8], scratch: &mut [u8], out: &mut [u8]) -> Result<()> {
    let count = input.len() / size;
    for (bit_planes, bytes) in input.chunks_exact(count).zip(scratch.chunks_exact_mut(count)) {
        let done = vector::join::<true>(GROUP, bit_planes, bytes);
        for (index, group) in bytes.as_chunks_mut::<GROUP>().0.iter_mut().enumerate().skip(done) {
            let places = bit_planes.iter().skip(index).step_by(count / GROUP);
            group.iter_mut().zip(places).for_each(|(to, from)| *to = *from);
            *group = mirror(*group);
        }
    }
    unshuffle(size, scratch, out)
}

/// Mirrors 8×8 bits about the diagonal, by swapping the corners of ever larger squares.
#[cfg(feature = "bitshuffle")]
fn mirror(square: [u8; GROUP]) -> [u8; GROUP] {
    const SWAPS: [(u32, u64); 3] =
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0x0000_0000_f0f0_f0f0)];
    let swap = |square: u64, &(distance, corner): &(u32, u64)| {
        let difference = (square ^ square >> distance) & corner;
        square ^ difference ^ difference << distance
    };
    SWAPS.iter().fold(u64::from_le_bytes(square), swap).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::*;

    fn noise(len: usize) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        (0..len).map(|_| random.u8(..)).collect()
    }

    #[test]
    fn bytes_go_to_their_planes_and_back_and_a_partial_element_stays() {
        for (size, len) in (1..=17).flat_map(|size| [0, 1, 7, 64, 512, 1501].map(|len| (size, len))) {
            let elements = noise(len);
            let (mut planes, count) = (elements.clone(), len / size);
            (0..count * size).for_each(|i| planes[i % size * count + i / size] = elements[i]);
            let mut out = vec![0xaa; len];
            shuffle(size, &elements, &mut out).unwrap();
            assert_eq!(out, planes);
            unshuffle(size, &planes, &mut out).unwrap();
            assert_eq!(out, elements);
        }
    }

    #[cfg(feature = "bitshuffle")]
    #[test]
    fn bits_go_to_their_planes_and_back() {
        for (size, count) in [1, 2, 3, 4, 8].into_iter().flat_map(|size| [8, 256, 792].map(|n| (size, n))) {
            let elements = noise(size * count);
            let mut planes = vec![0; elements.len()];
            for (element, bit) in (0..count).flat_map(|element| (0..size * 8).map(move |bit| (element, bit)))
            {
                let value = elements[element * size + bit / 8] >> (bit % 8) & 1;
                planes[(bit * count + element) / 8] |= value << (element % 8);
            }
            let (mut scratch, mut out) = (vec![0xaa; planes.len()], vec![0xaa; planes.len()]);
            shuffle_bits(size, &elements, &mut scratch, &mut out).unwrap();
            assert_eq!(out, planes);
            unshuffle_bits(size, &planes, &mut scratch, &mut out).unwrap();
            assert_eq!(out, elements);
        }
    }
}
