//! The link message (section IV.A.2.g): one name in a group, and what it leads to.

use alloc::vec::Vec;
use core::fmt;

use super::character_set;
use crate::disk::fields::{Address, Cursor, Fields, width_of};
use crate::{Escaped, ObjectPath, Result};

const VERSION: u8 = 1;

// The flags.
const NAME_WIDTH_MASK: u8 = 0x03;
const HAS_CREATION_ORDER: u8 = 0x04;
const HAS_TYPE: u8 = 0x08;
const HAS_CHARACTER_SET: u8 = 0x10;

// The types.
const HARD: u8 = 0;
const SOFT: u8 = 1;
const EXTERNAL: u8 = 64;

/// The first byte of an external link's value: version 0, and no flags.
const EXTERNAL_VERSION_AND_FLAGS: u8 = 0;

/// One name in a group.
#[derive(Clone, Debug)]
pub struct Link {
    pub(crate) name: Vec<u8>,
    pub(crate) target: Target,
    pub(crate) creation_order: Option<u64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    Hard(Address),
    /// A path in this file.
    Soft(Vec<u8>),
    /// An object in another file.
    External {
        file: Vec<u8>,
        path: Vec<u8>,
    },
    /// A type that only the program that wrote it understands.
    UserDefined(u8),
}

/// What a [`Link`] leads to. Names are as the file spells them, and need not be UTF-8.
///
/// It displays, escaped, as `/path` for a soft link and `file:/path` for an external one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkTarget<'a> {
    /// An object in this file.
    Hard,
    /// A path in this file, at which there may be nothing.
    #[non_exhaustive]
    Soft {
        /// Taken from the link's own group, unless it starts with `/`.
        path: &'a [u8],
    },
    /// An object in another file, which is never opened.
    #[non_exhaustive]
    External {
        /// If it is relative, libhdf5 looks for it in the folder of the file that has the link.
        file: &'a [u8],
        /// Taken from that file's root, whether or not it starts with `/`.
        path: &'a [u8],
    },
    /// A link of the type with this number, which only the program that wrote it understands.
    UserDefined(u8),
}

impl fmt::Display for LinkTarget<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Hard => f.write_str("an object"),
            Self::Soft { path } => Escaped::new(path).fmt(f),
            Self::External { file, path } => write!(f, "{}:{}", Escaped::new(file), ObjectPath::new(path)),
            Self::UserDefined(kind) => write!(f, "a link of type {kind}"),
        }
    }
}

impl Link {
    /// The name, which need not be UTF-8.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// What it leads to.
    pub fn target(&self) -> LinkTarget<'_> {
        match &self.target {
            Target::Hard(_) => LinkTarget::Hard,
            Target::Soft(path) => LinkTarget::Soft { path },
            Target::External { file, path } => LinkTarget::External { file, path },
            Target::UserDefined(kind) => LinkTarget::UserDefined(*kind),
        }
    }

    /// Its rank by age among the group's links, if the group tracks that.
    pub fn creation_order(&self) -> Option<u64> {
        self.creation_order
    }

    /// The bytes in its name and its target's.
    pub(crate) fn text_bytes(&self) -> u64 {
        match &self.target {
            Target::Soft(path) => (self.name.len() + path.len()) as u64,
            Target::External { file, path } => (self.name.len() + file.len() + path.len()) as u64,
            Target::Hard(_) | Target::UserDefined(_) => self.name.len() as u64,
        }
    }

    pub(crate) fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.version(VERSION..=VERSION)?;
        let flags = fields.u8()?;
        let kind = if flags & HAS_TYPE != 0 { fields.u8()? } else { HARD };
        let creation_order = (flags & HAS_CREATION_ORDER != 0).then(|| fields.u64()).transpose()?;
        if flags & HAS_CHARACTER_SET != 0 {
            let _name_character_set = fields.u8()?;
        }
        let name_length = fields.uint(1 << (flags & NAME_WIDTH_MASK))?;
        let name = fields.take(name_length)?.to_vec();
        if kind == HARD {
            return Ok(Self { name, target: Target::Hard(fields.address()?), creation_order });
        }
        let value_length = fields.u16()?;
        let mut value = fields.part(value_length.into())?;
        let target = match kind {
            SOFT => Target::Soft(value.rest().to_vec()),
            EXTERNAL => {
                let _version_and_flags = value.u8()?;
                Target::External { file: value.c_string(1)?.to_vec(), path: value.c_string(1)?.to_vec() }
            }
            _ => Target::UserDefined(kind),
        };
        Ok(Self { name, target, creation_order })
    }
}

pub(crate) fn encode_hard(name: &[u8], target: Address, creation_order: Option<u64>, fields: &mut Fields) {
    encode_name(name, HARD, creation_order, fields).address(target);
}

/// Encodes a link that was read, unless it is of a type whose value was not kept.
pub(crate) fn encode(link: &Link, fields: &mut Fields) -> Option<()> {
    let (kind, value) = match &link.target {
        Target::Hard(address) => {
            encode_hard(&link.name, *address, link.creation_order, fields);
            return Some(());
        }
        Target::Soft(path) => (SOFT, path.clone()),
        Target::External { file, path } => {
            (EXTERNAL, [&[EXTERNAL_VERSION_AND_FLAGS], &file[..], b"\0", path, b"\0"].concat())
        }
        Target::UserDefined(_) => return None,
    };
    encode_name(&link.name, kind, link.creation_order, fields).u16(value.len().try_into().ok()?).put(&value);
    Some(())
}

/// Encodes all that comes before what a link leads to.
fn encode_name<'f>(
    name: &[u8],
    kind: u8,
    creation_order: Option<u64>,
    fields: &'f mut Fields,
) -> &'f mut Fields {
    let width = width_of(name.len() as u64).next_power_of_two();
    let is_unicode = !name.is_ascii() && str::from_utf8(name).is_ok();
    let order_flag = if creation_order.is_some() { HAS_CREATION_ORDER } else { 0 };
    let type_flag = if kind == HARD { 0 } else { HAS_TYPE };
    let character_set_flag = if is_unicode { HAS_CHARACTER_SET } else { 0 };
    fields.u8(VERSION).u8(width.ilog2() as u8 | order_flag | type_flag | character_set_flag);
    if kind != HARD {
        fields.u8(kind);
    }
    if let Some(order) = creation_order {
        fields.u64(order);
    }
    if is_unicode {
        fields.u8(character_set::UTF_8);
    }
    fields.uint(name.len() as u64, width).put(name)
}
