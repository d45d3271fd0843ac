//! A new file whose disk space is reserved ahead of its writes.
//!
//! Otherwise ext4 reserves each block as it is written, which is a quarter of the time of a large write.

use std::fs;
use std::sync::{Mutex, PoisonError};

use h5img::Result;
use h5img::format::{Editable, ReadAt};

/// A smaller file is not worth it.
const LEAST_BYTES: u64 = 4 << 20;
/// The most that is reserved beyond what is written.
const MOST_SPARE_BYTES: u64 = 64 << 20;

pub struct Reserving<'a> {
    file: &'a fs::File,
    /// How far the reserved space reaches.
    reserved: Mutex<u64>,
}

impl<'a> Reserving<'a> {
    pub fn new(file: &'a fs::File) -> Self {
        Self { file, reserved: Mutex::new(LEAST_BYTES) }
    }
}

/// Reserves space without changing the file's size. It only saves time, so a failure does not matter.
#[cfg(target_os = "linux")]
fn reserve(file: &fs::File, offset: u64, bytes: u64) {
    let _ = rustix::fs::fallocate(file, rustix::fs::FallocateFlags::KEEP_SIZE, offset, bytes);
}

#[cfg(not(target_os = "linux"))]
fn reserve(_file: &fs::File, _offset: u64, _bytes: u64) {}

impl ReadAt for Reserving<'_> {
    fn size(&self) -> Result<u64> {
        self.file.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.file.read_at(offset, buffer)
    }
}

impl Editable for Reserving<'_> {
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let mut reserved = self.reserved.lock().unwrap_or_else(PoisonError::into_inner);
        let end = offset + bytes.len() as u64;
        if end > *reserved {
            let wanted = end + end.min(MOST_SPARE_BYTES);
            reserve(self.file, *reserved, wanted - *reserved);
            *reserved = wanted;
        }
        self.file.store_at(offset, bytes)
    }

    fn set_size(&self, size: u64) -> Result<()> {
        self.file.set_size(size)
    }

    fn sync(&self) -> Result<()> {
        self.file.sync()
    }
}

impl Drop for Reserving<'_> {
    fn drop(&mut self) {
        // Setting the size that it has gives back the space beyond.
        let _ = self.size().and_then(|size| self.set_size(size));
    }
}
