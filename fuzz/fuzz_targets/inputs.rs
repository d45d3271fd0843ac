//! Fuzzes the readers of PNG, `.npy`, palette files and metadata, each chosen by the input's first bytes.

#![no_main]

use h5img::exchange::Stack;
use h5img::formats::Input;
use h5img::rows::{self, RowSource, Widen};
use h5img::{Result, npy, png};
use h5img_fuzz::limits;

fn shown(file: &[u8]) -> Result<Vec<u8>> {
    let mut pixels = Vec::new();
    rows::copy(&mut Widen::rgba8(png::Reader::with_limits(file, &limits())?)?, &mut pixels)?;
    Ok(pixels)
}

/// A PNG that can be read must look the same once it has been written again.
fn picture(data: &[u8]) {
    let Ok(pixels) = shown(data) else { return };
    let mut reader = png::Reader::new(data).unwrap();
    let mut writer = png::Writer::new(Vec::new(), reader.layout()).unwrap();
    rows::copy(&mut reader, &mut writer).unwrap();
    assert!(shown(&writer.finish().unwrap()).unwrap() == pixels);
}

fn array(data: &[u8]) -> Result<()> {
    let mut reader = npy::Reader::with_limits(data, &limits())?;
    let sample = reader.sample_type();
    let mut writer = npy::Writer::new(Vec::new(), reader.shape(), reader.element_type()).unwrap();
    let mut left = reader.data_bytes();
    while left > 0 {
        // An odd count stops between the parts of a complex number.
        let mut samples = vec![0; left.min(3 * sample.size() as u64) as usize];
        reader.read_bytes(&mut samples)?;
        writer.write_bytes(&samples).unwrap();
        left -= samples.len() as u64;
    }
    assert_eq!(npy::Reader::new(&writer.finish().unwrap()[..]).unwrap().shape(), reader.shape());
    Ok(())
}

fn input(data: &[u8]) -> Result<Input<'_>> {
    Input::new(std::io::Cursor::new(data), &limits())
}

/// Fits the metadata to a stack of two frames.
fn metadata(data: &[u8]) -> Result<()> {
    let mut stack = Stack::new().with_json(&mut input(data)?)?;
    stack.add(&mut input(b"P1 2 1 0 1 P1 2 1 1 0")?.into())?;
    stack.spec().map(drop)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if png::recognize(data) {
        picture(data);
    } else if npy::recognize(data) {
        _ = array(data);
    } else if data.starts_with(b"{") {
        _ = metadata(data);
    } else if let Ok(palette) = input(data).and_then(|mut input| input.read_palette()) {
        assert_eq!(palette.colors().count(), palette.entry_count());
        assert!(palette.table().numbers().all(|value| (0.0..=65535.0).contains(&value.to_f64())));
    }
});
