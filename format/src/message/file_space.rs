//! The file space info message (section IV.A.2.x): how the file's free space is to be managed.

use crate::Result;
use crate::disk::fields::Cursor;

/// The strategy of version 0 that keeps free space on record.
const OLD_PERSISTENT: u8 = 1;
const PAGED: u8 = 1;
const PAGE_BYTES: core::ops::RangeInclusive<u64> = 512..=1 << 30;

#[derive(Default)]
pub(crate) struct FileSpace {
    /// Whether the file records its free space, and where it ended when it did so.
    pub is_persistent: bool,
    /// The size of the pages that nothing smaller may straddle.
    pub page: Option<u64>,
}

impl FileSpace {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let (version, strategy) = (fields.version(0..=1)?, fields.u8()?);
        if version == 0 {
            return Ok(Self { is_persistent: strategy == OLD_PERSISTENT, page: None });
        }
        let is_persistent = fields.u8()? != 0;
        fields.length()?; // The smallest stretch worth recording.
        let page = Some(fields.length()?).filter(|_| strategy == PAGED);
        fields.require(page.is_none_or(|page| PAGE_BYTES.contains(&page)), "its page size is impossible")?;
        Ok(Self { is_persistent, page })
    }
}
