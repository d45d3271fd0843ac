//! A frame as rows of floats, in which NaN is no-data.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Buffer, Result, error};

use super::appearance::Appearance;
use super::contrast::RangeScan;
use super::floats::Floats;
use crate::picture::NoData;
use crate::picture::no_data_mask::NoDataMask;
use crate::profiles::color::to_floats;
use crate::profiles::frame::FrameRows;
use crate::rows::{Channels, Converter, RowSource, maxval_of};
use crate::{Frame, Rect, Rendering};

/// The components of a colour. A fourth is alpha.
pub(super) const COLORS: usize = 3;

pub(super) struct Values<'s> {
    /// 1, 3 or 4.
    pub components: usize,
    mask: NoDataMask,
    /// A row of the samples as the mask leaves them, where that is not the result yet.
    masked: Floats,
    source: Source<'s>,
}

enum Source<'s> {
    /// With a mask that passes every finite sample.
    Samples(Box<FrameRows<'s>>, NoDataMask),
    Colors(Box<Colors<'s>>),
}

/// The colours that the specification gives.
struct Colors<'s> {
    rendering: Rendering<'s>,
    to_rgba: Converter,
    painted: Buffer,
    widened: Buffer,
    rgba: Floats,
}

impl<'s> Values<'s> {
    pub fn new(frame: &Frame<'s>, rect: Rect, appearance: &Appearance) -> Result<Self> {
        let budget = frame.owner.file().budget();
        let (source, components) = match &appearance.rendered {
            None => {
                let rows = FrameRows::new(frame.clone(), rect, frame.properties.origin.unwrap_or_default())?;
                (
                    Source::Samples(rows.into(), NoDataMask::new(frame.sample, &NoData::default())),
                    frame.components as usize,
                )
            }
            Some(options) => {
                let rendering = frame.render(&options.clone().with_region(rect))?;
                let layout = rendering.layout();
                let maxval =
                    if layout.channels() == Channels::Indexed { u8::MAX.into() } else { maxval_of(layout)? };
                let to_rgba = Converter::scaling(layout, Channels::Rgba, maxval)?;
                let has_alpha = frame.components > 1 && layout.channels() == Channels::Rgba;
                let colors = Colors {
                    painted: budget.buffer(layout.row_bytes() as u64, "a row")?,
                    widened: budget.buffer(to_rgba.layout().row_bytes() as u64, "a row")?,
                    rgba: Floats::new(budget, rect.width * Channels::Rgba.count() as u64)?,
                    to_rgba,
                    rendering,
                };
                (Source::Colors(colors.into()), COLORS + usize::from(has_alpha))
            }
        };
        let masked = Floats::new(budget, if components > 1 { rect.width * frame.components } else { 0 })?;
        Ok(Self { components, mask: NoDataMask::new(frame.sample, &appearance.no_data), masked, source })
    }

    /// Fills `row` with the next row, and shows its samples to `scan`.
    pub fn next_row(&mut self, row: &mut [f64], scan: Option<&mut RangeScan>) -> Result<()> {
        let components = self.components;
        match &mut self.source {
            Source::Samples(rows, finite) => {
                let bytes = next_rows(rows, 1)?;
                if components == 1 {
                    self.mask.load(bytes, row);
                } else {
                    // Red is still red where a colour's other components happen to be the fill value.
                    self.mask.load(bytes, &mut self.masked);
                    finite.load(bytes, row);
                    blank(row, components, &self.masked, components);
                }
                scan.into_iter().for_each(|scan| scan.take(row, components));
            }
            Source::Colors(colors) => {
                let Colors { rendering, to_rgba, painted, widened, rgba } = &mut **colors;
                rendering.read_rows_and_samples(painted, &mut |samples| {
                    self.mask.load(samples, &mut self.masked)
                })?;
                to_rgba.convert(painted, widened)?;
                to_floats(to_rgba.layout().sample_type(), 0, widened, rgba);
                for (pixel, rgba) in row.chunks_exact_mut(components).zip(rgba.as_chunks::<4>().0) {
                    let is_clear = components == COLORS && rgba[COLORS] == 0.0;
                    pixel
                        .iter_mut()
                        .zip(rgba)
                        .for_each(|(slot, &level)| *slot = if is_clear { f64::NAN } else { level });
                }
                let stored = rendering.frame().components as usize;
                blank(row, components, &self.masked, stored);
                scan.into_iter().for_each(|scan| scan.take(&self.masked, stored));
            }
        }
        Ok(())
    }

    /// The stored rows and their mask, unless the values are the colours of a rendering.
    pub fn samples(&mut self) -> Option<(&mut FrameRows<'s>, &NoDataMask)> {
        match &mut self.source {
            Source::Samples(rows, _) => Some((rows, &self.mask)),
            Source::Colors(_) => None,
        }
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        match &mut self.source {
            Source::Samples(..) => Vec::new(),
            Source::Colors(colors) => colors.rendering.take_warnings(),
        }
    }
}

/// Up to `most` further rows, and at least one.
pub(super) fn next_rows<'a>(rows: &'a mut FrameRows<'_>, most: u64) -> Result<&'a [u8]> {
    rows.next_rows(most)?.ok_or_else(|| error!(InvalidRequest, "the picture has no more rows"))
}

/// Makes NaN of each pixel of `row` whose colour is all NaN in `masked`.
fn blank(row: &mut [f64], components: usize, masked: &[f64], stored: usize) {
    if !has_nan(masked) {
        return;
    }
    for (pixel, samples) in row.chunks_exact_mut(components).zip(masked.chunks_exact(stored)) {
        if is_gap(samples) {
            pixel.fill(f64::NAN);
        }
    }
}

/// Whether a pixel has no data in any component of its colour.
#[inline(always)]
pub(super) fn is_gap(pixel: &[f64]) -> bool {
    pixel.iter().take(COLORS).all(|value| value.is_nan())
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn has_nan(values: &[f64]) -> bool {
    values.iter().fold(false, |found, value| found | value.is_nan())
}
