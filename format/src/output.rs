//! The file being written, by address: space is handed out from its end, and small writes are gathered.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::fields::{Address, Fields, Sizes};
use crate::{Result, WriteAt, error};

/// Writes below this size are gathered. Firmware has no memory to spare for that.
const GATHER_BYTES: usize = if cfg!(feature = "std") { 64 << 10 } else { 0 };

/// What every encoder writes through.
pub(crate) struct Output<'w> {
    sink: Box<dyn WriteAt + 'w>,
    /// The offset of address 0.
    base: u64,
    /// The first address not yet handed out.
    pub end: Address,
    pub sizes: Sizes,
    gathered: Vec<u8>,
    gathered_at: Address,
}

impl<'w> Output<'w> {
    pub fn new(sink: Box<dyn WriteAt + 'w>, base: u64, end: Address, sizes: Sizes) -> Self {
        Self { sink, base, end, sizes, gathered: Vec::new(), gathered_at: end }
    }

    /// An empty structure with this file's field widths.
    pub fn fields(&self) -> Fields {
        Fields::new(self.sizes)
    }

    /// Sets `length` bytes aside, to be written later.
    pub fn reserve(&mut self, length: u64) -> Result<Address> {
        let width = self.sizes.address.min(self.sizes.length).min(8);
        let most = (u64::MAX >> (64 - 8 * width)).min(i64::MAX as u64);
        let address = self.end;
        let end = address.plus(length);
        if end.plus(self.base).0 >= most {
            return Err(error!(InvalidRequest, "the file would outgrow its addresses of {width} bytes"));
        }
        self.end = end;
        Ok(address)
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
