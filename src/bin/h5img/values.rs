//! The values that options take.

use h5img::exchange::Part;
use h5img::formats::OutputFormat;
use h5img::picture::{Axes, Range, Scale};
use h5img::stack::Positions;
use h5img::{Depth, Interlace, Number, Origin, Rect};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::showing::NoData;

type Parsed<T> = Result<T, String>;

/// A count, perhaps followed by K, M, G or T for a power of 1024.
pub fn size(text: &str) -> Parsed<u64> {
    let text = text.trim().to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let size = power.zip(digits.trim().parse::<u64>().ok());
    size.and_then(|(power, count)| count.checked_mul(1 << (10 * power)))
        .ok_or_else(|| "give a whole number, perhaps followed by K, M, G or T".into())
}

fn counts<const N: usize>(text: &str) -> Option<[u64; N]> {
    text.split([',', 'x']).map(|count| count.trim().parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub fn chunk(text: &str) -> Parsed<(u64, u64)> {
    match counts(text) {
        Some([width @ (1..), height @ (1..)]) => Ok((width, height)),
        _ => Err("give a width and a height above zero, such as 256,64".into()),
    }
}

pub fn region(text: &str) -> Parsed<Rect> {
    match counts(text) {
        Some([x, y, width @ (1..), height @ (1..)]) => Ok(Rect::new(x, y, width, height)),
        _ => {
            Err("give a left column, a top row, and a width and a height above zero, such as 0,0,64,48"
                .into())
        }
    }
}

fn number(text: &str) -> Option<Number> {
    match text.trim().parse() {
        Ok(integer) => Some(Number::Int(integer)),
        Err(_) => text.trim().parse::<f64>().ok().filter(|real| real.is_finite()).map(Number::from),
    }
}

pub fn range(text: &str) -> Parsed<(Number, Number)> {
    match text.split_once(',').map(|(min, max)| (number(min), number(max))) {
        Some((Some(min), Some(max))) if min <= max => Ok((min, max)),
        _ => Err("give two numbers, the lower one first, such as 0,4095 or -1.5,1.5".into()),
    }
}

pub fn shown_range(text: &str) -> Parsed<Range> {
    match text.to_ascii_lowercase().as_str() {
        "auto" => Ok(Range::Auto),
        "full" => Ok(Range::Full),
        _ => range(text)
            .map(|(min, max)| Range::Between(min, max))
            .map_err(|advice| advice + "; or auto, or full"),
    }
}

pub fn positions(text: &str) -> Parsed<Positions> {
    let text = text.trim().to_ascii_lowercase();
    // Never both, or a decimal comma would pass for two positions.
    let items: Vec<&str> = match text.contains(',') {
        true => text.strip_suffix(',').unwrap_or(&text).split(',').collect(),
        false => text.split(';').flat_map(str::split_whitespace).collect(),
    };
    let real = |text: &str| number(text).map(Number::to_f64);
    let named = |key: &str| {
        let mut pairs = items.iter().filter_map(|item| item.split_once('='));
        pairs.find(|(name, _)| name.trim() == key).and_then(|(_, value)| real(value))
    };
    match (named("start"), named("step")) {
        _ if items.is_empty() => Err("it is empty".into()),
        _ if text == "time" => Ok(Positions::time()),
        (Some(start), Some(step)) if items.len() == 2 => Ok(Positions::steps(start, step)),
        _ => {
            items.into_iter().map(real).collect::<Option<Vec<_>>>().map(Positions::listed).ok_or_else(|| {
                "give a number for each frame, such as 280,281.5,284; or start=280,step=0.5; or time".into()
            })
        }
    }
}

pub fn no_data(text: &str) -> Parsed<NoData> {
    match number(text) {
        Some(value) => Ok(NoData::Value(value)),
        None if text.eq_ignore_ascii_case("none") => Ok(NoData::None),
        None => Err("give a number such as -9999, or none; NaN and infinity are never data".into()),
    }
}

pub fn axes(text: &str) -> Parsed<Axes> {
    text.parse().map_err(|error: h5img::Error| error.message().into())
}

/// The longer side of a picture.
pub fn side(text: &str) -> Parsed<u64> {
    match text.parse() {
        Ok(pixels @ 1..) => Ok(pixels),
        _ if text.eq_ignore_ascii_case("full") => Ok(u64::MAX),
        _ => Err("give a number of pixels above zero, or full".into()),
    }
}

pub fn scale() -> impl TypedValueParser<Value = Scale> {
    PossibleValuesParser::new(["linear", "log", "sqrt"]).try_map(|name| name.parse())
}

/// Which of an image's palettes to show it with.
#[derive(Clone, Copy)]
pub enum PaletteChoice {
    Numbered(usize),
    None,
}

pub fn palette(text: &str) -> Parsed<PaletteChoice> {
    match text.parse() {
        Ok(index) => Ok(PaletteChoice::Numbered(index)),
        Err(_) if text.eq_ignore_ascii_case("none") => Ok(PaletteChoice::None),
        Err(_) => Err("give the number of one of the image's palettes, from 0, or none".into()),
    }
}

pub fn depth() -> impl TypedValueParser<Value = Depth> {
    PossibleValuesParser::new(["8", "16"]).map(|bits| if bits == "8" { Depth::Eight } else { Depth::Sixteen })
}

pub fn interlace() -> impl TypedValueParser<Value = Interlace> {
    PossibleValuesParser::new(["pixel", "plane"]).try_map(|name| name.parse())
}

pub fn origin() -> impl TypedValueParser<Value = Origin> {
    PossibleValuesParser::new(["ul", "ll", "ur", "lr"]).try_map(|name| name.parse())
}

pub fn part() -> impl TypedValueParser<Value = Part> {
    PossibleValuesParser::new(["real", "imag", "magnitude", "phase"]).try_map(|name| name.parse())
}

/// A value of `--format`, which any of the format's extensions names.
pub fn output_format(format: OutputFormat) -> PossibleValue {
    PossibleValue::new(format.extension()).aliases(format.extensions().iter().skip(1))
}
