//! Chooses how to deflate each part of a chunk, by trying the methods on a sample of it.
//!
//! No one method suits every image. In noise a search finds nothing worth having, so coding runs alone is
//! several times faster and no larger. Drawings need the search. Photographs gain most from matches of
//! three bytes, which zlib finds at every level but zlib-rs only at its last.

use alloc::vec;
use alloc::vec::Vec;

use zlib_rs::DeflateFlush;

use super::blocks::{Method, WINDOW_BITS, compress};
use crate::Result;

const WINDOW: usize = 1 << WINDOW_BITS;
/// The search that finds matches of three bytes. It is very slow where matches abound.
const THOROUGH: Method = Method::Search(9);
/// The first search that keeps up with zlib on long matches.
const LONG_MATCHES: Method = Method::Search(6);
/// The first search that, like zlib from level 4, finds matches that start inside an earlier long one.
const LAZY: Method = Method::Search(7);
const FIRST_LAZY_LEVEL: u8 = 4;
/// Up to this level, the thorough search looks only nearby: that gives up a little size for much speed.
const LAST_NEAR_LEVEL: u8 = 4;

// One choice covers a part of a size between these.
const MIN_PART_BYTES: usize = 4 << 10;
const MAX_PART_BYTES: usize = 512 << 10;
// A sample is one of this many places in a part, and has a size between these.
const PLACES: usize = 16;
const MIN_SAMPLE_BYTES: usize = 2 << 10;
const MAX_SAMPLE_BYTES: usize = 4 << 10;
/// The quicker of two methods is chosen if the output is larger by no more than one part in this many.
const TOLERANCE: usize = 200;
/// Data is dense, with few matches, if it shrinks by less than this factor.
const DENSE: usize = 4;
/// Data is flat, with long matches, if it shrinks by more than this factor.
const FLAT: usize = 16;
/// Data is made of the longest matches alone, as repeated rows are, if it shrinks by more than this factor.
const REPEATED: usize = 64;

/// The search that makes output as small as zlib's at `level`. zlib-rs's own levels favour speed.
fn search_like_zlib(level: u8) -> Method {
    Method::Search(match level {
        0 => 0,
        1..=2 => 2,
        3..=4 => 5,
        5..=6 => 6,
        7 => 8,
        _ => 9,
    })
}

/// The methods for `input`, each with the number of bytes that it covers. `scratch` is overwritten.
pub(crate) fn plan(
    level: u8,
    planes: usize,
    input: &[u8],
    scratch: &mut Vec<u8>,
) -> Result<Vec<(Method, usize)>> {
    let search = search_like_zlib(level);
    if level == 0 || search == THOROUGH || input.len() < MIN_PART_BYTES {
        return Ok(vec![(search, input.len())]);
    }
    let plane_bytes =
        Some(input.len() / planes).filter(|&bytes| bytes >= MIN_PART_BYTES).unwrap_or(input.len());
    let part_bytes = plane_bytes.div_ceil(plane_bytes.div_ceil(MAX_PART_BYTES));
    let mut plan: Vec<(Method, usize)> = Vec::new();
    for part in input.chunks(plane_bytes).flat_map(|plane| plane.chunks(part_bytes)) {
        match (choose(level, part, scratch)?, plan.last_mut()) {
            (method, Some((last, len))) if method == *last => *len += part.len(),
            (method, _) => plan.push((method, part.len())),
        }
    }
    Ok(plan)
}

fn choose(level: u8, part: &[u8], scratch: &mut Vec<u8>) -> Result<Method> {
    let search = search_like_zlib(level);
    let (before, sample) = sample(part);
    let mut size = |method| {
        let history = if method == Method::Runs { &[] } else { before };
        scratch.clear();
        compress(method, history, sample, DeflateFlush::Finish, scratch).map(|()| scratch.len())
    };
    let is_dense = |size: usize| size * DENSE > sample.len();
    let is_as_good = |quicker: usize, slower: usize| quicker <= slower + slower / TOLERANCE;
    let thorough = if level <= LAST_NEAR_LEVEL { Method::Near } else { THOROUGH };

    let runs = size(Method::Runs)?;
    let rival = if is_dense(runs) { thorough } else { search };
    let by_rival = size(rival)?;
    if is_as_good(runs, by_rival) && !has_repeats(part) {
        let lacks_runs = is_dense(runs) && bytes_in_runs(part) * TOLERANCE * DENSE < part.len();
        return Ok(if lacks_runs { Method::Literals } else { Method::Runs });
    }
    let searched = if rival == search { by_rival } else { size(search)? };
    Ok(match sample.len() / searched {
        _ if is_dense(by_rival) && !is_as_good(searched, by_rival) => thorough,
        REPEATED.. if level >= FIRST_LAZY_LEVEL => search.max(LAZY),
        FLAT.. if level >= FIRST_LAZY_LEVEL => search.max(LONG_MATCHES),
        _ => search,
    })
}

/// The window before the busiest place in `part`, and that place. Busy places make most of the output.
fn sample(part: &[u8]) -> (&[u8], &[u8]) {
    let len = (part.len() / PLACES).clamp(MIN_SAMPLE_BYTES, MAX_SAMPLE_BYTES).min(part.len());
    // Near the start there is too little behind a place for a search to show its worth.
    let (first, last) = (WINDOW.min((part.len() - len) / 4 * 3), part.len() - len);
    let at = |start: usize| part.get(start..start + len).unwrap_or_default();
    let starts = (0..PLACES).map(|place| first + (last - first) * place / PLACES);
    let start = starts.max_by_key(|&start| changes(at(start))).unwrap_or(first);
    (part.get(start.saturating_sub(WINDOW)..start).unwrap_or_default(), at(start))
}

/// How many bytes differ from the one before.
fn changes(bytes: &[u8]) -> u32 {
    bytes.iter().zip(bytes.get(1..).unwrap_or_default()).map(|(a, b)| u32::from(a != b)).sum()
}

/// About how many bytes are the same as the three before. No shorter run can be coded as one.
fn bytes_in_runs(bytes: &[u8]) -> usize {
    let words = bytes.as_chunks().0.iter().map(|word| u32::from_ne_bytes(*word));
    words.filter(|&word| word == word.rotate_left(u8::BITS)).count() * size_of::<u32>()
}

/// Whether some of `part` repeats in a way that is not a run, as a drawing on a noisy ground does.
/// The sample may have missed it.
#[expect(clippy::indexing_slicing, reason = "a slot is a hash cut down to the table's size")]
fn has_repeats(part: &[u8]) -> bool {
    const LEN: usize = 32;
    const SLOT_BITS: u32 = 11;
    /// 2⁶⁴ over the golden ratio, which spreads keys evenly.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    /// Every `LEN`th place is noted and every `STRIDE`th looked up. As the two have no common factor, a
    /// repeat at any distance is seen once in `LEN * STRIDE` bytes.
    const STRIDE: usize = LEN + 1;

    let slot = |piece: &[u8; LEN]| {
        let key = piece.first_chunk().map_or(0, |head| u64::from_le_bytes(*head));
        (key.wrapping_mul(SPREAD) >> (u64::BITS - SLOT_BITS)) as usize
    };
    let mut noted = vec![&[0; LEN]; 1 << SLOT_BITS];
    let mut to_note = part.as_chunks::<LEN>().0.iter().enumerate().peekable();
    let mut seen = 0;
    for (index, piece) in
        part.as_chunks::<STRIDE>().0.iter().filter_map(|piece| piece.first_chunk()).enumerate()
    {
        while let Some((_, earlier)) = to_note.next_if(|(number, _)| number * LEN < index * STRIDE) {
            noted[slot(earlier)] = earlier;
        }
        seen += usize::from(noted[slot(piece)] == piece && changes(piece) as usize > LEN / 2);
    }
    seen * LEN * STRIDE > part.len() / TOLERANCE
}
