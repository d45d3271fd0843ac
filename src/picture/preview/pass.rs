//! The one pass over the samples that a preview needs before its first row.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::{checked, volume};
use h5img_format::{File, Result};

use super::appearance::Appearance;
use super::contrast::{Findings, RangeScan};
use super::floats::Floats;
use super::options::{FrameChoice, PreviewOptions};
use super::reduce::{Reducer, Size, fit};
use super::sheet::Sheet;
use super::values::{Values, has_nan};
use crate::Frame;
use crate::picture::Picture;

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
    pub appearance: Appearance,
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
        let one = |index| {
            // Both refuse a size of zero, which nothing below expects.
            let frame = picture.frame(index)?;
            let size = shown_size(options, (frame.width, frame.height))?;
            Self::over(Sheet::of_one(index, size, options.size), picture, (frame, size), options, meter)
        };
        match options.frame {
            FrameChoice::Numbered(index) => one(index),
            FrameChoice::Sheet => {
                let count = picture.frame_count();
                let frames = Sheet::choose(count, options.size);
                let (picture, size) = picture.for_sheet(&frames)?;
                let (first, size) = (picture.frame(picture.first_frame())?, shown_size(options, size)?);
                let sheet = Sheet::of_all(frames, size, options.size);
                let mut pass = Self::over(sheet, &picture, (first, size), options, meter)?;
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
                    && let Some(other) =
                        picture.other_frame(options.region, &middle.appearance.no_data, meter)?
                {
                    drop(middle);
                    return one(other);
                }
                Ok(middle)
            }
        }
    }

    /// `first` stands for all the frames, of which no more than `size` is shown.
    fn over(
        sheet: Sheet,
        picture: &Picture<'s>,
        (first, size): (Frame<'s>, Size),
        options: &PreviewOptions,
        meter: &File<'s>,
    ) -> Result<Self> {
        let (budget, (width, height), tiles) = (meter.budget(), sheet.size(), sheet.frames.len() as u64);
        budget.limits().check_pixels(width, height)?;
        let samples = volume(&[tiles, size.0, size.1, first.components]);
        meter.spend(samples.saturating_mul(first.sample.size() as u64), "a preview of it")?;
        let mut appearance = Appearance::new(picture, &first, options)?;
        let open = |frame: &Frame<'s>| {
            let rect = options.region.unwrap_or(frame.bounds());
            // An encoded frame may be smaller than the others, or of another shape.
            let own = (rect.width, rect.height);
            let tile = if own == size { sheet.tile } else { fit(own, sheet.tile) };
            Reducer::new(Values::new(frame, rect, &appearance)?, own, tile, budget)
                .map(|reducer| (reducer, tile))
        };

        // A sheet of one tile is just its frame, unless that could be any of several that differ.
        let may_differ = picture.encoding().is_some() && picture.frame_count() > 1;
        let is_sheet = tiles > 1 || may_differ && options.frame == FrameChoice::Sheet;
        let opened = open(&first)?;
        let components = opened.0.values.components;
        let mut opened = (!is_sheet).then_some(opened);
        let row_values = width.saturating_mul(components as u64);
        let most_in_memory = budget.limits().max_memory() / MEMORY_SHARE / size_of::<f64>() as u64;
        let is_held = is_sheet || row_values.saturating_mul(height) <= MOST_HELD.min(most_in_memory);
        let mut values = Floats::new(budget, row_values.saturating_mul(if is_held { height } else { 1 }))?;
        if is_sheet {
            values.fill(f64::NAN);
        }

        let (mut scan, mut has_gaps, mut warnings) =
            (RangeScan::new(samples, &appearance), is_sheet, Vec::new());
        for (place, &index) in (0..).zip(&sheet.frames) {
            let (mut reducer, tile) = match opened.take() {
                Some(opened) => opened,
                None if let Some(frame) = picture.written_frame(index)? => open(&frame)?,
                None => continue,
            };
            let (x, top) = sheet.corner(place);
            for y in top..top + tile.1 {
                let start = if is_held { (y * width + x) as usize * components } else { 0 };
                let row = checked::part_mut(&mut values, start..start + tile.0 as usize * components)?;
                reducer.next_row(row, Some(&mut scan))?;
                has_gaps = has_gaps || has_nan(row);
            }
            // Those of one frame stand for all.
            if warnings.is_empty() {
                warnings = reducer.values.take_warnings();
            }
        }

        let rows =
            if is_held { Rows::Held(values, 0) } else { Rows::Streamed(open(&first)?.0.into(), values) };
        warnings.append(&mut appearance.warnings);
        let is_averaged = sheet.tile != size;
        Ok(Self {
            frame: first,
            appearance,
            sheet,
            rows,
            components,
            findings: scan.finish(),
            has_gaps,
            is_averaged,
            warnings,
        })
    }
}

/// The size of what `options` show of a frame of this size.
fn shown_size(options: &PreviewOptions, (width, height): Size) -> Result<Size> {
    let Some(rect) = options.region else { return Ok((width, height)) };
    rect.check_within(width, height).map(|()| (rect.width, rect.height))
}
