//! Packs bits into bytes, the least significant first (RFC 1951, section 3.1.1).

use alloc::vec::Vec;

/// A number, and how many bits it is written in.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    pub value: u16,
    pub width: u8,
}

impl Bits {
    pub const NONE: Self = Self { value: 0, width: 0 };

    /// The low `width` bits of `value`, up to 16.
    pub fn new(value: usize, width: u8) -> Self {
        Self { value: (value as u32 & ((1 << width) - 1)) as u16, width }
    }
}

pub(super) struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    /// The bits that do not yet make a byte.
    pending: u32,
    pending_width: u8,
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, pending: 0, pending_width: 0 }
    }

    #[inline]
    pub fn write(&mut self, bits: Bits) {
        const BYTE: u8 = u8::BITS as u8;
        self.pending |= u32::from(bits.value) << self.pending_width;
        self.pending_width += bits.width;
        while self.pending_width >= BYTE {
            self.out.push(self.pending as u8);
            (self.pending, self.pending_width) = (self.pending >> BYTE, self.pending_width - BYTE);
        }
    }

    /// Ends the last byte with zeros, and gives the output, to which whole bytes may be added.
    pub fn pad_to_byte(&mut self) -> &mut Vec<u8> {
        if self.pending_width > 0 {
            self.out.push(self.pending as u8);
            (self.pending, self.pending_width) = (0, 0);
        }
        self.out
    }
}
