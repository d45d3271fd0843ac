//! PNG in and out. The `png` crate makes the inputs, and its own expansion judges the outputs.

#![cfg(feature = "png")]

mod streams;

use std::io::{BufReader, Cursor};

use h5img::png::{Reader, Writer, recognize};
use h5img::rows::Channels::{Bitmap, Gray, GrayAlpha, Indexed, Rgb, Rgba};
use h5img::rows::{Layout, RowSink, RowSource};
use h5img::{ErrorKind, Limits, Result, SampleType};
use png::chunk::{self, ChunkType};
use png::{BitDepth, ColorType};
use proptest::prelude::*;
use streams::{Disk, Picture, Trickle};

/// A PNG of one row.
fn encode(width: u32, color: ColorType, bits: u8, chunks: &[(ChunkType, &[u8])], row: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, 1);
    encoder.set_color(color);
    encoder.set_depth(BitDepth::from_u8(bits).unwrap());
    let (palette, others): (Vec<_>, Vec<_>) =
        chunks.iter().copied().partition(|(kind, _)| *kind == chunk::PLTE);
    palette.iter().for_each(|(_, colors)| encoder.set_palette(*colors));
    let mut writer = encoder.write_header().unwrap();
    others.iter().for_each(|(kind, data)| writer.write_chunk(*kind, data).unwrap());
    writer.write_image_data(row).unwrap();
    writer.finish().unwrap();
    file
}

/// The picture and the warnings, from a source that cannot seek and gives a byte at a time.
fn read(file: &[u8]) -> Result<(Picture, Vec<String>)> {
    let mut reader = Reader::new(BufReader::new(Trickle(file, 1)))?;
    let picture = Picture::read(&mut reader)?;
    assert_eq!(Picture::read(&mut Reader::new(file)?)?, picture);
    Ok((picture, reader.take_warnings()))
}

fn write(picture: &Picture) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), &picture.layout).unwrap();
    writer.write_rows(&picture.bytes()).unwrap();
    writer.finish().unwrap()
}

/// What the `png` crate shows, with the Adler-32 checked: palettes and transparency are expanded.
fn shown(file: &[u8]) -> (png::Info<'static>, Vec<u8>) {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.ignore_checksums(false);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    reader.finish().unwrap();
    (reader.info().clone(), pixels)
}

const PALETTE: (ChunkType, &[u8]) = (chunk::PLTE, &[1, 2, 3, 4, 5, 6, 7, 8, 9]);

#[test]
fn an_indexed_png_keeps_its_palette_and_hints_both_ways() {
    let chunks = [
        PALETTE,
        (chunk::tRNS, &[255, 0]),
        (chunk::bKGD, &[2]),
        (chunk::pHYs, &[0, 0, 0, 5, 0, 0, 0, 15, 0]),
    ];
    let file = encode(3, ColorType::Indexed, 2, &chunks, &[0b1001_0000]);
    let expected = Picture::new(3, Indexed, 255, &[2, 1, 0]).with(|layout| {
        let layout = layout.with_colors(vec![[1, 2, 3], [4, 5, 6], [7, 8, 9]]);
        layout.with_transparent(1).with_background(2).with_aspect_ratio(3)
    });
    assert!(recognize(&file));
    assert_eq!(read(&file).unwrap(), (expected.clone(), vec![]));

    let written = write(&expected.with(|layout| layout.with_gamma(0.45455)));
    let (info, pixels) = shown(&written);
    assert_eq!(pixels, [7, 8, 9, 255, 4, 5, 6, 0, 1, 2, 3, 255]);
    assert_eq!((info.color_type, info.bkgd.as_deref()), (ColorType::Indexed, Some(&[2][..])));
    assert_eq!(info.gamma().map(png::ScaledFloat::into_scaled), Some(45455));
    assert_eq!(info.pixel_dims.map(|density| (density.xppu, density.yppu)), Some((1, 3)));
    assert_eq!(read(&written).unwrap().0.layout.gamma(), Some(0.45455));
}

#[test]
fn transparency_that_one_sample_cannot_state_becomes_alpha() {
    let samples = |file: Vec<u8>| {
        let (picture, _) = read(&file).unwrap();
        assert_eq!(picture.layout.channels(), Rgba);
        picture.samples
    };
    let indexed = |opacities| encode(2, ColorType::Indexed, 8, &[PALETTE, (chunk::tRNS, opacities)], &[0, 2]);
    assert_eq!(samples(indexed(&[128])), [1, 2, 3, 128, 7, 8, 9, 255]);
    assert_eq!(samples(indexed(&[0, 0])), [1, 2, 3, 0, 7, 8, 9, 255]);
    let key = [(chunk::tRNS, &[0, 1, 0, 2, 0, 3][..])];
    assert_eq!(samples(encode(2, ColorType::Rgb, 8, &key, &[1, 2, 3, 1, 2, 4])), [1, 2, 3, 0, 1, 2, 4, 255]);
    let wide = encode(2, ColorType::Rgb, 16, &key, &[0, 1, 0, 2, 0, 3, 1, 1, 0, 2, 0, 3]);
    assert_eq!(samples(wide), [1, 2, 3, 0, 257, 2, 3, 65535]);
}

#[test]
fn gray_keeps_its_depth_and_its_transparent_sample() {
    let cases: [(u8, &[u8], Picture, u32); 4] = [
        (1, &[0b1000_0000], Picture::new(2, Bitmap, 1, &[0, 1]), 0),
        (2, &[0b0111_0000], Picture::new(2, Gray, 3, &[1, 3]), 1),
        (4, &[0x1e], Picture::new(2, Gray, 15, &[1, 14]), 1),
        (16, &[0, 1, 2, 3], Picture::new(2, Gray, 65535, &[1, 515]), 1),
    ];
    for (bits, row, picture, transparent) in cases {
        let file = encode(2, ColorType::Grayscale, bits, &[(chunk::tRNS, &[0, 1])], row);
        let picture = picture.with(|layout| layout.with_transparent(transparent));
        assert_eq!(read(&file).unwrap().0, picture);
        assert_eq!(shown(&write(&picture)).1, shown(&file).1);
    }
}

#[test]
fn a_gray_sample_in_a_chunk_is_masked_to_the_depth() {
    for (bits, row, expected) in [(1, 0x80, 0), (2, 0x40, 1), (4, 0x50, 5), (8, 0xf5, 0xf5)] {
        let chunks = [(chunk::tRNS, &[0xff, 0xf5][..]), (chunk::bKGD, &[0xff, 0xf5])];
        let (picture, warnings) = read(&encode(1, ColorType::Grayscale, bits, &chunks, &[row])).unwrap();
        assert_eq!((picture.samples, warnings), (vec![expected], vec![]));
        let expected = Some(expected.into());
        assert_eq!((picture.layout.transparent(), picture.layout.background()), (expected, expected));
    }
}

#[test]
fn a_background_or_a_transparency_that_is_dropped_gets_a_warning() {
    type Chunks = &'static [(ChunkType, &'static [u8])];
    let cases: [(ColorType, Chunks, &str); 6] = [
        (ColorType::Rgb, &[(chunk::bKGD, &[0; 6])], "background colour is dropped: a truecolor"),
        (ColorType::Indexed, &[PALETTE, (chunk::bKGD, &[3])], "the palette has no such entry"),
        (ColorType::Grayscale, &[(chunk::bKGD, &[0])], "background colour is dropped: its chunk"),
        (ColorType::Grayscale, &[(chunk::tRNS, &[0])], "transparency is dropped"),
        (ColorType::Rgb, &[(chunk::tRNS, &[0; 2])], "transparency is dropped"),
        (ColorType::Rgba, &[(chunk::tRNS, &[0; 6])], "transparency is dropped"),
    ];
    for (color, chunks, warning) in cases {
        let (_, warnings) = read(&encode(1, color, 8, chunks, &vec![0; color.samples()])).unwrap();
        assert!(matches!(&warnings[..], [only] if only.contains(warning)), "{color:?}: {warnings:?}");
    }

    let mut late = Vec::new();
    let mut writer = png::Encoder::new(&mut late, 1, 1).write_header().unwrap();
    writer.write_image_data(&[0]).unwrap();
    writer.write_chunk(chunk::tRNS, &[0, 0]).unwrap();
    writer.finish().unwrap();
    assert!(read(&late).unwrap().1.concat().contains("transparency is dropped"));
    let named = encode(1, ColorType::Grayscale, 8, &[(chunk::tEXt, b"a\0\0\0\0\0tRNS")], &[0]);
    assert_eq!(read(&named).unwrap().1, [""; 0]);
}

#[test]
fn what_cannot_be_carried_gets_a_warning() {
    let warnings =
        |chunk| read(&encode(1, ColorType::GrayscaleAlpha, 8, &[chunk], &[0, 0])).unwrap().1.concat();
    assert!(warnings((chunk::pHYs, &[0, 0, 0, 2, 0, 0, 0, 3, 0])).contains("aspect ratio of 3:2"));
    assert!(warnings((chunk::acTL, &[0, 0, 0, 1, 0, 0, 0, 0])).contains("animated"));
    assert!(warnings((chunk::bKGD, &[0, 0])).contains("background"));
    assert_eq!(warnings((chunk::pHYs, &[0, 0, 11, 19, 0, 0, 11, 19, 1])), "");
}

/// From netpbm: `echo P2 3 3 255 1 2 3 4 5 6 7 8 9 | pnmtopng -force -interlace`.
const INTERLACED: &[u8] = b"\
    \x89\x50\x4e\x47\x0d\x0a\x1a\x0a\x00\x00\x00\x0d\x49\x48\x44\x52\x00\x00\x00\x03\x00\x00\x00\x03\
    \x08\x00\x00\x00\x01\x04\x44\xda\xf5\x00\x00\x00\x17\x49\x44\x41\x54\x08\x99\x63\x60\x64\x60\x66\
    \x64\x67\x62\x60\x62\x62\x63\x64\x61\x64\x04\x00\x00\xef\x00\x20\xdb\xf3\xef\x81\x00\x00\x00\x00\
    \x49\x45\x4e\x44\xae\x42\x60\x82";

#[test]
fn an_interlaced_png_is_held_whole_within_the_limits() {
    assert_eq!(read(INTERLACED).unwrap().0, Picture::new(3, Gray, 255, &[1, 2, 3, 4, 5, 6, 7, 8, 9]));
    let kind = |file, limits| Reader::with_limits(file, &limits).unwrap_err().kind();
    assert_eq!(kind(INTERLACED, Limits::new().with_max_pixels(8)), ErrorKind::Limit);

    let mut info = png::Info::with_size(1000, 1000);
    info.interlaced = true;
    let mut file = Vec::new();
    let encoder = png::Encoder::with_info(&mut file, info).unwrap();
    encoder.write_header().unwrap().write_chunk(chunk::IDAT, &[0; 4]).unwrap();
    assert_eq!(kind(&file, Limits::new().with_max_memory(999_999)), ErrorKind::Limit);
}

#[test]
fn every_truncation_and_every_damaged_byte_is_an_error() {
    let plain = encode(2, ColorType::Indexed, 8, &[PALETTE, (chunk::tRNS, &[0])], &[0, 2]);
    for file in [&plain, INTERLACED] {
        for at in 0..file.len() {
            assert_eq!(read(&file[..at]).unwrap_err().kind(), ErrorKind::Truncated, "{at} bytes");
            let mut damaged = file.to_vec();
            damaged[at] ^= 1;
            assert!(read(&damaged).is_err(), "byte {at}");
        }
    }
    assert_eq!(read(b"P5 1 1 255 x").unwrap_err().kind(), ErrorKind::WrongFormat);
    let error = read(&encode(2, ColorType::Indexed, 8, &[PALETTE], &[0, 3])).unwrap_err();
    assert_eq!(error.to_string(), "the index at x=1, y=0 is 3, which is outside the palette");
}

#[test]
fn a_maxval_that_png_cannot_state_is_scaled_with_rounding() {
    let gray = Picture::new(3, Gray, 100, &[1, 50, 100]).with(|layout| layout.with_transparent(50));
    assert_eq!(shown(&write(&gray)).1, [3, 255, 128, 0, 255, 255]);
    assert_eq!(shown(&write(&Picture::new(1, Rgb, 4095, &[1, 2048, 4095]))).1, [0, 16, 0x80, 0x08, 255, 255]);
}

#[test]
fn more_than_256_colours_are_written_as_truecolor() {
    let colors = |count: u16| (0..count).map(|index| [(index >> 8) as u8, index as u8, 0]).collect();
    let picture =
        |count| Picture::new(1, Indexed, 65535, &[count - 1]).with(|l| l.with_colors(colors(count)));
    let (info, pixels) = shown(&write(&picture(256)));
    assert_eq!((info.color_type, pixels), (ColorType::Indexed, vec![0, 255, 0]));
    let (info, pixels) = shown(&write(&picture(257)));
    assert_eq!((info.color_type, pixels), (ColorType::Rgb, vec![1, 0, 0]));
}

#[test]
fn a_picture_of_many_bands_is_one_stream_and_flat_areas_are_small() {
    let mut picture = Picture::noise(2000, 2200, Gray, 255, 1);
    picture.samples[300_000..].fill(7);
    let file = write(&picture);
    assert!(shown(&file).1 == picture.bytes());
    assert!(file.len() < 300_000, "{} bytes", file.len());
}

#[test]
fn the_writer_reports_what_it_cannot_write() {
    let picture = Picture::noise(9, 9, Rgb, 255, 1);
    for room in 0..write(&picture).len() {
        let outcome = Writer::new(Disk(room), &picture.layout)
            .and_then(|mut writer| writer.write_rows(&picture.bytes()).and_then(|()| writer.finish()));
        assert_eq!(outcome.err().map(|error| error.kind()), Some(ErrorKind::Io));
    }
    assert!(Writer::new(Vec::new(), &picture.layout).unwrap().finish().is_err());
    assert!(Writer::new(Vec::new(), &Layout::new(1, 1 << 31, Gray, SampleType::U8).unwrap()).is_err());
    assert!(Writer::new(Vec::new(), &Layout::new(1, 1, Gray, SampleType::F32).unwrap()).is_err());
}

proptest! {
    #![proptest_config(streams::seeded(100))]

    #[test]
    fn any_picture_that_png_can_state_round_trips(
        (width, height, seed, smooth) in (1..40u64, 1..9u64, any::<u64>(), any::<bool>()),
        (channels, maxval) in prop::sample::select(&[
            (Bitmap, 1), (Gray, 3), (Gray, 15), (Gray, 255), (Gray, 65535),
            (GrayAlpha, 255), (Rgb, 255), (Rgb, 65535), (Rgba, 255), (Rgba, 65535),
        ]),
    ) {
        let mut picture = Picture::noise(width, height, channels, maxval, seed);
        if smooth {
            // On a ramp with a little noise, each of the filters is sometimes the best.
            for (at, sample) in (0..).zip(&mut picture.samples) {
                *sample = ((at % width * 3 + at / width * 5) as u16 + *sample % 4) & maxval;
            }
        }
        prop_assert_eq!(read(&write(&picture)).unwrap().0, picture);
    }
}
