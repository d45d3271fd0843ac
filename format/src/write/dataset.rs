//! One dataset being written: its samples as they come, and then its header.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;

use super::Writer;
use super::chunks::ChunkWriter;
use super::spec::{Attributes, DatasetSpec};
use crate::disk::fields::Address;
use crate::disk::output::Output;
use crate::message::datatype::NewDatatype;
use crate::message::{MessageType, dataspace, fill_value, layout};
use crate::object::header::NewHeader;
use crate::structure::pipeline;
use crate::{Filter, ObjectId, ObjectPath, Result, Sample, SampleType, ensure, error};

/// A dataset's header, lacking only its layout.
pub(super) struct Header(NewHeader);

impl Header {
    pub fn new(
        output: &Output<'_>,
        datatype: NewDatatype,
        shape: &[u64],
        attributes: &Attributes,
    ) -> Result<Self> {
        dataspace::check_fits(shape, output.sizes)?;
        let mut header = attributes.start_header(output)?;
        header.message(MessageType::DATASPACE, |fields| dataspace::encode(shape, fields))?;
        header.message(MessageType::DATATYPE, |fields| datatype.encode(fields))?;
        Ok(Self(header))
    }

    pub fn of(output: &Output<'_>, spec: &DatasetSpec) -> Result<Self> {
        Self::new(output, NewDatatype::Number(spec.sample), &spec.shape, &spec.attributes)
    }

    pub fn contiguous(mut self, address: Address, bytes: u64) -> Result<Vec<u8>> {
        self.0.message(MessageType::FILL_VALUE, |fields| fill_value::encode(false, fields))?;
        self.0.message(MessageType::LAYOUT, |fields| {
            layout::encode_contiguous((bytes > 0).then_some(address), bytes, fields)
        })?;
        Ok(self.0.encode().bytes)
    }

    pub fn chunked(
        mut self,
        tree: Address,
        shape: &[u64],
        element_bytes: u64,
        filters: &[Filter],
    ) -> Result<Vec<u8>> {
        self.0.message(MessageType::FILL_VALUE, |fields| fill_value::encode(true, fields))?;
        if !filters.is_empty() {
            self.0.message(MessageType::PIPELINE, |fields| pipeline::encode(filters, fields))?;
        }
        self.0.message(MessageType::LAYOUT, |fields| {
            layout::encode_chunked(Some(tree), shape, element_bytes, fields)
        })?;
        Ok(self.0.encode().bytes)
    }
}

/// Takes a dataset's samples in pieces of any size; made by [`Writer::begin_dataset`].
///
/// It buffers only the chunks in progress. End it with [`finish`](Self::finish) or [`abandon`](Self::abandon): if
/// it is only dropped, the file cannot be finished.
pub struct DatasetWriter<'a, 'w> {
    writer: &'a mut Writer<'w>,
    path: ObjectPath,
    header: Header,
    sample: SampleType,
    /// The size of the slowest dimension.
    planes: u64,
    bytes: u64,
    /// The bytes taken so far by each of the equal parts that are filled side by side.
    lanes: Vec<u64>,
    body: Body,
}

enum Body {
    Contiguous(Address),
    Chunked(alloc::boxed::Box<ChunkWriter>),
    /// A write failed, so the dataset has a gap.
    Failed,
}

impl<'a, 'w> DatasetWriter<'a, 'w> {
    pub(super) fn begin(writer: &'a mut Writer<'w>, path: ObjectPath, spec: &DatasetSpec) -> Result<Self> {
        let bytes = spec.checked_bytes()?;
        let header = Header::of(&writer.output, spec)?;
        let body = match &spec.chunks {
            Some((chunk, compression)) if bytes > 0 => {
                Body::Chunked(ChunkWriter::new(spec, chunk, compression, &writer.budget)?.into())
            }
            _ => Body::Contiguous(writer.output.reserve(bytes)?),
        };
        let planes = spec.shape.first().copied().unwrap_or(1);
        writer.unfinished.push(path.clone());
        Ok(Self { writer, path, header, sample: spec.sample, planes, bytes, lanes: Vec::new(), body })
    }

    /// The path that it is written at.
    pub fn path(&self) -> &ObjectPath {
        &self.path
    }

    /// Takes the next samples, in row-major order.
    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        if T::TYPE != self.sample {
            return Err(
                error!(InvalidRequest, "it holds {}, not {}", self.sample, T::TYPE).in_object(&self.path)
            );
        }
        self.write_bytes(bytemuck::cast_slice(samples))
    }

    /// Takes the next samples, as bytes in the machine's order.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_lane(0, 1, bytes).map_err(|error| error.in_object(&self.path))
    }

    /// Takes the next samples of one index of the slowest dimension, such as one colour's plane.
    ///
    /// Planes can be filled in turn, a row of each at a time. No chunk may span two, and a dataset is
    /// written either this way or in row-major order.
    #[doc(hidden)]
    pub fn write_plane_bytes(&mut self, plane: u64, bytes: &[u8]) -> Result<()> {
        self.write_lane(plane, self.planes, bytes).map_err(|error| error.in_object(&self.path))
    }

    fn write_lane(&mut self, lane: u64, lanes: u64, bytes: &[u8]) -> Result<()> {
        if self.lanes.is_empty() {
            self.lanes = self.writer.budget.vec(lanes, "planes")?;
        }
        ensure!(
            self.lanes.len() as u64 == lanes,
            InvalidRequest,
            "it is written either by planes or in row-major order"
        );
        let taken = usize::try_from(lane).ok().and_then(|lane| self.lanes.get_mut(lane));
        let taken = taken.ok_or_else(|| error!(InvalidRequest, "it has no plane {lane}"))?;
        let lane_bytes = self.bytes / lanes;
        ensure!(
            bytes.len() as u64 <= lane_bytes - *taken,
            InvalidRequest,
            "it was given more samples than its shape holds"
        );
        let bytes = to_stored(self.sample, bytes)?;
        let offset = lane * lane_bytes + *taken;
        let outcome = match &mut self.body {
            Body::Contiguous(address) => self.writer.output.write(address.plus(offset), &bytes),
            Body::Chunked(chunks) => chunks.write(&mut self.writer.output, lane_bytes, offset, &bytes),
            Body::Failed => Err(failed()),
        };
        *taken += bytes.len() as u64;
        outcome.inspect_err(|_| self.body = Body::Failed)
    }

    /// Leaves the dataset out of the file. What was written of it stays as unused space.
    pub fn abandon(self) {
        self.writer.unfinished.pop();
    }

    /// Finishes it if its samples were `written`, and abandons it otherwise.
    #[doc(hidden)]
    pub fn end(self, written: Result<()>) -> Result<ObjectId> {
        match written {
            Ok(()) => self.finish(),
            Err(error) => {
                self.abandon();
                Err(error)
            }
        }
    }

    /// Adds the dataset to the file, and returns what a reference to it holds. If that fails, it is abandoned.
    pub fn finish(self) -> Result<ObjectId> {
        let Self { writer, path, header, sample, bytes, lanes, body, .. } = self;
        writer.unfinished.pop();
        let finish = || {
            let (given, needed) =
                (lanes.iter().sum::<u64>() / sample.size() as u64, bytes / sample.size() as u64);
            ensure!(given == needed, InvalidRequest, "it was given {given} samples of {needed}");
            let header = match body {
                Body::Contiguous(address) => header.contiguous(address, bytes)?,
                Body::Chunked(chunks) => chunks.finish(&mut writer.output, writer.ranks.chunk, header)?,
                Body::Failed => return Err(failed()),
            };
            writer.link(&path, header)
        };
        finish().map_err(|error| error.in_object(&path))
    }
}

fn failed() -> crate::Error {
    error!(InvalidRequest, "an earlier write to it failed")
}

/// Whole samples in the machine's order, as the file stores them.
pub(super) fn to_stored(sample: SampleType, bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let count = bytes.len();
    ensure!(count.is_multiple_of(sample.size()), InvalidRequest, "{count} bytes are not whole samples");
    Ok(sample.little_endian(bytes))
}

impl fmt::Debug for DatasetWriter<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DatasetWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
