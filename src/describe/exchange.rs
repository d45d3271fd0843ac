//! What is said of the exchange group.

use alloc::format;
use alloc::string::{String, ToString};

use h5img_format::{Lease, Result};
use serde_json::{Value, json};

use super::{Members, add, members, storage};
use crate::Role;
use crate::profiles::exchange::{Axis, Exchange, Metadata};

/// Its items, as [`Metadata`] is read from them.
pub(super) fn items(metadata: &Metadata, lease: &mut Lease) -> Result<Members> {
    let bytes = (metadata.positions.len() as u64).saturating_mul(size_of::<Value>() as u64);
    lease.grow(bytes, "a description")?;
    Ok(members(json!(metadata)))
}

/// The same for people, with a line for each axis in place of the lists that run across them.
pub(super) fn summary(exchange: &Exchange<'_>, lease: &mut Lease) -> Result<Members> {
    let mut metadata = exchange.metadata().clone();
    let axes: Members =
        metadata.axes().enumerate().map(|(at, it)| (at.to_string(), axis(it).into())).collect();
    (metadata.position_names, metadata.position_units, metadata.positions) = Default::default();
    let mut image = Members::new();
    if let Some(dataset) = exchange.dataset() {
        storage::describe(dataset, &mut image)?;
    }
    let mut about = members(json!({"path": exchange.group().path().to_text(), "kind": Role::Exchange}));
    about.extend(items(&metadata, lease)?);
    add(&mut about, json!({"frames": exchange.frame_count(), "axes": axes, "image": image}));
    Ok(about)
}

fn axis(axis: Axis<'_>) -> String {
    if axis.is_complex {
        return "real and imaginary".into();
    }
    let name = axis.name.filter(|name| !name.is_empty()).map(|name| format!("{name}: ")).unwrap_or_default();
    let points = format!("{} point{}", axis.size, if axis.size == 1 { "" } else { "s" });
    let span = match axis.positions {
        Some([only]) => format!(" at {only:?}"),
        Some([first, .., last]) => format!(" from {first:?} to {last:?}"),
        _ => String::new(),
    };
    let unit = axis.unit.map(|unit| format!("{} {unit}", if span.is_empty() { " in" } else { "" }));
    format!("{name}{points}{span}{}", unit.unwrap_or_default())
}
