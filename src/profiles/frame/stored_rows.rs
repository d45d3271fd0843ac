//! A frame's stored samples as rows, for a format that can hold them unchanged.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Result, SampleType, ensure, error};

use super::FrameRows;
use crate::profiles::render::PaletteChoice;
use crate::rows::{Channels, DESCRIPTION, Layout, RowCounter, RowSource, kernels};
use crate::{ColorModel, Frame, Origin, Palette, Rect, Subclass};

impl<'s> Frame<'s> {
    /// The samples of `rect` in their own type and order, for a format that
    /// [holds them](crate::formats::OutputFormat::holds_stored_samples).
    ///
    /// The layout has the frame's first palette, its origin, white-is-zero, aspect ratio and description, but not
    /// its range. Components that are not gray, RGB or RGBA are an error.
    ///
    /// ```
    /// use h5img::{File, Image, SampleType, rows::RowSource};
    ///
    /// let frame = Image::open(&File::open("golden/float.h5")?, "/image")?.frame(0)?;
    /// assert!(frame.stored_rows(frame.bounds())?.layout().sample_type().is_float());
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn stored_rows(&self, rect: Rect) -> Result<impl RowSource + use<'s>> {
        self.locating(|| {
            let (rows, mut warnings) = (FrameRows::new(self.clone(), rect, Origin::UpperLeft)?, Vec::new());
            let layout = describe(self, rect, &mut warnings)?;
            Ok(StoredRows { rows, counter: RowCounter::new(&layout), layout, warnings })
        })
    }
}

struct StoredRows<'s> {
    rows: FrameRows<'s>,
    layout: Layout,
    counter: RowCounter,
    warnings: Vec<String>,
}

impl RowSource for StoredRows<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let read = self.counter.advance(rows.len()).and_then(|_| self.rows.read_rows(rows));
        read.map_err(|error| self.rows.frame.owner.locate(error))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }
}

fn describe(frame: &Frame<'_>, rect: Rect, warnings: &mut Vec<String>) -> Result<Layout> {
    let (properties, sample) = (&frame.properties, frame.sample);
    let model = properties.color_model.filter(|_| frame.components > 1).unwrap_or_default();
    ensure!(
        model == ColorModel::Rgb,
        InvalidRequest(OtherColorModel),
        "its samples are {model}, and only its picture is RGB"
    );
    let new = |channels, sample| {
        let layout = Layout::new(rect.width, rect.height, channels, sample)?;
        layout.check(frame.owner.file().budget()).map(|()| layout)
    };
    let palette = PaletteChoice::Default.load(frame, warnings)?.filter(|palette| {
        let is_direct = matches!(sample, SampleType::U8 | SampleType::U16) && palette.range_index().is_none();
        if !is_direct {
            warnings.push(
                "the palette is left out: its entries are not picked by uint8 or uint16 indices".into(),
            );
        }
        is_direct
    });
    let layout = match (frame.components, palette) {
        (1, Some(palette)) => with_palette(frame, new(Channels::Indexed, sample)?, &palette)?,
        (1, None) if is_bilevel(frame, rect)? => new(Channels::Gray, SampleType::U8)?.with_maxval(1)?,
        (1, None) => new(Channels::Gray, sample)?,
        (3, _) => new(Channels::Rgb, sample)?,
        (4, _) => new(Channels::Rgba, sample)?,
        (count, _) => {
            return Err(error!(Unsupported, "pixels of {count} components are neither gray nor colour"));
        }
    };
    if let Some(index) = properties.transparent {
        warnings.push(format!("the samples leave as they are stored, so {index} is no longer transparent"));
    }
    Ok(layout
        .with_white_is_zero(properties.white_is_zero == Some(true))
        .with_origin(frame.origin())
        .with_aspect_ratio(properties.aspect_ratio)
        .with_description(description(frame)))
}

/// Gives every index a colour. Those past the palette take its last, as they do in a picture.
fn with_palette(frame: &Frame<'_>, layout: Layout, palette: &Palette) -> Result<Layout> {
    let indices = usize::from(layout.maxval().unwrap_or(0)) + 1;
    frame.owner.file().spend((indices * size_of::<[u16; 3]>()) as u64, "its palettes")?;
    let mut colors: Vec<_> = palette.levels(u16::MAX).take(indices).collect();
    colors.resize(indices, colors.last().copied().unwrap_or_default());
    Ok(layout.with_deep_colors(colors))
}

/// Whether it is a bitmap or has the range of one, and truly has only zeros and ones.
fn is_bilevel(frame: &Frame<'_>, rect: Rect) -> Result<bool> {
    let has_two_levels =
        frame.sample == SampleType::U8 && frame.properties.range == Some((0.into(), 1.into()));
    let mut holds =
        has_two_levels || frame.properties.subclass == Some(Subclass::Bitmap) && frame.sample.size() == 1;
    if holds {
        frame.for_each_band(rect, |band| {
            holds &= kernels::first_above(SampleType::U8, band, 1).is_none();
            Ok(())
        })?;
    }
    Ok(holds)
}

/// An attribute of this name that is not one text is somebody else's, and no reason to refuse the samples.
fn description(frame: &Frame<'_>) -> Option<String> {
    let holder = match frame.owner.clone().into_group() {
        Ok(exchange) => exchange.object("image").ok()?,
        Err(_) => frame.owner.clone(),
    };
    let value =
        holder.attribute(DESCRIPTION).ok()??.value().ok().filter(|value| value.element_count() == 1)?;
    value.texts().next().map(Into::into)
}
