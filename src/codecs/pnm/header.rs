//! The header of an image: `pbm(5)`, `pgm(5)`, `ppm(5)` and `pam(5)`.

use alloc::format;
use alloc::string::String;

use h5img_format::{Budget, ByteSource, Result, ensure, error};

use super::Format;
use super::input::{Input, is_space};
use crate::rows::{Channels, Layout, maxval_of, type_for};

/// The two bytes that open an image: `P` and a digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Magic {
    digit: u8,
    pub(super) format: Format,
    pub(super) plain: bool,
}

const MAGICS: [Magic; 7] = [
    Magic { digit: b'1', format: Format::Pbm, plain: true },
    Magic { digit: b'2', format: Format::Pgm, plain: true },
    Magic { digit: b'3', format: Format::Ppm, plain: true },
    Magic { digit: b'4', format: Format::Pbm, plain: false },
    Magic { digit: b'5', format: Format::Pgm, plain: false },
    Magic { digit: b'6', format: Format::Ppm, plain: false },
    Magic { digit: b'7', format: Format::Pam, plain: false },
];

/// PAM's names for channels. The black-and-white ones, which come first, have maxval 1.
const TUPLE_TYPES: [(&str, Channels); 6] = [
    ("BLACKANDWHITE", Channels::Bitmap),
    ("BLACKANDWHITE_ALPHA", Channels::GrayAlpha),
    ("GRAYSCALE", Channels::Gray),
    ("GRAYSCALE_ALPHA", Channels::GrayAlpha),
    ("RGB", Channels::Rgb),
    ("RGB_ALPHA", Channels::Rgba),
];

impl Magic {
    pub(super) fn new(format: Format, plain: bool) -> Option<Self> {
        MAGICS.into_iter().find(|magic| (magic.format, magic.plain) == (format, plain))
    }

    /// Consumes what may precede an image, and then its magic number if one is there. Comments are
    /// passed only `in_text`: after a raw raster, a `#` is more likely a stray sample.
    pub(super) fn find(input: &mut Input<impl ByteSource>, in_text: bool) -> Result<Option<Self>> {
        input.detect_encoding()?;
        for _before_and_after_a_mark in 0..2 {
            input.skip_mark()?;
            _ = if in_text { input.skip_blank()? } else { input.skip_while(is_space)? };
        }
        let digit = match *input.look_ahead(b"P1 ".len())? {
            [b'P', digit] => digit,
            [b'P', digit, next, ..] if is_space(next) || next == b'#' || next.is_ascii_digit() => digit,
            _ => return Ok(None),
        };
        let magic = MAGICS.into_iter().find(|magic| magic.digit == digit);
        input.consume(magic.map_or(0, |_| b"P1".len()));
        Ok(magic)
    }
}

/// Reads the rest of the header that `magic` opened, up to the first byte of the raster.
pub(super) fn decode(input: &mut Input<impl ByteSource>, magic: Magic, budget: &Budget) -> Result<Layout> {
    ensure!(
        magic.plain || !input.is_utf16(),
        Damaged,
        "this raw {} was saved as UTF-16 text, which destroys its samples",
        magic.format
    );
    input.saw_other_line_end = false;
    let (width, height, channels, maxval) = if magic.format == Format::Pam {
        decode_pam(input)?
    } else {
        let (width, height) = (positive(input, "width")?, positive(input, "height")?);
        let (channels, maxval) = match magic.format {
            Format::Pbm => (Channels::Bitmap, 1),
            Format::Pgm => (Channels::Gray, maxval(input)?),
            _ => (Channels::Rgb, maxval(input)?),
        };
        if !magic.plain {
            skip_to_raw_raster(input)?;
        }
        (width, height, channels, maxval)
    };
    budget.limits().check_pixels(width, height)?;
    let layout = Layout::new(width, height, channels, type_for(maxval))?.with_maxval(maxval)?;
    layout.check(budget)?;
    Ok(layout)
}

fn positive(input: &mut Input<impl ByteSource>, name: &str) -> Result<u64> {
    match input.number(|| format!("the {name}"))? {
        (0, offset) => Err(error!(Damaged, "the {name} is 0").at(offset)),
        (value, _) => Ok(value),
    }
}

fn maxval(input: &mut Input<impl ByteSource>) -> Result<u16> {
    let (value, offset) = input.number(|| "the maxval".into())?;
    let maxval = u16::try_from(value).ok().filter(|&maxval| maxval > 0);
    maxval.ok_or_else(|| error!(Damaged, "the maxval is {value}, but must be 1 to {}", u16::MAX).at(offset))
}

/// Consumes the one byte of white space that ends a raw header. What follows is a sample, whatever it
/// looks like, except for the LF of a header whose lines all end CR LF.
fn skip_to_raw_raster(input: &mut Input<impl ByteSource>) -> Result<()> {
    if input.peek()? == Some(b'#') {
        input.skip_line()?;
    }
    let all_cr_lf = !input.saw_other_line_end;
    match input.look_ahead(2)? {
        [b'\r', b'\n', ..] if all_cr_lf => input.consume(2),
        [byte, ..] if is_space(*byte) => input.consume(1),
        [] => return Err(input.truncated("the samples")),
        _ => return Err(error!(Damaged, "white space must end the header").at(input.offset())),
    }
    Ok(())
}

fn decode_pam(input: &mut Input<impl ByteSource>) -> Result<(u64, u64, Channels, u16)> {
    let (mut width, mut height, mut depth, mut most) = (None, None, None, None);
    let mut tuple_type = String::new();
    loop {
        input.skip_blank()?.ok_or_else(|| input.truncated("ENDHDR"))?;
        let offset = input.offset();
        match input.word()?.to_ascii_uppercase().as_str() {
            "WIDTH" => width = Some(positive(input, "width")?),
            "HEIGHT" => height = Some(positive(input, "height")?),
            "DEPTH" => depth = Some(positive(input, "depth")?),
            "MAXVAL" => most = Some(maxval(input)?),
            "TUPLTYPE" => {
                input.skip_while(|byte| matches!(byte, b' ' | b'\t'))?;
                tuple_type = input.word()?.to_ascii_uppercase();
                input.skip_line()?;
            }
            "ENDHDR" => break,
            "332" => return Err(error!(Unsupported, "this is an XV thumbnail, not a PAM image")),
            _ if input.peek()?.is_none() => return Err(input.truncated("ENDHDR")),
            word => return Err(error!(Damaged, "\"{word}\" is not a field of a PAM header").at(offset)),
        }
    }
    if input.skip_line()? == Some(b'\r') {
        // Only LF ends a line of this header, so CR LF is never in doubt.
        input.consume(1);
    }
    if input.peek()? != Some(b'\n') {
        input.peek()?.ok_or_else(|| input.truncated("the samples"))?;
        return Err(error!(Damaged, "a line feed must follow ENDHDR").at(input.offset()));
    }
    input.consume(1);
    let missing = |name| error!(Damaged, "the PAM header has no {name}").at(input.offset());
    let (width, height) = (width.ok_or_else(|| missing("WIDTH"))?, height.ok_or_else(|| missing("HEIGHT"))?);
    let (depth, most) = (depth.ok_or_else(|| missing("DEPTH"))?, most.ok_or_else(|| missing("MAXVAL"))?);
    Ok((width, height, pam_channels(&tuple_type, depth, most)?, most))
}

fn pam_channels(tuple_type: &str, depth: u64, maxval: u16) -> Result<Channels> {
    let named = TUPLE_TYPES.iter().find(|(name, _)| *name == tuple_type).map(|&(_, channels)| channels);
    let by_depth = [Channels::Gray, Channels::GrayAlpha, Channels::Rgb, Channels::Rgba]
        .into_iter()
        .find(|channels| channels.count() as u64 == depth);
    match (named, by_depth) {
        (Some(Channels::Bitmap), Some(Channels::Gray)) if maxval == 1 => Ok(Channels::Bitmap),
        // One plane shows as gray, whatever it measures.
        (None | Some(Channels::Bitmap), Some(Channels::Gray)) => Ok(Channels::Gray),
        (_, Some(channels)) if named == by_depth || tuple_type.is_empty() => Ok(channels),
        _ => Err(error!(
            Unsupported,
            "a PAM of depth {depth} and tuple type \"{tuple_type}\" is not supported"
        )),
    }
}

/// The header of samples laid out as `layout`. `from_bitmap` says that its gray is only black and white.
pub(super) fn encode(magic: Magic, layout: &Layout, from_bitmap: bool) -> Result<String> {
    let (digit, width, height) = (char::from(magic.digit), layout.width(), layout.height());
    let maxval = maxval_of(layout)?;
    Ok(match magic.format {
        Format::Pbm => format!("P{digit}\n{width} {height}\n"),
        Format::Pgm | Format::Ppm => format!("P{digit}\n{width} {height}\n{maxval}\n"),
        Format::Pam => {
            let depth = layout.channels().count();
            let mut names = TUPLE_TYPES.iter().filter(|(_, channels)| channels.count() == depth);
            let name =
                if from_bitmap { names.next() } else { names.next_back() }.map_or("", |(name, _)| name);
            format!(
                "P{digit}\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {maxval}\nTUPLTYPE {name}\nENDHDR\n"
            )
        }
    })
}
