//! Writing to a sink that cannot seek.
//!
//! The superblock comes first but points to things that come last. So the file is first written
//! to memory, with a hole for each large dataset; then it is sent in order, and the holes are
//! filled on the way. The bytes are those that a [`Writer`] gives a file.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt;

use super::Writer;
use super::dataset::to_stored;
use crate::{ByteSink, Result, Sample, SampleType, WriteAt, ensure, error};

/// The place of a deferred dataset's samples.
#[derive(Clone, Copy)]
pub(super) struct Hole {
    pub start: u64,
    pub bytes: u64,
    pub sample: SampleType,
}

/// A file in memory, with holes: the extents that have been written, each with its offset, in order.
#[derive(Default)]
struct SparseFile(Vec<(u64, Vec<u8>)>);

impl WriteAt for SparseFile {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let after = self.0.partition_point(|(start, _)| *start <= offset);
        match after.checked_sub(1).and_then(|before| self.0.get_mut(before)) {
            // A write that changes what is there, such as a checksum, falls within one extent.
            Some((start, extent)) if offset - *start < extent.len() as u64 => {
                extent.write_at(offset - *start, bytes)
            }
            _ => {
                self.0.insert(after, (offset, bytes.to_vec()));
                Ok(())
            }
        }
    }
}

/// A file on its way to a sink that cannot seek, in memory that does not depend on its datasets' sizes.
///
/// ```
/// use h5img_format::{DatasetSpec, SampleType, Stream};
///
/// let mut pipe = Vec::new();
/// let spec = DatasetSpec::new(SampleType::U8, &[480, 640]);
/// let mut stream = Stream::begin(&mut pipe, |writer| writer.defer_dataset("/frame", &spec).map(drop))?;
/// for y in 0..480 {
///     stream.write(&[y as u8; 640])?;
/// }
/// stream.finish()?;
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub struct Stream<S> {
    sink: S,
    extents: VecDeque<(u64, Vec<u8>)>,
    holes: VecDeque<Hole>,
    sent: u64,
}

impl<S: ByteSink> Stream<S> {
    /// Has `describe` write the file, with [`Writer::defer_dataset`] for what is large, and starts to send
    /// it.
    pub fn begin(sink: S, describe: impl FnOnce(&mut Writer<'_>) -> Result<()>) -> Result<Self> {
        let mut metadata = SparseFile::default();
        let mut writer = Writer::new(&mut metadata);
        writer.holes = Some(Vec::new());
        describe(&mut writer)?;
        let holes = writer.holes.take().unwrap_or_default().into();
        writer.finish()?;
        let mut stream = Self { sink, extents: metadata.0.into(), holes, sent: 0 };
        stream.send_to_next_hole()?;
        Ok(stream)
    }

    /// Takes the next samples of the deferred datasets, in the order of those and in row-major order.
    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        let expected = self.holes.front().map_or(T::TYPE, |hole| hole.sample);
        ensure!(expected == T::TYPE, InvalidRequest, "the dataset holds {expected}, not {}", T::TYPE);
        self.write_bytes(bytemuck::cast_slice(samples))
    }

    /// As [`write`](Self::write), with bytes in the machine's order. One call stays within one dataset.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let hole =
            self.holes.front().filter(|hole| bytes.len() as u64 <= hole.start + hole.bytes - self.sent);
        let hole = hole.ok_or_else(|| {
            error!(InvalidRequest, "the dataset was given more samples than its shape holds")
        })?;
        self.sink.write_bytes(&to_stored(hole.sample, bytes)?)?;
        self.sent += bytes.len() as u64;
        self.send_to_next_hole()
    }

    /// Checks that the file is whole, and returns the sink.
    pub fn finish(mut self) -> Result<S> {
        ensure!(
            self.holes.is_empty(),
            InvalidRequest,
            "a dataset was given fewer samples than its shape holds"
        );
        self.sink.flush_bytes()?;
        Ok(self.sink)
    }

    fn send_to_next_hole(&mut self) -> Result<()> {
        loop {
            if let Some((_, bytes)) = self.extents.pop_front_if(|(start, _)| *start == self.sent) {
                self.sink.write_bytes(&bytes)?;
                self.sent += bytes.len() as u64;
            } else if self.holes.pop_front_if(|hole| hole.start + hole.bytes <= self.sent).is_none() {
                let is_done_or_waiting =
                    self.holes.front().map_or(self.extents.is_empty(), |hole| hole.start <= self.sent);
                ensure!(
                    is_done_or_waiting,
                    InvalidRequest,
                    "a stream cannot skip a dataset that was abandoned"
                );
                return Ok(());
            }
        }
    }
}

impl<S> fmt::Debug for Stream<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("sent", &self.sent).finish_non_exhaustive()
    }
}
