//! Files on the debugger's machine, through semihosting. They stand in for a serial port and a memory card.

use core::ffi::CStr;

use h5img::format::{ByteSink, ByteSource, ReadAt, WriteAt};
use h5img::{Error, ErrorKind, Result};
use semihosting::fs::{File, OpenOptions};
use semihosting::io::{self, Read, Seek, SeekFrom, Write};

fn failed(_: io::Error) -> Error {
    Error::new(ErrorKind::Io, "the host cannot open, read or write a file")
}

/// Bytes in order, with no way to seek.
pub struct Port(File);

impl Port {
    pub fn open(name: &CStr) -> Result<Self> {
        File::open(name).map(Self).map_err(failed)
    }

    pub fn create(name: &CStr) -> Result<Self> {
        File::create(name).map(Self).map_err(failed)
    }
}

impl ByteSource for Port {
    fn read_bytes(&mut self, buffer: &mut [u8]) -> Result<usize> {
        self.0.read(buffer).map_err(failed)
    }
}

impl ByteSink for Port {
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(failed)
    }
}

/// Bytes at any offset.
pub struct Card(File);

impl Card {
    pub fn open(name: &CStr) -> Result<Self> {
        File::open(name).map(Self).map_err(failed)
    }

    pub fn create(name: &CStr) -> Result<Self> {
        File::create(name).map(Self).map_err(failed)
    }

    /// Opens a file to read and to change.
    pub fn edit(name: &CStr) -> Result<Self> {
        OpenOptions::new().read(true).write(true).open(name).map(Self).map_err(failed)
    }

    pub fn store(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.at(offset).and_then(|mut file| file.write_all(bytes)).map_err(failed)
    }

    /// There is one thread, so nothing comes between a seek and its transfer.
    fn at(&self, offset: u64) -> io::Result<&File> {
        (&self.0).seek(SeekFrom::Start(offset)).map(|_| &self.0)
    }
}

impl ReadAt for Card {
    fn size(&self) -> Result<u64> {
        Ok(self.0.metadata().map_err(failed)?.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.at(offset).and_then(|mut file| file.read_exact(buffer)).map_err(failed)
    }
}

impl WriteAt for Card {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.store(offset, bytes)
    }
}
