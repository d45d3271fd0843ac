//! A preview: a frame of a picture, scaled down and with its contrast adjusted.

mod appearance;
mod columns;
mod contrast;
mod floats;
mod legend;
mod options;
mod paint;
mod pass;
mod reduce;
mod sheet;
mod values;

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use h5img_format::{Error, File, Group, Number, Reason, Result};

use super::{Picture, Pictures};
use crate::profiles::color::opaque_alpha;
use crate::rows::{Channels, Layout, RowCounter, RowSource, Widen, type_for};
use contrast::Contrast;
pub use legend::ColorBar;
use options::FrameChoice;
pub use options::{PreviewOptions, Range, Scale};
use paint::{Curve, Painter};
use pass::{Pass, Rows};
use values::COLORS;

/// A picture that is ready to look at, as rows of gray or colour, with alpha if some of it is not data.
///
/// Making one reads its frame once, a band at a time. Only a result of over four million samples reads it again.
///
/// ```
/// use h5img::picture::{Preview, PreviewOptions};
/// use h5img::{File, SampleType, Writer, format::DatasetSpec};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.write_dataset("/counts", &DatasetSpec::new(SampleType::U32, &[1, 3]), &[40, u32::MAX, 90])?;
/// writer.finish()?;
///
/// let mut preview = Preview::of(&File::new(&bytes)?, &PreviewOptions::new())?;
/// assert_eq!(preview.range(), Some((40.into(), 90.into())));
/// assert_eq!(preview.read_rgba8()?, [0, 0, 0, 255, 0, 0, 0, 0, 255, 255, 255, 255]);
/// # Ok::<(), h5img::Error>(())
/// ```
pub struct Preview<'s> {
    picture: Picture<'s>,
    frame: Option<u64>,
    /// `None` where the samples are no intensities.
    contrast: Option<Contrast>,
    is_flat: bool,
    rows: Rows<'s>,
    painter: Painter,
    layout: Layout,
    counter: RowCounter,
    warnings: Vec<String>,
    needs_resolver: bool,
}

impl<'s> Picture<'s> {
    /// Makes a preview of this picture.
    pub fn preview(&self, options: &PreviewOptions) -> Result<Preview<'s>> {
        Preview::new(self, options, &self.object().file().metered())
    }
}

impl<'s> Preview<'s> {
    /// Shows the first of the file's [`Pictures`]. The search and the preview share one work limit.
    pub fn of(file: &File<'s>, options: &PreviewOptions) -> Result<Self> {
        Self::below(&file.root()?, options)
    }

    /// Shows the first of the pictures in `group` and the groups below it.
    pub fn below(group: &Group<'s>, options: &PreviewOptions) -> Result<Self> {
        let meter = group.file().metered();
        let mut pictures = Pictures::by_description(group, &meter)?;
        // The test for flatness is the preview itself, so that the frame is not read twice. But a preview of
        // a part or in other terms says nothing of the picture, which must not change with the options.
        let is_test = options.frame == FrameChoice::Telling
            && options.region.is_none()
            && options.axes.is_none()
            && options.part.is_none()
            && options.keeps_no_data
            && options.more_no_data.is_empty();
        let mut shown = None;
        pictures.settle(|picture| {
            if !is_test {
                return picture.has_content(&meter);
            }
            shown = match Self::new(picture, options, &meter) {
                // Only an error that the search meets too may leave a flat picture in its place.
                Err(_) if !picture.is_plain => return picture.has_content(&meter),
                preview => Some(preview?).filter(|preview| !preview.is_flat),
            };
            Ok(shown.is_some())
        })?;
        let is_barred =
            |error: &Error| matches!(error.reason(), Some(Reason::ExternalLink | Reason::OtherFile));
        let needs_resolver = pictures.errors().iter().any(is_barred);
        let passed_over = pictures.summary_of_errors();
        let mut preview = shown.map_or_else(|| Self::new(&pictures.into_best()?, options, &meter), Ok)?;
        preview.warnings.extend(passed_over);
        Ok(Self { needs_resolver, ..preview })
    }

    /// Whether a likelier picture may lie in another file, which a
    /// [resolver](crate::OpenOptions::with_resolver) could open.
    pub fn needs_resolver(&self) -> bool {
        self.needs_resolver
    }

    fn new(picture: &Picture<'s>, options: &PreviewOptions, meter: &File<'s>) -> Result<Self> {
        let made = || {
            let picture = options.axes.map_or(Ok(picture.clone()), |axes| picture.clone().with_axes(axes))?;
            let picture = options.part.into_iter().try_fold(picture, Picture::with_part)?;
            let pass = Pass::run(&picture.through(meter)?, options, meter)?;
            Self::from_pass(picture, pass, options)
        };
        made().map_err(|error| picture.object().locate(error))
    }

    fn from_pass(picture: Picture<'s>, pass: Pass<'s>, options: &PreviewOptions) -> Result<Self> {
        let Pass {
            frame,
            mut appearance,
            sheet,
            rows,
            components,
            findings,
            has_gaps,
            is_averaged,
            mut warnings,
        } = pass;
        let (maxval, properties) = (options.depth.maxval(), &frame.properties);
        let averages = match &rows {
            Rows::Held(values, _) if is_averaged && components <= COLORS => Some(&**values),
            _ => None,
        };
        let contrast =
            appearance.rendered.is_none().then(|| findings.contrast(&appearance, frame.sample, averages));
        let levels = Contrast { min: 0.into(), max: maxval.into(), scale: Scale::Linear, is_given: true };
        let undetected = appearance.no_data.undetected().map(Number::to_f64);
        let opaque = contrast.map_or(maxval.into(), |Contrast { max, is_given, .. }| {
            opaque_alpha(frame.sample, properties, is_given.then_some(max), findings.greatest_alpha)
        });
        let painter = Painter {
            curve: Curve::new(contrast.unwrap_or(levels), frame.sample, undetected, appearance.inverts),
            components,
            colors: appearance.colors.take(),
            opaque,
            has_alpha: (has_gaps || components > COLORS) && !options.is_opaque,
            maxval,
        };

        let (is_flat, (width, height)) = (findings.spread.is_flat(), sheet.size());
        if is_flat {
            let has_data = findings.spread.range(usize::MAX).is_some();
            warnings.push(
                if has_data { "it is flat: its data all has one value" } else { "it holds no data" }
                    .to_string(),
            );
        }
        // A gamma belongs to the file's own levels.
        let gamma =
            properties.gamma.filter(|_| options.colormap.is_none() && contrast.is_none_or(|it| it.is_given));
        let layout = Layout::new(width, height, painter.channels(), type_for(maxval))?;
        let layout = layout.with_gamma(gamma).with_aspect_ratio(properties.aspect_ratio);
        let frame = sheet.frames.first().copied().filter(|_| options.frame != FrameChoice::Sheet);
        Ok(Self {
            picture,
            frame,
            contrast,
            is_flat,
            needs_resolver: false,
            rows,
            painter,
            counter: RowCounter::new(&layout),
            layout,
            warnings,
        })
    }

    /// The picture that it shows, with the axes that it was shown by.
    pub fn picture(&self) -> &Picture<'s> {
        &self.picture
    }

    /// The frame that it shows. `None` for a contact sheet.
    pub fn frame(&self) -> Option<u64> {
        self.frame
    }

    /// The sample values that show as black and white, or as the first and last colour.
    ///
    /// `None` if they pick a palette's entries, or are the
    /// components of another colour model than RGB.
    pub fn range(&self) -> Option<(Number, Number)> {
        self.contrast.map(|contrast| (contrast.min, contrast.max))
    }

    /// How the range is spread over the levels.
    pub fn scale(&self) -> Scale {
        self.contrast.map_or(Scale::Linear, |contrast| contrast.scale)
    }

    /// The rest of the picture as 8-bit red, green, blue and alpha. It must fit the memory limit.
    pub fn read_rgba8(&mut self) -> Result<Vec<u8>> {
        let bytes = (self.layout.width() * self.counter.left()).saturating_mul(Channels::Rgba.count() as u64);
        let object = self.picture.object();
        let mut pixels =
            object.file().budget().vec(bytes, "the picture").map_err(|error| object.locate(error))?;
        Widen::rgba8(self)?.read_rows(&mut pixels)?;
        Ok(pixels)
    }

    /// The picture as the bytes of a PNG file.
    #[cfg(feature = "png")]
    pub fn into_png(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        crate::formats::OutputFormat::PNG.write(&mut bytes, &mut self)?;
        Ok(bytes)
    }

    fn paint(&mut self, rows: &mut [u8]) -> Result<()> {
        self.counter.advance(rows.len())?;
        for row in rows.chunks_exact_mut(self.layout.row_bytes()) {
            self.painter.paint(self.rows.next(self.layout.width() as usize * self.painter.components)?, row);
        }
        Ok(())
    }
}

impl RowSource for Preview<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.paint(rows).map_err(|error| self.picture.object().locate(error))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }
}

impl fmt::Debug for Preview<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preview")
            .field("path", self.picture.path())
            .field("frame", &self.frame)
            .finish_non_exhaustive()
    }
}
