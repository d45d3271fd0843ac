//! A listing's rows, as a table and as JSON.

use std::io::{self, Write};

use h5img::describe::Row;
use h5img::format::Escaped;
use serde_json::Value;

use crate::console::sizes;
use crate::failure::limit_advice;
use crate::table;

/// The library's entry, whose error also names the flag that raises a limit.
pub fn to_json(row: &Row<'_>) -> Value {
    let mut entry = row.to_json();
    if let (Some(error), Some(Value::String(cause))) = (row.error(), entry.get_mut("error")) {
        cause.push_str(&limit_advice(error));
    }
    entry.into()
}

pub fn write(out: &mut dyn Write, rows: &[Row<'_>], has_crc: bool) -> io::Result<()> {
    let heads = ["PATH", "KIND", "SHAPE", "TYPE", "STORAGE", "RATIO", if has_crc { "CRC-32" } else { "" }];
    table::write(out, [heads.map(Into::into)].into_iter().chain(rows.iter().map(cells)))
}

fn cells(row: &Row<'_>) -> [String; 7] {
    let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
    [
        row.path().to_string(),
        row.kind().into(),
        or_dash(row.shape().map(|shape| if shape.is_empty() { "scalar".into() } else { sizes(shape) })),
        or_dash(row.element_type().map(|element| element.to_string())),
        or_dash(row.storage().map(Into::into)),
        or_dash(row.ratio().map(|ratio| format!("{ratio:.2}"))),
        remark(row),
    ]
}

fn remark(row: &Row<'_>) -> String {
    if row.error().is_some() {
        format!("({})", Escaped::new(to_json(row)["error"].as_str().unwrap_or_default()))
    } else if let Some(target) = row.target() {
        format!("-> {target}")
    } else {
        row.crc32().map(|crc| format!("{crc:08x}")).unwrap_or_default()
    }
}
