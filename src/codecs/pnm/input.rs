//! The buffered input of the reader, which knows its position and presents UTF-16 as single bytes.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{ByteSource, Error, Result, error};

use super::BUFFER_BYTES;
use crate::text::{UTF8_MARK, Utf16};

/// The most of a word that is kept for a message; every keyword is shorter.
const WORD_BYTES: usize = 32;
/// What DOS editors put at the end of a text file.
const END_OF_FILE_MARK: u8 = 0x1a;

/// White space as C's `isspace` has it, which unlike Rust's includes the vertical tab.
#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    (byte == b' ') | (b'\t'..=b'\r').contains(&byte)
}

#[derive(Debug)]
pub(super) struct Input<S> {
    source: S,
    /// The bytes at `start..end` have been read, but not consumed.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Bytes read from the source.
    taken: u64,
    /// A terminal that has reported its end would block if it were asked again.
    ended: bool,
    utf16: Option<Utf16>,
    /// The first half of a UTF-16 unit that a read split.
    half: Option<u8>,
    /// Whether white space has held a line end other than CR LF.
    pub(super) saw_other_line_end: bool,
}

impl<S: ByteSource> Input<S> {
    pub(super) fn new(source: S) -> Self {
        Self {
            source,
            buffer: alloc::vec![0; BUFFER_BYTES],
            start: 0,
            end: 0,
            taken: 0,
            ended: false,
            utf16: None,
            half: None,
            saw_other_line_end: false,
        }
    }

    /// Where the next byte lies in the source.
    pub(super) fn offset(&self) -> u64 {
        let unit_bytes = if self.is_utf16() { size_of::<u16>() } else { 1 };
        self.taken - ((self.end - self.start) * unit_bytes + usize::from(self.half.is_some())) as u64
    }

    pub(super) fn is_utf16(&self) -> bool {
        self.utf16.is_some()
    }

    /// Switches to UTF-16 if this is the start of the input, and it looks so.
    pub(super) fn detect_encoding(&mut self) -> Result<()> {
        if self.taken == 0 {
            self.utf16 = Utf16::detect(self.look_ahead(size_of::<u16>())?);
            self.narrow_from(self.start);
        }
        Ok(())
    }

    /// The bytes at hand.
    pub(super) fn buffered(&self) -> &[u8] {
        self.buffer.get(self.start..self.end).unwrap_or_default()
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// The bytes at hand: at least `count` of them, a handful, unless the input ends first.
    #[inline]
    pub(super) fn look_ahead(&mut self, count: usize) -> Result<&[u8]> {
        while self.end - self.start < count && !self.ended {
            self.refill()?;
        }
        Ok(self.buffered())
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.look_ahead(1)?.first().copied())
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        checked::copy_within(&mut self.buffer, self.start..self.end, 0)?;
        let kept = self.end - self.start;
        (self.start, self.end) = (0, kept);
        if let (Some(half), Some(slot)) = (self.half.take(), self.buffer.get_mut(kept)) {
            *slot = half;
            self.end += 1;
        }
        let outcome = self.source.read_bytes(self.buffer.get_mut(self.end..).unwrap_or_default());
        let count = *outcome.as_ref().unwrap_or(&0);
        self.ended = count == 0;
        self.taken += count as u64;
        self.end += count;
        self.narrow_from(kept);
        outcome.map(drop)
    }

    /// Turns the UTF-16 units from `from` on into one byte each. Only ASCII has a meaning in the format.
    fn narrow_from(&mut self, from: usize) {
        let Some(order) = self.utf16 else { return };
        let (pairs, rest) = self.buffer.get(from..self.end).unwrap_or_default().as_chunks();
        let narrow = |&pair| match char::from_u32(order.unit(pair).into()) {
            Some('\u{feff}') => b' ',
            Some(character) if character.is_ascii() => character as u8,
            _ => b'?',
        };
        let bytes: Vec<u8> = pairs.iter().map(narrow).collect();
        self.half = rest.first().copied();
        self.end = from + bytes.len();
        self.buffer.iter_mut().skip(from).zip(bytes).for_each(|(slot, byte)| *slot = byte);
    }

    /// Fills `bytes` as far as the input goes, and returns how far that is.
    pub(super) fn read(&mut self, bytes: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while let Some(room) = bytes.get_mut(filled..).filter(|room| !room.is_empty()) {
            let count = if self.start == self.end && room.len() >= BUFFER_BYTES / 4 && !self.ended {
                let count = self.source.read_bytes(room)?;
                self.taken += count as u64;
                self.ended = count == 0;
                count
            } else {
                let mut at_hand = self.look_ahead(1)?;
                let count = at_hand.read_bytes(room)?;
                self.consume(count);
                count
            };
            if count == 0 {
                break;
            }
            filled += count;
        }
        Ok(filled)
    }

    /// Consumes the bytes that `keep_going` accepts, and returns the first that it does not.
    #[inline]
    pub(super) fn skip_while(&mut self, mut keep_going: impl FnMut(u8) -> bool) -> Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if keep_going(byte) => self.consume(1),
                next => return Ok(next),
            }
        }
    }

    /// Consumes the rest of a line, but not its end.
    pub(super) fn skip_line(&mut self) -> Result<Option<u8>> {
        self.skip_while(|byte| !matches!(byte, b'\r' | b'\n'))
    }

    /// Consumes white space and comments, and returns the byte that follows.
    pub(super) fn skip_blank(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(b'#') => _ = self.skip_line()?,
                Some(b'\r') if self.look_ahead(2)?.starts_with(b"\r\n") => self.consume(2),
                Some(byte) if is_space(byte) => {
                    self.saw_other_line_end |= matches!(byte, b'\r' | b'\n');
                    self.consume(1);
                }
                next => return Ok(next),
            }
        }
    }

    /// Consumes a UTF-8 byte-order mark, if one is next.
    pub(super) fn skip_mark(&mut self) -> Result<()> {
        if self.look_ahead(UTF8_MARK.len())?.starts_with(UTF8_MARK) {
            self.consume(UTF8_MARK.len());
        }
        Ok(())
    }

    /// Consumes bytes up to white space or a comment, or as many of them as a message can quote.
    pub(super) fn word(&mut self) -> Result<String> {
        let mut word = Vec::new();
        self.skip_while(|byte| {
            let belongs = !is_space(byte) && byte != b'#' && word.len() < WORD_BYTES;
            word.extend(belongs.then_some(byte));
            belongs
        })?;
        Ok(String::from_utf8_lossy(&word).into_owned())
    }

    /// Consumes a decimal number, and returns it with its offset. `what` names it in an error.
    pub(super) fn number(&mut self, what: impl Fn() -> String) -> Result<(u64, u64)> {
        let first = self.skip_blank()?;
        let offset = self.offset();
        let Some(first) = first else {
            return Err(self.truncated(&what()));
        };
        let mut value = Some(0u64);
        let next = self.skip_while(|byte| {
            let digit = char::from(byte).to_digit(10);
            if let Some(digit) = digit {
                value = value.and_then(|value| value.checked_mul(10)?.checked_add(digit.into()));
            }
            digit.is_some()
        })?;
        // A file without a final newline may be joined to the next, whose magic or mark then ends the number.
        let ends_number = |byte| {
            is_space(byte) || matches!(byte, b'#' | b'P' | END_OF_FILE_MARK) || UTF8_MARK.starts_with(&[byte])
        };
        let error = match value {
            Some(value) if first.is_ascii_digit() && next.is_none_or(ends_number) => {
                return Ok((value, offset));
            }
            Some(value) => {
                let digits = if first.is_ascii_digit() { alloc::format!("{value}") } else { String::new() };
                error!(Damaged, "{} is \"{digits}{}\", which is not a whole number", what(), self.word()?)
            }
            None => error!(Damaged, "{} has too many digits", what()),
        };
        Err(error.at(offset))
    }

    /// The error for an input that ends where `what` should be.
    pub(super) fn truncated(&self, what: &str) -> Error {
        error!(Truncated, "the file is truncated: it ends before {what}").at(self.taken)
    }
}
