//! The description of a picture that every source and sink shares.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Budget, Result, SampleType, ensure, error};

use crate::{ColorModel, Origin, Palette};

/// What the samples of one pixel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channels {
    /// One `u8`: 0 is white and 1 is black, as in PBM.
    Bitmap,
    /// One sample; 0 is black, unless [the layout says otherwise](Layout::is_white_zero).
    Gray,
    /// Gray, then opacity.
    GrayAlpha,
    /// One unsigned sample, which picks an entry of the [colours](Layout::colors).
    Indexed,
    /// Red, green and blue.
    Rgb,
    /// Red, green, blue and opacity, not premultiplied.
    Rgba,
}

impl Channels {
    /// Samples in one pixel.
    pub const fn count(self) -> usize {
        match self {
            Self::Bitmap | Self::Gray | Self::Indexed => 1,
            Self::GrayAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }

    /// Whether these channels can show every pixel of `other`.
    pub(crate) fn holds(self, other: Self) -> bool {
        match self {
            Self::Bitmap | Self::Indexed => self == other,
            Self::Gray => matches!(other, Self::Bitmap | Self::Gray),
            Self::GrayAlpha => matches!(other, Self::Bitmap | Self::Gray | Self::GrayAlpha),
            Self::Rgb => !matches!(other, Self::GrayAlpha | Self::Rgba),
            Self::Rgba => true,
        }
    }

    /// The same channels with opacity.
    pub(crate) fn with_alpha(self) -> Self {
        if Self::GrayAlpha.holds(self) { Self::GrayAlpha } else { Self::Rgba }
    }

    /// The adjective for such pixels, in messages.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bitmap => "black-and-white",
            Self::Gray => "gray",
            Self::GrayAlpha => "gray-and-alpha",
            Self::Indexed => "indexed colour",
            Self::Rgb => "colour",
            Self::Rgba => "colour-and-alpha",
        }
    }
}

/// The smallest type that holds `maxval`.
pub(crate) fn type_for(maxval: u16) -> SampleType {
    if u8::try_from(maxval).is_ok() { SampleType::U8 } else { SampleType::U16 }
}

/// The size and pixel format of a picture, and the hints that travel with it between formats.
///
/// ```
/// use h5img::SampleType;
/// use h5img::rows::{Channels, Layout};
///
/// let layout = Layout::new(640, 480, Channels::Gray, SampleType::U16)?.with_maxval(4095)?;
/// assert_eq!(layout.row_bytes(), 1280);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    width: u64,
    height: u64,
    channels: Channels,
    sample: SampleType,
    row_bytes: usize,
    maxval: Option<u16>,
    colors: Vec<[u8; 3]>,
    /// The same colours in 16 bits, if the source has them so.
    deep_colors: Vec<[u16; 3]>,
    transparent: Option<u32>,
    background: Option<u32>,
    gamma: Option<f32>,
    aspect_ratio: Option<u32>,
    origin: Origin,
    is_white_zero: bool,
    description: Option<String>,
}

impl Layout {
    /// A picture of at least one pixel, whose samples use their type's whole range.
    pub fn new(width: u64, height: u64, channels: Channels, sample: SampleType) -> Result<Self> {
        ensure!(width > 0 && height > 0, InvalidRequest, "a picture of {width}x{height} has no pixels");
        let maxval = match (channels, sample) {
            (Channels::Bitmap, SampleType::U8) => Some(1),
            (Channels::Bitmap, _) => return Err(error!(InvalidRequest, "a bitmap is uint8, not {sample}")),
            (_, SampleType::U8) => Some(u8::MAX.into()),
            (_, SampleType::U16) => Some(u16::MAX),
            _ => None,
        };
        let row_bytes = width
            .checked_mul((channels.count() * sample.size()) as u64)
            .filter(|bytes| bytes.checked_mul(height).is_some())
            .and_then(|bytes| isize::try_from(bytes).ok())
            .ok_or_else(|| {
                error!(Limit, "a picture of {width}x{height} is over the limit of addressable memory")
            })?;
        Ok(Self {
            width,
            height,
            channels,
            sample,
            row_bytes: row_bytes as usize,
            maxval,
            colors: Vec::new(),
            deep_colors: Vec::new(),
            transparent: None,
            background: None,
            gamma: None,
            aspect_ratio: None,
            origin: Origin::UpperLeft,
            is_white_zero: false,
            description: None,
        })
    }

    /// Sets the sample that means full intensity: 1 to 255 for `u8`, 1 to 65535 for `u16`.
    pub fn with_maxval(self, maxval: u16) -> Result<Self> {
        let most = Self::new(1, 1, self.channels, self.sample)?.maxval.unwrap_or(0);
        ensure!(
            (1..=most).contains(&maxval),
            InvalidRequest,
            "{} samples cannot have maxval {maxval}",
            self.sample
        );
        Ok(Self { maxval: Some(maxval), ..self })
    }

    /// Sets the red, green and blue of each index.
    #[must_use]
    pub fn with_colors(self, colors: Vec<[u8; 3]>) -> Self {
        Self { colors, deep_colors: Vec::new(), ..self }
    }

    /// Sets the red, green and blue of each index, from 0 to 65535.
    #[cfg(feature = "std")]
    pub(crate) fn with_deep_colors(self, deep_colors: Vec<[u16; 3]>) -> Self {
        let colors = deep_colors.iter().map(|color| color.map(|level| (level >> u8::BITS) as u8)).collect();
        Self { colors, deep_colors, ..self }
    }

    /// Exchanges its width and its height.
    #[cfg(feature = "tiff")]
    pub(crate) fn transposed(self) -> Result<Self> {
        let Self { width, height, row_bytes, .. } =
            Self::new(self.height, self.width, self.channels, self.sample)?;
        Ok(Self { width, height, row_bytes, ..self })
    }

    /// Sets the sample that is fully transparent, in a picture of one channel.
    #[must_use]
    pub fn with_transparent(self, sample: impl Into<Option<u32>>) -> Self {
        Self { transparent: sample.into(), ..self }
    }

    /// Sets the sample that is the background, in a picture of one channel.
    #[must_use]
    pub fn with_background(self, sample: impl Into<Option<u32>>) -> Self {
        Self { background: sample.into(), ..self }
    }

    /// Sets the gamma that the samples are encoded with, as PNG states it: 0.45455 for a display of 2.2.
    #[must_use]
    pub fn with_gamma(self, gamma: impl Into<Option<f32>>) -> Self {
        Self { gamma: gamma.into(), ..self }
    }

    /// Sets a pixel's width divided by its height.
    #[must_use]
    pub fn with_aspect_ratio(self, ratio: impl Into<Option<u32>>) -> Self {
        Self { aspect_ratio: ratio.into(), ..self }
    }

    /// Sets the corner of the upright picture where the first pixel shows.
    #[must_use]
    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    /// Sets whether gray runs from white at 0 to black. Other channels ignore it.
    #[must_use]
    pub fn with_white_is_zero(self, is_white_zero: bool) -> Self {
        let is_gray = matches!(self.channels, Channels::Gray | Channels::GrayAlpha);
        Self { is_white_zero: is_white_zero && is_gray, ..self }
    }

    /// Sets the text that describes the picture. An image keeps it in its attribute `description`.
    #[must_use]
    pub fn with_description(self, text: impl Into<Option<String>>) -> Self {
        Self { description: text.into(), ..self }
    }

    /// Pixels in a row.
    pub fn width(&self) -> u64 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u64 {
        self.height
    }

    /// What a pixel's samples mean.
    pub fn channels(&self) -> Channels {
        self.channels
    }

    /// The type of each sample.
    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    /// Bytes in a row.
    pub fn row_bytes(&self) -> usize {
        self.row_bytes
    }

    pub(crate) fn pixel_bytes(&self) -> usize {
        self.channels.count() * self.sample.size()
    }

    /// The sample that means full intensity. Only `u8` and `u16` pictures have one.
    pub fn maxval(&self) -> Option<u16> {
        self.maxval
    }

    /// The maxval of intensities that do not use their type's whole range.
    pub(crate) fn partial_maxval(&self) -> Option<u16> {
        let is_intensity = !matches!(self.channels, Channels::Bitmap | Channels::Indexed);
        self.maxval.filter(|&maxval| is_intensity && self.sample.range().1 != maxval.into())
    }

    /// The colours of an [indexed](Channels::Indexed) picture.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.colors
    }

    #[cfg(feature = "tiff")]
    pub(crate) fn deep_colors(&self) -> &[[u16; 3]] {
        &self.deep_colors
    }

    /// Its colours as a palette, of 16 bits if it has them so.
    pub(crate) fn palette(&self) -> Result<Palette> {
        match self.deep_colors.as_flattened() {
            [] => Palette::rgb(&self.colors),
            levels => Palette::new(ColorModel::Rgb, levels),
        }
    }

    /// The sample that is fully transparent.
    pub fn transparent(&self) -> Option<u32> {
        self.transparent
    }

    /// The sample that is the background.
    pub fn background(&self) -> Option<u32> {
        self.background
    }

    /// The gamma that the samples are encoded with.
    pub fn gamma(&self) -> Option<f32> {
        self.gamma
    }

    /// A pixel's width divided by its height.
    pub fn aspect_ratio(&self) -> Option<u32> {
        self.aspect_ratio
    }

    /// The corner of the upright picture where the first pixel shows.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// Whether gray runs from white at 0 to black.
    pub fn is_white_zero(&self) -> bool {
        self.is_white_zero
    }

    /// The text that describes the picture.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Refuses a picture with too many pixels, or a row too long to hold. Every source calls it.
    pub(crate) fn check(&self, budget: &Budget) -> Result<()> {
        budget.limits().check_pixels(self.width, self.height)?;
        // Later stages may each hold a row, widened from one byte a pixel to 16-bit RGBA.
        const WORST_BYTES_PER_PIXEL: u64 = 16;
        let widened = self.width.saturating_mul(WORST_BYTES_PER_PIXEL);
        budget.lease(widened.saturating_add(self.row_bytes as u64), "a row").map(drop)
    }
}
