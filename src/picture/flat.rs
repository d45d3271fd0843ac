//! The search for a frame that shows something.

use alloc::vec::Vec;

use h5img_format::{File, Result};

use super::no_data_mask::NoDataMask;
use super::subsample::find_other;
use super::{NoData, Picture};
use crate::profiles::frame::FrameRows;
use crate::{Origin, Rect};

/// No more frames than this are tried, beside the middle one.
const MOST_FRAMES: u64 = 16;

impl<'s> Picture<'s> {
    /// Whether a preview would find a frame that is not flat.
    pub(super) fn has_content(&self, meter: &File<'s>) -> Result<bool> {
        let search = || {
            let (picture, no_data) = (self.through(meter)?, self.no_data());
            Ok(!picture.is_flat(self.middle_frame(), None, no_data, meter)?
                || picture.other_frame(None, no_data, meter)?.is_some())
        };
        search().map_err(|error| self.object().locate(error))
    }

    pub(super) fn middle_frame(&self) -> u64 {
        let middle = self.frame_count() / 2;
        let is_unwritten = self.encoding().is_some() && matches!(self.written_frame(middle), Ok(None));
        if is_unwritten { self.first_frame() } else { middle }
    }

    /// A frame other than the middle one that is not flat in `region`, among some that are spread evenly.
    /// The nearest to the middle is tried first.
    pub(super) fn other_frame(
        &self,
        region: Option<Rect>,
        no_data: &NoData,
        meter: &File<'_>,
    ) -> Result<Option<u64>> {
        let (count, middle) = (self.frame_count(), self.middle_frame());
        let mut frames = evenly(count, MOST_FRAMES).filter(|&frame| frame != middle).collect::<Vec<_>>();
        frames.sort_unstable_by_key(|&frame| (frame.abs_diff(middle), frame));
        for frame in frames {
            if !self.is_flat(frame, region, no_data, meter)? {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    /// Whether frame `index` has no two different values. It reads only as far as the second.
    fn is_flat(&self, index: u64, region: Option<Rect>, no_data: &NoData, meter: &File<'_>) -> Result<bool> {
        let Some(frame) = self.written_frame(index)? else { return Ok(true) };
        let mask = NoDataMask::new(frame.sample, no_data);
        let (rect, origin) = (region.unwrap_or(frame.bounds()), frame.properties.origin);
        let mut rows = FrameRows::new(frame, rect, origin.unwrap_or(Origin::UpperLeft))?;
        let (mut usual, mut differs) = (None, false);
        while let Some(row) = rows.next_rows(1)? {
            meter.spend(row.len() as u64, "the search for a picture")?;
            mask.pieces(row, |values| {
                usual = usual.or_else(|| find_other(values, f64::NAN));
                differs |= usual.is_some_and(|usual| find_other(values, usual).is_some());
            });
            if differs {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Up to `most` of the numbers below `count`, from the first to the last, evenly spaced.
pub(super) fn evenly(count: u64, most: u64) -> impl Iterator<Item = u64> {
    let taken = count.min(most);
    (0..taken)
        .map(move |place| (u128::from(place) * u128::from(count - 1) / u128::from(taken.max(2) - 1)) as u64)
}
