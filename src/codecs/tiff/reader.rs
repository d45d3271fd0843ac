//! The rows of one picture, decoded a band of strips or tiles at a time.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use h5img_format::internal::{checked, for_each, threads_for, volume};
use h5img_format::{Budget, Buffer, Result};

use super::compression::Decompressor;
use super::file::TiffFile;
use super::pages::in_page;
use super::samples::{restore, unpack};
use super::storage::Storage;
use crate::rows::{BATCH_BYTES, Layout, RowCounter, RowSource, planes};

/// A band of compressed chunks has about this many bytes, so that threads can share it.
const BAND_BYTES: u64 = 4 << 20;
/// It has fewer if that would be more than this part of the memory limit, or more rows of chunks than this.
const BAND_SHARE: u64 = 8;
const MOST_CHUNK_ROWS: u64 = 1024;

/// Which of a page's samples make a picture.
pub(super) struct Part {
    /// The page's number, if the file has several.
    pub page: Option<usize>,
    /// How far its samples lie past those that the directory lists.
    pub shift: u64,
    /// For each channel, its number among a pixel's samples.
    pub sources: Vec<usize>,
}

pub(super) struct Reader<'p, 'f> {
    file: &'p mut TiffFile<'f>,
    storage: &'p Storage,
    part: Part,
    layout: Layout,
    counter: RowCounter,
    band: Option<Band>,
    warnings: Vec<String>,
}

/// Decoded rows: plane after plane, and in each, chunk after chunk.
struct Band {
    rows: Range<u64>,
    plane_bytes: usize,
    bytes: Buffer,
    /// Room for a row of a chunk, unpacked.
    unpacked: Buffer,
}

/// A chunk, and the room for its rows.
struct Job<'a> {
    index: u64,
    stored: &'a [u8],
    out: &'a mut [u8],
}

impl<'p, 'f> Reader<'p, 'f> {
    pub fn new(
        file: &'p mut TiffFile<'f>,
        storage: &'p Storage,
        part: Part,
        layout: Layout,
        warnings: Vec<String>,
    ) -> Self {
        Self { file, storage, part, counter: RowCounter::new(&layout), layout, band: None, warnings }
    }

    fn read(&mut self, mut out: &mut [u8]) -> Result<()> {
        let (Range { mut start, end }, row_bytes) =
            (self.counter.advance(out.len())?, self.layout.row_bytes());
        while start < end {
            let rows = self.band_from(start);
            let is_held = self.band.as_ref().is_some_and(|band| band.rows.contains(&start));
            if !is_held && rows.end <= end && self.band_is_rows() {
                let target = out.split_off_mut(..(rows.end - start) as usize * row_bytes).unwrap_or_default();
                self.decode(rows.clone(), target)?;
                start = rows.end;
                continue;
            }
            let mut band = match self.band.take() {
                Some(band) if is_held => band,
                old => self.load(rows, old)?,
            };
            while start < end.min(band.rows.end) {
                self.assemble(&mut band, start, out.split_off_mut(..row_bytes).unwrap_or_default())?;
                start += 1;
            }
            self.band = Some(band);
        }
        Ok(())
    }

    /// Whether a decoded band is just the picture's rows.
    fn band_is_rows(&self) -> bool {
        let storage = self.storage;
        !storage.is_tiled && !storage.is_packed() && self.takes_whole_pixels()
    }

    /// Whether a pixel of a chunk is a pixel of the picture.
    fn takes_whole_pixels(&self) -> bool {
        self.part.sources.len() == self.storage.chunk_samples()
    }

    /// The planes that it needs.
    fn planes(&self) -> &[usize] {
        if self.storage.is_planar { &self.part.sources } else { &[0] }
    }

    /// Bytes in a row of all the chunks across one plane.
    fn plane_row_bytes(&self) -> u64 {
        self.storage.chunk_row_bytes().saturating_mul(self.storage.chunks_across())
    }

    /// The rows of the band that starts at `first`. Tiles can reach below the picture.
    fn band_from(&self, first: u64) -> Range<u64> {
        let storage = self.storage;
        let row_bytes = self.plane_row_bytes().saturating_mul(self.planes().len() as u64);
        let (step, bytes) = if storage.is_raw_strips() {
            (1, BATCH_BYTES as u64)
        } else {
            (storage.chunk_height, BAND_BYTES)
        };
        let bytes = bytes.min(self.file.budget.limits().max_memory() / BAND_SHARE);
        let steps = (bytes / row_bytes.saturating_mul(step)).clamp(1, MOST_CHUNK_ROWS);
        let bottom = if storage.is_tiled { storage.height.next_multiple_of(step) } else { storage.height };
        first..bottom.min(first + steps * step)
    }

    /// Decodes `rows`, in the buffers of the `old` band if there is one: no later band is larger.
    fn load(&mut self, rows: Range<u64>, old: Option<Band>) -> Result<Band> {
        let (storage, budget) = (self.storage, &self.file.budget);
        let plane_bytes = self.plane_row_bytes().saturating_mul(rows.end - rows.start);
        let length = plane_bytes.saturating_mul(self.planes().len() as u64);
        let (mut bytes, unpacked) = match old {
            Some(Band { bytes, unpacked, .. }) => (bytes, unpacked),
            None => {
                let pixel_bytes = (storage.chunk_samples() * storage.sample.size()) as u64;
                let unpacked =
                    if storage.is_packed() { volume(&[storage.chunk_width, pixel_bytes]) } else { 0 };
                (budget.buffer(length, "a band of strips or tiles")?, budget.buffer(unpacked, "a row")?)
            }
        };
        self.decode(rows.clone(), checked::part_mut(&mut bytes, ..length as usize)?)?;
        Ok(Band { rows, plane_bytes: plane_bytes as usize, bytes, unpacked })
    }

    /// Fills `out` with the band of `rows`.
    fn decode(&mut self, rows: Range<u64>, out: &mut [u8]) -> Result<()> {
        let planes = self.planes().to_vec();
        if !self.storage.is_raw_strips() {
            return self.decode_chunks(rows, &planes, out);
        }
        for (&plane, out) in planes.iter().zip(out.chunks_mut(out.len() / planes.len())) {
            self.read_raw(plane as u64, rows.start, out)?;
        }
        order_bits(self.storage, out);
        restore(self.storage, out, &self.file.budget)
    }

    /// Reads rows of strips that are not compressed, from row `y` on. Strips that adjoin take one read.
    fn read_raw(&mut self, plane: u64, mut y: u64, mut out: &mut [u8]) -> Result<()> {
        let (storage, row_bytes) = (self.storage, self.storage.chunk_row_bytes());
        let rest_of_strip = |y: u64| {
            let (offset, stored) = storage.locate(plane * storage.chunks_down() + y / storage.chunk_height);
            offset + y % storage.chunk_height * row_bytes..offset + stored
        };
        while !out.is_empty() {
            let mut run = rest_of_strip(y);
            while run.end - run.start < out.len() as u64
                && let next = rest_of_strip(y + (run.end - run.start) / row_bytes)
                && next.start == run.end
            {
                run.end = next.end;
            }
            let length = (run.end - run.start).min(out.len() as u64);
            self.file.read_at(
                run.start + self.part.shift,
                out.split_off_mut(..length as usize).unwrap_or_default(),
            )?;
            y += length / row_bytes;
        }
        Ok(())
    }

    fn decode_chunks(&mut self, rows: Range<u64>, planes: &[usize], out: &mut [u8]) -> Result<()> {
        let (storage, budget) = (self.storage, self.file.budget.clone());
        let (across, height) = (storage.chunks_across(), storage.chunk_height);
        let in_plane = rows.start / height * across..rows.end.div_ceil(height) * across;
        let first_of = |plane: usize| plane as u64 * storage.chunks_down() * across;
        let indices =
            || planes.iter().flat_map(|&plane| in_plane.clone().map(move |index| first_of(plane) + index));

        let total = indices().fold(0, |total: u64, index| total.saturating_add(storage.locate(index).1));
        self.file.spend(total, "its strips and tiles")?;
        let mut stored = budget.buffer(total, "a band of compressed strips or tiles")?;
        let count = (in_plane.end - in_plane.start) * planes.len() as u64;
        let _jobs = budget.lease(count.saturating_mul(2 * size_of::<Job<'_>>() as u64), "a list of tiles")?;

        let chunk_bytes = (storage.chunk_row_bytes() * height) as usize;
        let rooms = out.chunks_mut(out.len() / planes.len()).flat_map(|plane| plane.chunks_mut(chunk_bytes));
        let (mut jobs, mut free) = (Vec::with_capacity(count as usize), &mut *stored);
        for (index, out) in indices().zip(rooms) {
            let (offset, length) = storage.locate(index);
            let stored = free.split_off_mut(..length as usize).unwrap_or_default();
            self.file.read_at(offset, stored)?;
            order_bits(storage, stored);
            jobs.push(Job { index, stored, out });
        }
        run(jobs, storage, &budget)
    }

    /// Fills `row` with the picture's row `y`.
    fn assemble(&self, band: &mut Band, y: u64, row: &mut [u8]) -> Result<()> {
        let (storage, sources) = (self.storage, &self.part.sources);
        let (size, row_bytes) = (storage.sample.size(), storage.chunk_row_bytes() as usize);
        let height = if storage.is_tiled { storage.chunk_height as usize } else { 1 };
        let (down, within) =
            ((y - band.rows.start) as usize / height, (y - band.rows.start) as usize % height);
        let piece_bytes = storage.chunk_width.min(storage.width) as usize * self.layout.pixel_bytes();
        for (column, piece) in row.chunks_mut(piece_bytes).enumerate() {
            let start = ((down * storage.chunks_across() as usize + column) * height + within) * row_bytes;
            for (plane, bytes) in band.bytes.chunks(band.plane_bytes).take(self.planes().len()).enumerate() {
                let mut samples = checked::part(bytes, start..start + row_bytes)?;
                if storage.is_packed() {
                    unpack(storage, samples, &mut band.unpacked);
                    samples = &band.unpacked;
                }
                if self.takes_whole_pixels() {
                    checked::copy(piece, checked::part(samples, ..piece.len())?)?;
                } else if storage.is_planar {
                    planes::interleave(size, sources.len(), plane, samples, piece);
                } else {
                    pick(size, sources, samples.chunks(size * storage.samples_per_pixel), piece)?;
                }
            }
        }
        Ok(())
    }
}

/// Fills `out` with the samples numbered `sources` of each of `pixels`.
fn pick(size: usize, sources: &[usize], pixels: core::slice::Chunks<'_, u8>, out: &mut [u8]) -> Result<()> {
    for (pixel, out) in pixels.zip(out.chunks_mut(size * sources.len())) {
        for (source, slot) in sources.iter().zip(out.chunks_mut(size)) {
            checked::copy(slot, checked::part(pixel, source * size..(source + 1) * size)?)?;
        }
    }
    Ok(())
}

fn order_bits(storage: &Storage, stored: &mut [u8]) {
    if storage.has_reversed_bits {
        stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
}

/// Decodes each of `jobs`. Of several errors, the first job's is reported.
fn run(jobs: Vec<Job<'_>>, storage: &Storage, budget: &Budget) -> Result<()> {
    let bytes = jobs.first().map_or(0, |job| job.out.len() as u64);
    let workers = (0..threads_for(jobs.len(), bytes)).map(|_| Decompressor::new(storage, budget)).collect();
    for_each(jobs.into_iter(), workers, |worker, Job { index, stored, out }| {
        let decoded = worker.decompress(stored, out).and_then(|()| restore(storage, out, budget));
        decoded
            .map_err(|error| error.with_context(format_args!("the TIFF's {} {index}", storage.chunk_name())))
    })
}

impl RowSource for Reader<'_, '_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        // No rows follow an error, since they might start in the middle of a chunk.
        self.read(rows).map_err(|error| {
            self.counter.skip(u64::MAX);
            in_page(error, self.part.page)
        })
    }

    fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }
}
