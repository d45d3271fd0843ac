//! The fields that HDF5 structures are made of: a checked cursor to decode them, and a buffer to encode them.
//!
//! Every field is little-endian. Addresses and lengths are as wide as the superblock says.

use alloc::vec::Vec;
use core::fmt;
use core::ops::RangeInclusive;

use byteorder::{ByteOrder, LittleEndian};

use crate::base::text::until_nul;
use crate::disk::checksum::{self, lookup3};
pub(crate) use crate::types::address::Address;
use crate::{Error, Result, error};

/// Bytes in a structure's signature.
pub(crate) const SIGNATURE_BYTES: u64 = 4;
/// Bytes in the lookup3 checksum that ends the newer structures.
pub(crate) const CHECKSUM_BYTES: u64 = 4;

/// The widths in bytes of a file's addresses and lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sizes {
    pub address: u64,
    pub length: u64,
}

impl Sizes {
    /// What we write, and libhdf5's default.
    pub const WIDE: Self = Self { address: 8, length: 8 };
}

/// The fewest bytes that hold `value`.
pub(crate) fn width_of(value: u64) -> u64 {
    u64::from(value.checked_ilog2().unwrap_or(0) / 8 + 1)
}

/// Reads the fields of one structure in order, and knows where it is for the sake of errors.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The file offset of `bytes`.
    offset: u64,
    what: &'static str,
    pub sizes: Sizes,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], offset: u64, sizes: Sizes, what: &'static str) -> Self {
        Self { bytes, position: 0, offset, what, sizes }
    }

    /// The same cursor, with another name for what it reads.
    pub fn named(self, what: &'static str) -> Self {
        Self { what, ..self }
    }

    pub fn position(&self) -> u64 {
        self.position as u64
    }

    /// The file offset of the next field.
    pub fn offset(&self) -> u64 {
        self.offset.saturating_add(self.position())
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    #[cold]
    pub fn damaged(&self, fault: impl fmt::Display) -> Error {
        error!(Damaged, "damaged {}: {fault}", self.what).at(self.offset)
    }

    /// Fails as damaged unless `condition` holds.
    pub fn require(&self, condition: bool, fault: &str) -> Result<()> {
        if condition { Ok(()) } else { Err(self.damaged(fault)) }
    }

    #[inline]
    pub fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        let bytes = usize::try_from(count).ok().and_then(|count| self.rest().get(..count));
        let bytes = bytes.ok_or_else(|| self.damaged("it ends too soon"))?;
        self.position += bytes.len();
        Ok(bytes)
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        self.take(count).map(drop)
    }

    /// A cursor over the next `count` bytes.
    pub fn part(&mut self, count: u64) -> Result<Self> {
        let offset = self.offset();
        Ok(Self::new(self.take(count)?, offset, self.sizes, self.what))
    }

    /// A cursor over item `index` of the array of `size`-byte items that starts here.
    pub fn item(&self, index: u64, size: u64) -> Result<Self> {
        let mut array = self.clone();
        array.skip(index.saturating_mul(size))?;
        array.part(size)
    }

    pub fn u8(&mut self) -> Result<u8> {
        Ok(self.uint(1)? as u8)
    }

    pub fn u16(&mut self) -> Result<u16> {
        Ok(LittleEndian::read_u16(self.take(2)?))
    }

    pub fn u32(&mut self) -> Result<u32> {
        Ok(LittleEndian::read_u32(self.take(4)?))
    }

    pub fn u64(&mut self) -> Result<u64> {
        Ok(LittleEndian::read_u64(self.take(8)?))
    }

    /// An unsigned number of any width whose value fits in 64 bits.
    #[inline]
    pub fn uint(&mut self, width: u64) -> Result<u64> {
        let low = self.take(width.min(8))?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
        if width > 8 {
            let high = self.take(width - 8)?;
            self.require(high.iter().all(|&byte| byte == 0), "a number has more than 64 bits")?;
        }
        Ok(low)
    }

    /// A number, or `None` if all its bits are set: an undefined address, an unlimited size.
    pub fn optional(&mut self, width: u64) -> Result<Option<u64>> {
        if self.clone().take(width)?.iter().all(|&byte| byte == u8::MAX) {
            self.skip(width)?;
            return Ok(None);
        }
        self.uint(width).map(Some)
    }

    pub fn length(&mut self) -> Result<u64> {
        self.uint(self.sizes.length)
    }

    /// A length that nothing depends on, so that one of more than 64 bits is cut short rather than refused.
    pub fn unchecked_length(&mut self) -> Result<u64> {
        self.part(self.sizes.length)?.uint(self.sizes.length.min(8))
    }

    /// An address that is never followed, so that one of more than 64 bits counts as undefined.
    pub fn unchecked_address(&mut self) -> Result<Option<Address>> {
        Ok(self.part(self.sizes.address)?.optional_address().unwrap_or(None))
    }

    pub fn optional_address(&mut self) -> Result<Option<Address>> {
        Ok(self.optional(self.sizes.address)?.map(Address))
    }

    pub fn address(&mut self) -> Result<Address> {
        self.optional_address()?.ok_or_else(|| self.damaged("an address is undefined"))
    }

    /// A NUL-terminated string, stored in a multiple of `alignment` bytes.
    pub fn c_string(&mut self, alignment: u64) -> Result<&'a [u8]> {
        let text = until_nul(self.rest());
        self.skip((text.len() as u64 + 1).next_multiple_of(alignment))?;
        Ok(text)
    }

    pub fn signature(&mut self, signature: &[u8; 4]) -> Result<()> {
        let found = self.take(SIGNATURE_BYTES)?;
        self.require(found == signature, "its signature is missing")
    }

    /// A version field. One above `known` may be from a newer libhdf5, so it is unsupported, not damaged.
    pub fn version(&mut self, known: RangeInclusive<u8>) -> Result<u8> {
        match self.u8()? {
            version if known.contains(&version) => Ok(version),
            version if version < *known.start() => {
                Err(self.damaged(format_args!("its version is {version}")))
            }
            version => {
                Err(error!(Unsupported, "{} version {version} is not supported", self.what).at(self.offset))
            }
        }
    }

    /// Reads the checksum that stands here, and compares it with everything before it.
    pub fn checksum(&mut self) -> Result<()> {
        let computed = lookup3(self.bytes.get(..self.position).unwrap_or_default());
        self.checksum_of(computed)
    }

    /// Reads the checksum that stands here, and compares it with `computed`.
    pub fn checksum_of(&mut self, computed: u32) -> Result<()> {
        if checksum::matches(self.u32()?, computed) {
            return Ok(());
        }
        Err(error!(Checksum, "damaged {}: its checksum does not match", self.what).at(self.offset))
    }

    /// Verifies the checksum in the last four bytes, and cuts it off.
    pub fn checksum_at_end(&mut self) -> Result<()> {
        let mut end = self.clone();
        end.skip((self.rest().len() as u64).saturating_sub(CHECKSUM_BYTES))?;
        self.bytes = self.bytes.get(..end.position).unwrap_or_default();
        end.checksum()
    }
}

/// A structure being encoded, field by field.
pub(crate) struct Fields {
    pub bytes: Vec<u8>,
    pub sizes: Sizes,
}

impl Fields {
    pub fn new(sizes: Sizes) -> Self {
        /// Most messages are no longer than this, and then need one allocation.
        const USUAL_BYTES: usize = 64;
        Self { bytes: Vec::with_capacity(USUAL_BYTES), sizes }
    }

    pub fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn put(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub fn u8(&mut self, value: u8) -> &mut Self {
        self.put(&[value])
    }

    pub fn u16(&mut self, value: u16) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    pub fn u64(&mut self, value: u64) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    /// `value` in `width` bytes. The caller knows that it fits.
    pub fn uint(&mut self, value: u64, width: u64) -> &mut Self {
        let end = self.len() + width;
        self.u64(value).bytes.resize(end as usize, 0);
        self
    }

    pub fn length(&mut self, value: u64) -> &mut Self {
        self.uint(value, self.sizes.length)
    }

    pub fn address(&mut self, address: impl Into<Option<Address>>) -> &mut Self {
        match address.into() {
            Some(Address(address)) => self.uint(address, self.sizes.address),
            None => self.fill_to(self.len() + self.sizes.address, u8::MAX),
        }
    }

    /// Pads with `byte` until the structure is `length` bytes long.
    pub fn fill_to(&mut self, length: u64, byte: u8) -> &mut Self {
        self.bytes.resize(length.max(self.len()) as usize, byte);
        self
    }

    /// Appends the checksum of everything so far.
    pub fn checksum(&mut self) -> &mut Self {
        self.u32(lookup3(&self.bytes))
    }
}
