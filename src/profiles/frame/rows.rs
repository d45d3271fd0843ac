//! A rectangle of a frame as rows from the top of the upright picture, a band of chunks at a time.

use core::ops::Range;

use h5img_format::internal::checked;
use h5img_format::{Buffer, Result, error};

use super::{Frame, Rect};
use crate::Origin;
use crate::rows::BATCH_BYTES;

pub(crate) struct FrameRows<'s> {
    pub frame: Frame<'s>,
    /// What is still unread, in stored coordinates.
    unread: Rect,
    flip_x: bool,
    flip_y: bool,
    row_bytes: u64,
    /// Bands start at multiples of this many rows.
    band_rows: u64,
    /// Whether a read that ignores the bands costs no more.
    is_unbanded: bool,
    band: Option<Buffer>,
    /// The bytes of `band` that have not been handed out.
    waiting: Range<usize>,
}

impl<'s> FrameRows<'s> {
    /// The rows of `rect`, which is a part of the picture as it shows when its first pixel is at `origin`.
    pub fn new(frame: Frame<'s>, rect: Rect, origin: Origin) -> Result<Self> {
        rect.check_within(frame.width, frame.height)?;
        let flip_x = matches!(origin, Origin::UpperRight | Origin::LowerRight);
        let flip_y = matches!(origin, Origin::LowerLeft | Origin::LowerRight);
        let x = if flip_x { frame.width - rect.x - rect.width } else { rect.x };
        let y = if flip_y { frame.height - rect.y - rect.height } else { rect.y };
        let row_bytes = rect.width.saturating_mul(frame.pixel_bytes());
        let best = frame.raster.band_rows(rect.width);
        let unread = Rect { x, y, ..rect };
        frame.raster.prefetch(unread)?;
        Ok(Self {
            frame,
            unread,
            flip_x,
            flip_y,
            row_bytes,
            band_rows: best.unwrap_or(BATCH_BYTES as u64 / row_bytes).max(1),
            is_unbanded: best.is_none(),
            band: None,
            waiting: 0..0,
        })
    }

    /// Lends the next rows, up to `most` of them. `None` after the last.
    pub fn next_rows(&mut self, most: u64) -> Result<Option<&[u8]>> {
        if self.waiting.is_empty() {
            if self.unread.height == 0 {
                return Ok(None);
            }
            let mut band = match self.band.take() {
                Some(band) => band,
                None => {
                    let bytes = self.band_rows.min(self.unread.height).saturating_mul(self.row_bytes);
                    self.frame.owner.file().budget().buffer(bytes, "a band of rows")?
                }
            };
            let bytes = (self.rows_to_band_end() * self.row_bytes) as usize;
            self.read(checked::part_mut(&mut band, ..bytes)?)?;
            (self.band, self.waiting) = (Some(band), 0..bytes);
        }
        let start = self.waiting.start;
        self.waiting.start += most.saturating_mul(self.row_bytes).min(self.waiting.len() as u64) as usize;
        Ok(self.band.as_ref().and_then(|band| band.get(start..self.waiting.start)))
    }

    /// Fills `out` with the next rows, straight from the file where the bands allow it.
    pub fn read_rows(&mut self, mut out: &mut [u8]) -> Result<()> {
        while !out.is_empty() {
            let wanted = out.len() as u64 / self.row_bytes;
            let direct =
                if self.is_unbanded { wanted.min(self.unread.height) } else { self.rows_to_band_end() };
            let filled = if self.waiting.is_empty() && (1..=wanted).contains(&direct) {
                let bytes = (direct * self.row_bytes) as usize;
                self.read(checked::part_mut(out, ..bytes)?)?;
                bytes
            } else {
                let rows = self.next_rows(wanted)?.filter(|rows| !rows.is_empty());
                let rows = rows.ok_or_else(|| error!(InvalidRequest, "the picture has no more rows"))?;
                checked::copy(checked::part_mut(out, ..rows.len())?, rows)?;
                rows.len()
            };
            out = checked::part_mut(out, filled..)?;
        }
        Ok(())
    }

    /// If rows will be skipped, reads none ahead where that saves nothing.
    pub fn expect_gaps(&mut self, has_gaps: bool) {
        if has_gaps && self.is_unbanded {
            self.band_rows = 1;
        }
    }

    /// Passes over `count` rows, or as many as are left, without reading them.
    pub fn skip(&mut self, count: u64) {
        let waiting = count.min(self.waiting.len() as u64 / self.row_bytes);
        self.waiting.start += (waiting * self.row_bytes) as usize;
        let unread = (count - waiting).min(self.unread.height);
        self.unread.height -= unread;
        if !self.flip_y {
            self.unread.y += unread;
        }
    }

    fn rows_to_band_end(&self) -> u64 {
        let Rect { y, height, .. } = self.unread;
        let rows = if self.flip_y {
            (y + height).saturating_sub(1) % self.band_rows + 1
        } else {
            self.band_rows - y % self.band_rows
        };
        rows.min(height)
    }

    /// Reads as many rows as `out` holds, and turns them upright.
    fn read(&mut self, out: &mut [u8]) -> Result<()> {
        let (row_bytes, height) = (self.row_bytes as usize, out.len() as u64 / self.row_bytes);
        let y = if self.flip_y { self.unread.y + self.unread.height - height } else { self.unread.y };
        self.frame.raster.read(Rect { y, height, ..self.unread }, out)?;
        self.unread.height -= height;
        if self.flip_y {
            reverse(out, row_bytes);
        } else {
            self.unread.y += height;
        }
        if self.flip_x {
            out.chunks_mut(row_bytes).for_each(|row| reverse(row, self.frame.pixel_bytes() as usize));
        }
        Ok(())
    }
}

/// Reverses the order of the items of `size` bytes in `bytes`.
fn reverse(bytes: &mut [u8], size: usize) {
    let mut items = bytes.chunks_exact_mut(size);
    while let (Some(first), Some(last)) = (items.next(), items.next_back()) {
        first.swap_with_slice(last);
    }
}
