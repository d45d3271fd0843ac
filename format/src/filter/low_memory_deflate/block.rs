//! The three kinds of block, and the choice between them (RFC 1951, sections 3.2.3 to 3.2.7).

#![expect(clippy::indexing_slicing, reason = "an index is a symbol, in an array as long as its alphabet")]

use super::bits::{BitWriter, Bits};
use super::huffman::{LONGEST, assign_codes, choose_lengths};
use super::parse::{Block, FIRST_LENGTH, LITERAL_SYMBOLS, Method, SYMBOLS, for_each_symbol};

pub(super) const MOST_STORED_BYTES: usize = u16::MAX as usize;
/// The block's kind, padded to a byte, then its length and the complement of that.
pub(super) const STORED_HEADER_BYTES: usize = 5;

/// The length of each symbol's code, or 0 if it has none.
type Lengths = [u8; SYMBOLS];

/// The field BTYPE.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Stored = 0,
    Fixed = 1,
    Dynamic = 2,
}

impl Kind {
    fn write(self, is_last: bool, out: &mut BitWriter<'_>) {
        out.write(Bits::new(is_last.into(), 1));
        out.write(Bits::new(self as usize, 2));
    }
}

/// The lengths of the fixed code.
static FIXED: Lengths = {
    let (mut lengths, mut symbol) = ([0; SYMBOLS], 0);
    while symbol < SYMBOLS {
        lengths[symbol] = match symbol {
            0..=143 | 280..LITERAL_SYMBOLS => 8,
            144..=255 => 9,
            256..=279 => 7,
            LITERAL_SYMBOLS.. => 5,
        };
        symbol += 1;
    }
    lengths
};

/// Writes up to [`MOST_STORED_BYTES`] as they are.
pub(super) fn write_stored(block: Block<'_>, is_last: bool, out: &mut BitWriter<'_>) {
    Kind::Stored.write(is_last, out);
    let (out, length) = (out.pad_to_byte(), block.bytes().len() as u16);
    for field in [&length.to_le_bytes(), &(!length).to_le_bytes(), block.bytes()] {
        out.extend_from_slice(field);
    }
}

/// Writes up to a window of bytes, by the method and in the kind of block that take the fewest bits.
pub(super) fn write_smallest(block: Block<'_>, is_last: bool, out: &mut BitWriter<'_>) {
    let mut lengths = FIXED;
    let Some((method, kind)) = choose(block, &mut lengths) else { return write_stored(block, is_last, out) };
    kind.write(is_last, out);
    if kind == Kind::Dynamic {
        describe_code(&lengths, &mut |bits| out.write(bits));
    }
    let mut codes = [0; SYMBOLS];
    assign_codes(&lengths[..LITERAL_SYMBOLS], &mut codes[..LITERAL_SYMBOLS]);
    assign_codes(&lengths[LITERAL_SYMBOLS..], &mut codes[LITERAL_SYMBOLS..]);
    for_each_symbol(method, block, |symbol, extra| {
        out.write(Bits { value: codes[symbol], width: lengths[symbol] });
        out.write(extra);
    });
}

/// The best way to code `block`, with its code in `chosen`, unless storing it is as good.
#[inline(never)] // So that the counts are off the stack before the codes are on it.
fn choose(block: Block<'_>, chosen: &mut Lengths) -> Option<(Method, Kind)> {
    // A stored block's length and complement count too. Its padding may be nothing.
    let (mut best, mut fewest_bits) =
        (None, (block.bytes().len() + 2 * size_of::<u16>()) * u8::BITS as usize);
    for method in [Method::Literals, Method::Runs, Method::Search] {
        let (mut counts, mut extra_bits) = ([0_u16; SYMBOLS], 0);
        for_each_symbol(method, block, |symbol, extra| {
            counts[symbol] += 1;
            extra_bits += usize::from(extra.width);
        });
        let (mut dynamic, mut description_bits) = ([0; SYMBOLS], 0);
        choose_lengths(&counts[..LITERAL_SYMBOLS], LONGEST, &mut dynamic[..LITERAL_SYMBOLS]);
        choose_lengths(&counts[LITERAL_SYMBOLS..], LONGEST, &mut dynamic[LITERAL_SYMBOLS..]);
        describe_code(&dynamic, &mut |bits| description_bits += usize::from(bits.width));

        for (kind, lengths, header_bits) in
            [(Kind::Fixed, &FIXED, 0), (Kind::Dynamic, &dynamic, description_bits)]
        {
            let coded =
                counts.iter().zip(lengths).map(|(&count, &bits)| usize::from(count) * usize::from(bits));
            let bits = header_bits + coded.sum::<usize>() + extra_bits;
            if bits < fewest_bits {
                (best, fewest_bits, *chosen) = (Some((method, kind)), bits, *lengths);
            }
        }
    }
    best
}

/// Gives `write` the header of a dynamic block: its code's lengths, which have a Huffman code of their own.
fn describe_code(lengths: &Lengths, write: &mut dyn FnMut(Bits)) {
    /// The order in which the lengths of that second code are sent.
    const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    const LEAST_SENT: usize = 4;
    /// Each of them is sent in this many bits, which limits it.
    const WIDTH: u8 = 3;

    let literals = without_last_zeros(&lengths[..LITERAL_SYMBOLS]);
    let distances = without_last_zeros(&lengths[LITERAL_SYMBOLS..]);
    let for_each_length = |visit: &mut dyn FnMut(usize, Bits)| {
        for_each_repeat(literals, visit);
        for_each_repeat(distances, visit);
    };
    let (mut counts, mut widths, mut codes) = ([0; ORDER.len()], [0; ORDER.len()], [0; ORDER.len()]);
    for_each_length(&mut |symbol, _| counts[symbol] += 1);
    choose_lengths(&counts, (1 << WIDTH) - 1, &mut widths);
    assign_codes(&widths, &mut codes);
    let ordered = ORDER.map(|symbol| widths[symbol]);
    // Some length from 1 to 15 occurs, and all of those come after the first four.
    let sent = without_last_zeros(&ordered);

    // The fields HLIT, HDIST and HCLEN.
    write(Bits::new(literals.len() - FIRST_LENGTH, 5));
    write(Bits::new(distances.len() - 1, 5));
    write(Bits::new(sent.len() - LEAST_SENT, 4));
    sent.iter().for_each(|&width| write(Bits::new(width.into(), WIDTH)));
    for_each_length(&mut |symbol, extra| {
        write(Bits { value: codes[symbol], width: widths[symbol] });
        write(extra);
    });
}

fn without_last_zeros(mut lengths: &[u8]) -> &[u8] {
    while let [rest @ .., 0] = lengths {
        lengths = rest;
    }
    lengths
}

/// A symbol that stands for several equal lengths. Its extra bits say how many more than the fewest.
struct Repeat {
    symbol: usize,
    fewest: usize,
    extra_width: u8,
}

/// Gives `visit` the symbols and extra bits that spell `lengths`.
fn for_each_repeat(lengths: &[u8], visit: &mut dyn FnMut(usize, Bits)) {
    const PREVIOUS: Repeat = Repeat { symbol: 16, fewest: 3, extra_width: 2 };
    const FEW_ZEROS: Repeat = Repeat { symbol: 17, fewest: 3, extra_width: 3 };
    const MANY_ZEROS: Repeat = Repeat { symbol: 18, fewest: 11, extra_width: 7 };

    for run in lengths.chunk_by(|a, b| a == b) {
        let (length, mut left) = (usize::from(run[0]), run.len());
        if length > 0 {
            visit(length, Bits::NONE);
            left -= 1;
        }
        for repeat in if length > 0 { &[PREVIOUS][..] } else { &[MANY_ZEROS, FEW_ZEROS] } {
            while left >= repeat.fewest {
                let more = (left - repeat.fewest).min((1 << repeat.extra_width) - 1);
                visit(repeat.symbol, Bits::new(more, repeat.extra_width));
                left -= repeat.fewest + more;
            }
        }
        (0..left).for_each(|_| visit(length, Bits::NONE));
    }
}
