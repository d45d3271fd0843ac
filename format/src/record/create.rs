//! Starts a recording of new datasets, in a new file or in an old one.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::change::Change;
use super::disk::{Disk, End};
use super::index::Index;
use super::recording::{Datasets, FirstCommit, Recording};
use super::resume::node_capacity;
use super::sector::{Integers, Sector};
use super::series::{Form, Series};
use super::window::{Slot, Window};
use crate::append::{Sink, Transaction};
use crate::disk::fields::{Address, Sizes};
use crate::disk::output::Output;
use crate::filter::ChunkInfo;
use crate::message::datatype::NewDatatype;
use crate::message::{MessageType, fill_value};
use crate::object::header::{Continuation, HeaderForm};
use crate::structure::pipeline;
use crate::structure::superblock::{self, NodeRanks, Superblock};
use crate::types::id::FileId;
use crate::write::NewGroup;
use crate::{
    Appender, Budget, DatasetSpec, Editable, Filter, Limits, Result, SampleType, Writer, ensure, error,
};

/// Describes the objects of a new recording.
type Describe<'d> = dyn Fn(&mut RecordingBuilder<'_, '_>) -> Result<()> + 'd;

/// Lays out the objects of a new recording. Add the counter, if any, before the others.
pub struct RecordingBuilder<'a, 's> {
    writer: &'a mut Writer<'s>,
    sector: Sector,
    frames: Option<Series>,
    positions: Option<Series>,
    first_positions: Vec<f64>,
}

impl<'s> RecordingBuilder<'_, 's> {
    /// What writes the objects that do not change.
    pub fn writer(&mut self) -> &mut Writer<'s> {
        self.writer
    }

    /// Adds a list of integers, the last of which counts the frames.
    pub fn add_counter(&mut self, path: &[u8], sample: SampleType, values: &[u64]) -> Result<()> {
        let (shape, stored) = (&[values.len() as u64], &alloc::vec![0; values.len() * sample.size()]);
        let integers = Integers { sample, is_big_endian: false, shape, stored, values, counts_frames: true };
        let block = self.sector.add_integers(HeaderForm::NEW, &integers);
        self.link(path, &DatasetSpec::new(sample, shape), &[], block)
    }

    /// Adds the dataset of the frames, each of which takes `per_frame` indices of its slowest dimension. The
    /// size that `spec` gives that dimension does not count.
    pub fn add_frames(&mut self, path: &[u8], spec: &DatasetSpec, per_frame: u64) -> Result<()> {
        self.frames = Some(self.add_series(path, spec, 0, per_frame)?);
        Ok(())
    }

    /// Adds a list of `float64`, in which each frame's position follows those that come `first`.
    pub fn add_positions(&mut self, path: &[u8], spec: &DatasetSpec, first: &[f64]) -> Result<()> {
        self.positions = Some(self.add_series(path, spec, first.len() as u64, 1)?);
        self.first_positions = first.to_vec();
        Ok(())
    }

    fn add_series(&mut self, path: &[u8], spec: &DatasetSpec, base: u64, per_frame: u64) -> Result<Series> {
        let (sample, mut shape) = (spec.sample, spec.shape.clone());
        let (chunk, compression) = spec.chunks.clone().unwrap_or_default();
        let mut maximum: Vec<_> = shape.iter().copied().map(Some).collect();
        if let Some((size, most)) = shape.first_mut().zip(maximum.first_mut()) {
            (*size, *most) = (0, None);
        }
        let filters = compression.filters(&ChunkInfo { sample, shape: &chunk })?;
        let form =
            Form { sample, is_big_endian: false, shape, chunk, filters, fill: Vec::new(), base, per_frame };
        form.geometry()?;
        let (block, root) = self.sector.add_series(HeaderForm::NEW, &form, &maximum)?;
        self.link(path, spec, &form.filters, block)?;
        let index = Index::new(form.shape.len(), node_capacity(self.writer.ranks)?);
        Series::new(form, index, 0, root, &self.writer.budget)
    }

    /// Writes a dataset's header, but for the messages in `block`.
    fn link(
        &mut self,
        path: &[u8],
        spec: &DatasetSpec,
        filters: &[Filter],
        block: Continuation,
    ) -> Result<()> {
        let path = self.writer.free_path(path)?;
        let mut header = spec.attributes.start_header(&self.writer.output)?;
        header.message(MessageType::DATATYPE, |fields| NewDatatype::Number(spec.sample).encode(fields))?;
        header
            .message(MessageType::FILL_VALUE, |fields| fill_value::encode(spec.chunks.is_some(), fields))?;
        if !filters.is_empty() {
            header.message(MessageType::PIPELINE, |fields| pipeline::encode(filters, fields))?;
        }
        header.message(MessageType::CONTINUATION, |fields| block.encode(fields))?;
        self.writer.link(&path, header.encode().bytes).map(drop)
    }
}

/// Writes the objects, and returns those that grow, with the positions that precede the frames'.
fn write_objects(writer: &mut Writer<'_>, describe: &Describe<'_>) -> Result<(Box<Datasets>, Vec<f64>)> {
    let sector = Sector::reserve(&mut writer.output)?;
    let mut builder =
        RecordingBuilder { writer, sector, frames: None, positions: None, first_positions: Vec::new() };
    describe(&mut builder)?;
    let RecordingBuilder { writer, sector, frames, positions, first_positions } = builder;
    let frames = frames.ok_or_else(|| error!(InvalidRequest, "a recording needs frames"))?;
    let (window, count_fields) = sector.write(&mut writer.output)?;
    Ok((
        Box::new(Datasets { frames, positions, count_fields, windows: alloc::vec![window] }),
        first_positions,
    ))
}

fn on_empty<'s>(storage: Arc<dyn Editable + 's>) -> Result<Transaction<'s>> {
    ensure!(storage.size()? == 0, AlreadyExists, "the file is not empty");
    Ok(Transaction::new(storage, 0))
}

impl<'s> Recording<'s> {
    /// Starts a file in `storage`, which is empty. Until the first commit, that has only a root group.
    pub fn create(storage: impl Editable + 's, limits: &Limits, describe: &Describe<'_>) -> Result<Self> {
        Self::create_in(on_empty(Arc::new(storage))?, limits, describe)
    }

    /// As [`create`](Self::create), in the file at `path`, under a lock.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub fn create_file(path: &std::path::Path, limits: &Limits, describe: &Describe<'_>) -> Result<Self> {
        let locked = Arc::new(crate::append::LockedFile::create(path)?);
        let mut transaction = on_empty(locked.clone())?;
        transaction.locked = Some(locked);
        Self::create_in(transaction, limits, describe)
    }

    fn create_in(mut transaction: Transaction<'s>, limits: &Limits, describe: &Describe<'_>) -> Result<Self> {
        let storage = transaction.storage.clone();
        let start = Address(superblock::WRITTEN_BYTES);
        let mut output =
            Output::new(Box::new(Sink(storage.clone())), 0, start, Sizes::WIDE, FileId::unique());
        // The superblock and the empty root group share a sector, so one write makes the file sound.
        let empty_root = NewGroup::default().encode_header(&output, None, &[], false)?;
        let (stated, budget) =
            (output.reserve(empty_root.len() as u64)?.plus(empty_root.len() as u64), Budget::new(limits));
        let superblock = Superblock::encode(start, stated).bytes;
        storage.store_at(0, &[superblock.as_slice(), &empty_root].concat())?;
        storage.sync()?;
        let mut writer = Writer::on(output, NodeRanks::DEFAULT, budget.clone(), None);
        let (datasets, first_positions) = write_objects(&mut writer, describe)?;
        let root = writer.root.write(&mut writer.output, false)?;
        transaction.restore_to(stated.0);

        let slot = |position| Slot::field(Address(0)..start, true, position, Sizes::WIDE.address);
        let superblock = Window::new(Address(0), superblock);
        let end = End { superblock, slot: slot(superblock::WRITTEN_END_POSITION), base: Address(0), stated };
        let first_commit = FirstCommit::Root(slot(superblock::WRITTEN_ROOT_POSITION), root);
        let mut recording =
            Self::new(Disk::new(writer.output, transaction, end), datasets, Some(first_commit), budget);
        recording.write_first_positions(bytemuck::cast_slice(&first_positions))?;
        Ok(recording)
    }

    /// Starts in an old file. The first commit also makes the changes that `appender` holds.
    pub fn add(mut appender: Appender<'s>, describe: &Describe<'_>) -> Result<Self> {
        let budget = appender.file().budget().clone();
        let (datasets, first_positions) = write_objects(appender.writer(), describe)?;
        let (disk, change) = Change::of(appender.plan(Vec::new())?)?;
        let mut recording = Self::new(disk, datasets, Some(FirstCommit::Link(change)), budget);
        recording.write_first_positions(bytemuck::cast_slice(&first_positions))?;
        Ok(recording)
    }
}

impl core::fmt::Debug for RecordingBuilder<'_, '_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("RecordingBuilder").finish_non_exhaustive()
    }
}
