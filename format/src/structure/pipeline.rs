//! The filter pipeline message (section IV.A.2.l): the filters that a writer applied, in its order.
//!
//! It is here, below the other messages, because the header of a fractal heap holds one too.

use alloc::string::String;
use alloc::vec::Vec;

use crate::base::text::until_nul;
use crate::disk::fields::{Cursor, Fields};
use crate::{Filter, Result};

/// A chunk's filter mask has a bit for each.
const MOST_FILTERS: u8 = 32;
/// Version 2 stores no name for the filters below this number, which are libhdf5's own.
const FIRST_PLUGIN: u16 = 256;
const OPTIONAL: u16 = 0x01;

pub(crate) fn decode(mut fields: Cursor<'_>) -> Result<Vec<Filter>> {
    let is_padded = fields.version(1..=2)? == 1;
    let count = fields.u8()?;
    fields.require(count <= MOST_FILTERS, "it has more than 32 filters")?;
    fields.skip(if is_padded { 6 } else { 0 })?;
    let filter = |_| {
        let id = fields.u16()?;
        let name_bytes = if is_padded || id >= FIRST_PLUGIN { fields.u16()? } else { 0 };
        let (flags, count) = (fields.u16()?, fields.u16()?);
        let label = String::from_utf8_lossy(until_nul(fields.take(name_bytes.into())?)).into_owned();
        let parameters = (0..count).map(|_| fields.u32()).collect::<Result<_>>()?;
        fields.skip(if is_padded && count % 2 == 1 { 4 } else { 0 })?;
        Ok(Filter::new(id, label, flags & OPTIONAL != 0, parameters))
    };
    (0..count).map(filter).collect()
}

/// A name or a list too long for its field makes a message too long for a header, which refuses it.
pub(crate) fn encode(filters: &[Filter], fields: &mut Fields) {
    fields.u8(2).u8(filters.len() as u8);
    for filter in filters {
        let name = (filter.id >= FIRST_PLUGIN).then_some(filter.label.as_bytes());
        fields.u16(filter.id);
        if let Some(name) = name {
            fields.u16((name.len() + 1) as u16);
        }
        fields.u16(if filter.optional { OPTIONAL } else { 0 }).u16(filter.parameters.len() as u16);
        if let Some(name) = name {
            fields.put(name).u8(0);
        }
        for &parameter in &filter.parameters {
            fields.u32(parameter);
        }
    }
}
