//! The mean of a rectangle, frame by frame.

use alloc::vec::Vec;

use h5img_format::{Result, Sample, SampleType, ensure, with_sample};

use super::Exchange;
use super::samples::pieces;
use crate::Rect;
use crate::rows::kernels::samples;

impl Exchange<'_> {
    /// The mean of `rect` in each frame; a rectangle of one pixel gives that pixel's spectrum. Data of one
    /// dimension is a spectrum itself, and gives its samples in `rect`. Complex data gives its magnitude.
    pub fn spectrum(&self, rect: Rect) -> Result<Vec<f64>> {
        let (source, total) = (self.real_valued(), self.select(None, rect)?.count());
        let pixels = if self.shape().len() > 1 { rect.width * rect.height } else { 1 };
        self.check_effort(total).map_err(|error| self.group().locate(error))?;
        let means = self.group().file().budget().vec::<f64>(total / pixels, "a spectrum");
        let mut means = means.map_err(|error| self.group().locate(error))?;
        let (sample, mut done) = (source.sample_type(), 0);
        source.for_each_band(None, rect, |mut band| {
            let end = done + (band.len() / sample.size()) as u64;
            for (piece, mean) in
                pieces(done..end, pixels).zip(means.iter_mut().skip((done / pixels) as usize))
            {
                let bytes = band.split_off(..(piece.end - piece.start) as usize * sample.size());
                *mean += sum(sample, bytes.unwrap_or_default());
            }
            done = end;
            Ok(())
        })?;
        means.iter_mut().for_each(|mean| *mean /= pixels as f64);
        Ok(means)
    }

    /// A small file can claim any number of samples that were never written, and their mean is no large
    /// output.
    fn check_effort(&self, pixels: u64) -> Result<()> {
        const BEST_COMPRESSION: u64 = 1 << 16;
        let limit = self.group().file().budget().limits().max_pixels();
        if let Some(dataset) = self.dataset().filter(|_| pixels > limit) {
            let stored = dataset.stored_bytes()?;
            ensure!(
                pixels / BEST_COMPRESSION <= stored,
                Limit(PixelLimit),
                "averaging {pixels} pixels, with only {stored} bytes stored, is over the pixel limit of {limit}"
            );
        }
        Ok(())
    }
}

fn sum(sample: SampleType, bytes: &[u8]) -> f64 {
    with_sample!(sample, T => samples::<T>(bytes).map(|sample| sample.to_number().to_f64()).sum())
}
