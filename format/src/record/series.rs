//! One dataset that grows along its slowest axis: its bytes become chunks, and those enter its index.
//!
//! A chunk enters the index only when its frame is whole, so an unfinished frame is simply forgotten.

use alloc::vec::Vec;
use core::ops::Range;

use super::disk::Disk;
use super::index::Index;
use super::window::Slot;
use crate::base::checked::{part, split};
use crate::disk::fields::Address;
use crate::parallel::threads_for;
use crate::types::region::{run, volume};
use crate::write::MOST_CHUNK_BYTES;
use crate::write::batch::{BatchEncoder, Geometry, stored_size};
use crate::{Budget, Filter, Lease, Result, SampleType, ensure, error};

/// No dataset grows past this, which leaves the sums of offsets room.
const MOST_BYTES: u64 = 1 << 60;

/// What a growing dataset is, apart from its contents.
pub(super) struct Form {
    pub sample: SampleType,
    pub is_big_endian: bool,
    /// The size of the slowest dimension does not count.
    pub shape: Vec<u64>,
    pub chunk: Vec<u64>,
    pub filters: Vec<Filter>,
    /// The stored bytes of an element that was not written; none for zero.
    pub fill: Vec<u8>,
    /// The indices of the slowest dimension before the first frame, and in each frame.
    pub base: u64,
    pub per_frame: u64,
}

pub(super) struct Series {
    pub sample: SampleType,
    is_big_endian: bool,
    pub geometry: Geometry,
    encoder: BatchEncoder,
    pub index: Index,
    /// Where its header has the root of the index.
    pub root: Slot,
    fill: Vec<u8>,
    /// The bytes before the first frame, and in each.
    base_bytes: u64,
    pub frame_bytes: u64,
    /// Whether a band of chunks can hold parts of two frames.
    spans_frames: bool,
    /// Bands are encoded once there are this many bytes, or else at a commit.
    batch_bytes: u64,
    /// The bytes that are not yet in whole chunks, and the offset in the dataset at which they start.
    held: Vec<u8>,
    held_at: u64,
    /// The chunks of the unfinished frame.
    staged: Vec<(Address, u32)>,
    /// Without filters: the chunks of the partly filled band, which are filled up in place, and how many
    /// bytes each has.
    open_chunks: Vec<Address>,
    open_bytes: u64,
    /// What is left of the room that was set aside for the next chunks.
    reserved: Range<Address>,
    lease: Lease,
}

impl Form {
    /// The geometry of the dataset at its greatest size.
    pub fn geometry(&self) -> Result<Geometry> {
        let (element_bytes, mut shape) = (self.sample.size() as u64, self.shape.clone());
        let is_sound = !shape.is_empty() && self.chunk.len() == shape.len() && !self.chunk.contains(&0);
        ensure!(is_sound, InvalidRequest, "a chunk needs a size above zero for each dimension");
        let chunk_bytes = volume(&self.chunk).saturating_mul(element_bytes);
        ensure!(chunk_bytes <= MOST_CHUNK_BYTES, InvalidRequest, "a chunk is over 4000 MiB");
        let step_bytes = volume(part(&shape, 1..)?).saturating_mul(element_bytes);
        ensure!(step_bytes > 0 && self.per_frame > 0, InvalidRequest, "a frame has no samples");
        let thickness = *part(&self.chunk, 0)?;
        let most = MOST_BYTES / step_bytes / thickness * thickness;
        ensure!(self.base.saturating_add(self.per_frame) < most, InvalidRequest, "a frame is too large");
        shape.iter_mut().take(1).for_each(|size| *size = most);
        Geometry::new(&shape, &self.chunk, element_bytes)
    }

    /// The bytes under one index of the slowest dimension, if it has a [`geometry`](Self::geometry).
    pub fn step_bytes(&self) -> u64 {
        volume(self.shape.get(1..).unwrap_or_default()) * self.sample.size() as u64
    }
}

impl Series {
    /// An empty one, or one whose `index` has every chunk before byte `held_at`.
    pub fn new(form: Form, index: Index, held_at: u64, root: Slot, budget: &Budget) -> Result<Self> {
        let mut geometry = form.geometry()?;
        let frame_bytes = form.per_frame * form.step_bytes();
        let has_threads = !form.filters.is_empty() && threads_for(2, geometry.wide_batch_bytes) > 1;
        if has_threads {
            geometry.widen_batches(budget);
        }
        // A batch only saves time, so it takes no more than a share of the memory.
        let memory_allows = budget.limits().max_memory() / 8;
        Ok(Self {
            sample: form.sample,
            is_big_endian: form.is_big_endian,
            base_bytes: form.base * form.step_bytes(),
            frame_bytes,
            spans_frames: geometry.axis == 0 && !frame_bytes.is_multiple_of(geometry.band_bytes()),
            batch_bytes: if has_threads { geometry.wide_batch_bytes.min(memory_allows) } else { 0 },
            geometry,
            encoder: BatchEncoder::new(form.filters, budget)?,
            index,
            root,
            fill: form.fill,
            held: Vec::new(),
            held_at,
            staged: Vec::new(),
            open_chunks: Vec::new(),
            open_bytes: 0,
            reserved: Address(0)..Address(0),
            lease: budget.lease(0, "a band of chunks")?,
        })
    }

    /// The bytes taken so far.
    fn end(&self) -> u64 {
        self.held_at + self.held.len() as u64
    }

    /// Where the frame starts that holds byte `offset`. What comes before the first counts as whole.
    fn frame_start(&self, offset: u64) -> u64 {
        offset - offset.saturating_sub(self.base_bytes) % self.frame_bytes
    }

    /// The whole frames.
    pub fn frames(&self) -> u64 {
        self.end().saturating_sub(self.base_bytes) / self.frame_bytes
    }

    /// The bytes of the unfinished frame.
    pub fn unfinished_bytes(&self) -> u64 {
        self.end() - self.frame_start(self.end())
    }

    pub fn most_frames(&self) -> u64 {
        (MOST_BYTES / 2).saturating_sub(self.base_bytes) / self.frame_bytes
    }

    /// Takes whole samples in the machine's order.
    pub fn write(&mut self, disk: &mut Disk<'_>, samples: &[u8]) -> Result<()> {
        /// A multiple of every sample's size.
        const SWAPPED_BYTES: usize = if crate::base::target::HAS_ROOM { 64 << 10 } else { 256 };
        if self.is_big_endian == cfg!(target_endian = "big") {
            return self.write_stored(disk, samples, self.batch_bytes);
        }
        samples.chunks(SWAPPED_BYTES).try_for_each(|piece| {
            let mut swapped = piece.to_vec();
            self.sample.swap_bytes(&mut swapped);
            self.write_stored(disk, &swapped, self.batch_bytes)
        })
    }

    /// Takes bytes as the file stores them, and writes the whole bands if they make up `batch_bytes`.
    pub fn write_stored(&mut self, disk: &mut Disk<'_>, mut bytes: &[u8], batch_bytes: u64) -> Result<()> {
        let end = self.end() + bytes.len() as u64;
        let whole = self.frame_start(end);
        // A band with the ends of two frames waits for the second, so that the first can be committed alone.
        let cut = self.geometry.band_at(if self.spans_frames { whole } else { end }).start;
        let settled = self.geometry.first_chunk_at(self.geometry.band_at(whole).start);
        if whole >= self.held_at {
            for (chunk, size) in self.staged.drain(..) {
                self.index.push(disk, &self.geometry, chunk, size)?;
            }
        }
        if cut > self.held_at && cut - self.held_at >= batch_bytes {
            if !self.held.is_empty() {
                // Threads need all their chunks in one piece; otherwise only the last band is filled up.
                let wanted = self.geometry.band_at((self.end() - 1).max(self.held_at + batch_bytes)).end;
                let stop = cut.min(wanted);
                let (filling, rest) = split(bytes, stop.saturating_sub(self.end()) as usize)?;
                self.hold(filling)?;
                bytes = rest;
                let (mut held, length) = (core::mem::take(&mut self.held), (stop - self.held_at) as usize);
                self.write_bands(disk, part(&held, ..length)?, settled)?;
                held.drain(..length);
                self.held = held;
            }
            let bands;
            (bands, bytes) = split(bytes, (cut - self.held_at) as usize)?;
            if !bands.is_empty() {
                self.write_bands(disk, bands, settled)?;
            }
        }
        self.hold(bytes)
    }

    fn hold(&mut self, bytes: &[u8]) -> Result<()> {
        let needed = (self.held.len() + bytes.len()) as u64;
        if needed > self.held.capacity() as u64 {
            let band_bytes = self.geometry.band_bytes().min(self.geometry.section_bytes);
            let room = if needed <= band_bytes { band_bytes } else { needed + needed / 2 };
            self.lease.grow(room - self.held.capacity() as u64, "a band of chunks")?;
            let grown = self.held.try_reserve_exact(room as usize - self.held.len());
            grown.map_err(|_| error!(Limit, "the system has no memory for a band of chunks"))?;
        }
        self.held.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes the next whole bands. Their chunks before number `settled` are of whole frames.
    fn write_bands(&mut self, disk: &mut Disk<'_>, bands: &[u8], settled: u64) -> Result<()> {
        let mut open_chunks = core::mem::take(&mut self.open_chunks).into_iter();
        self.encoder.encode(&self.geometry, (self.held_at, bands), &mut |number, chunk| {
            if let Some(address) = open_chunks.next() {
                return disk.prepare(address.plus(self.open_bytes), part(chunk, self.open_bytes as usize..)?);
            }
            let (size, mut address) = (stored_size(chunk)?, self.reserved.start);
            if self.reserved.is_empty() {
                address = disk.output.reserve(size.into())?;
            } else {
                self.reserved.start = address.plus(size.into());
            }
            disk.output.write(address, chunk)?;
            if number < settled {
                return self.index.push(disk, &self.geometry, address, size);
            }
            self.lease.grow(grown_bytes(&mut self.staged), "the chunks of a frame")?;
            self.staged.push((address, size));
            Ok(())
        })?;
        self.held_at += bands.len() as u64;
        Ok(())
    }

    /// Forgets the unfinished frame.
    pub fn discard(&mut self) {
        let whole = self.frame_start(self.end());
        self.held_at = self.held_at.min(whole);
        self.held.truncate((whole - self.held_at) as usize);
        self.staged.clear();
    }

    /// Writes every whole frame, and all of the index that no reader notices.
    pub fn prepare(&mut self, disk: &mut Disk<'_>, budget: &Budget) -> Result<()> {
        if !self.held.is_empty() {
            self.write_stored(disk, &[], 0)?;
        }
        let filled = self.frame_start(self.end()).saturating_sub(self.held_at);
        if filled == 0 {
            return self.index.prepare(disk, &self.geometry);
        }
        let mut band = budget.buffer(self.geometry.band_bytes(), "a band of chunks")?;
        let (frames, padding) = crate::base::checked::split_mut(&mut band, filled as usize)?;
        crate::base::checked::copy(frames, part(&self.held, ..filled as usize)?)?;
        padding.iter_mut().zip(self.fill.iter().cycle()).for_each(|(slot, byte)| *slot = *byte);
        if self.encoder.filters.is_empty() {
            self.fill_open_chunks(disk, &band, filled)?;
            return self.index.prepare(disk, &self.geometry);
        }
        // A filtered chunk cannot grow, so the next commit replaces these.
        let path = self.index.rightmost_path(disk)?;
        self.encoder.encode(&self.geometry, (self.held_at, &band), &mut |_, chunk| {
            let (size, address) = (stored_size(chunk)?, disk.output.append(chunk)?);
            self.index.push(disk, &self.geometry, address, size)
        })?;
        self.index.prepare(disk, &self.geometry)?;
        self.index.rewind_to(path);
        Ok(())
    }

    /// Sets room aside for the next frame and writes its entries ahead, if its chunks have a known size and fit
    /// before `end`.
    pub fn write_entries_ahead(&mut self, disk: &mut Disk<'_>, end: Address) -> Result<()> {
        if !self.encoder.filters.is_empty()
            || self.spans_frames
            || self.unfinished_bytes() > 0
            || !self.reserved.is_empty()
        {
            return Ok(());
        }
        let count = self.geometry.first_chunk_at(self.frame_bytes);
        let bytes = count.saturating_mul(self.geometry.chunk_bytes());
        let output = &mut disk.output;
        if !self.index.has_room_for(count)
            || output.round_to_page(output.round_to_page(output.end).plus(bytes)) > end
        {
            return Ok(());
        }
        let start = output.reserve(bytes)?;
        self.reserved = start..start.plus(bytes);
        self.index.write_entries_ahead(disk, &self.geometry, self.reserved.clone())
    }

    /// Brings the unfiltered chunks of the last band up to its first `filled` bytes.
    fn fill_open_chunks(&mut self, disk: &mut Disk<'_>, band: &[u8], filled: u64) -> Result<()> {
        let slice_in_chunk = self.geometry.chunk_bytes() / part(&self.geometry.chunk, 0)?;
        let (from, to) = (self.open_bytes, filled / self.geometry.slice_bytes * slice_in_chunk);
        let mut number = 0;
        self.encoder.encode(&self.geometry, (self.held_at, band), &mut |_, chunk| {
            number += 1;
            if let Some(address) = self.open_chunks.get(number - 1) {
                return disk.prepare(address.plus(from), run(chunk, from, to - from, 1)?);
            }
            let address = disk.output.append(chunk)?;
            self.open_chunks.push(address);
            self.index.push(disk, &self.geometry, address, stored_size(chunk)?)
        })?;
        self.open_bytes = to;
        Ok(())
    }
}

/// Makes room for one more item, and returns the bytes that this took.
fn grown_bytes<T>(items: &mut Vec<T>) -> u64 {
    let before = items.capacity();
    items.reserve(1);
    ((items.capacity() - before) * size_of::<T>()) as u64
}
