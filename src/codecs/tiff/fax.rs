//! The fax codings of bits (TIFF 6.0, sections 10 and 11), on the code tables of the `fax` crate.
//!
//! That crate's own decoders lack two of the four codings, and pass over a damaged line. The names `a0` to `b2`
//! are those of ITU-T T.4.

use core::convert::Infallible;

use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, Color};
use h5img_format::{Budget, Result, error};

/// An end-of-line code is at least this many zeros, and then a one.
const EOL_ZEROS: u8 = 11;
/// A code for a shorter run ends it; any other is continued by the next.
const LEAST_MAKE_UP: u16 = 64;
const BYTE: usize = u8::BITS as usize;

#[derive(Clone, Copy)]
pub(super) enum Fax {
    /// Each line is runs, from the start of a byte.
    ModifiedHuffman,
    /// Each line is an end-of-line code and runs.
    Group3,
    /// The same, but a bit says whether the line is coded against the one above instead.
    Group3TwoDimensional,
    /// Each line is coded against the one above.
    Group4,
}

impl Fax {
    /// Fills `out` with rows of `width` bits, in which a black run is ones.
    pub fn decode(self, stored: &[u8], width: u64, out: &mut [u8], budget: &Budget) -> Result<()> {
        let blank = budget.buffer(width.div_ceil(BYTE as u64), "a row")?;
        let (mut bits, mut above) = (Bits { stored, at: 0 }, &*blank);
        out.fill(0);
        for (y, row) in out.chunks_mut(blank.len()).enumerate() {
            let line = self.decode_line(&mut bits, above, &mut Line { row, width: width as usize });
            line.ok_or_else(|| error!(Damaged, "its fax coding is invalid in its row {y}"))?;
            above = row;
        }
        Ok(())
    }

    fn decode_line(self, bits: &mut Bits<'_>, above: &[u8], line: &mut Line<'_>) -> Option<()> {
        let is_runs = match self {
            Self::ModifiedHuffman => bits.consume(bits.bits_to_byte_boundary()).map(|()| true).ok()?,
            Self::Group3 => bits.skip_end_of_line().map(|()| true)?,
            Self::Group3TwoDimensional => bits.skip_end_of_line().and_then(|()| bits.bit())?,
            Self::Group4 => false,
        };
        if is_runs { line.decode_runs(bits) } else { line.decode_against(above, bits) }?;
        bits.is_within().then_some(())
    }
}

/// A row that starts white.
struct Line<'a> {
    row: &'a mut [u8],
    width: usize,
}

impl Line<'_> {
    fn decode_runs(&mut self, bits: &mut Bits<'_>) -> Option<()> {
        let (mut a0, mut color) = (0, Color::White);
        while a0 < self.width {
            a0 = self.paint(a0, a0.checked_add(bits.run(color)?)?, color)?;
            color = !color;
        }
        Some(())
    }

    fn decode_against(&mut self, above: &[u8], bits: &mut Bits<'_>) -> Option<()> {
        // At first, `a0` stands before the row.
        let (mut a0, mut color, mut is_first) = (0, Color::White, true);
        // The last `b1` for each colour stays valid until `a0` reaches it, which keeps a row's work linear.
        let mut known = [0; 2];
        while a0 < self.width {
            let mode = mode::decode(bits).filter(|_| bits.is_within())?;
            let b1 = known.get_mut(usize::from(color == Color::Black))?;
            if *b1 <= a0 && !matches!(mode, Mode::Horizontal) {
                let before_b1 = if is_first { 0 } else { self.find(above, a0, color) };
                *b1 = self.find(above, before_b1, !color);
            }
            match mode {
                Mode::Pass => a0 = self.paint(a0, self.find(above, *b1, color), color)?,
                Mode::Vertical(shift) => {
                    a0 = self.paint(a0, b1.checked_add_signed(shift.into())?, color)?;
                    color = !color;
                }
                Mode::Horizontal => {
                    let a1 = self.paint(a0, a0.checked_add(bits.run(color)?)?, color)?;
                    a0 = self.paint(a1, a1.checked_add(bits.run(!color)?)?, !color)?;
                }
                Mode::Extension | Mode::EOF => return None,
            }
            is_first = false;
        }
        Some(())
    }

    /// The first pixel of `row` from `start` on that has `color`, or else the width.
    fn find(&self, row: &[u8], start: usize, color: Color) -> usize {
        let (flip, mut mask) = (if color == Color::Black { 0 } else { u8::MAX }, u8::MAX >> (start % BYTE));
        for (index, byte) in row.iter().enumerate().skip(start / BYTE) {
            if let found @ 1.. = (byte ^ flip) & mask {
                return (index * BYTE + found.leading_zeros() as usize).min(self.width);
            }
            mask = u8::MAX;
        }
        self.width
    }

    /// Gives `color` to the pixels from `start` to `end`, which it returns if they are in the row.
    fn paint(&mut self, start: usize, end: usize, color: Color) -> Option<usize> {
        if start > end || end > self.width {
            return None;
        }
        let mut x = start;
        while color == Color::Black && x < end {
            let count = (BYTE - x % BYTE).min(end - x);
            *self.row.get_mut(x / BYTE)? |= u8::MAX << (BYTE - count) >> (x % BYTE);
            x += count;
        }
        Some(end)
    }
}

/// The bits of a chunk, and zeros after them, since the tables look further ahead than a code is long.
struct Bits<'a> {
    stored: &'a [u8],
    at: u64,
}

impl Bits<'_> {
    fn is_within(&self) -> bool {
        self.at <= self.stored.len() as u64 * BYTE as u64
    }

    fn bit(&mut self) -> Option<bool> {
        let bit = self.peek(1)?;
        self.at += 1;
        self.is_within().then_some(bit == 1)
    }

    fn skip_end_of_line(&mut self) -> Option<()> {
        self.peek(EOL_ZEROS).filter(|&bits| bits == 0)?;
        while !self.bit()? {}
        Some(())
    }

    fn run(&mut self, color: Color) -> Option<usize> {
        let mut total = 0_usize;
        loop {
            let part = if color == Color::Black { black::decode(self) } else { white::decode(self) }?;
            total = total.checked_add(part.into()).filter(|_| self.is_within())?;
            if part < LEAST_MAKE_UP {
                return Some(total);
            }
        }
    }
}

impl BitReader for Bits<'_> {
    type Error = Infallible;

    fn peek(&self, bits: u8) -> Option<u16> {
        let first = (self.at / BYTE as u64) as usize;
        let bytes = core::array::from_fn(|index| self.stored.get(first + index).copied().unwrap_or(0));
        let window = u32::from_be_bytes(bytes) << (self.at % BYTE as u64);
        u16::try_from(window.unbounded_shr(u32::BITS.checked_sub(bits.into())?)).ok()
    }

    fn consume(&mut self, bits: u8) -> Result<(), Infallible> {
        self.at += u64::from(bits);
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.at.next_multiple_of(BYTE as u64) - self.at) as u8
    }
}
