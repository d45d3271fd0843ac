//! A picture's samples as floats, in which NaN is no-data: for a histogram, a plot or a pointer.

use alloc::vec::Vec;

use h5img_format::{Region, Result, SampleType, ensure};

use super::no_data_mask::NoDataMask;
use super::open::Source;
use super::{NoData, Picture};
use crate::Rect;

impl Picture<'_> {
    /// The samples that [`Frame::read_bytes_thinned`](crate::Frame::read_bytes_thinned) gives of frame number
    /// `frame`, with NaN for each that is not data.
    pub fn values(&self, frame: u64, rect: Rect, step: u64) -> Result<Vec<f64>> {
        let frame = self.frame(frame)?;
        self.masked(&frame.read_bytes_thinned(rect, step)?, frame.sample_type())
    }

    /// The samples of the stored pixel at `x`, `y` in one frame after another, with NaN for each that is not
    /// data. Only a picture of one component has them.
    ///
    /// ```
    /// use h5img::{File, SampleType, Writer, format::DatasetSpec, picture::Picture};
    ///
    /// let mut bytes = Vec::new();
    /// let mut writer = Writer::new(&mut bytes);
    /// let spec = DatasetSpec::new(SampleType::U32, &[1, 2, 2]);
    /// writer.write_dataset("/counts", &spec, &[5, 6, 7, u32::MAX])?;
    /// writer.finish()?;
    ///
    /// let spectrum = Picture::open(&File::new(&bytes)?, "/counts")?.spectrum(1, 0)?;
    /// assert_eq!(format!("{spectrum:?}"), "[7.0, NaN]");
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn spectrum(&self, x: u64, y: u64) -> Result<Vec<f64>> {
        self.read_spectrum(Rect::new(x, y, 1, 1)).map_err(|error| self.object().locate(error))
    }

    fn read_spectrum(&self, pixel: Rect) -> Result<Vec<f64>> {
        ensure!(self.components() == 1, InvalidRequest, "a pixel of colour has no spectrum");
        ensure!(self.encoding().is_none(), InvalidRequest, "encoded frames have no spectrum");
        pixel.check_within(self.width(), self.height())?;
        let sample = self.frame(0)?.sample_type();
        let bytes = self.frame_count().saturating_mul(sample.size() as u64);
        let mut stored = self.object().file().budget().buffer(bytes, "a spectrum")?;
        match &self.source {
            Source::Array(array) => {
                let spans = array.shape.iter().enumerate().map(|(dimension, &size)| match dimension {
                    _ if dimension == array.axes.x => pixel.x..pixel.x + 1,
                    _ if dimension == array.axes.y => pixel.y..pixel.y + 1,
                    _ => 0..size,
                });
                array.dataset.read_bytes(&Region::new(spans), &mut stored)?;
            }
            Source::Encoded(_) => {}
            Source::Exchange(exchange, _) => {
                let mut slots = stored.iter_mut();
                exchange.for_each_band(None, pixel, |band| {
                    band.iter().zip(&mut slots).for_each(|(byte, slot)| *slot = *byte);
                    Ok(())
                })?;
            }
        }
        self.masked(&stored, sample)
    }

    fn masked(&self, bytes: &[u8], sample: SampleType) -> Result<Vec<f64>> {
        let values = self.object().file().budget().vec((bytes.len() / sample.size()) as u64, "the samples");
        let mut values = values.map_err(|error| self.object().locate(error))?;
        // What was measured as nothing is still data.
        let no_data = NoData { undetected: None, ..self.no_data().clone() };
        NoDataMask::new(sample, &no_data).load(bytes, &mut values);
        Ok(values)
    }
}
