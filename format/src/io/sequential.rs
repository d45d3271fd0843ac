//! Bytes in order, as every format but HDF5 needs them.

use crate::Result;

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
        use crate::base::checked::{copy, part_mut, split};

        let (bytes, rest) = split(self, self.len().min(buffer.len()))?;
        copy(part_mut(buffer, ..bytes.len())?, bytes)?;
        *self = rest;
        Ok(bytes.len())
    }
}

#[cfg(not(feature = "std"))]
impl ByteSink for alloc::vec::Vec<u8> {
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        crate::WriteAt::write_at(self, self.len() as u64, bytes)
    }
}

#[cfg(not(feature = "std"))]
impl ByteSink for &mut alloc::vec::Vec<u8> {
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).write_bytes(bytes)
    }
}
