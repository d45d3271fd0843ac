//! A part of a frame.

use core::fmt;

use h5img_format::{Result, ensure};

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The first column.
    pub x: u64,
    /// The first row.
    pub y: u64,
    /// The number of columns.
    pub width: u64,
    /// The number of rows.
    pub height: u64,
}

impl Rect {
    /// The rectangle of `width` by `height` pixels that starts at column `x` of row `y`.
    pub const fn new(x: u64, y: u64, width: u64, height: u64) -> Self {
        Self { x, y, width, height }
    }

    /// Refuses a rectangle that is empty, or not inside a frame of this size.
    pub(crate) fn check_within(self, width: u64, height: u64) -> Result<()> {
        let fits =
            |start: u64, count, size| count > 0 && start.checked_add(count).is_some_and(|end| end <= size);
        let is_inside = fits(self.x, self.width, width) && fits(self.y, self.height, height);
        ensure!(is_inside, InvalidRequest, "the region {self} is not inside the frame of {width}x{height}");
        Ok(())
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}
