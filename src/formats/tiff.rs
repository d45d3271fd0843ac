//! TIFF's entries in the tables of formats.

use alloc::boxed::Box;
use std::io::{BufWriter, Write};

use h5img_format::Result;

use super::output::Encoder;
use super::sequence::PageEncoder;
use super::{InputFormat, OutputFormat};
use crate::codecs::tiff::{Writer, for_each_picture, recognize};
use crate::rows::Layout;

const EXTENSIONS: &[&str] = &["tif", "tiff"];

impl InputFormat {
    /// TIFF and BigTIFF. Each page is a picture, and so is each frame of a stack that has one directory.
    pub const TIFF: Self = Self {
        name: "TIFF",
        extensions: EXTENSIONS,
        recognize,
        decode: |bytes, limits, take| for_each_picture(Box::new(bytes), limits, take),
        seeks: true,
    };
}

impl OutputFormat {
    /// Uncompressed TIFF, or BigTIFF past 4 GiB, with samples of any type and any number of pages.
    pub const TIFF: Self = Self::new(EXTENSIONS, |sink, layout| {
        let mut writer = Writer::new(BufWriter::new(sink), 1);
        writer.begin_page(layout)?;
        Ok(Box::new(writer))
    })
    .with_alpha()
    .with_stored_samples()
    .with_pages(|sink, count| Box::new(Writer::new(BufWriter::new(sink), count)));
}

impl<W: Write> Encoder for Writer<W> {
    fn finish(self: Box<Self>) -> Result<()> {
        Writer::finish(*self)
    }
}

impl<W: Write> PageEncoder for Writer<W> {
    fn begin_page(&mut self, layout: &Layout) -> Result<()> {
        Writer::begin_page(self, layout)
    }
}
