//! Turns a block into symbols: literals, and the lengths and distances of matches (RFC 1951, section 3.2.5).

use super::bits::Bits;

/// The farthest that a match may look back. No block is longer.
pub(super) const WINDOW: usize = 1 << 15;

/// The alphabet of literals and lengths, with the two symbols that only the fixed code has.
pub(super) const LITERAL_SYMBOLS: usize = 288;
const DISTANCE_SYMBOLS: usize = 30;
/// Here the distances are numbered after the other alphabet, so that one array serves both.
pub(super) const SYMBOLS: usize = LITERAL_SYMBOLS + DISTANCE_SYMBOLS;
const END_OF_BLOCK: usize = 256;
pub(super) const FIRST_LENGTH: usize = 257;
/// The longest match has a symbol to itself.
const LAST_LENGTH: usize = 285;

const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;
/// The table of earlier places has two bytes for each hash of this many bits.
const HASH_BITS: u32 = 10;

/// How to look for matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Not at all. In noise, a chance match costs more than its literals.
    Literals,
    /// Only runs of one byte, which suits the high bytes of noisy samples.
    Runs,
    /// Runs, the distance of the match before, and the last place that began with the same three bytes.
    Search,
}

/// A part of a chunk that gets a code of its own.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    /// The chunk, up to the end of the block.
    pub so_far: &'a [u8],
    pub start: usize,
}

impl Block<'_> {
    pub fn bytes(&self) -> &[u8] {
        self.so_far.get(self.start..).unwrap_or_default()
    }
}

/// Gives `visit` each symbol of `block` and the extra bits that follow it, to the end-of-block symbol.
#[inline(never)] // So that its table and the Huffman tree are not on the stack together.
pub(super) fn for_each_symbol(method: Method, block: Block<'_>, mut visit: impl FnMut(usize, Bits)) {
    let mut places = [0; 1 << HASH_BITS];
    let bytes = block.bytes();
    // One block back lies the plane before, which is the same if the samples were widened from 8 bits.
    let (mut at, mut last_distance) = (0, bytes.len());
    while let Some(&byte) = bytes.get(at) {
        let matched =
            |distance| Match { length: match_length(block.so_far, block.start + at, distance), distance };
        let found = match method {
            Method::Literals => Match::NONE,
            Method::Runs => matched(1),
            Method::Search => {
                let earlier = note_place(&mut places, bytes, at);
                matched(1).or_longer(matched(last_distance)).or_longer(matched(at - earlier))
            }
        };
        if found.length < SHORTEST_MATCH {
            visit(byte.into(), Bits::NONE);
            at += 1;
            continue;
        }
        for (symbol, extra) in [found.length_symbol(), found.distance_symbol()] {
            visit(symbol, extra);
        }
        if method == Method::Search && found.distance > 1 {
            last_distance = found.distance;
            for inside in at + 1..at + found.length {
                note_place(&mut places, bytes, inside);
            }
        }
        at += found.length;
    }
    visit(END_OF_BLOCK, Bits::NONE);
}

/// Notes the place `at` under the hash of its first bytes, and returns the place that was noted there before.
#[inline]
fn note_place(places: &mut [u16; 1 << HASH_BITS], bytes: &[u8], at: usize) -> usize {
    /// 2³² over the golden ratio, which spreads keys evenly.
    const SPREAD: u32 = 0x9e37_79b9;
    let Some(&[first, second, third, ..]) = bytes.get(at..) else { return at };
    let hash = u32::from_le_bytes([first, second, third, 0]).wrapping_mul(SPREAD) >> (u32::BITS - HASH_BITS);
    places.get_mut(hash as usize).map_or(at, |place| core::mem::replace(place, at as u16).into())
}

/// How many bytes from `at` on are the same as those `distance` before them.
#[inline]
fn match_length(bytes: &[u8], at: usize, distance: usize) -> usize {
    if !(1..=at).contains(&distance) {
        return 0;
    }
    let from = |start: usize| bytes.get(start..).unwrap_or_default();
    from(at).iter().zip(from(at - distance)).take(LONGEST_MATCH).take_while(|(a, b)| a == b).count()
}

#[derive(Clone, Copy)]
struct Match {
    length: usize,
    distance: usize,
}

impl Match {
    const NONE: Self = Self { length: 0, distance: 0 };

    fn or_longer(self, other: Self) -> Self {
        if other.length > self.length { other } else { self }
    }

    fn length_symbol(self) -> (usize, Bits) {
        match self.length {
            LONGEST_MATCH => (LAST_LENGTH, Bits::NONE),
            length => symbol_and_extra(FIRST_LENGTH, 4, length - SHORTEST_MATCH),
        }
    }

    fn distance_symbol(self) -> (usize, Bits) {
        symbol_and_extra(LITERAL_SYMBOLS, 2, self.distance - 1)
    }
}

/// Codes `value` as lengths and distances are: by symbols from `first` on, `per_doubling` for each doubling of
/// the value, and by extra bits that tell apart the values of one symbol.
fn symbol_and_extra(first: usize, per_doubling: usize, value: usize) -> (usize, Bits) {
    let width = (value / per_doubling).checked_ilog2().unwrap_or(0) as usize;
    (first + width * per_doubling + (value >> width), Bits::new(value, width as u8))
}
