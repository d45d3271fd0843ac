//! Writing an array as a `.npy` file.

use h5img_format::{ByteSink, Result, SampleType, ensure};

use super::header::{Element, Header};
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
    /// Writes the header of an array whose sizes are `shape`, slowest first. If it is `complex`, each
    /// element is two samples, which must be `f32` or `f64`.
    pub fn new(mut sink: S, shape: &[u64], sample_type: SampleType, complex: bool) -> Result<Self> {
        let element = if complex { Element::Complex(sample_type) } else { Element::Real(sample_type) };
        let header = Header { element, big_endian: false, fortran_order: false, shape: shape.to_vec() };
        let left = header.data_bytes()?;
        sink.write_bytes(&header.encode()?)?;
        Ok(Self { sink, sample: sample_type, left })
    }

    /// Writes the next samples. Their length is a multiple of a sample's size.
    pub fn write(&mut self, samples: &[u8]) -> Result<()> {
        const PIECE_BYTES: usize = 4096;
        self.left = super::left_after(self.left, samples, self.sample)?;
        if cfg!(target_endian = "little") {
            return self.sink.write_bytes(samples);
        }
        samples.chunks(PIECE_BYTES).try_for_each(|piece| {
            let mut piece = piece.to_vec();
            self.sample.swap_bytes(&mut piece);
            self.sink.write_bytes(&piece)
        })
    }

    /// Checks that every sample has come, flushes the sink and gives it back.
    pub fn finish(mut self) -> Result<S> {
        let missing = self.left / self.sample.size() as u64;
        ensure!(missing == 0, InvalidRequest, "{missing} of the array's samples were not written");
        self.sink.flush_bytes()?;
        Ok(self.sink)
    }
}

impl<S: ByteSink> RowSink for Writer<S> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.write(rows)
    }
}
