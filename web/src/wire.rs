//! How a picture's layout and an error cross from the module that decodes to the one that asked.

// Each side uses one direction.
#![allow(dead_code)]

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img::rows::{Channels, Layout};
use h5img::{Error, ErrorKind, Result, SampleType};

const CHANNELS: [Channels; 6] =
    [Channels::Bitmap, Channels::Gray, Channels::GrayAlpha, Channels::Indexed, Channels::Rgb, Channels::Rgba];
/// An error is the digit of its place here, and then its message. `package/decoder.js` makes the first two.
const KINDS: [ErrorKind; 6] = [
    ErrorKind::Io,
    ErrorKind::Unsupported,
    ErrorKind::Damaged,
    ErrorKind::Truncated,
    ErrorKind::Checksum,
    ErrorKind::Limit,
];
const ABSENT: u32 = u32::MAX;

pub fn write_layout(layout: &Layout) -> Vec<u32> {
    let fields = [
        Some(layout.width() as u32),
        Some(layout.height() as u32),
        CHANNELS.iter().position(|&channels| channels == layout.channels()).map(|place| place as u32),
        layout.maxval().map(u32::from),
        layout.transparent(),
        layout.background(),
        layout.gamma().map(f32::to_bits),
        layout.aspect_ratio(),
    ];
    let colors = layout.colors().iter().map(|&[red, green, blue]| u32::from_le_bytes([red, green, blue, 0]));
    fields.into_iter().map(|field| field.unwrap_or(ABSENT)).chain(colors).collect()
}

/// `None` if the `numbers` are no layout.
pub fn read_layout(numbers: &[u32]) -> Option<Result<Layout>> {
    let (&[width, height, channels, maxval, transparent, background, gamma, aspect_ratio], colors) =
        numbers.split_first_chunk()?;
    let optional = |field: u32| (field != ABSENT).then_some(field);
    let sample = if maxval > u8::MAX.into() { SampleType::U16 } else { SampleType::U8 };
    let colors =
        colors.iter().map(|color| color.to_le_bytes()).map(|[red, green, blue, _]| [red, green, blue]);
    let layout = Layout::new(width.into(), height.into(), *CHANNELS.get(channels as usize)?, sample);
    Some(layout.and_then(|layout| layout.with_maxval(maxval as u16)).map(|layout| {
        layout
            .with_colors(colors.collect())
            .with_transparent(optional(transparent))
            .with_background(optional(background))
            .with_gamma(optional(gamma).map(f32::from_bits))
            .with_aspect_ratio(optional(aspect_ratio))
    }))
}

pub fn write_error(error: &Error) -> String {
    let place = |wanted| KINDS.iter().position(|&kind| kind == wanted);
    format!("{}{}", place(error.kind()).or(place(ErrorKind::Damaged)).unwrap_or_default(), error.message())
}

pub fn read_error(text: &str) -> Error {
    let mut letters = text.chars();
    let kind = letters.next().and_then(|digit| KINDS.get(digit.to_digit(10)? as usize));
    Error::new(kind.copied().unwrap_or(ErrorKind::Damaged), String::from(letters.as_str()))
}
