//! The mean of a region, through the frames.

use alloc::vec::Vec;
use core::ops::Range;

use h5img_format::internal::volume;
use h5img_format::{Region, Result, ensure, error};

use super::Picture;
use super::conventions::Hints;
use super::no_data_mask::NoDataMask;
use super::open::Source;
use crate::Rect;

impl Picture<'_> {
    /// The mean of the stored pixels in `rect`, in each of `count` frames: the frame `first`, and those that
    /// follow it along the stored dimension `along`.
    ///
    /// The means are in the picture's [units](Self::units). No-data and undetected samples stay out of them, and
    /// a frame that has nothing else there gives NaN. Only a picture of one component has means, and not one whose
    /// frames are encoded.
    ///
    /// ```
    /// use h5img::{File, Rect, SampleType, Writer, format::DatasetSpec, picture::Picture};
    ///
    /// let mut bytes = Vec::new();
    /// let mut writer = Writer::new(&mut bytes);
    /// let spec = DatasetSpec::new(SampleType::U32, &[1, 2, 2]);
    /// writer.write_dataset("/counts", &spec, &[5, 6, 7, u32::MAX])?;
    /// writer.finish()?;
    ///
    /// let picture = Picture::open(&File::new(&bytes)?, "/counts")?.with_axes("yx.".parse()?)?;
    /// assert_eq!(picture.means(Rect::new(0, 0, 2, 1), 0, 2, 2)?, [6.0, 6.0]);
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn means(&self, rect: Rect, first: u64, along: usize, count: u64) -> Result<Vec<f64>> {
        self.read_means(rect, first, along, count).map_err(|error| self.object().locate(error))
    }

    fn read_means(&self, rect: Rect, first: u64, along: usize, count: u64) -> Result<Vec<f64>> {
        ensure!(self.components() == 1, InvalidRequest, "a region of colour has no mean");
        ensure!(self.encoding().is_none(), InvalidRequest, "encoded frames may differ, and have no means");
        let sample = self.frame(first)?.sample_type();
        rect.check_within(self.width(), self.height())?;

        let (spans, frame_stride) = self.stored_spans(rect, first, along, count)?;

        let file = self.object().file().metered();
        let pixels = rect.width * rect.height;
        file.spend(volume(&[pixels, count, sample.size() as u64]), "the means of a region")?;
        let _lease = file.budget().lease(count.saturating_mul(size_of::<f64>() as u64), "the means")?;
        let mut sums = Sums {
            mask: NoDataMask::new(sample, self.no_data()),
            totals: file.budget().vec(count, "the means")?,
            counts: file.budget().vec(count, "the means")?,
            run: pixels,
            done: 0,
            slot: 0,
        };
        match &self.source {
            // One read decodes a chunk once, however many of the frames it spans.
            Source::Array(array) => {
                let region = Region::new(spans.into_iter().rev());
                sums.run = volume(region.shape().get(along + 1..).unwrap_or_default());
                array.dataset.for_each_band(&region, |band| sums.add(band))?;
            }
            _ => (0..count).try_for_each(|step| {
                self.frame(first + step * frame_stride)?.for_each_band(rect, |band| sums.add(band))
            })?,
        }
        let mut means = sums.totals;
        means.iter_mut().zip(&sums.counts).for_each(|(total, count)| *total /= count);
        unpack(&self.hints, &mut means);
        Ok(means)
    }

    /// The range in each stored dimension, fastest first, that holds `rect` in `count` frames from `first` on.
    /// With them comes what a step in the dimension `along` adds to a frame's number.
    fn stored_spans(
        &self,
        rect: Rect,
        first: u64,
        along: usize,
        count: u64,
    ) -> Result<(Vec<Range<u64>>, u64)> {
        let (axes, shape) = (self.axes(), self.shape());
        let (mut spans, mut stride, mut frame_stride) = (Vec::new(), 1, None);
        for (dimension, &size) in shape.iter().enumerate().rev() {
            let (start, length) = match dimension {
                _ if dimension == axes.x => (rect.x, rect.width),
                _ if dimension == axes.y => (rect.y, rect.height),
                _ if !axes.counts_frames(dimension) => (0, 1),
                _ => {
                    let index = first / stride % size;
                    if dimension == along && count <= size - index {
                        frame_stride = Some(stride);
                    }
                    stride = size.saturating_mul(stride);
                    (index, if dimension == along { count } else { 1 })
                }
            };
            spans.push(start..start.saturating_add(length));
        }
        let frame_stride = frame_stride.ok_or_else(|| {
            error!(InvalidRequest, "dimension {along} does not have {count} frames from frame {first} on")
        })?;
        Ok((spans, frame_stride))
    }
}

/// Turns samples into values in the file's units.
pub(super) fn unpack(hints: &Hints, samples: &mut [f64]) {
    let (factor, offset) = (hints.scale_factor.unwrap_or(1.0), hints.offset.unwrap_or(0.0));
    samples.iter_mut().for_each(|sample| *sample = *sample * factor + offset);
}

/// A sum for each frame, of samples that come in runs: one of each frame in turn.
struct Sums {
    mask: NoDataMask,
    totals: Vec<f64>,
    counts: Vec<f64>,
    /// The samples in a run, and how many of the present one have come.
    run: u64,
    done: u64,
    /// The frame of the present run.
    slot: usize,
}

impl Sums {
    fn add(&mut self, bytes: &[u8]) -> Result<()> {
        self.mask.pieces(bytes, |values| {
            for value in values {
                if let (true, Some(total), Some(count)) =
                    (value.is_finite(), self.totals.get_mut(self.slot), self.counts.get_mut(self.slot))
                {
                    *total += value;
                    *count += 1.0;
                }
                self.done += 1;
                if self.done == self.run {
                    (self.done, self.slot) = (0, (self.slot + 1) % self.totals.len());
                }
            }
        });
        Ok(())
    }
}
