//! What a PNG's header chunks say, as a [`Layout`].

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Result, SampleType, ensure};
use png::{BitDepth, ColorType, Info, PixelDimensions, Unit};

use crate::rows::{Channels, Layout};

/// What the file's samples go through to become those of the layout.
#[derive(Debug)]
pub(super) enum Expansion {
    None,
    /// PNG's black is 0, unlike a bitmap's.
    Invert,
    /// Indices become these colours with their opacities.
    Palette(Vec<[u8; 4]>),
    /// Colours gain an alpha, which is 0 for the one stored as these bytes.
    ColorKey(Vec<u8>),
}

/// The layout of the samples as the file stores them, with none of the hints.
pub(super) fn stored_layout(info: &Info<'_>) -> Result<Layout> {
    let channels = match info.color_type {
        ColorType::Grayscale if info.bit_depth == BitDepth::One => Channels::Bitmap,
        ColorType::Grayscale => Channels::Gray,
        ColorType::GrayscaleAlpha => Channels::GrayAlpha,
        ColorType::Indexed => Channels::Indexed,
        ColorType::Rgb => Channels::Rgb,
        ColorType::Rgba => Channels::Rgba,
    };
    let layout = layout_of(info, channels)?;
    match channels {
        Channels::Gray => layout.with_maxval(u16::MAX >> (u16::BITS - info.bit_depth as u32)),
        _ => Ok(layout),
    }
}

fn layout_of(info: &Info<'_>, channels: Channels) -> Result<Layout> {
    let sample = if info.bit_depth == BitDepth::Sixteen { SampleType::U16 } else { SampleType::U8 };
    Layout::new(info.width.into(), info.height.into(), channels, sample)
}

/// The layout that the reader presents. What it cannot carry is added to `warnings`.
pub(super) fn describe(info: &Info<'_>, warnings: &mut Vec<String>) -> Result<(Layout, Expansion)> {
    let stored = stored_layout(info)?;
    let (layout, expansion) = match (stored.channels(), info.trns.as_deref()) {
        (Channels::Indexed, opacities) => indexed(info, stored, opacities.unwrap_or_default())?,
        (Channels::Bitmap | Channels::Gray, key) => {
            let (invert, maxval) = (stored.channels() == Channels::Bitmap, stored.maxval().unwrap_or(0));
            // The specification has decoders mask the bits above the picture's depth.
            let sample = |chunk| sample_in(chunk).map(|gray| (gray & u32::from(maxval)) ^ u32::from(invert));
            let layout = stored.with_transparent(sample(key)).with_background(sample(info.bkgd.as_deref()));
            (layout, if invert { Expansion::Invert } else { Expansion::None })
        }
        (Channels::Rgb, Some(key)) => {
            let key = key.iter().copied().take(stored.pixel_bytes()).collect();
            (layout_of(info, Channels::Rgba)?, Expansion::ColorKey(key))
        }
        _ => (stored, Expansion::None),
    };
    if info.animation_control.is_some() {
        warnings.push("the PNG is animated; only its first picture is read".into());
    }
    if info.bkgd.is_some() && layout.background().is_none() {
        let reason = match layout.channels() {
            Channels::Indexed => "the palette has no such entry",
            Channels::Rgb => "a truecolor picture cannot have one",
            _ => "a picture with alpha cannot have one",
        };
        warnings.push(format!("the background colour is dropped: {reason}"));
    }
    let gamma = info.gamma().map(|gamma| gamma.into_value()).filter(|&gamma| gamma > 0.0);
    let ratio = info.pixel_dims.and_then(|density| aspect_ratio(density, warnings));
    Ok((layout.with_gamma(gamma).with_aspect_ratio(ratio), expansion))
}

fn indexed(info: &Info<'_>, stored: Layout, opacities: &[u8]) -> Result<(Layout, Expansion)> {
    let (colors, _) = info.palette.as_deref().unwrap_or_default().as_chunks::<3>();
    ensure!(!colors.is_empty(), Damaged, "the indexed PNG has no palette");
    let opacities = || opacities.iter().copied().chain(core::iter::repeat(u8::MAX)).take(colors.len());
    let mut see_through = opacities().zip(0..).filter(|&(opacity, _)| opacity != u8::MAX);
    let transparent = match (see_through.next(), see_through.next()) {
        (None, _) => None,
        (Some((0, index)), None) => Some(index),
        _ => {
            let table = colors.iter().zip(opacities()).map(|(&[r, g, b], alpha)| [r, g, b, alpha]);
            return Ok((layout_of(info, Channels::Rgba)?, Expansion::Palette(table.collect())));
        }
    };
    let background = sample_in(info.bkgd.as_deref()).filter(|&index| index < colors.len() as u32);
    let layout =
        stored.with_colors(colors.to_vec()).with_transparent(transparent).with_background(background);
    Ok((layout, Expansion::None))
}

/// The sample that a chunk names.
fn sample_in(chunk: Option<&[u8]>) -> Option<u32> {
    match *chunk? {
        [sample] => Some(sample.into()),
        [high, low, ..] => Some(u16::from_be_bytes([high, low]).into()),
        [] => None,
    }
}

fn aspect_ratio(density: PixelDimensions, warnings: &mut Vec<String>) -> Option<u32> {
    // The fewer pixels there are across a metre, the wider each is.
    let (width, height) = (density.yppu, density.xppu);
    if width == 0 || height == 0 || (width == height && density.unit == Unit::Meter) {
        return None;
    }
    if !width.is_multiple_of(height) {
        warnings.push(format!(
            "the pixels' aspect ratio of {width}:{height} is dropped: it is not a whole number"
        ));
        return None;
    }
    Some(width / height)
}
