//! The filter pipeline message (section IV.A.2.l): the filters that a writer applied, in its order.
//!
//! It is here, below the other messages, because the header of a fractal heap holds one too.

use alloc::string::String;
use alloc::vec::Vec;

use crate::base::text::until_nul;
use crate::disk::fields::{Cursor, Fields};
use crate::{Filter, Result};

/// Pads its fields to multiples of eight bytes, and names every filter.
const VERSION_1: u8 = 1;
const VERSION_2: u8 = 2;

/// A chunk's filter mask has a bit for each.
const MOST_FILTERS: u8 = 32;
/// Version 2 stores no name for the filters below this number, which are libhdf5's own.
const FIRST_PLUGIN: u16 = 256;
/// The flag of a filter that a chunk may skip.
const OPTIONAL: u16 = 0x01;

pub(crate) fn decode(mut fields: Cursor<'_>) -> Result<Vec<Filter>> {
    let version = fields.version(VERSION_1..=VERSION_2)?;
    let number_of_filters = fields.u8()?;
    fields.require(number_of_filters <= MOST_FILTERS, "it has more than 32 filters")?;
    if version == VERSION_1 {
        let _reserved = fields.take(6)?;
    }
    (0..number_of_filters).map(|_| decode_description(version, &mut fields)).collect()
}

/// A name or a list too long for its field makes a message too long for a header, which refuses it.
pub(crate) fn encode(filters: &[Filter], fields: &mut Fields) {
    let number_of_filters = filters.len() as u8;
    fields.u8(VERSION_2).u8(number_of_filters);
    for filter in filters {
        encode_description(filter, fields);
    }
}

/// Decodes one filter description. Its client data are the filter's parameters.
fn decode_description(version: u8, fields: &mut Cursor<'_>) -> Result<Filter> {
    let id = fields.u16()?;
    let name_length = if version == VERSION_1 || id >= FIRST_PLUGIN { fields.u16()? } else { 0 };
    let flags = fields.u16()?;
    let number_of_values = fields.u16()?;
    let name = String::from_utf8_lossy(until_nul(fields.take(name_length.into())?)).into_owned();
    let client_data = (0..number_of_values).map(|_| fields.u32()).collect::<Result<_>>()?;
    if version == VERSION_1 && number_of_values % 2 == 1 {
        let _padding = fields.u32()?;
    }
    Ok(Filter::new(id, name, flags & OPTIONAL != 0, client_data))
}

fn encode_description(filter: &Filter, fields: &mut Fields) {
    let name = (filter.id >= FIRST_PLUGIN).then_some(filter.label.as_bytes());
    fields.u16(filter.id);
    if let Some(name) = name {
        fields.u16((name.len() + 1) as u16);
    }
    let flags = if filter.optional { OPTIONAL } else { 0 };
    fields.u16(flags).u16(filter.parameters.len() as u16);
    if let Some(name) = name {
        fields.put(name).u8(b'\0');
    }
    for &parameter in &filter.parameters {
        fields.u32(parameter);
    }
}
