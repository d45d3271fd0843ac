//! A rendering's overview, which keeps every nth row and column.

use alloc::vec::Vec;

use h5img_format::Result;

use super::Rendering;
use crate::profiles::frame::Thinning;
use crate::rows::{Channels, Converter};

impl Rendering<'_> {
    /// As [`read_rgba8`](Self::read_rgba8), but only the first of every `step` pixels, in the first of every
    /// `step` rows. Rows that are left out are read only if they share a compressed chunk with one that is kept.
    pub fn read_rgba8_thinned(&mut self, step: u64) -> Result<Vec<u8>> {
        self.thinned(step).map_err(|error| self.rows.frame.owner.locate(error))
    }

    fn thinned(&mut self, step: u64) -> Result<Vec<u8>> {
        let budget = self.rows.frame.owner.file().budget().clone();
        let (width, rgba_bytes) = (self.layout.width(), Channels::Rgba.count() as u64);
        let thinning = Thinning::new(width, step, rgba_bytes)?;
        let mut pixels = thinning.room(self.counter.left(), &budget)?;
        let converter = Converter::scaling(&self.layout, Channels::Rgba, u8::MAX.into())?;
        let mut painted = budget.buffer(self.layout.row_bytes() as u64, "a row")?;
        let mut row = budget.buffer(width.saturating_mul(rgba_bytes), "a row")?;
        self.rows.expect_gaps(step > 1);
        for kept in pixels.chunks_mut(thinning.row_bytes()) {
            self.read_rows_and_samples(&mut painted, &mut |_| ())?;
            converter.convert(&painted, &mut row)?;
            thinning.keep(&row, kept)?;
            self.rows.skip(step - 1);
            self.counter.skip(step - 1);
        }
        Ok(pixels)
    }
}
