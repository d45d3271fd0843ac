//! Notices a rendering whose range hides its content.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use h5img_format::Result;

use super::NoData;
use super::no_data_mask::NoDataMask;
use super::subsample::Subsample;
use crate::Rendering;
use crate::rows::{Layout, RowSource};

/// Only this many samples are looked at, so that watching costs next to nothing.
const SAMPLES_CHECKED: u64 = 1 << 11;
/// Fewer pixels than this are too few to tell.
const LEAST_PIXELS: u64 = 64;
/// A picture whose bulk spans less than this share of its range is nearly flat.
const LEAST_SHARE: f64 = 1.0 / 8.0;

/// A [`Rendering`] that can tell afterwards whether it had almost no contrast, as 12-bit samples have in a
/// 16-bit range. A [`Preview`](super::Preview) would show such a picture better.
///
/// ```
/// use h5img::picture::{NoData, Watched};
/// use h5img::{File, Image, ImageSpec, RenderOptions, SampleType, Writer, rows};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// let ramp: Vec<u16> = (0..4096).collect();
/// ImageSpec::gray(64, 64, SampleType::U16).write(&mut writer, "/image", &ramp)?;
/// writer.finish()?;
///
/// let rendering = Image::open(&File::new(&bytes)?, "/image")?.frame(0)?.render(&RenderOptions::new())?;
/// let mut watched = Watched::new(rendering, &NoData::default());
/// rows::copy(&mut watched, &mut Vec::new())?;
/// assert!(watched.was_nearly_flat());
/// # Ok::<(), h5img::Error>(())
/// ```
pub struct Watched<'s> {
    rendering: Rendering<'s>,
    mask: NoDataMask,
    /// The pixels from one check to the next, and those that are left to pass before the next.
    step: u64,
    skipped: u64,
    subsample: Subsample,
}

impl<'s> Watched<'s> {
    /// Watches `rendering`, of a picture that has this no-data.
    pub fn new(rendering: Rendering<'s>, no_data: &NoData) -> Self {
        let layout = rendering.layout();
        // An odd step seldom falls into step with the rows.
        let step = (layout.width().saturating_mul(layout.height()) / SAMPLES_CHECKED) | 1;
        let mask = NoDataMask::new(rendering.frame().sample, no_data);
        Self { rendering, mask, step, skipped: 0, subsample: Subsample::new(SAMPLES_CHECKED) }
    }

    /// Whether the rows that were read hold different samples, but show them as nearly the same.
    pub fn was_nearly_flat(self) -> bool {
        let spread = self.subsample.finish();
        let is_hidden = |(min, max): (crate::Number, crate::Number)| {
            !spread.is_flat() && spread.share_of((min.to_f64(), max.to_f64())) < LEAST_SHARE
        };
        let layout = self.rendering.layout();
        layout.width().saturating_mul(layout.height()) >= LEAST_PIXELS
            && self.rendering.range().is_some_and(is_hidden)
    }
}

impl RowSource for Watched<'_> {
    fn layout(&self) -> &Layout {
        self.rendering.layout()
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let frame = self.rendering.frame();
        let (pixel_bytes, colors) = (frame.pixel_bytes() as usize, frame.components.min(3) as usize);
        self.rendering.read_rows_and_samples(rows, &mut |samples| {
            let count = (samples.len() / pixel_bytes) as u64;
            while self.skipped < count {
                let mut values = [f64::NAN; 3];
                let values = values.get_mut(..colors).unwrap_or_default();
                self.mask
                    .load(samples.get(self.skipped as usize * pixel_bytes..).unwrap_or_default(), values);
                self.subsample.take(values);
                self.skipped += self.step;
            }
            self.skipped -= count;
        })
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.rendering.take_warnings()
    }
}

impl fmt::Debug for Watched<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Watched").field(&self.rendering).finish()
    }
}
