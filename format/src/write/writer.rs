//! A new file, written one object at a time.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::dataset::{DatasetWriter, Header};
use super::group::{Host, Member, NewGroup};
use super::spec::{Attributes, DatasetSpec, GroupSpec};
use super::stream::Hole;
use crate::disk::fields::{Address, Sizes};
use crate::disk::output::Output;
use crate::structure::superblock::{self, NodeRanks, Superblock};
use crate::types::id::FileId;
use crate::{Budget, Limits, ObjectId, ObjectPath, Result, Sample, Value, WriteAt, ensure, error};

/// Writes an HDF5 file. Nothing can read it until [`finish`](Self::finish) has been called.
///
/// ```
/// use h5img_format::{DatasetSpec, SampleType, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// let mut rows = writer.begin_dataset("/scan/frame", &DatasetSpec::new(SampleType::U8, &[480, 640]))?;
/// for y in 0..480 {
///     rows.write(&[y as u8; 640])?;
/// }
/// rows.finish()?;
/// writer.finish()?;
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub struct Writer<'w> {
    pub(crate) output: Output<'w>,
    pub(crate) ranks: NodeRanks,
    pub(crate) root: NewGroup,
    /// Takes the place of `root` when an existing file is added to.
    pub(crate) host: Option<Host<'w>>,
    pub(crate) budget: Budget,
    /// Where deferred samples go, if this writes the metadata of a [`Stream`](super::Stream).
    pub(super) holes: Option<Vec<Hole>>,
    /// The datasets that were begun, and neither finished nor abandoned.
    pub(super) unfinished: Vec<ObjectPath>,
    /// Whether the sink held something already, so that nothing may be written.
    is_occupied: bool,
}

impl<'w> Writer<'w> {
    /// Starts a file in `sink`: a `&mut Vec<u8>`, a new `std::fs::File`. Its writes are buffered.
    ///
    /// If the sink is not empty, every write fails. An [`Appender`](crate::Appender) adds to a file.
    pub fn new(sink: impl WriteAt + Send + 'w) -> Self {
        Self::with_limits(sink, &Limits::default())
    }

    /// As [`new`](Self::new), with `limits` on the memory that it uses to gather samples into chunks. Set them
    /// when the shapes of the datasets come from untrusted input.
    pub fn with_limits(sink: impl WriteAt + Send + 'w, limits: &Limits) -> Self {
        let (start, is_occupied) = (Address(superblock::WRITTEN_BYTES), sink.holds_data());
        let output = Output::new(Box::new(sink), 0, start, Sizes::WIDE, FileId::unique());
        Self { is_occupied, ..Self::on(output, NodeRanks::DEFAULT, Budget::new(limits), None) }
    }

    /// Writes a new file, or past the end of a `host`.
    pub(crate) fn on(output: Output<'w>, ranks: NodeRanks, budget: Budget, host: Option<Host<'w>>) -> Self {
        Self {
            output,
            ranks,
            root: NewGroup::default(),
            host,
            budget,
            holes: None,
            unfinished: Vec::new(),
            is_occupied: false,
        }
    }

    /// Checks that a new object could be written at `path`, and writes nothing. The error's kind is
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) only if changing the path's last name could help.
    pub fn check_free(&self, path: impl AsRef<[u8]>) -> Result<()> {
        self.free_path(path.as_ref()).map(drop)
    }

    /// Makes a group. Do it before anything is written into it.
    pub fn create_group(&mut self, path: impl AsRef<[u8]>, spec: &GroupSpec) -> Result<()> {
        let path = self.free_path(path.as_ref())?;
        spec.attributes.start_header(&self.output).map_err(|error| error.in_object(&path))?;
        self.insert(&path, Member::Group(NewGroup { spec: spec.clone(), ..NewGroup::default() }))
    }

    /// Starts a dataset, whose samples then come in pieces.
    pub fn begin_dataset(
        &mut self,
        path: impl AsRef<[u8]>,
        spec: &DatasetSpec,
    ) -> Result<DatasetWriter<'_, 'w>> {
        let path = self.free_path(path.as_ref())?;
        DatasetWriter::begin(self, path.clone(), spec).map_err(|error| error.in_object(&path))
    }

    /// Writes a dataset whose samples are all at hand, in row-major order.
    pub fn write_dataset<T: Sample>(
        &mut self,
        path: impl AsRef<[u8]>,
        spec: &DatasetSpec,
        samples: &[T],
    ) -> Result<ObjectId> {
        let mut dataset = self.begin_dataset(path, spec)?;
        let written = dataset.write(samples);
        dataset.end(written)
    }

    /// Writes numbers, strings or references as a contiguous dataset.
    pub fn write_value(&mut self, path: impl AsRef<[u8]>, value: &Value) -> Result<ObjectId> {
        let path = self.free_path(path.as_ref())?;
        let mut write = || {
            let (datatype, bytes) = value.encode(&self.output)?;
            let header = Header::new(&self.output, datatype, value.shape(), &Attributes::default())?;
            let address = self.output.append(&bytes)?;
            self.link(&path, header.contiguous(address, bytes.len() as u64)?)
        };
        write().map_err(|error| error.in_object(&path))
    }

    /// Describes a contiguous dataset whose samples the [`Stream`](super::Stream) takes later.
    pub fn defer_dataset(&mut self, path: impl AsRef<[u8]>, spec: &DatasetSpec) -> Result<ObjectId> {
        let path = self.free_path(path.as_ref())?;
        let mut defer = || {
            let holes = self
                .holes
                .as_mut()
                .ok_or_else(|| error!(InvalidRequest, "only a stream can defer a dataset"))?;
            ensure!(
                spec.chunks.is_none(),
                InvalidRequest,
                "a stream cannot take chunks, whose sizes are not known ahead"
            );
            let bytes = spec.checked_bytes()?;
            let header = Header::of(&self.output, spec)?;
            let address = self.output.reserve(bytes)?;
            holes.push(Hole { start: address.0, bytes, sample: spec.sample });
            self.link(&path, header.contiguous(address, bytes)?)
        };
        defer().map_err(|error| error.in_object(&path))
    }

    /// Writes the groups and the superblock. It fails if a dataset was begun and then dropped.
    pub fn finish(mut self) -> Result<()> {
        ensure!(self.host.is_none(), InvalidRequest, "an appender's writer is finished by its commit");
        self.check_sink()?;
        self.check_all_finished()?;
        let root = self.root.write(&mut self.output, false)?;
        self.output.write(Address(0), &Superblock::encode(root, self.output.end).bytes)?;
        self.output.flush()
    }

    /// Whether `id` names an object of this file, so that a reference to it can be written.
    #[doc(hidden)]
    pub fn can_refer_to(&self, id: ObjectId) -> bool {
        id.file_id == self.output.file_id
    }

    pub(crate) fn check_all_finished(&self) -> Result<()> {
        let Some(path) = self.unfinished.first() else { return Ok(()) };
        Err(error!(InvalidRequest, "it was begun, but neither finished nor abandoned").in_object(path))
    }

    fn check_sink(&self) -> Result<()> {
        ensure!(!self.is_occupied, InvalidRequest, "the output is not empty; an Appender adds to a file");
        Ok(())
    }

    pub(crate) fn free_path(&self, path: &[u8]) -> Result<ObjectPath> {
        self.check_sink()?;
        let path = ObjectPath::new(path);
        let check = || match &self.host {
            Some(host) => {
                let (group, _, rest) = (host.join_point)(&path)?;
                host.new_members.get(&group).map_or(&self.root, |(_, new)| new).check_free(&rest)
            }
            None => self.root.check_free(&path),
        };
        check().map_err(|error| error.in_object(&path))?;
        Ok(path)
    }

    fn insert(&mut self, path: &ObjectPath, member: Member) -> Result<()> {
        match &mut self.host {
            Some(host) => {
                let (group, start, rest) = (host.join_point)(path)?;
                host.new_members.entry(group).or_insert((start, NewGroup::default())).1.insert(&rest, member);
            }
            None => self.root.insert(path, member),
        }
        Ok(())
    }

    /// Writes an object's encoded `header`, and gives it its name.
    pub(crate) fn link(&mut self, path: &ObjectPath, header: Vec<u8>) -> Result<ObjectId> {
        let address = self.output.append(&header)?;
        self.insert(path, Member::Written(address))?;
        Ok(self.output.file_id.object_id(address))
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("bytes", &self.output.end.0).finish_non_exhaustive()
    }
}
