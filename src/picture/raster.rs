//! A frame out of a dataset whose axes come in any order.

use alloc::vec::Vec;

use h5img_format::internal::volume;
use h5img_format::{Dataset, Region, Result, SampleType};

use super::Axes;
use crate::Rect;
use crate::profiles::frame::Raster;

/// A band of a frame that is stored column by column costs a read for each column, so it is made this large.
const TURNED_BAND_BYTES: u64 = 16 << 20;
/// But it takes no more than this share of the memory limit, since it is held twice.
const MEMORY_SHARE: u64 = 8;
/// Rows are turned this many at a time, so that each stored cache line is fetched once.
const TURNED_ROWS: usize = 32;

/// The part of a dataset that holds a picture, and the meaning of its dimensions.
#[derive(Clone, Debug)]
pub(super) struct Array<'s> {
    pub dataset: Dataset<'s>,
    pub axes: Axes,
    /// The dataset's shape, less any padding.
    pub shape: Vec<u64>,
    /// The dataset's type, or the unsigned one that it stands for.
    pub sample: SampleType,
}

impl Array<'_> {
    pub fn size(&self, dimension: usize) -> u64 {
        self.shape.get(dimension).copied().unwrap_or(1)
    }

    pub fn components(&self) -> u64 {
        self.axes.color.map_or(1, |color| self.size(color))
    }

    pub fn frames(&self) -> u64 {
        let counting = (0..self.axes.rank).filter(|&dimension| self.axes.counts_frames(dimension));
        volume(&counting.map(|dimension| self.size(dimension)).collect::<Vec<_>>())
    }
}

pub(super) struct ArrayRaster<'s> {
    pub array: Array<'s>,
    pub index: u64,
}

impl ArrayRaster<'_> {
    fn region(&self, rect: Rect) -> Region {
        let (Array { axes, shape, .. }, mut rest) = (&self.array, self.index);
        let fastest_first = shape.iter().enumerate().rev().map(|(dimension, &size)| match dimension {
            _ if dimension == axes.y => rect.y..rect.y + rect.height,
            _ if dimension == axes.x => rect.x..rect.x + rect.width,
            _ if Some(dimension) == axes.color => 0..size,
            _ => {
                let index = rest % size;
                rest /= size;
                index..index + 1
            }
        });
        Region::new(fastest_first.collect::<Vec<_>>().into_iter().rev())
    }
}

impl Raster for ArrayRaster<'_> {
    fn read(&self, rect: Rect, out: &mut [u8]) -> Result<()> {
        let (Array { dataset, axes, sample, .. }, region) = (&self.array, self.region(rect));
        if axes.y < axes.x && axes.color.is_none_or(|color| color > axes.x) {
            return dataset.read_bytes(&region, out);
        }
        let mut stored = dataset.file().budget().buffer(out.len() as u64, "a band of rows")?;
        dataset.read_bytes(&region, &mut stored)?;
        let stride =
            |dimension: usize| volume(region.shape().get(dimension + 1..).unwrap_or_default()) as usize;
        let order = Order {
            width: rect.width as usize,
            components: self.array.components() as usize,
            y_stride: stride(axes.y),
            x_stride: stride(axes.x),
            color_stride: axes.color.map_or(0, stride),
        };
        match sample.size() {
            1 => order.arrange::<1>(&stored, out),
            2 => order.arrange::<2>(&stored, out),
            4 => order.arrange::<4>(&stored, out),
            _ => order.arrange::<8>(&stored, out),
        }
        Ok(())
    }

    fn prefetch(&self, rect: Rect) -> Result<()> {
        self.array.dataset.prefetch(&self.region(rect))
    }

    fn band_rows(&self, width: u64) -> Option<u64> {
        let Array { dataset, axes, sample, .. } = &self.array;
        let row_bytes = width.saturating_mul(self.array.components() * sample.size() as u64);
        let rows = dataset.band_size(axes.y, row_bytes);
        if axes.y > axes.x {
            let bytes = TURNED_BAND_BYTES.min(dataset.file().budget().limits().max_memory() / MEMORY_SHARE);
            return Some(rows * (bytes / row_bytes.max(1) / rows).max(1));
        }
        dataset.is_read_in_blocks().then_some(rows)
    }
}

/// Where the samples of a band lie as it is stored. Strides count samples.
struct Order {
    width: usize,
    components: usize,
    y_stride: usize,
    x_stride: usize,
    color_stride: usize,
}

impl Order {
    /// Fills `out` row by row, with each pixel's components together.
    fn arrange<const SIZE: usize>(&self, stored: &[u8], out: &mut [u8]) {
        let (stored, row) = (stored.as_chunks::<SIZE>().0, self.width * self.components);
        for (block, rows) in out.as_chunks_mut::<SIZE>().0.chunks_mut(row * TURNED_ROWS).enumerate() {
            for place in 0..row {
                let (x, component) = (place / self.components, place % self.components);
                let first =
                    block * TURNED_ROWS * self.y_stride + x * self.x_stride + component * self.color_stride;
                let column = stored.iter().skip(first).step_by(self.y_stride);
                rows.iter_mut()
                    .skip(place)
                    .step_by(row)
                    .zip(column)
                    .for_each(|(slot, sample)| *slot = *sample);
            }
        }
    }
}
