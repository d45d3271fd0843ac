//! PNG into HDF5 and out again. The `png` crate makes the inputs and reads the outputs.

use std::io::Cursor;

use h5img::{Image, Import, RenderOptions, Subclass, rows};
use png::{BitDepth, ColorType, Encoder, Info, ScaledFloat};
use rows::RowSource;

use crate::files::*;

/// Imports a PNG of one row, with the background chunk `background` unless that is empty.
fn import(info: Info<'_>, background: &[u8], row: &[u8]) -> Image<'static> {
    let mut file = Vec::new();
    let mut writer = Encoder::with_info(&mut file, info).unwrap().write_header().unwrap();
    if !background.is_empty() {
        writer.write_chunk(png::chunk::bKGD, background).unwrap();
    }
    writer.write_image_data(row).unwrap();
    writer.finish().unwrap();
    let image =
        image(|writer| Import::new().write(writer, "/image", &mut h5img::png::Reader::new(&file[..])?));
    assert_eq!(findings(image.dataset().file()), [""; 0]);
    image
}

fn export(image: &Image<'_>) -> (Info<'static>, Vec<u8>) {
    let mut picture = image.frame(0).unwrap().render(&RenderOptions::new()).unwrap();
    let mut writer = h5img::png::Writer::new(Vec::new(), picture.layout()).unwrap();
    rows::copy(&mut picture, &mut writer).unwrap();
    let mut reader = png::Decoder::new(Cursor::new(writer.finish().unwrap())).read_info().unwrap();
    let mut row = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut row).unwrap();
    (reader.info().clone(), row)
}

fn header(width: u32, color: ColorType, depth: BitDepth) -> Info<'static> {
    let mut info = Info::with_size(width, 1);
    (info.color_type, info.bit_depth) = (color, depth);
    info
}

#[test]
fn an_indexed_png_comes_in_indexed_and_goes_out_indexed() {
    let colors: Vec<u8> = (0..60).collect();
    let mut info = header(3, ColorType::Indexed, BitDepth::Eight);
    (info.palette, info.trns) = (Some(colors.clone().into()), Some(vec![255, 0].into()));
    info.source_gamma = Some(ScaledFloat::from_scaled(45455));
    let image = import(info, &[2], &[19, 1, 0]);

    let read = image.properties();
    assert_eq!(
        (read.subclass, read.transparent, read.background),
        (Some(Subclass::Indexed), Some(1), Some(2))
    );
    assert_eq!((read.gamma, image.read::<u8>().unwrap()), (Some(0.45455), vec![19, 1, 0]));
    assert_eq!(image.palette(0).unwrap().unwrap().table().as_bytes(), colors);

    let (info, row) = export(&image);
    assert_eq!(
        (info.color_type, info.gamma(), row),
        (ColorType::Indexed, Some(ScaledFloat::from_scaled(45455)), vec![19, 1, 0])
    );
    assert_eq!([info.palette, info.trns, info.bkgd].map(Option::unwrap), [&colors[..], &[255, 0], &[2]]);
}

#[test]
fn sixteen_bits_and_alpha_survive() {
    for (width, color) in [(1, ColorType::Rgba), (4, ColorType::Grayscale)] {
        let row = [1, 2, 3, 4, 5, 6, 7, 8];
        let image = import(header(width, color, BitDepth::Sixteen), &[], &row);
        assert_eq!(image.read::<u16>().unwrap(), [0x0102, 0x0304, 0x0506, 0x0708]);
        let (info, exported) = export(&image);
        assert_eq!((info.color_type, info.bit_depth, exported), (color, BitDepth::Sixteen, row.into()));
    }
}

#[test]
fn a_bitmap_keeps_its_black_and_its_transparent_level() {
    let mut info = header(2, ColorType::Grayscale, BitDepth::One);
    info.trns = Some(vec![0, 1].into());
    let image = import(info, &[], &[0b0100_0000]);
    assert_eq!(rgba_with(&image, RenderOptions::new()), [[0, 0, 0, 255], [255, 255, 255, 0]]);
    let (info, row) = export(&image);
    assert_eq!(
        (info.bit_depth, info.trns.unwrap().last(), row),
        (BitDepth::One, Some(&1), vec![0b0100_0000])
    );
}
