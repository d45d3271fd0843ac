//! Aligned text for people: a table of rows, and an outline of a JSON value.

use std::io::{self, Write};

use h5img::format::Escaped;
use serde_json::{Map, Value};
use unicode_width::UnicodeWidthStr;

use crate::json::is_scalar;

/// One long cell does not push the whole column out further than this.
const MOST_WIDTH: usize = 64;
/// An outline shows this many of a list's numbers, and counts the rest.
const MOST_ITEMS: usize = 12;

/// Writes `rows`, whose cells are already escaped.
pub fn write<const N: usize>(
    out: &mut dyn Write,
    rows: impl Iterator<Item = [String; N]> + Clone,
) -> io::Result<()> {
    let widest =
        |widths: [usize; N], row: [String; N]| std::array::from_fn(|at| widths[at].max(row[at].width()));
    let widths = rows.clone().fold([0; N], widest);
    let mut line = String::new();
    for row in rows {
        line.clear();
        row.iter().zip(widths).for_each(|(cell, width)| push_padded(&mut line, cell, width));
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn push_padded(line: &mut String, cell: &str, width: usize) {
    line.push_str(cell);
    line.extend(std::iter::repeat_n(' ', width.min(MOST_WIDTH).saturating_sub(cell.width()) + 2));
}

/// Writes each member of `object` beside its key, and those of the objects in it further in.
pub fn outline(out: &mut dyn Write, object: &Map<String, Value>, depth: usize) -> io::Result<()> {
    let width = object.keys().map(|key| Escaped::new(key).to_string().width()).max().unwrap_or(0);
    for (key, value) in object {
        let (indent, key) = ("  ".repeat(depth), Escaped::new(key).to_string());
        match value {
            Value::Object(members) => {
                writeln!(out, "{indent}{key}")?;
                outline(out, members, depth + 1)?;
            }
            Value::Array(items) if items.iter().any(Value::is_object) => {
                let numbered =
                    items.iter().enumerate().map(|(index, item)| (index.to_string(), item.clone()));
                writeln!(out, "{indent}{key}")?;
                outline(out, &numbered.collect(), depth + 1)?;
            }
            _ => {
                let mut line = indent;
                push_padded(&mut line, &key, width);
                writeln!(out, "{}", (line + &inline(value)).trim_end())?;
            }
        }
    }
    Ok(())
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => Escaped::new(text).to_string(),
        Value::Array(items) => {
            let most = if items.iter().all(Value::is_string) { items.len() } else { MOST_ITEMS };
            let shown =
                |item: &Value| if is_scalar(item) { inline(item) } else { format!("({})", inline(item)) };
            let line = items.iter().take(most).map(shown).collect::<Vec<_>>().join(", ");
            if items.len() > most { format!("{line}, ... ({} in all)", items.len()) } else { line }
        }
        other => Escaped::new(&other.to_string()).to_string(),
    }
}
