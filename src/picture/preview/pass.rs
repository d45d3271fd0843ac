//! The one pass over the samples that a preview needs before its first row.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::{checked, volume};
use h5img_format::{File, Result};

use super::floats::Floats;
use super::look::Look;
use super::options::{FrameChoice, PreviewOptions};
use super::reduce::Reducer;
use super::sheet::Sheet;
use super::survey::{Findings, Survey};
use super::values::{Values, has_nan};
use crate::picture::Picture;
use crate::{Frame, Rect};

/// A result of up to this many values is kept from the pass. A larger one is made again, row by row.
const MOST_HELD: u64 = 1 << 22;
/// Nor does it take more than this share of the memory limit.
const MEMORY_SHARE: u64 = 2;

/// The values of a preview's pixels.
pub(super) enum Rows<'s> {
    /// All of them, and how many have been handed out.
    Held(Floats, usize),
    /// With room for one row.
    Streamed(Box<Reducer<'s>>, Floats),
}

impl Rows<'_> {
    /// The next row, which has `count` values.
    pub fn next(&mut self, count: usize) -> Result<&[f64]> {
        match self {
            Self::Held(values, done) => {
                *done += count;
                checked::part(values, *done - count..*done)
            }
            Self::Streamed(reducer, row) => reducer.next_row(row, None).map(|()| &**row),
        }
    }
}

pub(super) struct Pass<'s> {
    /// The first of the frames. All have the same properties.
    pub frame: Frame<'s>,
    pub look: Look,
    pub sheet: Sheet,
    pub rows: Rows<'s>,
    pub components: usize,
    pub findings: Findings,
    pub has_gaps: bool,
    pub is_averaged: bool,
    pub warnings: Vec<String>,
}

impl<'s> Pass<'s> {
    /// Reads the frames that `options` ask for, or else one that is not flat if there is one.
    pub fn run(picture: &Picture<'s>, options: &PreviewOptions, meter: &File<'s>) -> Result<Self> {
        let rect = options.region.unwrap_or(Rect::new(0, 0, picture.width(), picture.height()));
        // Both refuse a size of zero, which nothing below expects.
        picture.frame(0)?;
        rect.check_within(picture.width(), picture.height())?;
        let (size, count) = ((rect.width, rect.height), picture.frame_count());
        let over = |sheet| Self::over(sheet, picture, rect, options, meter);
        let one = |index| over(Sheet::of_one(index, size, options.size));
        match options.frame {
            FrameChoice::Numbered(index) => one(index),
            FrameChoice::Sheet => {
                let mut pass = over(Sheet::of_all(count, size, options.size))?;
                let shown = pass.sheet.frames.len() as u64;
                if shown < count {
                    pass.warnings
                        .push(format!("the sheet shows {shown} of the {count} frames, evenly spaced"));
                }
                Ok(pass)
            }
            FrameChoice::Telling => {
                let middle = one(picture.middle_frame())?;
                if middle.findings.spread.is_flat()
                    && let Some(other) = picture.other_frame(options.region, &middle.look.no_data, meter)?
                {
                    drop(middle);
                    return one(other);
                }
                Ok(middle)
            }
        }
    }

    fn over(
        sheet: Sheet,
        picture: &Picture<'s>,
        rect: Rect,
        options: &PreviewOptions,
        meter: &File<'s>,
    ) -> Result<Self> {
        let (budget, (width, height), tiles) = (meter.budget(), sheet.size(), sheet.frames.len() as u64);
        budget.limits().check_pixels(width, height)?;
        let first = picture.frame(sheet.frames.first().copied().unwrap_or(0))?;
        let samples = volume(&[tiles, rect.width, rect.height, first.components]);
        meter.spend(samples.saturating_mul(first.sample.size() as u64), "a preview of it")?;
        let mut look = Look::new(picture, &first, options)?;
        let open = |frame: &Frame<'s>| {
            Reducer::new(Values::new(frame, rect, &look)?, (rect.width, rect.height), sheet.tile, budget)
        };

        let mut reducer = Some(open(&first)?);
        let components = reducer.as_ref().map_or(1, |reducer| reducer.values.components);
        let row_values = width.saturating_mul(components as u64);
        let affordable = budget.limits().max_memory() / MEMORY_SHARE / size_of::<f64>() as u64;
        let is_held = tiles > 1 || row_values.saturating_mul(height) <= MOST_HELD.min(affordable);
        let mut values = Floats::new(budget, row_values.saturating_mul(if is_held { height } else { 1 }))?;
        if tiles > 1 {
            values.fill(f64::NAN);
        }

        let (mut survey, mut has_gaps, mut warnings) = (Survey::new(samples, &look), tiles > 1, Vec::new());
        for (place, &index) in (0..).zip(&sheet.frames) {
            let mut reducer = reducer.take().map_or_else(|| open(&picture.frame(index)?), Ok)?;
            let (x, top) = sheet.corner(place);
            for y in top..top + sheet.tile.1 {
                let start = if is_held { (y * width + x) as usize * components } else { 0 };
                let row = checked::part_mut(&mut values, start..start + sheet.tile.0 as usize * components)?;
                reducer.next_row(row, Some(&mut survey))?;
                has_gaps = has_gaps || has_nan(row);
            }
            // Those of one frame stand for all.
            if warnings.is_empty() {
                warnings = reducer.values.take_warnings();
            }
        }

        let rows = if is_held { Rows::Held(values, 0) } else { Rows::Streamed(open(&first)?.into(), values) };
        warnings.append(&mut look.warnings);
        let is_averaged = sheet.tile != (rect.width, rect.height);
        Ok(Self {
            frame: first,
            look,
            sheet,
            rows,
            components,
            findings: survey.finish(),
            has_gaps,
            is_averaged,
            warnings,
        })
    }
}
