//! Bytes at any offset, as HDF5 needs them.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::checked;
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
    fn lend(&self, offset: u64, length: usize) -> Option<&[u8]> {
        let _ = (offset, length);
        None
    }

    /// Whether [`prefetch`](Self::prefetch) is to be called. Finding the ranges costs a little time.
    fn wants_prefetch(&self) -> bool {
        false
    }

    /// Says which bytes of samples are about to be read, in that order, so that a slow source can fetch them
    /// together. The same bytes may be announced more than once.
    fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        let _ = ranges;
        Ok(())
    }

    /// Forgets what it has kept of a file that another program is changing, and returns whether one is.
    #[doc(hidden)]
    fn refresh(&self) -> bool {
        false
    }

    /// The bytes past [`size`](Self::size) that the last [`refresh`](Self::refresh) found.
    #[doc(hidden)]
    fn growth(&self) -> u64 {
        0
    }
}

impl ReadAt for [u8] {
    fn size(&self) -> Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let bytes =
            self.lend(offset, buffer.len()).ok_or_else(|| error!(Truncated, "the file is truncated"))?;
        checked::copy(buffer, bytes)
    }

    fn lend(&self, offset: u64, length: usize) -> Option<&[u8]> {
        self.get(usize::try_from(offset).ok()?..)?.get(..length)
    }
}

macro_rules! read_through {
    ($($(#[$attribute:meta])* [$($generics:tt)*] $type:ty => $inner:ty;)*) => {$(
        $(#[$attribute])*
        impl<$($generics)*> ReadAt for $type {
            fn size(&self) -> Result<u64> {
                <$inner>::size(self)
            }

            fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
                <$inner>::read_at(self, offset, buffer)
            }

            fn lend(&self, offset: u64, length: usize) -> Option<&[u8]> {
                <$inner>::lend(self, offset, length)
            }

            fn wants_prefetch(&self) -> bool {
                <$inner>::wants_prefetch(self)
            }

            fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
                <$inner>::prefetch(self, ranges)
            }

            fn refresh(&self) -> bool {
                <$inner>::refresh(self)
            }

            fn growth(&self) -> u64 {
                <$inner>::growth(self)
            }
        }
    )*};
}

read_through! {
    [] Vec<u8> => [u8];
    [const N: usize] [u8; N] => [u8];
    [T: ReadAt + ?Sized] &T => T;
    [T: ReadAt + ?Sized] alloc::boxed::Box<T> => T;
    [T: ReadAt + ?Sized] alloc::sync::Arc<T> => T;
    #[cfg(feature = "mmap")] [] Map => [u8];
}

/// A mapped file. It is wrapped so that the version of `memmap2` is no part of the API.
#[cfg(feature = "mmap")]
pub(crate) struct Map(pub memmap2::Mmap);

#[cfg(feature = "mmap")]
impl core::ops::Deref for Map {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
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

    /// Whether it is known to hold bytes that a new file would overwrite.
    fn holds_data(&self) -> bool {
        false
    }
}

impl WriteAt for Vec<u8> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let full = || error!(Limit, "the system has no memory for the file");
        let start = usize::try_from(offset).map_err(|_| full())?;
        self.try_reserve(start.saturating_add(bytes.len()).saturating_sub(self.len())).map_err(|_| full())?;
        self.resize(self.len().max(start), 0);
        let old = self.get_mut(start..).unwrap_or_default();
        let (over, after) = checked::split(bytes, old.len().min(bytes.len()))?;
        checked::copy(checked::part_mut(old, ..over.len())?, over)?;
        self.extend_from_slice(after);
        Ok(())
    }

    fn holds_data(&self) -> bool {
        !self.is_empty()
    }
}

impl<T: WriteAt + ?Sized> WriteAt for &mut T {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        (**self).write_at(offset, bytes)
    }

    fn holds_data(&self) -> bool {
        (**self).holds_data()
    }
}

#[cfg(feature = "std")]
impl WriteAt for &std::fs::File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        use std::io::{Seek, SeekFrom, Write};

        self.seek(SeekFrom::Start(offset))?;
        self.write_all(bytes)?;
        // A device such as /dev/null has no position.
        let is_in_place =
            self.stream_position()? == offset + bytes.len() as u64 || !self.metadata()?.is_file();
        crate::ensure!(
            is_in_place,
            InvalidRequest,
            "the file is open in append mode, but HDF5 is not written in order"
        );
        Ok(())
    }

    fn holds_data(&self) -> bool {
        self.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)
    }
}

#[cfg(feature = "std")]
impl WriteAt for std::fs::File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        (&*self).write_at(offset, bytes)
    }

    fn holds_data(&self) -> bool {
        <&Self>::holds_data(&self)
    }
}
