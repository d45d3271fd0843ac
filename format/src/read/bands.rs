//! Reading a large region in bands that follow its chunks.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::Dataset;
use super::chunks::ReadMode;
use crate::base::checked::{part, part_mut};
use crate::types::region::volume;
use crate::{Buffer, Region, Result};

/// Unchunked data is read in pieces that stay in the cache; firmware has far less than that.
const PLAIN_BYTES: u64 = if crate::base::target::HAS_ROOM { 512 << 10 } else { 1 << 10 };
/// Chunked data is read in pieces with enough chunks to keep every thread busy.
const CHUNKED_BYTES: u64 = if cfg!(feature = "parallel") { 4 << 20 } else { PLAIN_BYTES };
/// The chunks behind a virtual dataset are not known, so it is read in pieces that hold a detector's frame.
const VIRTUAL_BYTES: u64 = if crate::base::target::HAS_ROOM { 32 << 20 } else { PLAIN_BYTES };
/// A piece takes at most this share of the memory limit, even if chunks are then decoded more than once.
const MEMORY_SHARE: u64 = 4;

/// A region, cut into bands: the cells of a grid over the dataset, clipped to the region.
struct Bands<'a> {
    dataset: &'a Dataset<'a>,
    region: &'a Region,
    /// The shape of a cell.
    cell: Vec<u64>,
    /// The positions of the cells that the region touches.
    cells: Region,
    /// The size of an element once it is read.
    element_bytes: u64,
    /// The size of the largest band.
    most_bytes: u64,
}

impl Dataset<'_> {
    /// How many indices of `axis` to read at once, if each takes `slice_bytes`. Never zero.
    ///
    /// Bands that start at multiples of this decode each chunk once, if the memory limit allows that.
    #[doc(hidden)]
    pub fn band_size(&self, axis: usize, slice_bytes: u64) -> u64 {
        self.indices_in(self.band_bytes(), axis, slice_bytes)
    }

    /// Passes the samples of `region` to `take` in row-major order, a bounded piece at a time, in their own
    /// type and the machine's byte order. Errors from `take` come back unchanged.
    ///
    /// With the feature `parallel`, other threads decode the next pieces while `take` runs on this one.
    pub fn for_each_band(&self, region: &Region, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.read_bands(region, &mut take)
    }

    fn read_bands(&self, region: &Region, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (format, samples) = self.locating(|| self.samples_in(region))?;
        if samples == 0 {
            return Ok(());
        }
        self.prefetch(region)?;
        let element_bytes = self.info.datatype.size / format.size as u64 * format.sample.size() as u64;
        #[cfg(feature = "parallel")]
        {
            // Each thread has bands of its own here, which need not be large enough to share.
            let bands = Bands::new(self, region, element_bytes, self.band_bytes().min(2 * PLAIN_BYTES));
            if let Some(taken) = bands.read_ahead(take)? {
                return bands.read_from(taken, take);
            }
        }
        Bands::new(self, region, element_bytes, self.band_bytes()).read_from(0, take)
    }

    /// How many indices of `axis` make a band of about `band_bytes`, in whole chunks if memory allows.
    fn indices_in(&self, band_bytes: u64, axis: usize, slice_bytes: u64) -> u64 {
        let slice_bytes = slice_bytes.max(1);
        let unit = self.chunk_size(axis).min(self.most_band_bytes() / slice_bytes).max(1);
        unit * (band_bytes / slice_bytes / unit).max(1)
    }

    pub(super) fn chunk_size(&self, axis: usize) -> u64 {
        let block = self.view().map(|view| &view.block[..]).or(self.chunk_shape());
        block.and_then(|shape| shape.get(axis)).copied().unwrap_or(1)
    }

    fn band_bytes(&self) -> u64 {
        let bytes = match self.filters() {
            _ if self.info.sources.is_some() => VIRTUAL_BYTES,
            [] => PLAIN_BYTES,
            _ => CHUNKED_BYTES,
        };
        bytes.min(self.most_band_bytes())
    }

    fn most_band_bytes(&self) -> u64 {
        self.file.budget().limits().max_memory() / MEMORY_SHARE
    }
}

impl<'a> Bands<'a> {
    fn new(dataset: &'a Dataset<'a>, region: &'a Region, element_bytes: u64, band_bytes: u64) -> Self {
        let slice_bytes = |axis: usize| {
            volume(region.count.get(axis + 1..).unwrap_or_default()).saturating_mul(element_bytes)
        };
        // Cut along the slowest axis whose slices are small, or share their chunks and fit in memory.
        let is_cut = |&(axis, &count): &(usize, &u64)| {
            let shares_chunks = dataset.chunk_size(axis).min(count) > 1;
            slice_bytes(axis) <= if shares_chunks { dataset.most_band_bytes() } else { band_bytes }
        };
        let last_axis = region.count.len().saturating_sub(1);
        let cut = region.count.iter().enumerate().find(is_cut).map_or(last_axis, |(axis, _)| axis);
        let band = dataset.indices_in(band_bytes, cut, slice_bytes(cut));
        let cell = dataset.shape().iter().enumerate().map(|(axis, &size)| match axis.cmp(&cut) {
            Ordering::Less => 1,
            Ordering::Equal => band,
            Ordering::Greater => size,
        });
        let cell: Vec<u64> = cell.collect();
        let most_bytes =
            band.min(region.count.get(cut).copied().unwrap_or(1)).saturating_mul(slice_bytes(cut));
        Self { dataset, region, cells: region.in_chunks(&cell), cell, element_bytes, most_bytes }
    }

    fn buffer(&self) -> Result<Buffer> {
        self.dataset.locating(|| self.dataset.file.budget().buffer(self.most_bytes, "a band of samples"))
    }

    /// Reads band `number` to the start of `buffer`, and returns its length.
    fn read(&self, number: u64, buffer: &mut [u8], mode: ReadMode) -> Result<usize> {
        let band = Region::of_chunk(&self.cells.point_at(number), &self.cell).intersect(self.region);
        let length = (band.element_count() * self.element_bytes) as usize;
        self.dataset.read_bytes_with(&band, part_mut(buffer, ..length)?, mode)?;
        Ok(length)
    }

    /// Reads the bands from number `first` on, one at a time.
    fn read_from(&self, first: u64, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut numbers = first..self.cells.element_count();
        if numbers.is_empty() {
            return Ok(());
        }
        let mut buffer = self.buffer()?;
        numbers.try_for_each(|number| {
            let length = self.read(number, &mut buffer, ReadMode::Fast)?;
            take(part(&buffer, ..length)?)
        })
    }

    /// Reads bands side by side, one to a thread, if that is faster. Returns how many were taken: it stops before
    /// one that fails.
    #[cfg(feature = "parallel")]
    fn read_ahead(&self, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<Option<u64>> {
        /// The bands in hand take no more than this, however many threads there are.
        const MOST_AHEAD_BYTES: u64 = 256 << 20;
        /// Up to this size a thread's band is cheap. A larger one is shared out instead, if it can be.
        const SMALL_BAND_BYTES: u64 = CHUNKED_BYTES / 2;

        let (dataset, count) = (self.dataset, self.cells.element_count());
        let Some(chunk) = dataset.chunk_shape().filter(|_| !dataset.filters().is_empty()) else {
            return Ok(None);
        };
        // Bands that share chunks are read in turn, so that the cache can pass the chunks on.
        let mut axes = self.region.ranges().zip(&self.cell).zip(chunk).zip(dataset.shape());
        let has_own_chunks = axes.all(|(((range, &cell), &chunk), &size)| {
            cell >= size || (cell.is_multiple_of(chunk) && (range.end - range.start >= chunk.min(size)))
        });
        if count < 2 || !has_own_chunks || chunk.len() != self.cell.len() {
            return Ok(None);
        }
        let chunk_bytes = volume(chunk).saturating_mul(dataset.info.datatype.size);
        let memory_allows =
            MOST_AHEAD_BYTES.min(dataset.most_band_bytes() / 2) / self.most_bytes.max(chunk_bytes);
        let all_threads = crate::parallel::threads_for_bytes(count.saturating_mul(self.most_bytes));
        let threads = (all_threads as u64).min(memory_allows).min(count);
        let chunks_in_band = self.region.in_chunks(chunk).element_count() / count;
        let is_small = self.most_bytes <= SMALL_BAND_BYTES && count >= 2 * all_threads as u64;
        if threads < 2 || !(is_small || chunks_in_band < threads) {
            return Ok(None);
        }
        // Without a buffer to spare, a thread that finishes out of turn would stand still.
        let buffers = (0..=threads).map(|_| self.buffer());
        let Ok(buffers) = buffers.collect() else { return Ok(None) };
        let fill = |number, buffer: &mut [u8]| self.read(number, buffer, ReadMode::SingleThread);
        crate::parallel::fill_ahead(count, buffers, threads as usize, &fill, take).map(Some)
    }
}
