//! Fuzzes the readers of TIFF and PFM, and the writer of TIFF with what they give.

#![no_main]

use std::io::Cursor;

use h5img::formats::{Input, InputFormat, OutputFormat};
use h5img::rows::{self, RowSource};
use h5img::{Error, ErrorKind, Limits, Result};
use h5img_fuzz::Metered;

const MEMORY: u64 = 2 << 20;
const MOST_PICTURES: usize = 4;

#[global_allocator]
static HEAP: Metered = Metered::new(8 * MEMORY as usize);

type Read<'a> = &'a mut dyn FnMut(&mut dyn RowSource, &mut Vec<u8>) -> Result<()>;

/// What `read` makes of each picture, up to the first error.
fn pictures(file: &[u8], memory: u64, read: Read<'_>) -> Vec<Vec<u8>> {
    let limits = Limits::new().with_max_memory(memory).with_max_pixels(1 << 13).with_max_work(1 << 20);
    let mut all = Vec::new();
    _ = Input::new(Cursor::new(file), &limits).unwrap().for_each_picture(|picture| {
        let mut bytes = Vec::new();
        read(picture, &mut bytes)?;
        all.push(bytes);
        if all.len() < MOST_PICTURES { Ok(()) } else { Err(Error::new(ErrorKind::Limit, "enough")) }
    });
    all
}

fn row_by_row(picture: &mut dyn RowSource, samples: &mut Vec<u8>) -> Result<()> {
    let mut row = vec![0; picture.layout().row_bytes()];
    (0..picture.layout().height())
        .try_for_each(|_| picture.read_rows(&mut row).map(|()| samples.extend(&row)))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if !matches!(InputFormat::of(data), Ok(format) if [InputFormat::TIFF, InputFormat::PFM].contains(&format))
    {
        return;
    }
    // Less memory makes smaller bands.
    let whole = pictures(data, MEMORY, &mut |picture, samples| rows::copy(picture, samples));
    assert!(whole.iter().zip(pictures(data, MEMORY / 64, &mut row_by_row)).all(|(one, other)| *one == other));

    let mut keeps_samples = Vec::new();
    let written = pictures(data, MEMORY, &mut |picture, file| {
        let layout = picture.layout();
        let is_scaled = layout.maxval().is_some_and(|maxval| layout.sample_type().range().1 != maxval.into());
        keeps_samples.push(!is_scaled && layout.colors().len() <= 256);
        OutputFormat::TIFF.write(file, picture)
    });
    assert_eq!(written.len(), whole.len());
    for ((file, samples), keeps_samples) in written.iter().zip(whole).zip(keeps_samples) {
        let again = pictures(file, 2 * MEMORY, &mut row_by_row);
        assert!(again.len() == 1 && (again[0] == samples || !keeps_samples));
    }
});
