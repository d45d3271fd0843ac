//! Which pixels of a stack are wanted, and where they lie.

use core::ops::Range;

use super::samples::pieces;
use h5img_format::Region;

use crate::Rect;

/// One rectangle in each of some frames. Its pixels are numbered from 0, x fastest.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    pub width: u64,
    pub height: u64,
    pub rect: Rect,
    pub first: u64,
    pub frames: u64,
}

impl Selection {
    pub fn count(self) -> u64 {
        self.frames * self.rect.height * self.rect.width
    }

    /// It as a part of a dataset of `shape`, if that has the frames' rows and columns as its last two axes.
    pub fn region(self, shape: &[u64]) -> Option<Region> {
        let Self { width, height, rect, first, frames } = self;
        let ranges = [first..first + frames, rect.y..rect.y + rect.height, rect.x..rect.x + rect.width];
        let skipped = ranges.len().checked_sub(shape.len())?;
        shape.ends_with(&[height, width]).then(|| Region::new(ranges.into_iter().skip(skipped)))
    }

    /// Where these of its pixels lie among all the pixels.
    pub fn runs(self, pixels: Range<u64>) -> impl Iterator<Item = Range<u64>> + Clone {
        let Self { width, height, rect, first, .. } = self;
        let length = match (rect.width == width, rect.height == height) {
            (true, true) => self.count(),
            (true, false) => width * rect.height,
            (false, _) => rect.width,
        };
        pieces(pixels, length).map(move |piece| {
            let (row, x) = (piece.start / rect.width, piece.start % rect.width);
            let start =
                ((first + row / rect.height) * height + rect.y + row % rect.height) * width + rect.x + x;
            start..start + (piece.end - piece.start)
        })
    }
}
