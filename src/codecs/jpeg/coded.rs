//! The coded data of a scan (ITU-T T.81, annexes C and F.2.2), as bits and Huffman symbols.

use super::segments::{MARKER, RESTARTS, STUFFED};

const LONGEST_CODE: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct HuffmanTable<'a> {
    /// How many codes there are of each length, from 1 up.
    pub counts: &'a [u8; LONGEST_CODE],
    pub symbols: &'a [u8],
}

/// Reads one restart interval after another. Every call gives `None` rather than go past the end of one.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    /// Its lowest `count` bits are the next.
    held: u64,
    count: u32,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, held: 0, count: 0 }
    }

    /// The next `count` bits, which are 32 at most.
    pub fn take(&mut self, count: u32) -> Option<u32> {
        while self.count < count {
            let (byte, rest) = match *self.bytes {
                [MARKER, STUFFED, ref rest @ ..] => (MARKER, rest),
                [] | [MARKER, ..] => return None,
                [byte, ref rest @ ..] => (byte, rest),
            };
            (self.bytes, self.held, self.count) = (rest, self.held << 8 | u64::from(byte), self.count + 8);
        }
        self.count -= count;
        Some((self.held >> self.count & ((1 << count) - 1)) as u32)
    }

    pub fn symbol(&mut self, table: HuffmanTable<'_>) -> Option<u8> {
        // The code so far, counted from the first of its length; and the symbols of all shorter codes.
        let (mut code, mut shorter) = (0, 0);
        for count in table.counts.map(usize::from) {
            code = 2 * code + self.take(1)? as usize;
            if code < count {
                return table.symbols.get(shorter + code).copied();
            }
            (code, shorter) = (code - count, shorter + count);
        }
        None
    }

    /// Moves past the next restart marker, which must be the scan's marker number `number`.
    pub fn restart(&mut self, number: usize) -> Option<()> {
        let is_restart = |&[first, code]: &[u8; 2]| first == MARKER && RESTARTS.contains(&code);
        let (&[_, code], rest) =
            self.bytes.get(self.bytes.array_windows().position(is_restart)?..)?.split_first_chunk()?;
        *self = Self::new(rest);
        (RESTARTS.cycle().nth(number % RESTARTS.len()) == Some(code)).then_some(())
    }
}
