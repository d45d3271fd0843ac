//! Reading a large region in bands that follow its chunks.

use super::Dataset;
use crate::region::volume;
use crate::{Region, Result};

/// Unchunked data is read in pieces that stay in the cache; firmware has far less than that.
const PLAIN_BYTES: u64 = if crate::target::HAS_ROOM { 512 << 10 } else { 1 << 10 };
/// Chunked data is read in pieces with enough chunks to keep every thread busy.
const CHUNKED_BYTES: u64 = if cfg!(feature = "parallel") { 4 << 20 } else { PLAIN_BYTES };
/// A piece takes at most this share of the memory limit, even if chunks are then decoded more than once.
const MEMORY_SHARE: u64 = 4;

impl Dataset<'_> {
    /// How many indices of `axis` to read at once, if each takes `slice_bytes`. Never zero.
    ///
    /// Bands that start at multiples of this decode each chunk once, if the memory limit allows that.
    #[doc(hidden)]
    pub fn band_size(&self, axis: usize, slice_bytes: u64) -> u64 {
        let slice_bytes = slice_bytes.max(1);
        let unit = self.chunk_size(axis).min(self.most_band_bytes() / slice_bytes).max(1);
        unit * (self.band_bytes() / slice_bytes / unit).max(1)
    }

    /// Passes the samples of `region` to `take` in row-major order, a bounded piece at a time, in their own
    /// type and the machine's byte order. Errors from `take` come back unchanged.
    pub fn for_each_band(&self, region: &Region, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.read_bands(region, &mut take)
    }

    fn read_bands(&self, region: &Region, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (format, samples) = self.locating(|| self.samples_in(region))?;
        if samples == 0 {
            return Ok(());
        }
        let element_bytes = self.info.datatype.size / format.size as u64 * format.sample.size() as u64;
        let slice_bytes = |axis: usize| {
            volume(region.count.get(axis + 1..).unwrap_or_default()).saturating_mul(element_bytes)
        };
        // Cut along the slowest axis whose slices are small, or share their chunks and can be afforded.
        let is_cut = |&(axis, &count): &(usize, &u64)| {
            let shares_chunks = self.chunk_size(axis).min(count) > 1;
            slice_bytes(axis) <= if shares_chunks { self.most_band_bytes() } else { self.band_bytes() }
        };
        let last_axis = region.count.len().saturating_sub(1);
        let cut = region.count.iter().enumerate().find(is_cut).map_or(last_axis, |(axis, _)| axis);
        let band = self.band_size(cut, slice_bytes(cut));
        // The bands are the cells of a grid over the dataset, clipped to the region.
        let cell = self.shape().iter().enumerate().map(|(axis, &size)| match axis.cmp(&cut) {
            core::cmp::Ordering::Less => 1,
            core::cmp::Ordering::Equal => band,
            core::cmp::Ordering::Greater => size,
        });
        let cell: alloc::vec::Vec<u64> = cell.collect();
        let cells = region.in_chunks(&cell);
        let most_bytes =
            band.min(region.count.get(cut).copied().unwrap_or(1)).saturating_mul(slice_bytes(cut));
        let mut buffer = self.locating(|| self.file.budget().buffer(most_bytes, "a band of samples"))?;
        let mut position = cells.start.clone();
        loop {
            let part = Region::of_chunk(&position, &cell).intersect(region);
            let (bytes, _) = buffer.split_at_mut((part.element_count() * element_bytes) as usize);
            self.read_bytes(&part, bytes)?;
            take(bytes)?;
            if !cells.step(&mut position) {
                return Ok(());
            }
        }
    }

    fn chunk_size(&self, axis: usize) -> u64 {
        self.chunk_shape().and_then(|shape| shape.get(axis)).copied().unwrap_or(1)
    }

    fn band_bytes(&self) -> u64 {
        if self.filters().is_empty() { PLAIN_BYTES } else { CHUNKED_BYTES }.min(self.most_band_bytes())
    }

    fn most_band_bytes(&self) -> u64 {
        self.file.budget().limits().max_memory() / MEMORY_SHARE
    }
}
