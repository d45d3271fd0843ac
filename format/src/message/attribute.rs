//! The attribute message (section IV.A.2.m): a name, a datatype, a dataspace and the elements.

use alloc::vec::Vec;

use super::{LARGEST_MESSAGE, dataspace};
use crate::base::text::until_nul;
use crate::disk::fields::{Cursor, Fields};
use crate::disk::output::Output;
use crate::{Result, Value, ensure};

const SHARED_DATATYPE: u8 = 0x01;
const SHARED_DATASPACE: u8 = 0x02;

/// The message cut into its parts, so that one with a type that we cannot read still has a name.
pub(crate) struct AttributeParts<'a> {
    pub name: &'a [u8],
    /// How many bytes of the message come before the name.
    pub name_start: usize,
    /// The datatype, and whether that is only a pointer to a shared one.
    pub datatype: (Cursor<'a>, bool),
    pub dataspace: (Cursor<'a>, bool),
    pub elements: Cursor<'a>,
}

impl<'a> AttributeParts<'a> {
    pub fn decode(mut fields: Cursor<'a>) -> Result<Self> {
        let message_bytes = fields.rest().len();
        let version = fields.version(1..=3)?;
        let flags = fields.u8()? * u8::from(version > 1);
        let (name_bytes, datatype_bytes, dataspace_bytes) = (fields.u16()?, fields.u16()?, fields.u16()?);
        fields.skip((version == 3).into())?; // The name's character set.
        let name_start = message_bytes - fields.rest().len();
        let mut part =
            |bytes: u16| fields.part(u64::from(bytes).next_multiple_of(if version == 1 { 8 } else { 1 }));
        Ok(Self {
            name: until_nul(part(name_bytes)?.rest()),
            name_start,
            datatype: (part(datatype_bytes)?, flags & SHARED_DATATYPE != 0),
            dataspace: (part(dataspace_bytes)?, flags & SHARED_DATASPACE != 0),
            elements: fields,
        })
    }
}

pub(crate) fn encode(name: &str, value: &Value, output: &Output<'_>) -> Result<Vec<u8>> {
    let is_sound = !name.is_empty() && !name.contains('\0');
    ensure!(is_sound, InvalidRequest, "an attribute's name is empty or has a NUL");
    dataspace::check_fits(value.shape(), output.sizes)?;
    let (datatype, elements) = value.encode(output)?;
    let [mut fields, mut type_fields, mut space_fields] = [output.sizes; 3].map(Fields::new);
    datatype.encode(&mut type_fields);
    dataspace::encode(value.shape(), &mut space_fields);
    fields
        .u8(3)
        .u8(0)
        .u16((name.len() + 1) as u16)
        .u16(type_fields.len() as u16)
        .u16(space_fields.len() as u16);
    fields.u8((!name.is_ascii()).into()).put(name.as_bytes()).u8(0);
    fields.put(&type_fields.bytes).put(&space_fields.bytes).put(&elements);
    let size = fields.len();
    ensure!(size <= LARGEST_MESSAGE, InvalidRequest, "an attribute of {size} bytes is over HDF5's 64 KiB");
    Ok(fields.bytes)
}
