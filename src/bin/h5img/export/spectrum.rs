//! A spectrum as CSV: a heading, and then a line for each point, with its position and its value.

use std::fs;
use std::io::{self, BufWriter, Write};

use h5img::exchange::{Axis, Exchange, Part};
use h5img::format::Escaped;
use h5img::{Number, Rect, Result, SampleType};

use crate::progress;

pub fn write(exchange: &Exchange<'_>, rect: Rect, part: Option<Part>, file: &fs::File) -> Result<()> {
    exchange.check_region(None, rect)?;
    let part = part.or(exchange.is_complex().then_some(Part::Magnitude));
    let exchange = &part.map_or(Ok(exchange.clone()), |part| exchange.part(part))?;
    let axes: Vec<Axis<'_>> = exchange.metadata().axes().filter(|axis| !axis.is_complex).collect();
    let mut out = BufWriter::new(file);
    progress::begin(exchange.group().path(), None);
    if let [_, _, axes @ ..] = &axes[..] {
        let means = exchange.spectrum(rect)?;
        let heading = part.map_or("mean".into(), |part| format!("mean {part}"));
        write_heading(&mut out, axes, "frame", &heading)?;
        (0..)
            .zip(means)
            .try_for_each(|(frame, mean)| write_line(&mut out, axes, frame, format_args!("{mean:?}")))?;
    } else {
        write_heading(&mut out, &axes, "index", part.map_or("value", Part::name))?;
        let (sample, mut indices) = (exchange.sample_type(), rect.x..);
        exchange.for_each_band(None, rect, |band| {
            Ok(sample.numbers(band).zip(&mut indices).try_for_each(|(value, index)| match value {
                Number::Float(wide) if sample != SampleType::F64 => {
                    write_line(&mut out, &axes, index, format_args!("{:?}", wide as f32))
                }
                _ => write_line(&mut out, &axes, index, format_args!("{value}")),
            })?)
        })?;
    }
    Ok(out.flush()?)
}

/// `counter` heads a column that has no name.
fn write_heading(out: &mut impl Write, axes: &[Axis<'_>], counter: &str, value: &str) -> io::Result<()> {
    if axes.is_empty() {
        write!(out, "{counter},")?;
    }
    for (number, axis) in (1..).zip(axes) {
        let unnamed = if axis.positions.is_some() { "position" } else { counter };
        let name = match axis.name.filter(|name| !name.trim().is_empty()) {
            Some(name) => name.into(),
            None if axes.len() > 1 => format!("{unnamed} {number}"),
            None => unnamed.into(),
        };
        let heading = match (axis.positions, axis.unit.filter(|unit| !unit.name().is_empty())) {
            (Some(_), Some(unit)) => format!("{name} ({unit})"),
            (None, _) if !name.starts_with(counter) => format!("{name} (index)"),
            _ => name,
        };
        write!(out, "{},", cell(&heading))?;
    }
    writeln!(out, "{value}")
}

/// Writes point number `index`, which runs through `axes` with the first one fastest.
fn write_line(
    out: &mut impl Write,
    axes: &[Axis<'_>],
    mut index: u64,
    value: std::fmt::Arguments<'_>,
) -> io::Result<()> {
    if axes.is_empty() {
        write!(out, "{index},")?;
    }
    for axis in axes {
        match axis.positions {
            Some(positions) => write!(out, "{:?},", positions[(index % axis.size) as usize])?,
            None => write!(out, "{},", index % axis.size)?,
        }
        index /= axis.size;
    }
    writeln!(out, "{value}")
}

/// Text that stays text in a spreadsheet, even one that parts cells at semicolons or ignores quotes.
fn cell(text: &str) -> String {
    const FORMULA_STARTS: &str = "=+-@＝＋－＠";
    let (mut cell, mut may_start) = (String::new(), true);
    for character in Escaped::new(text).to_string().chars() {
        if may_start && FORMULA_STARTS.contains(character) {
            cell.push('\'');
        }
        cell.push(character);
        may_start =
            matches!(character, ',' | ';') || may_start && (character.is_whitespace() || character == '"');
    }
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
