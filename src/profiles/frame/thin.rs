//! An overview that keeps every nth row and column.

use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Budget, Result, ensure};

use super::{Frame, FrameRows, Rect};
use crate::Origin;

impl Frame<'_> {
    /// The first of every `step` pixels in the first of every `step` rows of `rect`, as
    /// [`read_bytes`](Self::read_bytes) gives them. They must fit the memory limit. Rows that are left out are
    /// read only if they share a compressed chunk with one that is kept.
    ///
    /// ```
    /// let frame = h5img::Image::open(&h5img::File::open("golden/gray.h5")?, "/image")?.frame(0)?;
    /// assert_eq!(frame.read_bytes_thinned(h5img::Rect::new(0, 0, 4, 1), 2)?, [0, 26]);
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn read_bytes_thinned(&self, rect: Rect, step: u64) -> Result<Vec<u8>> {
        self.locating(|| {
            let mut rows = FrameRows::new(self.clone(), rect, Origin::UpperLeft)?;
            let thinning = Thinning::new(rect.width, step, self.pixel_bytes())?;
            let mut pixels = thinning.room(rect.height, self.owner.file().budget())?;
            if step == 1 {
                return rows.read_rows(&mut pixels).map(|()| pixels);
            }
            rows.expect_gaps(true);
            for kept in pixels.chunks_mut(thinning.row_bytes()) {
                thinning.keep(rows.next_rows(1)?.unwrap_or_default(), kept)?;
                rows.skip(step - 1);
            }
            Ok(pixels)
        })
    }
}

/// Thins rows of one width.
pub(crate) struct Thinning {
    step: u64,
    kept_pixels: u64,
    pixel_bytes: u64,
}

impl Thinning {
    pub fn new(width: u64, step: u64, pixel_bytes: u64) -> Result<Self> {
        ensure!(step > 0, InvalidRequest, "a step must be at least 1");
        Ok(Self { step, kept_pixels: width.div_ceil(step), pixel_bytes })
    }

    /// Room for what is kept of `height` rows.
    pub fn room(&self, height: u64, budget: &Budget) -> Result<Vec<u8>> {
        let pixels = self.kept_pixels.saturating_mul(height.div_ceil(self.step));
        budget.vec(pixels.saturating_mul(self.pixel_bytes), "the pixels")
    }

    /// The bytes of a thinned row, once there is [room](Self::room) for one.
    pub fn row_bytes(&self) -> usize {
        (self.kept_pixels.saturating_mul(self.pixel_bytes) as usize).max(1)
    }

    /// Fills `kept` from the whole `row`.
    pub fn keep(&self, row: &[u8], kept: &mut [u8]) -> Result<()> {
        if self.step == 1 {
            return checked::copy(kept, row);
        }
        let (size, step) = (self.pixel_bytes as usize, usize::try_from(self.step).unwrap_or(usize::MAX));
        let mut pairs = kept.chunks_mut(size).zip(row.chunks(size).step_by(step));
        pairs.try_for_each(|(slot, pixel)| checked::copy(slot, pixel))
    }
}
