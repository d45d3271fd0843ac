//! The words that text attributes may hold.

use core::fmt;
use core::str::FromStr;

use h5img_format::{Error, Result, error};

/// One of a fixed set of words.
pub(crate) trait Keyword: Sized {
    /// The specification's spellings.
    const NAMES: &'static [&'static str];

    /// Reads a word as real files spell it: in any letter case, padded, or by another name.
    fn parse(text: &str) -> Option<Self>;
}

macro_rules! keywords {
    ($($(#[$meta:meta])* $visibility:vis enum $type:ident {
        $($(#[$doc:meta])* $variant:ident = $name:literal $(| $alias:literal)*,)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $visibility enum $type {
            $($(#[$doc])* $variant,)*
        }

        impl $type {
            /// The specification's spelling.
            $visibility const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl Keyword for $type {
            const NAMES: &'static [&'static str] = &[$($name),*];

            fn parse(text: &str) -> Option<Self> {
                let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text.trim()));
                $(if is(&[$name $(, $alias)*]) {
                    return Some(Self::$variant);
                })*
                None
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                let unknown = || error!(InvalidRequest, "\"{text}\" is none of {}", Self::NAMES.join(", "));
                Self::parse(text).ok_or_else(unknown)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    )*};
}

keywords! {
    pub(crate) enum Class {
        Image = "IMAGE",
        Palette = "PALETTE",
    }

    pub(crate) enum PaletteType {
        Standard = "STANDARD8" | "STANDARD" | "DIRECTINDEX",
        RangeIndex = "RANGEINDEX",
    }

    /// The kind of an image: `IMAGE_SUBCLASS`.
    #[non_exhaustive]
    pub enum Subclass {
        /// One intensity a pixel.
        Gray = "IMAGE_GRAYSCALE",
        /// One sample a pixel, 0 or 1.
        Bitmap = "IMAGE_BITMAP",
        /// Three or four components a pixel.
        Truecolor = "IMAGE_TRUECOLOR" | "IMAGE_TRUE_COLOR",
        /// One index into a palette a pixel.
        Indexed = "IMAGE_INDEXED",
    }

    /// How a truecolor image's components are arranged: `INTERLACE_MODE`.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Interlace {
        /// `[height][width][component]`.
        #[default]
        Pixel = "INTERLACE_PIXEL" | "pixel",
        /// `[component][height][width]`.
        Plane = "INTERLACE_PLANE" | "plane",
    }

    /// The corner where the first stored pixel shows: `DISPLAY_ORIGIN`.
    #[derive(Default)]
    pub enum Origin {
        /// Rows run down and columns run right.
        #[default]
        UpperLeft = "UL",
        /// Rows run up and columns run right.
        LowerLeft = "LL",
        /// Rows run down and columns run left.
        UpperRight = "UR",
        /// Rows run up and columns run left.
        LowerRight = "LR",
    }

    /// What the components of a colour mean: `PAL_COLORMODEL` and `IMAGE_COLORMODEL`.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum ColorModel {
        /// Red, green and blue.
        #[default]
        Rgb = "RGB",
        /// BT.601 luma, with U over ±0.436 and V over ±0.615.
        Yuv = "YUV",
        /// Cyan, magenta and yellow.
        Cmy = "CMY",
        /// Cyan, magenta, yellow and black.
        Cmyk = "CMYK",
        /// Full-range BT.601.
        YCbCr = "YCbCr",
        /// Hue, saturation and value.
        Hsv = "HSV",
    }
}

impl ColorModel {
    /// The components in one colour.
    pub const fn components(self) -> usize {
        if matches!(self, Self::Cmyk) { 4 } else { 3 }
    }
}
