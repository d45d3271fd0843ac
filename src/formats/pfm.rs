//! PFM's entry in the table of input formats.

use alloc::vec::Vec;

use super::InputFormat;
use crate::codecs::pfm::{Reader, recognize};

impl InputFormat {
    /// The portable float map, gray or colour. Its rows are stored from the bottom up, and come from the top down.
    pub const PFM: Self = Self {
        name: "PFM",
        extensions: &["pfm"],
        recognize,
        decode: |bytes, limits, take| take(&mut Reader::new(bytes, limits)?).map(|()| Vec::new()),
        seeks: true,
    };
}
