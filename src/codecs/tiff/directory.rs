//! The header and the image file directory (TIFF 6.0, section 2), in their four flavours.

use alloc::vec::Vec;

use tiff::tags::{Tag, Type};

const CLASSIC_VERSION: u64 = 42;
const BIG_VERSION: u64 = 43;

/// The byte order of a file, and the size of its offsets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flavor {
    pub is_big_endian: bool,
    pub is_bigtiff: bool,
}

/// An entry of a directory that is to be written.
pub(super) struct Entry {
    tag: Tag,
    kind: Type,
    /// A rational takes two.
    values: Vec<u64>,
}

impl Entry {
    pub fn new(tag: Tag, kind: Type, values: Vec<u64>) -> Self {
        Self { tag, kind, values }
    }

    pub fn short(tag: Tag, value: u16) -> Self {
        Self::new(tag, Type::SHORT, alloc::vec![value.into()])
    }

    pub fn long(tag: Tag, value: u64) -> Self {
        Self::new(tag, Type::LONG, alloc::vec![value])
    }
}

/// Bytes in each integer of a value of this type, if it is made of integers.
pub(super) fn integer_bytes(kind: Type) -> Option<usize> {
    match kind {
        Type::BYTE | Type::SBYTE | Type::ASCII | Type::UNDEFINED => Some(size_of::<u8>()),
        Type::SHORT | Type::SSHORT => Some(size_of::<u16>()),
        Type::LONG | Type::SLONG | Type::RATIONAL | Type::IFD => Some(size_of::<u32>()),
        Type::LONG8 | Type::SLONG8 | Type::IFD8 => Some(size_of::<u64>()),
        _ => None,
    }
}

/// Integers in one value of this type.
pub(super) fn integers_per_value(kind: Type) -> u64 {
    if kind == Type::RATIONAL { 2 } else { 1 }
}

impl Flavor {
    /// That of a file that begins with `start`, if it is TIFF.
    pub fn of(start: &[u8]) -> Option<Self> {
        let is_big_endian = match start.get(..2)? {
            b"II" => false,
            b"MM" => true,
            _ => return None,
        };
        let classic = Self { is_big_endian, is_bigtiff: false };
        match classic.integer(start.get(2..4)?) {
            CLASSIC_VERSION => Some(classic),
            BIG_VERSION => Some(Self { is_bigtiff: true, ..classic }),
            _ => None,
        }
    }

    pub fn offset_bytes(self) -> usize {
        if self.is_bigtiff { size_of::<u64>() } else { size_of::<u32>() }
    }

    /// Bytes in a directory's count of entries.
    pub fn count_bytes(self) -> usize {
        if self.is_bigtiff { size_of::<u64>() } else { size_of::<u16>() }
    }

    /// Bytes in the header, which ends with the offset of the first directory.
    pub fn header_bytes(self) -> usize {
        2 * self.offset_bytes()
    }

    /// Bytes in a directory of `entries`, without the values that lie outside it.
    pub fn directory_bytes(self, entries: u64) -> u64 {
        let tag_and_type = 2 * size_of::<u16>();
        let count_and_value = 2 * self.offset_bytes();
        let ends = self.count_bytes() + self.offset_bytes();
        entries.saturating_mul((tag_and_type + count_and_value) as u64).saturating_add(ends as u64)
    }

    /// The unsigned integer that fills `bytes`.
    pub fn integer(self, bytes: &[u8]) -> u64 {
        let append = |high: u64, &byte: &u8| high << u8::BITS | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }

    fn put(self, out: &mut Vec<u8>, size: usize, integer: u64) {
        let bytes = integer.to_le_bytes().into_iter().take(size);
        if self.is_big_endian { out.extend(bytes.rev()) } else { out.extend(bytes) }
    }

    /// The header of a file whose first directory comes next.
    pub fn encode_header(self) -> Vec<u8> {
        let mut out = Vec::from(if self.is_big_endian { b"MM" } else { b"II" });
        self.put(&mut out, size_of::<u16>(), if self.is_bigtiff { BIG_VERSION } else { CLASSIC_VERSION });
        if self.is_bigtiff {
            let reserved = 0;
            self.put(&mut out, size_of::<u16>(), self.offset_bytes() as u64);
            self.put(&mut out, size_of::<u16>(), reserved);
        }
        self.put(&mut out, self.offset_bytes(), self.header_bytes() as u64);
        out
    }

    /// A directory that will lie at `offset`, and after it the values that do not fit in its entries. These
    /// must be in the order of their tags.
    pub fn encode_directory(self, entries: &[Entry], offset: u64, next: u64) -> Vec<u8> {
        let (mut out, mut outside) = (Vec::new(), Vec::new());
        let end = offset + self.directory_bytes(entries.len() as u64);
        self.put(&mut out, self.count_bytes(), entries.len() as u64);
        for Entry { tag, kind, values } in entries {
            self.put(&mut out, size_of::<u16>(), tag.to_u16().into());
            self.put(&mut out, size_of::<u16>(), kind.to_u16().into());
            self.put(&mut out, self.offset_bytes(), values.len() as u64 / integers_per_value(*kind));
            let mut bytes = Vec::new();
            values.iter().for_each(|&value| self.put(&mut bytes, integer_bytes(*kind).unwrap_or(0), value));
            if bytes.len() <= self.offset_bytes() {
                bytes.resize(self.offset_bytes(), 0);
                out.append(&mut bytes);
            } else {
                self.put(&mut out, self.offset_bytes(), end + outside.len() as u64);
                bytes.resize(bytes.len().next_multiple_of(size_of::<u16>()), 0);
                outside.append(&mut bytes);
            }
        }
        self.put(&mut out, self.offset_bytes(), next);
        out.append(&mut outside);
        out
    }
}
