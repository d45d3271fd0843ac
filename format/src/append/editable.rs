//! Storage that can be changed in place.

use alloc::sync::Arc;

use crate::{ReadAt, Result, WriteAt};

/// Bytes that an [`Appender`](crate::Appender) or a recorder can read, overwrite and extend: a file, a flash partition.
///
/// The old content is read while the new is written, so every method takes `&self`.
pub trait Editable: ReadAt {
    /// Writes all of `bytes` at `offset`. A write past the end leaves zeros in the gap.
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()>;

    /// Cuts the bytes off at `size`, or extends them to it with zeros.
    fn set_size(&self, size: u64) -> Result<()>;

    /// Returns once every change so far would outlast a power cut.
    fn sync(&self) -> Result<()>;
}

macro_rules! edit_through {
    ($($type:ty),*) => {$(
        impl<T: Editable + ?Sized> Editable for $type {
            fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
                (**self).store_at(offset, bytes)
            }

            fn set_size(&self, size: u64) -> Result<()> {
                (**self).set_size(size)
            }

            fn sync(&self) -> Result<()> {
                (**self).sync()
            }
        }
    )*};
}

edit_through!(&T, Arc<T>);

/// It must be open for reading and writing, and not in append mode. No lock is taken.
#[cfg(all(feature = "std", any(unix, windows)))]
impl Editable for std::fs::File {
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        Ok(write_all_at(self, bytes, offset)?)
    }

    fn set_size(&self, size: u64) -> Result<()> {
        Ok(self.set_len(size)?)
    }

    fn sync(&self) -> Result<()> {
        Ok(self.sync_data()?)
    }
}

// These do not go by the file's cursor, which on Windows another thread's read would move.
#[cfg(all(feature = "std", unix))]
fn write_all_at(file: &std::fs::File, bytes: &[u8], offset: u64) -> std::io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(all(feature = "std", windows))]
fn write_all_at(file: &std::fs::File, mut bytes: &[u8], mut offset: u64) -> std::io::Result<()> {
    while !bytes.is_empty() {
        match std::os::windows::fs::FileExt::seek_write(file, bytes, offset)? {
            0 => return Err(std::io::ErrorKind::WriteZero.into()),
            count => (bytes, offset) = (bytes.get(count..).unwrap_or_default(), offset + count as u64),
        }
    }
    Ok(())
}

/// The storage as a [`Writer`](crate::Writer) sees it.
pub(crate) struct Sink<'s>(pub Arc<dyn Editable + 's>);

impl WriteAt for Sink<'_> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.0.store_at(offset, bytes)
    }
}
