//! Where bytes come from and go to: positioned access for HDF5, streams for everything else.

use alloc::vec::Vec;

use crate::{Result, error};

/// Bytes that can be read at any offset: a slice, a file, a memory map, range requests.
///
/// ```
/// use h5img_format::{ReadAt, Result};
///
/// struct Blank(u64);
///
/// impl ReadAt for Blank {
///     fn size(&self) -> Result<u64> {
///         Ok(self.0)
///     }
///
///     fn read_at(&self, _offset: u64, buffer: &mut [u8]) -> Result<()> {
///         buffer.fill(0);
///         Ok(())
///     }
/// }
/// ```
pub trait ReadAt: Send + Sync {
    /// How many bytes there are.
    fn size(&self) -> Result<u64>;

    /// Fills all of `buffer` from `offset`. No read goes past [`size`](Self::size).
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;

    /// The `length` bytes at `offset`, if they are in memory already. Lending them saves a copy.
    fn lend(&self, _offset: u64, _length: usize) -> Option<&[u8]> {
        None
    }
}

impl ReadAt for [u8] {
    fn size(&self) -> Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let bytes =
            self.lend(offset, buffer.len()).ok_or_else(|| error!(Truncated, "the file is truncated"))?;
        buffer.copy_from_slice(bytes);
        Ok(())
    }

    fn lend(&self, offset: u64, length: usize) -> Option<&[u8]> {
        self.get(usize::try_from(offset).ok()?..)?.get(..length)
    }
}

macro_rules! read_through {
    ($($(#[$attribute:meta])* [$($generics:tt)*] $type:ty;)*) => {$(
        $(#[$attribute])*
        impl<$($generics)*> ReadAt for $type {
            fn size(&self) -> Result<u64> {
                (**self).size()
            }

            fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
                (**self).read_at(offset, buffer)
            }

            fn lend(&self, offset: u64, length: usize) -> Option<&[u8]> {
                (**self).lend(offset, length)
            }
        }
    )*};
}

read_through! {
    [] Vec<u8>;
    [T: ReadAt + ?Sized] &T;
    [T: ReadAt + ?Sized] alloc::boxed::Box<T>;
    [T: ReadAt + ?Sized] alloc::sync::Arc<T>;
    #[cfg(feature = "mmap")] [] memmap2::Mmap;
}

#[cfg(all(feature = "std", any(unix, windows)))]
impl ReadAt for std::fs::File {
    fn size(&self) -> Result<u64> {
        Ok(self.metadata()?.len())
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        Ok(std::os::unix::fs::FileExt::read_exact_at(self, buffer, offset)?)
    }

    #[cfg(windows)]
    fn read_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        while !buffer.is_empty() {
            let count = std::os::windows::fs::FileExt::seek_read(self, buffer, offset)?;
            crate::ensure!(count > 0, Truncated, "the file is truncated");
            buffer = buffer.get_mut(count..).unwrap_or_default();
            offset += count as u64;
        }
        Ok(())
    }
}

/// Bytes that can be written at any offset: a vector, a file.
pub trait WriteAt {
    /// Writes all of `bytes` at `offset`. A write past the end leaves zeros in the gap.
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()>;
}

impl WriteAt for Vec<u8> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let full = || error!(Limit, "the system has no memory for the file");
        let start = usize::try_from(offset).map_err(|_| full())?;
        self.try_reserve(start.saturating_add(bytes.len()).saturating_sub(self.len())).map_err(|_| full())?;
        self.resize(self.len().max(start), 0);
        let old = self.get_mut(start..).unwrap_or_default();
        let (over, after) = bytes.split_at(old.len().min(bytes.len()));
        old.split_at_mut(over.len()).0.copy_from_slice(over);
        self.extend_from_slice(after);
        Ok(())
    }
}

impl<T: WriteAt + ?Sized> WriteAt for &mut T {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        (**self).write_at(offset, bytes)
    }
}

#[cfg(feature = "std")]
impl WriteAt for &std::fs::File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        std::io::Seek::seek(self, std::io::SeekFrom::Start(offset))?;
        Ok(std::io::Write::write_all(self, bytes)?)
    }
}

#[cfg(feature = "std")]
impl WriteAt for std::fs::File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        (&*self).write_at(offset, bytes)
    }
}

/// A stream to read. With `std`, every [`std::io::Read`] is one; without, `&[u8]` is.
pub trait ByteSource {
    /// Reads into the start of `buffer` and returns how many bytes came. Zero means the end.
    fn read_bytes(&mut self, buffer: &mut [u8]) -> Result<usize>;
}

/// A stream to write. With `std`, every [`std::io::Write`] is one; without, `Vec<u8>` and `&mut Vec<u8>` are.
pub trait ByteSink {
    /// Writes all of `bytes`.
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()>;

    /// Passes on anything that the sink has buffered. Writers call it when they finish.
    fn flush_bytes(&mut self) -> Result<()> {
        Ok(())
    }
}

#[cfg(feature = "std")]
impl<T: std::io::Read + ?Sized> ByteSource for T {
    fn read_bytes(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.read(buffer) {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                outcome => return Ok(outcome?),
            }
        }
    }
}

#[cfg(feature = "std")]
impl<T: std::io::Write + ?Sized> ByteSink for T {
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.write_all(bytes)?)
    }

    fn flush_bytes(&mut self) -> Result<()> {
        Ok(self.flush()?)
    }
}

#[cfg(not(feature = "std"))]
impl ByteSource for &[u8] {
    fn read_bytes(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let (bytes, rest) = self.split_at(self.len().min(buffer.len()));
        buffer.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        *self = rest;
        Ok(bytes.len())
    }
}

#[cfg(not(feature = "std"))]
impl ByteSink for Vec<u8> {
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_at(self.len() as u64, bytes)
    }
}

#[cfg(not(feature = "std"))]
impl ByteSink for &mut Vec<u8> {
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).write_bytes(bytes)
    }
}
