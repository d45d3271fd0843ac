//! PNG's entries in the tables of formats.

use alloc::boxed::Box;
use std::io::{BufWriter, Write};

use h5img_format::Result;

use super::OutputFormat;
use super::output::Encoder;
use crate::png::Writer;

impl OutputFormat {
    /// PNG.
    pub const PNG: Self =
        Self::new("png", |sink, layout| Ok(Box::new(Writer::new(BufWriter::new(sink), layout)?)))
            .with_alpha();
}

impl<W: Write> Encoder for Writer<W> {
    fn finish(self: Box<Self>) -> Result<()> {
        Writer::finish(*self).map(drop)
    }
}
