//! Writing an array as a `.npy` file.

use h5img_format::{ByteSink, ElementType, Result, SampleType, ensure};

use super::header::Header;
use crate::rows::RowSink;

/// Writes the bytes that `numpy.save` would on a little-endian machine.
///
/// Each call goes straight to the sink. See the [module](super) for an example.
#[derive(Debug)]
pub struct Writer<S> {
    sink: S,
    sample: SampleType,
    left: u64,
}

impl<S: ByteSink> Writer<S> {
    /// Writes the header of an array whose sizes are `shape`, slowest first. Its elements are numbers,
    /// booleans of one byte, or complex numbers of two `f32` or `f64` samples.
    pub fn new(mut sink: S, shape: &[u64], element: ElementType) -> Result<Self> {
        let header = Header { element, big_endian: false, fortran_order: false, shape: shape.to_vec() };
        let left = header.data_bytes()?;
        sink.write_bytes(&header.encode()?)?;
        Ok(Self { sink, sample: header.sample_type(), left })
    }

    /// Writes the next samples. Their length is a multiple of a sample's size.
    pub fn write_bytes(&mut self, samples: &[u8]) -> Result<()> {
        self.left = super::left_after(self.left, samples, self.sample)?;
        self.sink.write_bytes(&self.sample.little_endian(samples))
    }

    /// Checks that every sample was written, flushes the sink and gives it back.
    pub fn finish(mut self) -> Result<S> {
        let missing = self.left / self.sample.size() as u64;
        ensure!(missing == 0, InvalidRequest, "{missing} of the array's samples were not written");
        self.sink.flush_bytes()?;
        Ok(self.sink)
    }
}

impl<S: ByteSink> RowSink for Writer<S> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.write_bytes(rows)
    }
}
