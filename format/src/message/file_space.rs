//! The file space info message (section IV.A.2.x): how the file's free space is to be managed.

use crate::Result;
use crate::disk::fields::Cursor;

const VERSION_0: u8 = 0;
const VERSION_1: u8 = 1;

/// The strategy of version 0 that keeps free space on record.
const V0_PERSISTENT: u8 = 1;
/// The strategy of version 1 that allocates space in pages.
const PAGED: u8 = 1;
const PAGE_BYTES: core::ops::RangeInclusive<u64> = 512..=1 << 30;

/// What the message asks of a program that adds to the file.
#[derive(Default)]
pub(crate) struct FileSpace {
    /// Whether the file records its free space, and where it ended when it did so.
    pub is_persistent: bool,
    /// The size of the pages that nothing smaller may straddle.
    pub page: Option<u64>,
}

impl FileSpace {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let version = fields.version(VERSION_0..=VERSION_1)?;
        let strategy = fields.u8()?;
        if version == VERSION_0 {
            return Ok(Self { is_persistent: strategy == V0_PERSISTENT, page: None });
        }
        let is_persistent = fields.u8()? != 0;
        let _free_space_section_threshold = fields.length()?;
        let page_size = fields.length()?;
        let page = (strategy == PAGED).then_some(page_size);
        fields.require(page.is_none_or(|page| PAGE_BYTES.contains(&page)), "its page size is impossible")?;
        Ok(Self { is_persistent, page })
    }
}
