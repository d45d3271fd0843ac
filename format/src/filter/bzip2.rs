//! The bzip2 filter: one bzip2 stream. The `bzip2` crate needs `std`, and cannot draw on a budget.
//!
//! A block was made by coding runs, sorting (Burrows–Wheeler), moving to front, and Huffman coding.

use super::stream::{Bits, History};
use super::{Codec, Decoded};
use crate::base::checked::{part, part_mut};
use crate::disk::checksum::matches;
use crate::{Result, ensure, error};

const SIGNATURE: u32 = u32::from_be_bytes(*b"\0BZh");
const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
/// The level, from 1 to 9, is the size of a block in these.
const BLOCK_UNIT: usize = 100_000;

const MOST_CODES: usize = 6;
const MOST_SYMBOLS: usize = 258;
const LONGEST_WORD: usize = 20;
/// The Huffman code may change after this many symbols.
const SYMBOLS_PER_SELECTOR: usize = 50;
/// Their count has 15 bits.
const MOST_SELECTORS: usize = 1 << 15;
/// After this many equal bytes comes the count of further ones.
const RUN: usize = 4;

pub(super) struct Bzip2;

impl Codec for Bzip2 {
    fn id(&self) -> u16 {
        307
    }

    fn name(&self) -> &str {
        "bzip2"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let mut bits = Bits::new(input);
        let (signature, level) = (bits.read(24)?, bits.read(8)?.wrapping_sub(b'0'.into()) as usize);
        ensure!(signature == SIGNATURE && (1..=9).contains(&level), Damaged, "it is not a bzip2 stream");
        output.room.fill(|out| {
            // Coding runs makes four bytes into five at worst.
            let most = (level * BLOCK_UNIT).min(out.len().saturating_add(out.len() / RUN));
            let scratch = output.workspaces.own()?.scratch.take(MOST_SELECTORS + most * size_of::<Row>())?;
            let (selectors, rows) = crate::base::checked::split_mut(scratch, MOST_SELECTORS)?;
            decode_blocks(&mut bits, selectors, rows.as_chunks_mut().0, out)
        })
    }
}

/// A row of a block's sorted rotations: its last byte, and then the number of the row that comes next.
type Row = [u8; 4];

/// Returns how much of `out` the blocks filled.
fn decode_blocks(
    bits: &mut Bits<'_>,
    selectors: &mut [u8],
    rows: &mut [Row],
    out: &mut [u8],
) -> Result<usize> {
    let (mut len, mut combined) = (0, 0_u32);
    loop {
        let (mark, stored) = (bits.read_wide(48)?, bits.read(32)?);
        if mark == END_MARK {
            ensure!(matches(stored, combined), Checksum, "it does not match its bzip2 checksum");
            return Ok(len);
        }
        ensure!(mark == BLOCK_MARK, Damaged, "a block lacks its mark");
        ensure!(bits.read(1)? == 0, Unsupported, "it has a randomised block, from before bzip2 0.9.5");
        let origin = bits.read(24)? as usize;
        let count = read_last_column(bits, selectors, rows)?;
        let free = part_mut(out, len..)?;
        let written = unsort(part_mut(rows, ..count)?, origin, free)?;
        ensure!(
            matches(stored, crc(part(free, ..written)?)),
            Checksum,
            "it does not match its bzip2 checksum"
        );
        (len, combined) = (len + written, combined.rotate_left(1) ^ stored);
    }
}

/// Moves item `index` to the front, and returns it.
fn to_front(items: &mut [u8], index: usize) -> Result<u8> {
    let item =
        *items.get(index).ok_or_else(|| error!(Damaged, "a block picks from past the end of a list"))?;
    crate::base::checked::copy_within(items, 0..index, 1)?;
    *part_mut(items, 0)? = item;
    Ok(item)
}

/// Reads a block's tables and symbols, and returns how many of `rows` it gave a last byte.
fn read_last_column(bits: &mut Bits<'_>, selectors: &mut [u8], rows: &mut [Row]) -> Result<usize> {
    let (mut bytes, mut byte_count) = ([0; 256], 0);
    let members = |set: u32| (0..16_u8).filter(move |member| set << member & 0x8000 != 0);
    for high in members(bits.read(16)?) {
        for low in members(bits.read(16)?) {
            *part_mut(&mut bytes, byte_count)? = high << 4 | low;
            byte_count += 1;
        }
    }
    let (bytes, end_symbol) = (part_mut(&mut bytes, ..byte_count)?, byte_count + 1);

    let (code_count, selector_count) = (bits.read(3)? as usize, bits.read(15)? as usize);
    ensure!(byte_count > 0 && (2..=MOST_CODES).contains(&code_count), Damaged, "a block has no sound tables");
    let (selectors, mut recent) = (part_mut(selectors, ..selector_count)?, [0, 1, 2, 3, 4, 5]);
    for selector in &mut *selectors {
        let mut index = 0;
        while bits.read(1)? == 1 {
            index += 1;
        }
        *selector = to_front(part_mut(&mut recent, ..code_count)?, index)?;
    }
    let mut codes = [Code::EMPTY; MOST_CODES];
    codes.iter_mut().take(code_count).try_for_each(|code| code.read(bits, end_symbol + 1))?;

    let too_long = || error!(Damaged, "a block is longer than its stream or the chunk allows");
    let (mut count, mut weight) = (0, 1);
    for &selector in &*selectors {
        let code = part(&codes, usize::from(selector))?;
        for _ in 0..SYMBOLS_PER_SELECTOR {
            let (index, repeats) = match code.symbol(bits)? {
                // The digits of a run of the front byte, worth 1 and 2, the lowest first.
                digit @ (0 | 1) => (0, weight << digit),
                symbol if symbol == end_symbol => return Ok(count),
                symbol => (symbol - 1, 1),
            };
            let row = [to_front(bytes, index)?, 0, 0, 0];
            rows.get_mut(count..count + repeats).ok_or_else(too_long)?.fill(row);
            (count, weight) = (count + repeats, if index == 0 { weight * 2 } else { 1 });
        }
    }
    Err(error!(Damaged, "a block has too few selectors"))
}

/// A canonical Huffman code.
struct Code {
    /// How many words there are of each length, from one bit up.
    counts: [u16; LONGEST_WORD],
    /// The symbols in the order of their words.
    symbols: [u16; MOST_SYMBOLS],
}

impl Code {
    const EMPTY: Self = Self { counts: [0; LONGEST_WORD], symbols: [0; MOST_SYMBOLS] };

    /// Reads the length of each symbol's word, as steps up or down from the last.
    fn read(&mut self, bits: &mut Bits<'_>, symbol_count: usize) -> Result<()> {
        let (mut words, mut length) = ([(0, 0); MOST_SYMBOLS], bits.read(5)? as usize);
        let words = part_mut(&mut words, ..symbol_count)?;
        for (word, symbol) in words.iter_mut().zip(0_u16..) {
            loop {
                ensure!((1..=LONGEST_WORD).contains(&length), Damaged, "a Huffman word has {length} bits");
                if bits.read(1)? == 0 {
                    break;
                }
                length = if bits.read(1)? == 0 { length + 1 } else { length - 1 };
            }
            *word = (length as u8, symbol);
            *part_mut(&mut self.counts, length - 1)? += 1;
        }
        words.sort_unstable();
        self.symbols.iter_mut().zip(words).for_each(|(place, &mut (_, symbol))| *place = symbol);
        Ok(())
    }

    #[inline]
    fn symbol(&self, bits: &mut Bits<'_>) -> Result<usize> {
        // The word so far, counted from the first word of its length, and how many words are shorter.
        let (mut rank, mut shorter) = (0, 0);
        for count in self.counts.map(usize::from) {
            rank = rank << 1 | bits.read(1)? as usize;
            if rank < count {
                return part(&self.symbols, shorter + rank).map(|&symbol| symbol.into());
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        Err(error!(Damaged, "it has a word that is not in its Huffman code"))
    }
}

/// Undoes the sort and the coding of runs, and returns how much of `out` that filled.
fn unsort(rows: &mut [Row], origin: usize, out: &mut [u8]) -> Result<usize> {
    ensure!(origin < rows.len(), Damaged, "a block starts past its end");
    let mut starts = [0; 256];
    for &[byte, ..] in &*rows {
        *part_mut(&mut starts, usize::from(byte))? += 1;
    }
    starts.iter_mut().fold(0, |sum, start| sum + core::mem::replace(start, sum));
    for index in 0..rows.len() {
        let &[byte, ..] = part(rows, index)?;
        let start = part_mut(&mut starts, usize::from(byte))?;
        let row = part_mut(rows, *start)?;
        *row = (u32::from_le_bytes(*row) | (index as u32) << u8::BITS).to_le_bytes();
        *start += 1;
    }

    let next = |row: Row| (u32::from_le_bytes(row) >> u8::BITS) as usize;
    let (mut history, mut row, mut previous, mut run) = (History::new(out), *part(rows, origin)?, 0, 0);
    for _ in 0..rows.len() {
        row = *part(rows, next(row))?;
        let [byte, ..] = row;
        if run == RUN {
            history.repeat(1, byte.into())?;
            run = 0;
        } else {
            history.literal(&[byte])?;
            (previous, run) = (byte, if byte == previous { run + 1 } else { 1 });
        }
    }
    Ok(history.len())
}

/// CRC-32 with the most significant bit first.
fn crc(bytes: &[u8]) -> u32 {
    const POLYNOMIAL: u32 = 0x04c1_1db7;
    #[expect(clippy::indexing_slicing, reason = "it is evaluated while compiling")]
    static TABLE: [u32; 256] = {
        let (mut table, mut index) = ([0; 256], 1);
        while index < table.len() {
            let half: u32 = table[index / 2];
            table[index] = (half << 1) ^ ((half >> 31 ^ index as u32 & 1) * POLYNOMIAL);
            index += 1;
        }
        table
    };
    let entry = |index: u8| TABLE.get(usize::from(index)).copied().unwrap_or_default();
    !bytes.iter().fold(u32::MAX, |crc, byte| crc << u8::BITS ^ entry((crc >> 24) as u8 ^ byte))
}
