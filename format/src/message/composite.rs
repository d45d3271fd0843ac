//! The datatypes (section IV.A.2.d) that are made of numbers, and so may hold pixels: arrays, bit fields, and
//! compounds whose members are colours or the parts of a complex number.

use alloc::vec::Vec;

use super::datatype::{ARRAY, BITFIELD, COMPOUND, MemberPrefix, OPAQUE, Prefix, VERSION_3};
use super::number::NumberFormat;
use crate::Result;
use crate::disk::fields::Cursor;
use crate::types::region::volume;

/// What an element is made of.
pub(crate) enum Composite<'a> {
    /// An array of this shape, and the description of its items.
    Array(Vec<u64>, Cursor<'a>),
    /// Bits, which read as an unsigned integer.
    Bitfield(NumberFormat),
    /// Red, green, blue and perhaps alpha, in that order.
    Color(Vec<Member>),
    /// A real and an imaginary part, in that order.
    Complex(Vec<Member>),
}

/// A number in a compound.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub offset: usize,
    pub format: NumberFormat,
}

type NamedMember<'a> = (&'a [u8], Member);

const COLOR_NAMES: &[&[&str]] = &[&["r", "red"], &["g", "green"], &["b", "blue"], &["a", "alpha"]];
const PART_NAMES: &[&[&str]] = &[&["r", "re", "real"], &["i", "im", "imag", "imaginary"]];
/// A member whose name starts with one of these only takes up room. So does `x`, as in BGRX.
const PADDING_NAMES: &[&str] = &["_", "pad", "reserved", "unused"];
/// Four colours, with padding beside each.
const MOST_MEMBERS: u32 = 8;

impl<'a> Composite<'a> {
    /// `None` for any other type.
    pub fn decode(mut fields: Cursor<'a>) -> Result<Option<Self>> {
        let prefix = Prefix::decode(&mut fields)?;
        match prefix.class {
            ARRAY => decode_array(&prefix, fields).map(Some),
            BITFIELD => {
                Ok(NumberFormat::decode_bitfield(prefix.bits, prefix.size, &mut fields)?.map(Self::Bitfield))
            }
            COMPOUND if prefix.members() <= MOST_MEMBERS => {
                let Some(members) = decode_members(&prefix, &mut fields)? else { return Ok(None) };
                let colors = in_order(&members, COLOR_NAMES, 3).map(Self::Color);
                Ok(colors.or_else(|| in_order(&members, PART_NAMES, 2).map(Self::Complex)))
            }
            _ => Ok(None),
        }
    }
}

fn decode_array<'a>(prefix: &Prefix, mut fields: Cursor<'a>) -> Result<Composite<'a>> {
    let dimensionality = fields.u8()?;
    if prefix.version < VERSION_3 {
        let _reserved = fields.take(3)?;
    }
    let mut shape = Vec::new();
    for _ in 0..dimensionality {
        shape.push(fields.u32()?.into());
    }
    if prefix.version < VERSION_3 {
        // libhdf5 never applied these.
        let _permutation_indexes = fields.take(size_of::<u32>() as u64 * u64::from(dimensionality))?;
    }
    let item_size = Prefix::decode(&mut fields.clone())?.size;
    let fits = volume(&shape).checked_mul(item_size) == Some(prefix.size);
    fields.require(fits, "an array and its items differ in size")?;
    Ok(Composite::Array(shape, fields))
}

/// The members that are not padding, if all are numbers.
fn decode_members<'a>(prefix: &Prefix, fields: &mut Cursor<'a>) -> Result<Option<Vec<NamedMember<'a>>>> {
    const TAG_LENGTH_MASK: u32 = 0xff;
    let mut members = Vec::new();
    for _ in 0..prefix.members() {
        let MemberPrefix { name, byte_offset: offset, dimensionality } =
            MemberPrefix::decode(prefix, fields)?;
        let mut is_array = dimensionality > 0;
        let mut own = Prefix::decode(fields)?;
        if own.class == ARRAY {
            let Composite::Array(_, items) = decode_array(&own, fields.clone())? else { return Ok(None) };
            (*fields, is_array) = (items, true);
            own = Prefix::decode(fields)?;
        }
        let format = match own.class {
            OPAQUE => {
                let _tag = fields.take((own.bits & TAG_LENGTH_MASK).into())?;
                None
            }
            BITFIELD => NumberFormat::decode_bitfield(own.bits, own.size, fields)?,
            _ => match own.number(fields)? {
                None => return Ok(None),
                format => format,
            },
        };
        match format {
            _ if is_padding(name) => {}
            Some(format) if !is_array => {
                fields.require(offset + own.size <= prefix.size, "a member lies outside its compound")?;
                members.push((name, Member { offset: offset as usize, format }));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(members))
}

fn is_padding(name: &[u8]) -> bool {
    let starts_with = |start: &&str| {
        name.get(..start.len()).is_some_and(|first| first.eq_ignore_ascii_case(start.as_bytes()))
    };
    name.eq_ignore_ascii_case(b"x") || PADDING_NAMES.iter().any(starts_with)
}

/// The `members` in the order of `names`, if they are the first of those, at least `least`, and of one type.
fn in_order(members: &[NamedMember<'_>], names: &[&[&str]], least: usize) -> Option<Vec<Member>> {
    let (_, first) = members.first().filter(|_| members.len() >= least)?;
    let mut ordered = Vec::new();
    for spellings in names.get(..members.len())? {
        let is_it = |name: &[u8]| spellings.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()));
        let (_, member) = members.iter().find(|(name, _)| is_it(name))?;
        member.format.is_swapped_from(first.format)?;
        ordered.push(*member);
    }
    Some(ordered)
}
