//! JSON that is as safe on a terminal as in a parser.

use std::io::{self, Write};

use h5img::format::Escaped;
use serde_json::{Map, Value};

use crate::console;

pub fn print(value: &Value) -> h5img::Result<()> {
    console::print(|out| write(out, value, 0).and_then(|()| writeln!(out)))
}

/// The members of an object; none of anything else.
pub fn members(object: Value) -> Map<String, Value> {
    if let Value::Object(members) = object { members } else { Map::new() }
}

pub fn is_scalar(value: &Value) -> bool {
    !value.is_array() && !value.is_object()
}

/// Writes each member of an object on a line of its own, but a list of scalars on one.
fn write(out: &mut dyn Write, value: &Value, depth: usize) -> io::Result<()> {
    let (members, [open, close]): (Box<dyn Iterator<Item = _>>, _) = match value {
        Value::Array(items) => (Box::new(items.iter().map(|item| (None, item))), ['[', ']']),
        Value::Object(members) => (Box::new(members.iter().map(|(key, item)| (Some(key), item))), ['{', '}']),
        Value::String(text) => return write_text(out, text),
        scalar => return write!(out, "{scalar}"),
    };
    let is_flat = value
        .as_array()
        .map_or(value.as_object().is_some_and(|it| it.is_empty()), |it| it.iter().all(is_scalar));
    write!(out, "{open}")?;
    for (index, (key, item)) in members.enumerate() {
        match (index, is_flat) {
            (0, true) => {}
            (_, true) => write!(out, ", ")?,
            _ => write!(out, "{}\n{:2$}", if index == 0 { "" } else { "," }, "", 2 * depth + 2)?,
        }
        if let Some(key) = key {
            write_text(out, key).and_then(|()| write!(out, ": "))?;
        }
        write(out, item, depth + 1)?;
    }
    if is_flat { write!(out, "{close}") } else { write!(out, "\n{:1$}{close}", "", 2 * depth) }
}

/// JSON itself lets some control characters through.
fn write_text(out: &mut dyn Write, text: &str) -> io::Result<()> {
    for piece in serde_json::to_string(text)?.split_inclusive(Escaped::escapes) {
        match piece.char_indices().next_back().filter(|&(_, last)| Escaped::escapes(last)) {
            Some((end, last)) => write!(out, "{}\\u{:04x}", &piece[..end], u32::from(last))?,
            None => out.write_all(piece.as_bytes())?,
        }
    }
    Ok(())
}
