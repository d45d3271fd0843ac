//! What `h5img info` says of the exchange group.

use h5img::Result;
use h5img::exchange::{Axis, Exchange, Metadata};
use h5img::format::Lease;
use serde_json::{Map, Value, json};

/// Its items, as `import --meta` takes them.
pub fn items(metadata: &Metadata, lease: &mut Lease) -> Result<Map<String, Value>> {
    lease.grow((metadata.positions.len() * size_of::<Value>()) as u64, "a description")?;
    Ok(crate::json::members(json!(metadata)))
}

/// The same for people, with a line for each axis in place of the lists that run across them.
pub fn summary(exchange: &Exchange<'_>, lease: &mut Lease) -> Result<Map<String, Value>> {
    let mut metadata = exchange.metadata().clone();
    let axes: Map<_, _> =
        metadata.axes().enumerate().map(|(at, it)| (at.to_string(), axis(it).into())).collect();
    (metadata.position_names, metadata.position_units, metadata.positions) = Default::default();
    let mut about = items(&metadata, lease)?;
    about.extend([("frames".into(), exchange.frame_count().into()), ("axes".into(), axes.into())]);
    Ok(about)
}

fn axis(axis: Axis<'_>) -> String {
    if axis.is_complex {
        return "real and imaginary".into();
    }
    let name = axis.name.filter(|name| !name.is_empty()).map(|name| format!("{name}: ")).unwrap_or_default();
    let span = match axis.positions {
        Some([only]) => format!(" at {only:?}"),
        Some([first, .., last]) => format!(" from {first:?} to {last:?}"),
        _ => String::new(),
    };
    let unit = axis.unit.map(|unit| format!("{} {unit}", if span.is_empty() { " in" } else { "" }));
    format!("{name}{}{span}{}", crate::console::counted(axis.size, "point"), unit.unwrap_or_default())
}
