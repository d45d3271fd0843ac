//! PNG's entries in the tables of formats.

use alloc::boxed::Box;
use alloc::vec::Vec;
use std::io::{BufWriter, Write};

use h5img_format::Result;

use super::output::Encoder;
use super::{InputFormat, OutputFormat};
use crate::codecs::png::{Reader, Writer, recognize};

impl InputFormat {
    /// PNG.
    pub const PNG: Self = Self {
        name: "PNG",
        extensions: &["png"],
        recognize,
        decode: |bytes, limits, take| take(&mut Reader::with_limits(bytes, limits)?).map(|()| Vec::new()),
        seeks: false,
    };
}

impl OutputFormat {
    /// PNG.
    pub const PNG: Self =
        Self::new(&["png"], |sink, layout| Ok(Box::new(Writer::new(BufWriter::new(sink), layout)?)))
            .with_alpha();
}

impl<W: Write> Encoder for Writer<W> {
    fn finish(self: Box<Self>) -> Result<()> {
        Writer::finish(*self).map(drop)
    }
}
