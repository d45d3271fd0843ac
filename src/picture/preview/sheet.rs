//! Where frames lie in a preview: one alone, or many on a contact sheet.

use alloc::vec::Vec;

use super::reduce::{Size, fit};
use crate::picture::flat::evenly;

const MOST_TILES: u64 = 256;
/// The pixels between two tiles.
const GAP: u64 = 2;
/// A sheet takes no more tiles than leave each a square of this side, with its gap.
const LEAST_PITCH: u64 = 8;

fn most_across(side: u64) -> u64 {
    (side / LEAST_PITCH).clamp(1, MOST_TILES)
}

pub(super) struct Sheet {
    /// In reading order.
    pub frames: Vec<u64>,
    pub tile: Size,
    columns: u64,
}

impl Sheet {
    /// One frame of size `frame`, within a square of `side`.
    pub fn of_one(index: u64, frame: Size, side: u64) -> Self {
        Self { frames: alloc::vec![index], tile: fit(frame, (side, side)), columns: 1 }
    }

    /// As many of `count` frames as fit within a square of `side`.
    pub fn choose(count: u64, side: u64) -> Vec<u64> {
        evenly(count, MOST_TILES.min(most_across(side).pow(2))).collect()
    }

    /// The `frames` that were chosen, none larger than `frame`, in the grid that comes nearest to a square.
    pub fn of_all(frames: Vec<u64>, frame: Size, side: u64) -> Self {
        let (across, count) = (most_across(side), frames.len() as u64);
        let grids =
            (count.div_ceil(across)..=count.min(across)).map(|columns| (columns, count.div_ceil(columns)));
        let longer_side =
            |&(columns, rows): &Size| columns.saturating_mul(frame.0).max(rows.saturating_mul(frame.1));
        let (columns, rows) = grids.min_by_key(|grid| (longer_side(grid), grid.1)).unwrap_or((1, 1));
        let room = |tiles: u64| (side - (tiles - 1) * GAP) / tiles;
        Self { frames, tile: fit(frame, (room(columns), room(rows))), columns }
    }

    pub fn size(&self) -> Size {
        let span = |tiles: u64, side: u64| tiles.saturating_mul(side).saturating_add((tiles - 1) * GAP);
        (
            span(self.columns, self.tile.0),
            span((self.frames.len() as u64).div_ceil(self.columns), self.tile.1),
        )
    }

    /// The column and the row at which tile number `place` starts.
    pub fn corner(&self, place: u64) -> (u64, u64) {
        (place % self.columns * (self.tile.0 + GAP), place / self.columns * (self.tile.1 + GAP))
    }
}
