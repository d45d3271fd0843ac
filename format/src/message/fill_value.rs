//! The fill value messages (sections IV.A.2.e and f): what elements hold until they are written.

use alloc::vec::Vec;

use crate::Result;
use crate::disk::fields::{Cursor, Fields};

// The flags of version 3.
const ALLOCATE_LATE: u8 = 0x02;
const ALLOCATE_BY_CHUNK: u8 = 0x03;
const WRITE_IF_SET: u8 = 0x08;
const HAS_VALUE: u8 = 0x20;

/// The value's stored bytes; none if it is zero or undefined.
pub(crate) fn decode(mut fields: Cursor<'_>) -> Result<Vec<u8>> {
    let has_value = if fields.version(1..=3)? == 3 {
        fields.u8()? & HAS_VALUE != 0
    } else {
        fields.skip(2)?; // When space is allocated, and when it is filled.
        fields.u8()? != 0
    };
    if has_value { decode_old(fields) } else { Ok(Vec::new()) }
}

pub(crate) fn decode_old(mut fields: Cursor<'_>) -> Result<Vec<u8>> {
    // The size is signed, and -1 stands for an undefined value.
    let size = u64::try_from(fields.u32()?.cast_signed()).unwrap_or(0);
    Ok(fields.take(size)?.to_vec())
}

/// Encodes libhdf5's default.
pub(crate) fn encode(is_chunked: bool, fields: &mut Fields) {
    fields.u8(3).u8(WRITE_IF_SET | if is_chunked { ALLOCATE_BY_CHUNK } else { ALLOCATE_LATE });
}
