//! What a caller can change about a preview.

use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use h5img_format::{Error, Number, Result, error};

use crate::picture::Axes;
use crate::profiles::frame::Part;
use crate::profiles::render::PaletteChoice;
use crate::{Depth, Palette, Rect};

/// The longer side of a preview, unless another is asked for.
const USUAL_SIZE: u64 = 1024;

/// Which sample values show as black and white, or as the first and last colour of a colour map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Range {
    /// From percentiles that ignore the commonest value, so that neither a hot pixel nor a background decides.
    Auto,
    /// The least and the greatest sample that is data.
    Full,
    /// These two, the lower one first.
    Between(Number, Number),
}

/// How the samples of a range are spread over the levels of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scale {
    /// Evenly.
    Linear,
    /// By their logarithm. A range that starts at zero or below is first shifted to start just above it.
    Log,
    /// By the square root of their distance from the start of the range.
    Sqrt,
}

impl Scale {
    /// Its name: `linear`, `log` or `sqrt`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Log => "log",
            Self::Sqrt => "sqrt",
        }
    }
}

impl FromStr for Scale {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let known =
            [Self::Linear, Self::Log, Self::Sqrt].into_iter().find(|it| it.name().eq_ignore_ascii_case(text));
        known.ok_or_else(|| error!(InvalidRequest, "a scale is linear, log or sqrt"))
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FrameChoice {
    Telling,
    Numbered(u64),
    Sheet,
}

/// How to make a [`Preview`](super::Preview). By default: 8 bits, at most 1024 pixels on the longer side, and a
/// frame, a range and a scale that are chosen from the samples.
///
/// ```
/// use h5img::Colormap;
/// use h5img::picture::{PreviewOptions, Range, Scale};
///
/// let options = PreviewOptions::new()
///     .with_size(512)
///     .with_range(Range::Full)
///     .with_scale(Scale::Log)
///     .with_colormap(Colormap::VIRIDIS.palette()?);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PreviewOptions {
    pub(super) size: u64,
    pub(super) frame: FrameChoice,
    pub(super) region: Option<Rect>,
    pub(super) axes: Option<Axes>,
    pub(super) part: Option<Part>,
    pub(super) range: Option<Range>,
    pub(super) scale: Option<Scale>,
    pub(super) colormap: Option<Palette>,
    pub(super) palette: PaletteChoice,
    pub(super) more_no_data: Vec<Number>,
    pub(super) keeps_no_data: bool,
    pub(super) depth: Depth,
    pub(super) is_opaque: bool,
}

impl Default for PreviewOptions {
    fn default() -> Self {
        Self {
            size: USUAL_SIZE,
            frame: FrameChoice::Telling,
            region: None,
            axes: None,
            part: None,
            range: None,
            scale: None,
            colormap: None,
            palette: PaletteChoice::Default,
            more_no_data: Vec::new(),
            keeps_no_data: true,
            depth: Depth::Eight,
            is_opaque: false,
        }
    }
}

impl PreviewOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Averages a picture down until its longer side is at most this. A smaller one is not enlarged.
    pub fn with_size(self, pixels: u64) -> Self {
        Self { size: pixels.max(1), ..self }
    }

    /// Keeps every pixel.
    pub fn with_full_size(self) -> Self {
        self.with_size(u64::MAX)
    }

    /// Shows this frame. By default it is the middle one; if that has only one value, up to 16 others are tried.
    pub fn with_frame(self, index: u64) -> Self {
        Self { frame: FrameChoice::Numbered(index), ..self }
    }

    /// Shows the frames side by side, on one range. Of more than 256, or than fit, some are taken evenly.
    pub fn with_contact_sheet(self) -> Self {
        Self { frame: FrameChoice::Sheet, ..self }
    }

    /// Shows only this part of the upright picture. A range that comes from the samples comes from this part.
    pub fn with_region(self, region: Rect) -> Self {
        Self { region: Some(region), ..self }
    }

    /// Gives the dimensions this meaning, whatever the file says.
    pub fn with_axes(self, axes: Axes) -> Self {
        Self { axes: Some(axes), ..self }
    }

    /// Shows this part of complex samples, in place of their magnitude.
    pub fn with_part(self, part: Part) -> Self {
        Self { part: Some(part), ..self }
    }

    /// Sets the range. By default it is the file's, or [`Range::Auto`] if that would give little contrast.
    pub fn with_range(self, range: Range) -> Self {
        Self { range: Some(range), ..self }
    }

    /// Sets the scale. Otherwise it is linear, unless the range is automatic and most of it would be dark.
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Spreads the range over these colours, in place of gray or of the picture's own palette.
    pub fn with_colormap(self, colors: Palette) -> Self {
        Self { colormap: Some(colors), ..self }
    }

    /// Uses the picture's palette number `index` in place of its first.
    pub fn with_palette(self, index: usize) -> Self {
        Self { palette: PaletteChoice::Numbered(index), ..self }
    }

    /// Shows the samples as gray, whatever palettes there are.
    pub fn without_palette(self) -> Self {
        Self { palette: PaletteChoice::None, ..self }
    }

    /// Takes this sample as no-data too.
    pub fn with_no_data(mut self, value: impl Into<Number>) -> Self {
        self.more_no_data.push(value.into());
        self
    }

    /// Ignores the picture's own [no-data](crate::picture::NoData). NaN and the infinities stay transparent.
    pub fn without_no_data(self) -> Self {
        Self { keeps_no_data: false, ..self }
    }

    /// Sets the bits in each sample of the result.
    pub fn with_depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// Leaves out alpha, for an output that has none. No-data is then black.
    pub fn without_transparency(self) -> Self {
        Self { is_opaque: true, ..self }
    }
}
