//! The group info message (section IV.A.2.k): how many links a group keeps in its header.

use crate::Result;
use crate::disk::fields::Cursor;

/// Version 0, and libhdf5's defaults.
pub(crate) const DEFAULT: &[u8] = &[0, 0];
/// By default, a group with more links keeps them in a heap, with an index.
pub(crate) const MOST_COMPACT_LINKS: usize = 8;
const HAS_THRESHOLDS: u8 = 0x01;

/// The most links that the group wants in its header.
pub(crate) fn decode(mut fields: Cursor<'_>) -> Result<usize> {
    fields.version(0..=0)?;
    if fields.u8()? & HAS_THRESHOLDS == 0 { Ok(MOST_COMPACT_LINKS) } else { fields.u16().map(usize::from) }
}
