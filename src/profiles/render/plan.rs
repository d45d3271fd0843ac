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
    let (painter, layout, range) = match &palette {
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

    /// Reads the frame, the first time.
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

    fn levels(&self) -> Result<(Painter, Layout, Option<Range>)> {
        let Frame { sample: input, components, ref properties, .. } = *self.frame;
        let range @ (min, max) = self.range()?;
        let from_zero =
            max.to_int().and_then(|max| u16::try_from(max).ok()).filter(|&max| max > 0 && min == 0.into());
        // The maxval under which the samples are levels as they stand.
        let own =
            from_zero.filter(|_| matches!(input, SampleType::U8 | SampleType::U16) && max <= input.range().1);
        let is_bitmap = properties.subclass == Some(Subclass::Bitmap)
            && from_zero == Some(1)
            && self.options.depth.is_none();
        let (maxval, output) = match own {
            _ if is_bitmap => (1, SampleType::U8),
            Some(own) if self.options.depth.is_none() => (own, input),
            _ => (self.depth(input), type_for(self.depth(input))),
        };
        let is_identity = own == Some(maxval) && output == input;

        // A transparent level stands for one sample only if no other is scaled or clamped to it.
        let is_exact =
            |sample: u32| is_identity && (is_bitmap || sample < maxval.into() || max == input.range().1);
        let alpha = self.transparent.filter(|&sample| !is_exact(sample));
        let model = properties.color_model.filter(|_| components > 1).unwrap_or_default();
        let channels = match components {
            1 if alpha.is_some() => Channels::GrayAlpha,
            1 if is_bitmap => Channels::Bitmap,
            1 => Channels::Gray,
            _ if self.has_alpha() => Channels::Rgba,
            _ => Channels::Rgb,
        };
        properties.check_components(components)?;
        // In a bitmap's rows, 1 is black.
        let inverts = self.inverts != (channels == Channels::Bitmap);
        let level = |sample: Option<u32>| {
            let room =
                u32::from(maxval).checked_sub(sample.filter(|_| is_identity && channels.count() == 1)?)?;
            if inverts { Some(room) } else { sample }
        };
        let layout = Layout::new(self.rect.width, self.rect.height, channels, output)?.with_maxval(maxval)?;
        let layout =
            layout.with_transparent(level(self.transparent)).with_background(level(properties.background));
        let (components, scale) = (components as usize, Scale::new(input, range));
        let alpha_range = self.has_alpha().then(|| self.alpha_range()).transpose()?;
        let levels = Levels {
            input,
            components,
            scale,
            alpha: alpha_range.filter(|&own| own != range).map(|own| Scale::new(input, own)),
            output,
            maxval,
            is_identity,
            inverts,
            model,
            transparent: alpha,
        };
        Ok((Painter::Levels(levels), layout, Some(range)))
    }

    fn entries(&self, palette: &Palette, lease: &mut Lease) -> Result<(Painter, Layout, Option<Range>)> {
        let (input, count, Rect { width, height, .. }) =
            (self.frame.sample, palette.entry_count(), self.rect);
        lease.grow(count as u64 * size_of::<([u16; 4], Number)>() as u64, "a palette")?;
        let range =
            (input.is_float() && palette.range_index().is_none()).then(|| self.range()).transpose()?;
        let pick = match (palette.range_index(), range) {
            (Some(bounds), _) => Pick::Bounds(bounds.numbers().collect()),
            (None, Some(range)) => Pick::Spread { scale: Scale::new(input, range), inverts: self.inverts },
            (None, None) => Pick::Direct,
        };
        let entry = |index: Option<u32>| index.filter(|&index| u64::from(index) < count as u64);
        let beyond =
            self.transparent.filter(|&index| matches!(pick, Pick::Direct) && entry(Some(index)).is_none());
        let transparent = if beyond.is_some() { Some(count as u32) } else { entry(self.transparent) };
        let maxval = self.depth(palette.sample_type());
        let levels = || palette.levels(maxval).chain(beyond.and_then(|_| palette.levels(maxval).last()));
        let (layout, colors) = match u16::try_from(count - usize::from(beyond.is_none())) {
            Ok(last) if maxval == Depth::Eight.maxval() => {
                let layout = Layout::new(width, height, Channels::Indexed, type_for(last))?
                    .with_colors(levels().map(|color| color.map(|level| level as u8)).collect());
                (
                    layout
                        .with_transparent(transparent)
                        .with_background(entry(self.frame.properties.background)),
                    None,
                )
            }
            // Indexed rows have 8-bit colours and 16-bit indices at most.
            _ => {
                let channels = if transparent.is_some() { Channels::Rgba } else { Channels::Rgb };
                let alpha = |index: u64| if transparent.map(u64::from) == Some(index) { 0 } else { maxval };
                let colors =
                    levels().zip(0..).map(|([red, green, blue], index)| [red, green, blue, alpha(index)]);
                (
                    Layout::new(width, height, channels, type_for(maxval))?,
                    Some((colors.collect(), channels.count())),
                )
            }
        };
        let entries = Entries { input, pick, count, beyond, output: layout.sample_type(), colors, strays: 0 };
        Ok((Painter::Entries(entries), layout, range))
    }
}
