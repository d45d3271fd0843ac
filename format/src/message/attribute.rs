//! The attribute message (section IV.A.2.m): a name, a datatype, a dataspace and the elements.

use alloc::vec::Vec;

use super::{LARGEST_MESSAGE, V1_ALIGNMENT, character_set, dataspace};
use crate::base::text::until_nul;
use crate::disk::fields::{Cursor, Fields};
use crate::disk::output::Output;
use crate::{Result, Value, ensure};

/// Pads the name, the datatype and the dataspace, and has no flags.
const VERSION_1: u8 = 1;
/// Adds the name's character set.
const VERSION_3: u8 = 3;

// The flags.
const SHARED_DATATYPE: u8 = 0x01;
const SHARED_DATASPACE: u8 = 0x02;

/// The fields before the name.
struct Prefix {
    version: u8,
    flags: u8,
    /// With the name's NUL. None of the three sizes counts padding.
    name_size: u16,
    datatype_size: u16,
    dataspace_size: u16,
    name_character_set: u8,
}

impl Prefix {
    fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let version = fields.version(VERSION_1..=VERSION_3)?;
        let flags_or_reserved = fields.u8()?;
        Ok(Self {
            version,
            flags: if version == VERSION_1 { 0 } else { flags_or_reserved },
            name_size: fields.u16()?,
            datatype_size: fields.u16()?,
            dataspace_size: fields.u16()?,
            name_character_set: if version == VERSION_3 { fields.u8()? } else { character_set::ASCII },
        })
    }

    fn encode(&self, fields: &mut Fields) {
        fields.u8(self.version).u8(self.flags);
        fields.u16(self.name_size).u16(self.datatype_size).u16(self.dataspace_size);
        if self.version == VERSION_3 {
            fields.u8(self.name_character_set);
        }
    }
}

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
        let prefix = Prefix::decode(&mut fields)?;
        let name_start = message_bytes - fields.rest().len();
        let alignment = if prefix.version == VERSION_1 { V1_ALIGNMENT } else { 1 };
        let mut part = |size: u16| fields.part(u64::from(size).next_multiple_of(alignment));
        Ok(Self {
            name: until_nul(part(prefix.name_size)?.rest()),
            name_start,
            datatype: (part(prefix.datatype_size)?, prefix.flags & SHARED_DATATYPE != 0),
            dataspace: (part(prefix.dataspace_size)?, prefix.flags & SHARED_DATASPACE != 0),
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
    let prefix = Prefix {
        version: VERSION_3,
        flags: 0,
        name_size: (name.len() + 1) as u16,
        datatype_size: type_fields.len() as u16,
        dataspace_size: space_fields.len() as u16,
        name_character_set: if name.is_ascii() { character_set::ASCII } else { character_set::UTF_8 },
    };
    prefix.encode(&mut fields);
    fields.put(name.as_bytes()).u8(b'\0');
    fields.put(&type_fields.bytes).put(&space_fields.bytes).put(&elements);
    let size = fields.len();
    ensure!(size <= LARGEST_MESSAGE, InvalidRequest, "an attribute of {size} bytes is over HDF5's 64 KiB");
    Ok(fields.bytes)
}
