//! Fuzzes the PNM and PAM reader. The size of reads must not matter, and what is read must write back.

#![no_main]

use std::io::{self, Read};

use h5img::pnm::{Format, Reader, Writer};
use h5img::rows::{self, Layout, RowSink, RowSource};

type Images = Vec<(Layout, Vec<u8>)>;

/// Gives a byte at a time, which keeps the reader off its fast paths.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

fn read(source: impl Read) -> Result<(Images, Vec<String>), String> {
    let mut reader = Reader::with_limits(source, &h5img_fuzz::limits());
    let mut images = Images::new();
    while let Some(mut image) = reader.next_image().map_err(|error| error.to_string())? {
        let mut samples = Vec::new();
        rows::copy(&mut image, &mut samples).map_err(|error| error.to_string())?;
        images.push((image.layout().clone(), samples));
    }
    Ok((images, reader.take_warnings()))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let outcome = read(data);
    assert_eq!(outcome, read(Trickle(data)));
    let Ok((images, _)) = outcome else { return };
    assert!(h5img::pnm::recognize(data));

    let mut file = Vec::new();
    for (layout, samples) in &images {
        let format = Format::fitting(layout);
        let plain = data.len().is_multiple_of(2) && format != Format::Pam;
        let start = if plain { Writer::plain } else { Writer::new };
        let mut writer = start(&mut file, layout, format).unwrap();
        writer.write_rows(samples).unwrap();
        writer.finish().unwrap();
    }
    assert_eq!(read(&file[..]), Ok((images, Vec::new())));
});
