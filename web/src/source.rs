//! Bytes that JavaScript holds.

use alloc::string::String;
use core::ops::Range;

use h5img::format::{ByteSource, FileSet, ReadAt};
use h5img::{Error, ErrorKind, Result};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// Bytes that can be read at any offset.
    pub type Source;

    #[wasm_bindgen(method, getter, js_name = size)]
    fn bytes(this: &Source) -> f64;

    /// Opens it if it is not open yet, or says why it could not. Its size is known after that.
    #[wasm_bindgen(method)]
    fn prepare(this: &Source) -> Option<String>;

    /// Fills `target`, or says why it could not. An exception would skip Rust's destructors.
    #[wasm_bindgen(method)]
    fn fill(this: &Source, offset: f64, target: &mut [u8]) -> Option<String>;

    /// Whether its bytes are awaited, so that it must be told of all that a read needs.
    #[wasm_bindgen(method, getter, js_name = isRemote)]
    fn is_remote(this: &Source) -> bool;

    /// Announces a read, and says whether its bytes have come.
    #[wasm_bindgen(method)]
    fn announce(this: &Source, start: f64, end: f64) -> bool;
}

impl ReadAt for Source {
    fn size(&self) -> Result<u64> {
        succeeded(self.prepare()).map(|()| self.bytes() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        succeeded(self.fill(offset as f64, buffer))
    }

    fn wants_prefetch(&self) -> bool {
        self.is_remote()
    }

    fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        let missing = ranges.iter().filter(|range| !self.announce(range.start as f64, range.end as f64));
        if missing.count() == 0 { Ok(()) } else { Err(Error::new(ErrorKind::Io, "")) }
    }
}

fn succeeded(failure: Option<String>) -> Result<()> {
    failure.map_or(Ok(()), |cause| Err(Error::new(ErrorKind::Io, cause)))
}

/// The other files that a file may lead to.
#[wasm_bindgen]
#[derive(Default)]
pub struct Others(FileSet);

#[wasm_bindgen]
impl Others {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, name: String, source: Source) {
        self.0 = core::mem::take(&mut self.0).with_file(name, source);
    }
}

impl From<Others> for FileSet {
    fn from(others: Others) -> Self {
        others.0
    }
}

/// A [`Source`] read from its start to its end.
pub struct Sequential<'a> {
    source: &'a Source,
    offset: u64,
}

impl<'a> Sequential<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, offset: 0 }
    }
}

impl ByteSource for Sequential<'_> {
    fn read_bytes(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let count = self.source.size()?.saturating_sub(self.offset).min(buffer.len() as u64);
        self.source.read_at(self.offset, buffer.get_mut(..count as usize).unwrap_or_default())?;
        self.offset += count;
        Ok(count as usize)
    }
}
