//! A recording in progress: its frames, their positions, and the commit.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::change::Change;
use super::disk::Disk;
use super::series::Series;
use super::window::{self, CountField, Slot, Window};
use crate::base::checked::split;
use crate::disk::fields::Address;
use crate::{Budget, Result, SampleType, ensure, error};

/// What the first commit must do besides adding frames.
pub(super) enum FirstCommit {
    /// Switches a new file from its empty root group to the real one.
    Root(Slot, Address),
    /// Gives the new objects in an old file their names, once they have their frames.
    Link(Change),
    /// Changes old objects, before they get their frames.
    Convert(Change),
}

/// The datasets that grow together.
pub(super) struct Datasets {
    pub frames: Series,
    pub positions: Option<Series>,
    /// What the last step of a commit changes. All of them lie in one window, and in one sector.
    pub count_fields: Vec<CountField>,
    pub windows: Vec<Window>,
}

/// Datasets that grow by frames. The errors of its methods name neither the file nor the object.
pub struct Recording<'s> {
    disk: Disk<'s>,
    /// Boxed, since every move of a recording would copy it on firmware's small stack.
    datasets: Box<Datasets>,
    budget: Budget,
    first_commit: Option<FirstCommit>,
    committed: u64,
    most_frames: u64,
    /// That of the next frame to be finished, as its dataset holds it.
    position: Option<f64>,
    /// Whether a write has failed, after which the file is not what the rest of this says.
    has_failed: bool,
}

impl<'s> Recording<'s> {
    pub(super) fn new(
        disk: Disk<'s>,
        datasets: Box<Datasets>,
        first_commit: Option<FirstCommit>,
        budget: Budget,
    ) -> Self {
        let limits = datasets.count_fields.iter().map(CountField::most_frames);
        let most_frames = limits.fold(datasets.frames.most_frames(), u64::min);
        let committed = datasets.frames.frames();
        Self {
            disk,
            datasets,
            budget,
            first_commit,
            committed,
            most_frames,
            position: None,
            has_failed: false,
        }
    }

    /// The type of the frames' samples.
    pub fn sample_type(&self) -> SampleType {
        self.datasets.frames.sample
    }

    /// Whether each frame needs a position.
    pub fn has_positions(&self) -> bool {
        self.datasets.positions.is_some()
    }

    /// The whole frames, committed or not.
    pub fn frame_count(&self) -> u64 {
        self.datasets.frames.frames()
    }

    /// The frames that the file has.
    pub fn committed_count(&self) -> u64 {
        self.committed
    }

    /// The samples that have come of a frame that is not yet whole.
    pub fn unfinished_samples(&self) -> u64 {
        self.datasets.frames.unfinished_bytes() / self.sample_type().size() as u64
    }

    /// Sets whether each step of a commit waits for the disk, as it does at first.
    pub fn set_syncs(&mut self, syncs: bool) {
        self.disk.syncs = syncs;
    }

    /// Sets the position of the next frame to be finished.
    pub fn set_position(&mut self, position: f64) -> Result<()> {
        ensure!(self.has_positions(), InvalidRequest, "its frames have no positions");
        self.position = Some(position);
        Ok(())
    }

    /// Takes whole samples in the machine's order. If they are refused, none is taken.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let (frames, count) = (&self.datasets.frames, bytes.len());
        ensure!(
            count.is_multiple_of(frames.sample.size()),
            InvalidRequest,
            "{count} bytes are not whole samples"
        );
        let taken = frames.unfinished_bytes() + count as u64;
        let most = self.most_frames;
        let fits = frames.frames() + taken.div_ceil(frames.frame_bytes) <= most;
        ensure!(fits, InvalidRequest, "it can hold no more than {most} frames");
        let finished = taken / frames.frame_bytes;
        let is_placed = !self.has_positions() || finished <= self.position.is_some().into();
        ensure!(is_placed, InvalidRequest, "each frame needs a position");
        self.unless_failed(|Self { disk, datasets, position, .. }| {
            datasets.frames.write(disk, bytes)?;
            match (&mut datasets.positions, position.take_if(|_| finished > 0)) {
                (Some(series), Some(position)) if series.sample == SampleType::F32 => {
                    series.write(disk, &(position as f32).to_ne_bytes())
                }
                (Some(series), Some(position)) => series.write(disk, &position.to_ne_bytes()),
                _ => Ok(()),
            }
        })
    }

    /// Takes the positions that come before those of the frames.
    pub(super) fn write_first_positions(&mut self, mut bytes: &[u8]) -> Result<()> {
        let Some(series) = &mut self.datasets.positions else { return Ok(()) };
        while !bytes.is_empty() {
            let (band, rest) = split(bytes, bytes.len().min(series.geometry.band_bytes() as usize))?;
            series.write(&mut self.disk, band)?;
            bytes = rest;
        }
        Ok(())
    }

    /// Forgets the frame that is not yet whole, and its position.
    pub fn discard_frame(&mut self) {
        self.datasets.frames.discard();
        self.position = None;
    }

    /// Makes the whole frames part of the file.
    pub fn commit(&mut self) -> Result<()> {
        self.unless_failed(|this| this.commit_frames(true))
    }

    /// Commits, and gives back the room that was claimed ahead.
    pub fn finish(mut self) -> Result<()> {
        self.unless_failed(|this| this.commit_frames(false).and_then(|()| this.disk.trim()))
    }

    fn unless_failed(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.has_failed {
            return Err(error!(
                InvalidRequest,
                "an earlier write to it failed; its committed frames are whole"
            ));
        }
        work(self).inspect_err(|_| self.has_failed = true)
    }

    fn commit_frames(&mut self, claims_ahead: bool) -> Result<()> {
        let (count, disk) = (self.frame_count(), &mut self.disk);
        if count == self.committed && self.first_commit.is_none() {
            // Earlier commits may not have been synced.
            return disk.barrier();
        }
        // Steps 1 and 2 of the list in `mod.rs`: write what readers cannot see yet, and move the file's end.
        let Datasets { frames, positions, count_fields, windows } = &mut *self.datasets;
        let mut series = [Some(frames), positions.as_mut()];
        series.iter_mut().flatten().try_for_each(|series| series.prepare(disk, &self.budget))?;
        let room = disk.make_room(claims_ahead)?;
        if let [Some(frames), _] = &mut series
            && crate::base::target::HAS_ROOM
        {
            frames.index.publish_count_ahead(disk)?;
            if claims_ahead && disk.syncs {
                frames.write_entries_ahead(disk, room.end)?;
            }
        }
        disk.persist_prepared(room)?;

        // Step 3: the indexes take the new chunks in.
        for series in series.iter_mut().flatten() {
            series.index.publish_counts(disk)?;
            series.index.root().map_or(Ok(()), |root| window::set(windows, &series.root, root.0))?;
        }
        disk.publish_changes(windows)?;
        if let Some(FirstCommit::Convert(change)) = &self.first_commit {
            change.apply(disk)?;
        }
        series.iter_mut().flatten().try_for_each(|series| series.index.publish_siblings(disk))?;
        disk.barrier()?;

        // Step 4: the datasets get their new sizes.
        count_fields
            .iter()
            .try_for_each(|count_field| window::set(windows, &count_field.slot, count_field.value(count)))?;
        disk.publish_changes(windows)?;
        match self.first_commit.take() {
            Some(FirstCommit::Root(slot, root)) => {
                disk.set_in_superblock(&mut [(&slot, root.0)].into_iter())?
            }
            Some(FirstCommit::Link(change)) => change.apply(disk)?,
            Some(FirstCommit::Convert(_)) | None => {}
        }
        disk.barrier()?;
        self.committed = count;
        Ok(())
    }
}

impl fmt::Debug for Recording<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").field("committed", &self.committed).finish_non_exhaustive()
    }
}
