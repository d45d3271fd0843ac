//! The file being written, by address: space is handed out from its end, and small writes are gathered.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::disk::fields::{Address, Fields, Sizes};
use crate::types::id::FileId;
use crate::{Result, WriteAt, error};

/// Writes below this size are gathered. Firmware has no memory to spare for that.
const GATHER_BYTES: usize = if crate::base::target::HAS_ROOM { 64 << 10 } else { 0 };

/// The smallest unit that a disk writes, whole or not at all.
pub(crate) const SECTOR_BYTES: u64 = 512;

/// What every encoder writes through.
pub(crate) struct Output<'w> {
    sink: Box<dyn WriteAt + Send + 'w>,
    /// The offset of address 0.
    pub base: u64,
    /// The first address not yet handed out.
    pub end: Address,
    pub sizes: Sizes,
    /// Whose IDs the references in this file may hold.
    pub file_id: FileId,
    /// In a paged file, the size of a page; otherwise 1.
    page: u64,
    gathered: Vec<u8>,
    gathered_at: Address,
}

impl<'w> Output<'w> {
    pub fn new(
        sink: Box<dyn WriteAt + Send + 'w>,
        base: u64,
        end: Address,
        sizes: Sizes,
        file_id: FileId,
    ) -> Self {
        Self { sink, base, end, sizes, file_id, page: 1, gathered: Vec::new(), gathered_at: end }
    }

    /// Lays space out as in a paged file: what is smaller than a page lies in one, and the rest has its own.
    pub fn use_pages(&mut self, page: u64) {
        self.page = page;
        self.end = self.next_page();
    }

    fn next_page(&self) -> Address {
        self.round_to_page(self.end)
    }

    /// Leaves the rest of the last page unused, and returns the end.
    pub fn close_page(&mut self) -> Result<Address> {
        self.end = self.next_page();
        self.reserve(0)
    }

    /// An empty structure with this file's field widths.
    pub fn fields(&self) -> Fields {
        Fields::new(self.sizes)
    }

    /// Sets `length` bytes aside, to be written later.
    pub fn reserve(&mut self, length: u64) -> Result<Address> {
        let address = if self.end.plus(length) > self.next_page() { self.next_page() } else { self.end };
        let pages = length.checked_next_multiple_of(self.page).unwrap_or(u64::MAX);
        let end = address.plus(if length < self.page { length } else { pages });
        if !self.can_reach(end) {
            let width = self.width();
            return Err(error!(InvalidRequest, "the file would outgrow its addresses of {width} bytes"));
        }
        self.end = end;
        Ok(address)
    }

    /// The bytes that bound an address.
    fn width(&self) -> u64 {
        self.sizes.address.min(self.sizes.length).min(8)
    }

    /// Whether the file's addresses are wide enough for it to end at `end`.
    pub fn can_reach(&self, end: Address) -> bool {
        end.plus(self.base).0 < (u64::MAX >> (64 - 8 * self.width())).min(i64::MAX as u64)
    }

    /// Sets `length` bytes aside, at a multiple of `alignment`.
    pub fn reserve_aligned(&mut self, length: u64, alignment: u64) -> Result<Address> {
        // In a paged file the room may start anywhere, so it is taken with its padding.
        let padding = if self.page > 1 { alignment - 1 } else { self.end.0.wrapping_neg() % alignment };
        Ok(Address(self.reserve(length + padding)?.0.next_multiple_of(alignment)))
    }

    /// `end`, rounded up to a whole page.
    pub fn round_to_page(&self, end: Address) -> Address {
        Address(end.0.checked_next_multiple_of(self.page).unwrap_or(u64::MAX))
    }

    /// Makes the next `length` bytes lie within one sector if they can, for a structure that gets
    /// overwritten.
    pub fn keep_in_sector(&mut self, length: u64) -> Result<()> {
        let left = SECTOR_BYTES - self.end.plus(self.base).0 % SECTOR_BYTES;
        if (left + 1..=SECTOR_BYTES).contains(&length) {
            self.reserve(left)?;
        }
        Ok(())
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<Address> {
        let address = self.reserve(bytes.len() as u64)?;
        self.write(address, bytes)?;
        Ok(address)
    }

    pub fn write(&mut self, address: Address, bytes: &[u8]) -> Result<()> {
        let follows = self.gathered_at.plus(self.gathered.len() as u64) == address;
        if !follows || self.gathered.len() + bytes.len() > GATHER_BYTES {
            self.flush()?;
            self.gathered_at = address;
        }
        if bytes.len() > GATHER_BYTES {
            return self.sink.write_at(address.plus(self.base).0, bytes);
        }
        self.gathered.extend_from_slice(bytes);
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        if !self.gathered.is_empty() {
            self.sink.write_at(self.gathered_at.plus(self.base).0, &self.gathered)?;
            self.gathered.clear();
        }
        Ok(())
    }
}
