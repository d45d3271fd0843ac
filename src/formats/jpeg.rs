//! JPEG's entry in the table of formats.

use alloc::string::String;
use alloc::vec::Vec;
use std::io::BufRead;

use h5img_format::{Budget, Limits, Result};

use super::InputFormat;
use super::input::Bytes;
use crate::codecs::encoded::JPEG_SIGNATURE;
use crate::codecs::io::OnPicture;
use crate::codecs::jpeg::Reader;

impl InputFormat {
    /// JPEG: baseline or progressive; gray, colour or CMYK. It is read upright, as gray or RGB.
    pub const JPEG: Self = Self {
        name: "JPEG",
        extensions: &["jpg", "jpeg", "jpe", "jfif"],
        recognize: |start| start.starts_with(JPEG_SIGNATURE),
        decode,
        seeks: false,
    };
}

fn decode(mut source: Bytes<'_>, limits: &Limits, take: OnPicture<'_>) -> Result<Vec<String>> {
    let (budget, mut bytes) = (Budget::new(limits), Vec::new());
    let mut lease = budget.lease(0, "a JPEG")?;
    while let more @ [_, ..] = source.fill_buf()? {
        let count = more.len();
        // A vector may have room for twice what it holds.
        lease.grow(2 * count as u64, "a JPEG")?;
        bytes.extend_from_slice(more);
        source.consume(count);
    }
    take(&mut Reader::new(bytes, &budget)?).map(|()| Vec::new())
}
