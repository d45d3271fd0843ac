//! Transposes in vector instructions: AVX2 or SSE, NEON, or WebAssembly SIMD.
//!
//! A *tile* is one vector from each plane, and it is transposed in registers. Everything here must be inlined
//! to be compiled for the chosen instructions, which is why it has loops rather than closures.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x32, u32x8};

use super::GROUP;
use crate::base::target::vector_level;

const LANES: usize = 32;

/// Joins `size` planes into elements, and returns how many it did. With `BITS`, they are eight bit planes, and
/// an element is a group of eight bytes.
#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
pub(super) fn join<const BITS: bool>(size: usize, planes: &[u8], elements: &mut [u8]) -> usize {
    dispatch!(vector_level(), simd => match size {
        2 if !BITS => join_tiles::<_, 2, false>(simd, planes, elements),
        4 if !BITS => join_tiles::<_, 4, false>(simd, planes, elements),
        8 => join_tiles::<_, 8, BITS>(simd, planes, elements),
        _ => 0,
    })
}

/// The inverse of [`join`].
pub(super) fn separate<const BITS: bool>(size: usize, elements: &[u8], planes: &mut [u8]) -> usize {
    dispatch!(vector_level(), simd => match size {
        2 if !BITS => separate_tiles::<_, 2, false>(simd, elements, planes),
        4 if !BITS => separate_tiles::<_, 4, false>(simd, elements, planes),
        8 => separate_tiles::<_, 8, BITS>(simd, elements, planes),
        _ => 0,
    })
}

#[inline(always)]
fn join_tiles<S: Simd, const N: usize, const BITS: bool>(
    simd: S,
    planes: &[u8],
    elements: &mut [u8],
) -> usize {
    let mut planes = planes.chunks_exact(planes.len() / N);
    let planes: [_; N] = core::array::from_fn(|_| planes.next().unwrap_or_default().as_chunks::<LANES>().0);
    let tiles = elements.as_chunks_mut::<LANES>().0.as_chunks_mut::<N>().0;
    for (index, place) in tiles.iter_mut().enumerate() {
        let mut tile = [u8x32::splat(simd, 0); N];
        for (vector, plane) in tile.iter_mut().zip(&planes) {
            let Some(bytes) = plane.get(index) else { return index * LANES };
            *vector = u8x32::load_array_ref(simd, bytes);
        }
        if BITS {
            mirror_bits(&mut tile);
        }
        for _ in 0..N.ilog2() {
            riffle(&mut tile);
        }
        for (bytes, vector) in place.iter_mut().zip(&tile) {
            vector.store_array(bytes);
        }
    }
    tiles.len() * LANES
}

#[inline(always)]
fn separate_tiles<S: Simd, const N: usize, const BITS: bool>(
    simd: S,
    elements: &[u8],
    planes: &mut [u8],
) -> usize {
    let mut planes = planes.chunks_exact_mut(elements.len() / N);
    let mut planes: [_; N] =
        core::array::from_fn(|_| planes.next().unwrap_or_default().as_chunks_mut::<LANES>().0);
    let tiles = elements.as_chunks::<LANES>().0.as_chunks::<N>().0;
    for (index, source) in tiles.iter().enumerate() {
        let mut tile = [u8x32::splat(simd, 0); N];
        for (vector, bytes) in tile.iter_mut().zip(source) {
            *vector = u8x32::load_array_ref(simd, bytes);
        }
        for _ in 0..N.ilog2() {
            let before = tile;
            let (lows, highs) = tile.split_at_mut_checked(N / 2).unwrap_or_default();
            for ([first, second], (low, high)) in before.as_chunks().0.iter().zip(lows.iter_mut().zip(highs))
            {
                (*low, *high) = first.deinterleave(*second);
            }
        }
        if BITS {
            mirror_bits(&mut tile);
        }
        for (plane, vector) in planes.iter_mut().zip(&tile) {
            let Some(bytes) = plane.get_mut(index) else { return index * LANES };
            vector.store_array(bytes);
        }
    }
    tiles.len() * LANES
}

/// Interleaves the bytes of the two halves of a tile, as in a perfect shuffle of cards.
#[inline(always)]
fn riffle<S: Simd>(tile: &mut [u8x32<S>]) {
    // Written out, the tile stays in registers even in a build that is optimised for size.
    match tile {
        [a, b] => (*a, *b) = a.interleave(*b),
        [a, b, c, d] => ((*a, *b), (*c, *d)) = (a.interleave(*c), b.interleave(*d)),
        [a, b, c, d, e, f, g, h] => {
            ((*a, *b), (*c, *d), (*e, *f), (*g, *h)) =
                (a.interleave(*e), b.interleave(*f), c.interleave(*g), d.interleave(*h));
        }
        _ => {}
    }
}

/// In each lane of eight vectors, bit `i` of vector `j` changes places with bit `j` of vector `i`.
#[inline(always)]
fn mirror_bits<S: Simd>(tile: &mut [u8x32<S>]) {
    let [a, b, c, d, e, f, g, h] = tile else { return };
    swap_corners::<S, 4>([a, b, c, d], [e, f, g, h], 0x0f0f_0f0f);
    swap_corners::<S, 2>([a, b, e, f], [c, d, g, h], 0x3333_3333);
    swap_corners::<S, 1>([a, c, e, g], [b, d, f, h], 0x5555_5555);
}

/// Half of the rows of a square of bits.
type Rows<'a, S> = [&'a mut u8x32<S>; GROUP / 2];

/// Swaps two opposite corners, of `SIDE` bits a side, in each square on and off the diagonal.
#[inline(always)]
fn swap_corners<S: Simd, const SIDE: u32>(
    [a, b, c, d]: Rows<'_, S>,
    [e, f, g, h]: Rows<'_, S>,
    low_bits: u32,
) {
    #[inline(always)]
    fn swap<S: Simd, const SIDE: u32>(upper: &mut u8x32<S>, lower: &mut u8x32<S>, low_bits: u32) {
        // x86 cannot shift bytes. The mask keeps a wider shift from crossing them.
        let (a, b): (u32x8<S>, u32x8<S>) = (upper.bitcast(), lower.bitcast());
        let difference = ((a >> SIDE) ^ b) & low_bits;
        (*upper, *lower) = ((a ^ (difference << SIDE)).bitcast(), (b ^ difference).bitcast());
    }
    swap::<S, SIDE>(a, e, low_bits);
    swap::<S, SIDE>(b, f, low_bits);
    swap::<S, SIDE>(c, g, low_bits);
    swap::<S, SIDE>(d, h, low_bits);
}
