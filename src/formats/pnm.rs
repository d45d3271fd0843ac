//! The Netpbm family's entries in the tables of formats.

use alloc::boxed::Box;
use std::io::Write;

use h5img_format::Result;

use super::output::Encoder;
use super::{InputFormat, OutputFormat};
use crate::codecs::pnm::{Format, Reader, Writer, recognize};
use crate::rows::Layout;

impl InputFormat {
    /// PBM, PGM, PPM and PAM, with any number of pictures in a file.
    pub const PNM: Self = Self {
        name: "PBM, PGM, PPM, PAM",
        extensions: &["pbm", "pgm", "ppm", "pnm", "pam"],
        recognize,
        decode: |bytes, limits, take| {
            let mut reader = Reader::with_limits(bytes, limits);
            while let Some(mut picture) = reader.next_image()? {
                take(&mut picture)?;
            }
            Ok(reader.take_warnings())
        },
        seeks: false,
    };
}

impl OutputFormat {
    /// PBM, for black and white.
    pub const PBM: Self = Self::new(&["pbm"], |sink, layout| raw(sink, layout, Format::Pbm))
        .with_streams()
        .with_plain_form(|sink, layout| plain(sink, layout, Format::Pbm));
    /// PGM, for gray.
    pub const PGM: Self = Self::new(&["pgm"], |sink, layout| raw(sink, layout, Format::Pgm))
        .with_streams()
        .with_plain_form(|sink, layout| plain(sink, layout, Format::Pgm));
    /// PPM, for colour.
    pub const PPM: Self = Self::new(&["ppm"], |sink, layout| raw(sink, layout, Format::Ppm))
        .with_streams()
        .with_plain_form(|sink, layout| plain(sink, layout, Format::Ppm));
    /// The narrowest of PBM, PGM and PPM that holds the picture.
    pub const PNM: Self = Self::new(&["pnm"], |sink, layout| raw(sink, layout, narrowest(layout)))
        .with_streams()
        .with_plain_form(|sink, layout| plain(sink, layout, narrowest(layout)));
    /// PAM, for any of these with or without alpha.
    pub const PAM: Self =
        Self::new(&["pam"], |sink, layout| raw(sink, layout, Format::Pam)).with_streams().with_alpha();
}

fn narrowest(layout: &Layout) -> Format {
    Format::fitting(layout).min(Format::Ppm)
}

fn raw<'a>(sink: &'a mut dyn Write, layout: &Layout, format: Format) -> Result<Box<dyn Encoder + 'a>> {
    Ok(Box::new(Writer::new(sink, layout, format)?))
}

fn plain<'a>(sink: &'a mut dyn Write, layout: &Layout, format: Format) -> Result<Box<dyn Encoder + 'a>> {
    Ok(Box::new(Writer::plain(sink, layout, format)?))
}

impl<W: Write> Encoder for Writer<W> {
    fn finish(self: Box<Self>) -> Result<()> {
        Writer::finish(*self).map(drop)
    }
}
