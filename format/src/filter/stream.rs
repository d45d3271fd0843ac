//! Checked readers of the bytes and bits of a compressed chunk, and the writer that LZ77 codecs share.

use crate::base::checked::{copy, copy_within, part_mut};
use crate::{Error, Result, ensure, error};

fn ends_early() -> Error {
    error!(Damaged, "it ends early")
}

/// The bytes that are still to be read.
pub(super) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(ends_early)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk().ok_or_else(ends_early)?;
        self.0 = rest;
        Ok(*first)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<usize> {
        self.array().map(|[byte]| byte.into())
    }

    /// A little-endian size of 32 bits.
    pub fn size(&mut self) -> Result<usize> {
        self.array().map(|bytes| u32::from_le_bytes(bytes) as usize)
    }
}

/// Reads bits, the most significant of each byte first.
pub(super) struct Bits<'a> {
    rest: &'a [u8],
    /// The next `count` bits, at the top, with zeros below them.
    window: u64,
    count: u32,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, window: 0, count: 0 }
    }

    /// Adds up to 32 bits to a window that has room for them.
    #[inline]
    fn refill(&mut self) -> Result<()> {
        if let Some((word, rest)) = self.rest.split_first_chunk() {
            self.window |= u64::from(u32::from_be_bytes(*word)) << (u32::BITS - self.count);
            (self.rest, self.count) = (rest, self.count + u32::BITS);
        } else {
            let byte = self.rest.split_off_first().ok_or_else(ends_early)?;
            self.count += u8::BITS;
            self.window |= u64::from(*byte) << (u64::BITS - self.count);
        }
        Ok(())
    }

    /// A number of 0 to 32 bits.
    #[inline]
    pub fn read(&mut self, width: u32) -> Result<u32> {
        while self.count < width {
            self.refill()?;
        }
        let value = self.window >> u32::BITS >> (u32::BITS - width);
        (self.window, self.count) = (self.window << width, self.count - width);
        Ok(value as u32)
    }

    /// A number of 0 to 64 bits.
    #[inline]
    pub fn read_wide(&mut self, width: u32) -> Result<u64> {
        let high = if width > u32::BITS { self.read(width - u32::BITS)? } else { 0 };
        Ok(u64::from(high) << u32::BITS | u64::from(self.read(width.min(u32::BITS))?))
    }

    /// The number of zeros before the next one, which is read too.
    #[inline]
    pub fn unary(&mut self) -> Result<u32> {
        let mut zeros = 0u32;
        while self.window == 0 {
            zeros = zeros.saturating_add(core::mem::take(&mut self.count));
            self.refill()?;
        }
        let more = self.window.leading_zeros();
        (self.window, self.count) = (self.window << more << 1, self.count - more - 1);
        Ok(zeros.saturating_add(more))
    }
}

/// Output that is made of literal bytes and of copies of earlier output.
pub(super) struct History<'a> {
    out: &'a mut [u8],
    len: usize,
}

impl<'a> History<'a> {
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Adds `count` bytes, and returns the whole output with them.
    #[inline]
    fn grow(&mut self, count: usize) -> Result<&mut [u8]> {
        let most = self.out.len();
        self.len = self.len.saturating_add(count);
        self.out.get_mut(..self.len).ok_or_else(|| error!(Damaged, "it decodes to more than {most} bytes"))
    }

    #[inline]
    pub fn literal(&mut self, bytes: &[u8]) -> Result<()> {
        let start = self.len;
        copy(part_mut(self.grow(bytes.len())?, start..)?, bytes)
    }

    /// Copies `count` bytes from `distance` back. A copy that overlaps itself repeats.
    #[inline]
    pub fn repeat(&mut self, distance: usize, count: usize) -> Result<()> {
        let mut end = self.len;
        ensure!((1..=end).contains(&distance), Damaged, "it copies from outside its own output");
        let (start, out) = (end - distance, self.grow(count)?);
        while end < out.len() {
            let step = (end - start).min(out.len() - end);
            copy_within(out, start..start + step, end)?;
            end += step;
        }
        Ok(())
    }
}

/// The first `N` of a filter's parameters.
pub(super) fn first<const N: usize>(parameters: &[u32]) -> Result<[u32; N]> {
    let count = parameters.len();
    parameters
        .first_chunk()
        .copied()
        .ok_or_else(|| error!(Damaged, "it has {count} parameters, and needs {N}"))
}

/// Stores the low bytes of `value` in an element of 1 to 8 bytes.
#[inline]
pub(super) fn store(value: u64, big_endian: bool, element: &mut [u8]) {
    let value =
        if big_endian { value.swap_bytes() >> (u64::BITS - element.len() as u32 * u8::BITS) } else { value };
    // Spelling out the usual sizes turns a loop into one instruction.
    match (element, value.to_le_bytes()) {
        ([only], [a, ..]) => *only = a,
        ([first, second], [a, b, ..]) => [*first, *second] = [a, b],
        ([first, second, third, fourth], [a, b, c, d, ..]) => {
            [*first, *second, *third, *fourth] = [a, b, c, d]
        }
        (element, bytes) => element.iter_mut().zip(bytes).for_each(|(to, from)| *to = from),
    }
}
