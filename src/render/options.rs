//! What a caller can change about a rendering.

use h5img_format::Number;

use crate::Rect;

/// The bits in each sample of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// Samples from 0 to 255.
    Eight,
    /// Samples from 0 to 65535.
    Sixteen,
}

impl Depth {
    pub(super) fn maxval(self) -> u16 {
        match self {
            Self::Eight => u8::MAX.into(),
            Self::Sixteen => u16::MAX,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum PaletteChoice {
    /// The first, if there is one and the frame has one component.
    #[default]
    Default,
    Numbered(usize),
    None,
}

/// How to [render](crate::Frame::render) a frame. By default, as its attributes say.
///
/// ```
/// use h5img::{File, Image, Rect, RenderOptions};
///
/// let frame = Image::open(&File::open("golden/gray.h5")?, "/image")?.frame(0)?;
/// let options = RenderOptions::new().with_range(0, 13).with_region(Rect::new(0, 0, 2, 1));
/// assert_eq!(frame.render(&options)?.read_rgba8()?, [0, 0, 0, 255, 255, 255, 255, 255]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct RenderOptions {
    pub(super) palette: PaletteChoice,
    pub(super) range: Option<(Number, Number)>,
    pub(super) depth: Option<Depth>,
    pub(super) region: Option<Rect>,
    pub(super) is_opaque: bool,
}

impl RenderOptions {
    /// The whole frame, as its attributes say.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses the image's palette number `index` in place of its first.
    pub fn with_palette(self, index: usize) -> Self {
        Self { palette: PaletteChoice::Numbered(index), ..self }
    }

    /// Shows the samples as gray, whatever palettes there are.
    pub fn without_palette(self) -> Self {
        Self { palette: PaletteChoice::None, ..self }
    }

    /// Sets the samples that show as the two ends of the scale.
    pub fn with_range(self, min: impl Into<Number>, max: impl Into<Number>) -> Self {
        Self { range: Some((min.into(), max.into())), ..self }
    }

    /// Scales the picture to fill this depth.
    pub fn with_depth(self, depth: Depth) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Gives only this part of the upright picture. The range is still that of the whole frame.
    pub fn with_region(self, region: Rect) -> Self {
        Self { region: Some(region), ..self }
    }

    /// Ignores the transparent index, for an output that has no alpha.
    pub fn without_transparency(self) -> Self {
        Self { is_opaque: true, ..self }
    }
}
