//! A small disk in memory.

use std::sync::Mutex;

use h5img_format::{Editable, ReadAt, Result, WriteAt};

const MOST_BYTES: u64 = 2 << 20;

/// Pages can be vast, and on a real disk the gaps between them cost nothing. This one is simply full.
pub struct Disk(pub Mutex<Vec<u8>>);

fn check_room(end: u64) -> Result<()> {
    if end <= MOST_BYTES { Ok(()) } else { Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into()) }
}

impl ReadAt for Disk {
    fn size(&self) -> Result<u64> {
        self.0.lock().unwrap().size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.0.lock().unwrap().read_at(offset, buffer)
    }
}

impl Editable for Disk {
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        check_room(offset + bytes.len() as u64)?;
        self.0.lock().unwrap().write_at(offset, bytes)
    }

    fn set_size(&self, size: u64) -> Result<()> {
        check_room(size).map(|()| self.0.lock().unwrap().resize(size as usize, 0))
    }

    fn sync(&self) -> Result<()> {
        Ok(())
    }
}
