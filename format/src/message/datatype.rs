//! The datatype message (section IV.A.2.d): what one element of a dataset or an attribute is.

use super::number::{self, NumberFormat};
use crate::disk::fields::{Cursor, Fields, width_of};
use crate::{ElementType, Result, SampleType};

const VERSION_1: u8 = 1;
/// Stops padding names and offsets.
pub(super) const VERSION_3: u8 = 3;

// The first byte has the version in its high half, and the class in its low one.
const VERSION_SHIFT: u32 = 4;
const CLASS_MASK: u8 = 0x0f;
const CLASS_BITS_BYTES: u64 = 3;

// The classes.
const INTEGER: u8 = 0;
const FLOAT: u8 = 1;
const TIME: u8 = 2;
const STRING: u8 = 3;
pub(super) const BITFIELD: u8 = 4;
pub(super) const OPAQUE: u8 = 5;
pub(super) const COMPOUND: u8 = 6;
const REFERENCE: u8 = 7;
const ENUM: u8 = 8;
const VARIABLE_LENGTH: u8 = 9;
pub(super) const ARRAY: u8 = 10;
const COMPLEX: u8 = 11;

// Parts of the class bits.
/// The padding of a string, or the kind of a reference, a variable-length type or a complex number.
const KIND_MASK: u32 = 0x0f;
const NUMBER_OF_MEMBERS_MASK: u32 = 0xffff;

// Values in the class bits.
const NUL_TERMINATED: u32 = 0;
const NUL_PADDED: u32 = 1;
const SPACE_PADDED: u32 = 2;
const UTF_8: u32 = 0x10;
const VARIABLE_STRING: u32 = 1;
const OLD_OBJECT_REFERENCE: u32 = 0;
const OLD_REGION_REFERENCE: u32 = 1;
const RECTANGULAR_COMPLEX: u32 = 1;

/// A datatype, as far as we read it.
#[derive(Clone, Copy)]
pub(crate) struct Datatype {
    /// The bytes of one element in the file; never zero.
    pub size: u64,
    pub class: Class,
}

#[derive(Clone, Copy)]
pub(crate) enum Class {
    Number(NumberFormat),
    Bool(NumberFormat),
    Complex(NumberFormat),
    FixedString {
        space_padded: bool,
    },
    VariableString,
    /// An object's address.
    OldReference,
    /// The form of HDF5 1.12: a kind, flags, and then a token.
    NewReference,
    Other(&'static str),
}

/// The fields that every datatype starts with.
pub(super) struct Prefix {
    pub class: u8,
    pub version: u8,
    /// The class bit field, whose meaning depends on the class.
    pub bits: u32,
    /// The bytes in one element.
    pub size: u64,
}

impl Prefix {
    pub fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let class_and_version = fields.u8()?;
        let (class, version) = (class_and_version & CLASS_MASK, class_and_version >> VERSION_SHIFT);
        let bits = fields.uint(CLASS_BITS_BYTES)? as u32;
        let size = fields.u32()?.into();
        fields.require(version > 0 && size > 0, "its version or its size is zero")?;
        Ok(Self { class, version, bits, size })
    }

    fn encode(&self, fields: &mut Fields) {
        fields.u8(self.version << VERSION_SHIFT | self.class);
        fields.uint(self.bits.into(), CLASS_BITS_BYTES).u32(self.size as u32);
    }

    pub fn members(&self) -> u32 {
        self.bits & NUMBER_OF_MEMBERS_MASK
    }

    pub fn name_alignment(&self) -> u64 {
        if self.version < VERSION_3 { 8 } else { 1 }
    }

    pub fn number(&self, fields: &mut Cursor<'_>) -> Result<Option<NumberFormat>> {
        match self.class {
            INTEGER => NumberFormat::decode_integer(self.bits, self.size, fields),
            FLOAT => NumberFormat::decode_float(self.bits, self.size, fields),
            _ => Ok(None),
        }
    }
}

/// The fields before the datatype of each member of a compound.
pub(super) struct MemberPrefix<'a> {
    pub name: &'a [u8],
    pub byte_offset: u64,
    /// Above zero if the member is an array of its datatype, which only version 1 says here.
    pub dimensionality: u8,
}

impl<'a> MemberPrefix<'a> {
    pub fn decode(compound: &Prefix, fields: &mut Cursor<'a>) -> Result<Self> {
        let name = fields.c_string(compound.name_alignment())?;
        let byte_offset =
            fields.uint(if compound.version < VERSION_3 { 4 } else { width_of(compound.size) })?;
        let mut dimensionality = 0;
        if compound.version == VERSION_1 {
            dimensionality = fields.u8()?;
            let _reserved = fields.take(3)?;
            let _dimension_permutation = fields.u32()?;
            let _reserved = fields.u32()?;
            let _dimension_sizes = fields.take(size_of::<[u32; 4]>() as u64)?;
        }
        Ok(Self { name, byte_offset, dimensionality })
    }
}

impl Datatype {
    /// Types nest, but none that we read goes deeper than one number, so this never recurses.
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let prefix = Prefix::decode(&mut fields)?;
        let kind = prefix.bits & KIND_MASK;
        let pair = |part: Option<NumberFormat>| {
            part.filter(|part| 2 * part.size as u64 == prefix.size).map(Class::Complex)
        };
        let class = match prefix.class {
            INTEGER => prefix.number(&mut fields)?.map_or(Class::Other("wide integer"), Class::Number),
            FLOAT => prefix.number(&mut fields)?.map_or(Class::Other("extended float"), Class::Number),
            STRING => Class::FixedString { space_padded: kind == SPACE_PADDED },
            VARIABLE_LENGTH if kind == VARIABLE_STRING => Class::VariableString,
            REFERENCE if kind == OLD_OBJECT_REFERENCE => Class::OldReference,
            REFERENCE if kind == OLD_REGION_REFERENCE => Class::Other("region reference"),
            REFERENCE => Class::NewReference,
            ENUM => decode_enum(&prefix, &mut fields)?,
            COMPOUND => {
                pair(decode_complex_members(&prefix, &mut fields)?).unwrap_or(Class::Other("compound"))
            }
            COMPLEX => {
                let part = Prefix::decode(&mut fields)?.number(&mut fields)?;
                pair(part.filter(|_| kind == RECTANGULAR_COMPLEX)).unwrap_or(Class::Other("extended complex"))
            }
            TIME => Class::Other("time"),
            BITFIELD => Class::Other("bitfield"),
            OPAQUE => Class::Other("opaque"),
            VARIABLE_LENGTH => Class::Other("variable-length sequence"),
            ARRAY => Class::Other("array"),
            _ => Class::Other("unknown class"),
        };
        Ok(Self { size: prefix.size, class })
    }

    /// The size of a variable-length sequence and the type of its items, if that is what `fields` describe.
    pub fn decode_list(mut fields: Cursor<'_>) -> Result<Option<(u64, Self)>> {
        let prefix = Prefix::decode(&mut fields)?;
        let is_list = prefix.class == VARIABLE_LENGTH && prefix.bits & KIND_MASK != VARIABLE_STRING;
        is_list.then(|| Ok((prefix.size, Self::decode(fields)?))).transpose()
    }

    /// Whether `fields` describe an opaque type.
    pub fn is_opaque(mut fields: Cursor<'_>) -> Result<bool> {
        Ok(Prefix::decode(&mut fields)?.class == OPAQUE)
    }

    pub fn element_type(self) -> ElementType {
        match self.class {
            Class::Number(format) => ElementType::Number(format.sample),
            Class::Bool(_) => ElementType::Bool,
            Class::Complex(format) => ElementType::Complex(format.sample),
            Class::FixedString { .. } => ElementType::FixedString(self.size as usize),
            Class::VariableString => ElementType::VariableString,
            Class::OldReference | Class::NewReference => ElementType::Reference,
            Class::Other(name) => ElementType::Other(name),
        }
    }

    /// How its numbers are stored, and how many make one element.
    pub fn numbers(self) -> Option<(NumberFormat, u64)> {
        match self.class {
            Class::Number(format) | Class::Bool(format) => Some((format, 1)),
            Class::Complex(format) => Some((format, 2)),
            _ => None,
        }
    }
}

fn decode_enum(prefix: &Prefix, fields: &mut Cursor<'_>) -> Result<Class> {
    let Some(format) = Prefix::decode(fields)?.number(fields)? else { return Ok(Class::Other("enum")) };
    fields.require(format.size as u64 == prefix.size, "an enum and its integer differ in size")?;
    let is_bool = format.sample == SampleType::I8
        && prefix.members() == 2
        && fields.c_string(prefix.name_alignment())? == b"FALSE"
        && fields.c_string(prefix.name_alignment())? == b"TRUE"
        && fields.take(2)? == [0, 1];
    Ok(if is_bool { Class::Bool(format) } else { Class::Number(format) })
}

/// The float type of a compound that is a complex number, as h5py, Octave and MATLAB write them.
fn decode_complex_members(prefix: &Prefix, fields: &mut Cursor<'_>) -> Result<Option<NumberFormat>> {
    if prefix.members() != 2 {
        return Ok(None);
    }
    let mut member = |names: [&str; 3], position: u64| -> Result<Option<NumberFormat>> {
        let MemberPrefix { name, byte_offset, .. } = MemberPrefix::decode(prefix, fields)?;
        let is_part =
            byte_offset == position && names.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()));
        Ok(Prefix::decode(fields)?.number(fields)?.filter(|format| is_part && format.sample.is_float()))
    };
    let Some(real) = member(["r", "re", "real"], 0)? else { return Ok(None) };
    Ok(member(["i", "im", "imag"], prefix.size / 2)?.filter(|&imaginary| imaginary == real))
}

/// The types that we write.
#[derive(Clone, Copy)]
pub(crate) enum NewDatatype {
    Number(SampleType),
    String { size: u32, is_terminated: bool, is_ascii: bool },
    Reference,
}

impl NewDatatype {
    pub fn encode(self, fields: &mut Fields) {
        let (class, bits, size) = match self {
            Self::Number(sample) => (
                if sample.is_float() { FLOAT } else { INTEGER },
                number::class_bits(sample),
                sample.size() as u32,
            ),
            Self::String { size, is_terminated, is_ascii } => {
                let padding = if is_terminated { NUL_TERMINATED } else { NUL_PADDED };
                (STRING, padding | if is_ascii { 0 } else { UTF_8 }, size)
            }
            Self::Reference => (REFERENCE, OLD_OBJECT_REFERENCE, Self::reference_bytes(fields) as u32),
        };
        Prefix { class, version: VERSION_1, bits, size: size.into() }.encode(fields);
        if let Self::Number(sample) = self {
            number::encode_properties(sample, fields);
        }
    }

    /// libhdf5 gives a reference eight bytes even where addresses have fewer.
    pub fn reference_bytes(fields: &Fields) -> u64 {
        fields.sizes.address.max(8)
    }
}
