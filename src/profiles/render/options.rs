//! What a caller can change about a rendering.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Number, Result, ensure};

use crate::{Frame, Palette, Rect};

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
    pub(crate) fn maxval(self) -> u16 {
        match self {
            Self::Eight => u8::MAX.into(),
            Self::Sixteen => u16::MAX,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum PaletteChoice {
    /// The first, if there is one and the frame has one component.
    #[default]
    Default,
    Numbered(usize),
    None,
}

impl PaletteChoice {
    /// The palette that it picks of those of `frame`. One that is missing adds to `warnings`.
    pub fn load(self, frame: &Frame<'_>, warnings: &mut Vec<String>) -> Result<Option<Palette>> {
        let index = match self {
            Self::Default if frame.components == 1 && frame.palettes.count() > 0 => 0,
            Self::Numbered(index) => index,
            _ => return Ok(None),
        };
        ensure!(frame.components == 1, InvalidRequest, "a palette applies only to pixels of one component");
        let palette = frame.palettes.load(&frame.owner, index)?;
        if palette.is_none() {
            warnings.push(format!(
                "the reference to palette {index} is null or dangling; the image shows without it"
            ));
        }
        Ok(palette)
    }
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
        self.with_choice(PaletteChoice::Numbered(index))
    }

    /// Shows the samples as gray, whatever palettes there are.
    pub fn without_palette(self) -> Self {
        self.with_choice(PaletteChoice::None)
    }

    pub(crate) fn with_choice(self, palette: PaletteChoice) -> Self {
        Self { palette, ..self }
    }

    /// Sets the sample values that show as black and white.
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
