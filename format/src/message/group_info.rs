//! The group info message (section IV.A.2.k): how many links a group keeps in its header.

use crate::Result;
use crate::disk::fields::Cursor;

const VERSION: u8 = 0;

// The flags.
const NO_OPTIONAL_FIELDS: u8 = 0x00;
const HAS_LINK_PHASE_CHANGE: u8 = 0x01;

/// The message that asks for libhdf5's defaults.
pub(crate) const DEFAULT: &[u8] = &[VERSION, NO_OPTIONAL_FIELDS];
/// By default, a group with more links keeps them in a heap, with an index.
pub(crate) const MOST_COMPACT_LINKS: usize = 8;

/// The most links that the group wants in its header. We need none of the fields after that one.
pub(crate) fn decode(mut fields: Cursor<'_>) -> Result<usize> {
    fields.version(VERSION..=VERSION)?;
    let flags = fields.u8()?;
    if flags & HAS_LINK_PHASE_CHANGE == 0 {
        return Ok(MOST_COMPACT_LINKS);
    }
    let maximum_compact_value = fields.u16()?;
    Ok(maximum_compact_value.into())
}
