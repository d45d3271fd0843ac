//! The fill value messages (sections IV.A.2.e and f): what elements hold until they are written.

use alloc::vec::Vec;

use crate::Result;
use crate::disk::fields::{Cursor, Fields};

const VERSION_1: u8 = 1;
/// Packs the three fields after the version into one byte of flags.
const VERSION_3: u8 = 3;

// The flags of version 3.
const ALLOCATE_LATE: u8 = 0x02;
const ALLOCATE_BY_CHUNK: u8 = 0x03;
const WRITE_IF_SET: u8 = 0x08;
const HAS_VALUE: u8 = 0x20;

/// What a reader needs of either message.
#[derive(Default)]
pub(crate) struct FillValue {
    /// The value's stored bytes; none if it is zero or undefined.
    pub bytes: Vec<u8>,
}

impl FillValue {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let has_value = if fields.version(VERSION_1..=VERSION_3)? == VERSION_3 {
            fields.u8()? & HAS_VALUE != 0
        } else {
            let _space_allocation_time = fields.u8()?;
            let _fill_value_write_time = fields.u8()?;
            let fill_value_defined = fields.u8()?;
            fill_value_defined != 0
        };
        if has_value { Self::decode_old(fields) } else { Ok(Self::default()) }
    }

    /// Decodes the old message, which is only a size and a value. The new one ends with the same two fields.
    pub fn decode_old(mut fields: Cursor<'_>) -> Result<Self> {
        // The size is signed, and -1 stands for an undefined value.
        let size = u64::try_from(fields.u32()?.cast_signed()).unwrap_or(0);
        Ok(Self { bytes: fields.take(size)?.to_vec() })
    }
}

/// Encodes libhdf5's default.
pub(crate) fn encode(is_chunked: bool, fields: &mut Fields) {
    let space_allocation_time = if is_chunked { ALLOCATE_BY_CHUNK } else { ALLOCATE_LATE };
    fields.u8(VERSION_3).u8(space_allocation_time | WRITE_IF_SET);
}
