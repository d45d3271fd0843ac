//! Decides, from a frame's attributes and the caller's options, what the picture is and how to paint it.

use alloc::vec::Vec;
use core::cell::Cell;

use h5img_format::{Lease, Number, Result, SampleType, ensure};

use super::entries::{Entries, Pick};
use super::levels::Levels;
use super::scan::{Scan, scan};
use super::{Depth, Painter, RenderOptions, Rendering};
use crate::profiles::color::{Scale, opaque_alpha};
use crate::profiles::frame::FrameRows;
use crate::profiles::spec;
use crate::rows::{Channels, Layout, RowCounter, type_for};
use crate::{Frame, Palette, Rect, Subclass};

type Range = (Number, Number);

struct Plan {
    painter: Painter,
    layout: Layout,
    /// The samples that show as the darkest and the brightest. `None` if they pick entries without a range.
    range: Option<Range>,
}

/// The samples of the result, when it is made of intensities.
#[derive(Clone, Copy)]
struct OutputLevels {
    sample: SampleType,
    maxval: u16,
    is_bitmap: bool,
    /// Whether the frame's samples are these levels already.
    is_identity: bool,
}

struct Planner<'a, 's> {
    frame: &'a Frame<'s>,
    options: &'a RenderOptions,
    rect: Rect,
    transparent: Option<u32>,
    inverts: bool,
    scanned: Cell<Option<Scan>>,
}

pub(super) fn plan<'s>(frame: &Frame<'s>, options: &RenderOptions) -> Result<Rendering<'s>> {
    let (properties, budget, components) = (&frame.properties, frame.owner.file().budget(), frame.components);
    ensure!(
        matches!(components, 1 | 3 | 4),
        Unsupported,
        "pixels of {components} components cannot be shown"
    );
    options.range.map_or(Ok(()), |(min, max)| spec::check_range(min, max))?;
    let rect = options.region.unwrap_or(frame.bounds());
    let rows = FrameRows::new(frame.clone(), rect, properties.origin.unwrap_or_default())?;
    Layout::new(rect.width, rect.height, Channels::Gray, frame.sample)?.check(budget)?;

    let mut warnings = Vec::new();
    let palette = options.palette.load(frame, &mut warnings)?;

    let transparent = properties.transparent.filter(|_| components == 1 && !options.is_opaque);
    let inverts = properties.white_is_zero == Some(true);
    let planner = Planner { frame, options, rect, transparent, inverts, scanned: Cell::new(None) };
    let mut lease = budget.lease(0, "a palette")?;
    let Plan { painter, layout, range } = match &palette {
        Some(palette) => planner.entries(palette, &mut lease)?,
        None => planner.levels()?,
    };
    if options.range.is_some() && range.is_none() {
        warnings
            .push("the range is not used, since the samples pick the palette's entries themselves".into());
    }
    let layout = layout.with_gamma(properties.gamma).with_aspect_ratio(properties.aspect_ratio);
    Ok(Rendering { rows, painter, counter: RowCounter::new(&layout), layout, range, warnings, _lease: lease })
}

impl Planner<'_, '_> {
    fn has_alpha(&self) -> bool {
        self.frame.components > self.frame.properties.color_model.unwrap_or_default().components() as u64
    }

    /// The frame's least and greatest samples. It is read only on the first call.
    fn scan(&self) -> Result<Scan> {
        let found = self.scanned.get().map_or_else(|| scan(self.frame, self.has_alpha()), Ok)?;
        self.scanned.set(Some(found));
        Ok(found)
    }

    /// The range from clear to opaque.
    fn alpha_range(&self) -> Result<Range> {
        let Frame { properties, sample, .. } = self.frame;
        let asked = self.options.range.map(|(_, max)| max);
        let opaque = |greatest| opaque_alpha(*sample, properties, asked, greatest);
        // The frame is read only if its samples can change the answer.
        let is_settled = opaque(0.0) == opaque(sample.range().1.to_f64());
        Ok((0.into(), opaque(if is_settled { 0.0 } else { self.scan()?.alpha.1.to_f64() }).into()))
    }

    /// The range from black to white: the caller's, else the file's, else the type's, else that of the samples.
    fn range(&self) -> Result<Range> {
        let Frame { properties, sample, components, .. } = self.frame;
        let unit = (0.into(), 1.into());
        let stated = self
            .options
            .range
            .or(properties.range)
            .or(properties.maxval.map(|maxval| (0.into(), maxval.into())));
        Ok(match stated {
            Some(range) => range,
            None if properties.subclass == Some(Subclass::Bitmap) => unit,
            None if matches!(sample, SampleType::U8 | SampleType::U16) => sample.range(),
            None => match self.scan()?.levels {
                (min, max) if sample.is_float() && *components > 1 && min >= unit.0 && max <= unit.1 => unit,
                found => found,
            },
        })
    }

    /// The maxval that samples of type `sample` are scaled to.
    fn depth(&self, sample: SampleType) -> u16 {
        self.options.depth.unwrap_or(if sample.size() == 1 { Depth::Eight } else { Depth::Sixteen }).maxval()
    }

    /// Plans a picture whose samples are intensities.
    fn levels(&self) -> Result<Plan> {
        let Frame { sample: input, components, ref properties, .. } = *self.frame;
        let range = self.range()?;
        let output = self.output_levels(range);
        let alpha_key = self.transparent.filter(|&sample| !self.has_own_level(sample, range, output));
        let channels = match components {
            1 if alpha_key.is_some() => Channels::GrayAlpha,
            1 if output.is_bitmap => Channels::Bitmap,
            1 => Channels::Gray,
            _ if self.has_alpha() => Channels::Rgba,
            _ => Channels::Rgb,
        };
        properties.check_components(components)?;
        // In a bitmap's rows, 1 is black.
        let inverts = self.inverts != (channels == Channels::Bitmap);
        let layout = self.levels_layout(channels, output, inverts)?;
        let levels = Levels {
            input,
            components: components as usize,
            scale: Scale::new(input, range),
            alpha: self.alpha_scale(range)?,
            output: output.sample,
            maxval: output.maxval,
            is_identity: output.is_identity,
            inverts,
            model: properties.color_model.filter(|_| components > 1).unwrap_or_default(),
            transparent: alpha_key,
        };
        Ok(Plan { painter: Painter::Levels(levels), layout, range: Some(range) })
    }

    /// Chooses the type and the maxval of the result. Samples keep their own, if they can and no depth is asked for.
    fn output_levels(&self, (min, max): Range) -> OutputLevels {
        let (input, keeps_depth) = (self.frame.sample, self.options.depth.is_none());
        let range_as_maxval =
            max.to_int().and_then(|max| u16::try_from(max).ok()).filter(|&max| max > 0 && min == 0.into());
        // The maxval, if the samples need no scaling.
        let unscaled_maxval = range_as_maxval
            .filter(|_| matches!(input, SampleType::U8 | SampleType::U16) && max <= input.range().1);
        let is_bitmap = self.frame.properties.subclass == Some(Subclass::Bitmap)
            && range_as_maxval == Some(1)
            && keeps_depth;
        let (maxval, sample) = match unscaled_maxval {
            _ if is_bitmap => (1, SampleType::U8),
            Some(maxval) if keeps_depth => (maxval, input),
            _ => (self.depth(input), type_for(self.depth(input))),
        };
        OutputLevels {
            sample,
            maxval,
            is_bitmap,
            is_identity: unscaled_maxval == Some(maxval) && sample == input,
        }
    }

    /// Whether no other sample is scaled or clamped to the level of `sample`. Only then can that level be marked
    /// as transparent, in place of an alpha channel.
    fn has_own_level(&self, sample: u32, (_, max): Range, output: OutputLevels) -> bool {
        let is_never_clamped = max == self.frame.sample.range().1;
        output.is_identity && (output.is_bitmap || sample < output.maxval.into() || is_never_clamped)
    }

    /// The layout of intensities. It has a transparent and a background level only if it is unscaled gray.
    fn levels_layout(&self, channels: Channels, output: OutputLevels, inverts: bool) -> Result<Layout> {
        let level_of = |sample: Option<u32>| {
            let sample = sample.filter(|_| output.is_identity && channels.count() == 1)?;
            let inverted = u32::from(output.maxval).checked_sub(sample)?;
            Some(if inverts { inverted } else { sample })
        };
        Ok(Layout::new(self.rect.width, self.rect.height, channels, output.sample)?
            .with_maxval(output.maxval)?
            .with_transparent(level_of(self.transparent))
            .with_background(level_of(self.frame.properties.background)))
    }

    /// The scale of alpha, if there is alpha and its range is not that of the colours.
    fn alpha_scale(&self, color_range: Range) -> Result<Option<Scale>> {
        let range = self.has_alpha().then(|| self.alpha_range()).transpose()?;
        Ok(range.filter(|&range| range != color_range).map(|range| Scale::new(self.frame.sample, range)))
    }

    /// Plans a picture whose samples pick the entries of `palette`.
    fn entries(&self, palette: &Palette, lease: &mut Lease) -> Result<Plan> {
        let (count, Rect { width, height, .. }) = (palette.entry_count(), self.rect);
        lease.grow(count as u64 * size_of::<([u16; 4], Number)>() as u64, "a palette")?;
        let (pick, range) = self.pick(palette)?;

        // A transparent index past the end of the palette gets an extra entry, in the colour of the last.
        let is_entry = |index: &u32| u64::from(*index) < count as u64;
        let extra_transparent =
            self.transparent.filter(|index| matches!(pick, Pick::Direct) && !is_entry(index));
        let transparent = extra_transparent.map(|_| count as u32).or(self.transparent.filter(is_entry));
        let last_index = count - usize::from(extra_transparent.is_none());
        let maxval = self.depth(palette.sample_type());
        let colors =
            palette.levels(maxval).chain(extra_transparent.and_then(|_| palette.levels(maxval).last()));

        // Indexed rows have 8-bit colours and 16-bit indices at most. Otherwise the rows hold the colours.
        let (layout, colors) = match u16::try_from(last_index) {
            Ok(last_index) if maxval == Depth::Eight.maxval() => {
                let layout = Layout::new(width, height, Channels::Indexed, type_for(last_index))?
                    .with_colors(colors.map(|color| color.map(|level| level as u8)).collect())
                    .with_transparent(transparent)
                    .with_background(self.frame.properties.background.filter(is_entry));
                (layout, None)
            }
            _ => {
                let channels = if transparent.is_some() { Channels::Rgba } else { Channels::Rgb };
                let layout = Layout::new(width, height, channels, type_for(maxval))?;
                (layout, Some((with_alpha(colors, transparent, maxval), channels.count())))
            }
        };
        let (input, output) = (self.frame.sample, layout.sample_type());
        let entries =
            Entries { input, pick, count, extra_transparent, output, colors, out_of_range_count: 0 };
        Ok(Plan { painter: Painter::Entries(entries), layout, range })
    }

    /// How a sample picks its entry of `palette`, and the range if that takes one.
    fn pick(&self, palette: &Palette) -> Result<(Pick, Option<Range>)> {
        let input = self.frame.sample;
        Ok(match palette.range_index() {
            Some(bounds) => (Pick::Bounds(bounds.numbers().collect()), None),
            None if input.is_float() => {
                let range = self.range()?;
                (Pick::Spread { scale: Scale::new(input, range), inverts: self.inverts }, Some(range))
            }
            None => (Pick::Direct, None),
        })
    }
}

/// Adds alpha to each colour: zero for the entry `transparent`, and `opaque` for the others.
fn with_alpha(
    colors: impl Iterator<Item = [u16; 3]>,
    transparent: Option<u32>,
    opaque: u16,
) -> Vec<[u16; 4]> {
    let alpha = |index: u64| if transparent.map(u64::from) == Some(index) { 0 } else { opaque };
    colors.zip(0..).map(|([red, green, blue], index)| [red, green, blue, alpha(index)]).collect()
}
