//! TIFF, on files that are built here byte by byte. `tests/judges/test_tiff.py` has those of other programs.

#![cfg(feature = "tiff")]

use std::collections::BTreeMap;
use std::io::Cursor;

use h5img::formats::{Input, OutputFormat};
use h5img::rows::{self, Channels, Layout, RowSink, RowSource};
use h5img::{ErrorKind, File, Image, ImageSpec, Limits, Origin, Reason, Result, SampleType, Writer};

const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
const OFFSETS: u16 = 273;
const ORIENTATION: u16 = 274;
const ROWS_PER_STRIP: u16 = 278;
const BYTE_COUNTS: u16 = 279;
const PREDICTOR: u16 = 317;
const COLOR_MAP: u16 = 320;
const TILE_WIDTH: u16 = 322;
const TILE_HEIGHT: u16 = 323;
const SAMPLE_FORMAT: u16 = 339;
const METAMORPH_PLANES: u16 = 33629;
const LZW: &[u32] = &[5];
const DEFLATE: &[u32] = &[8];
const PACKBITS: &[u32] = &[32773];

type Tags<'a> = &'a [(u16, &'a [u32])];

/// A little-endian page of 8-bit gray in one strip, unless `tags` say otherwise. One without values is left out.
fn tiff((width, height): (u32, u32), tags: Tags<'_>, strip: &[u8]) -> Vec<u8> {
    let usual = [
        (WIDTH, width),
        (HEIGHT, height),
        (BITS, 8),
        (PHOTOMETRIC, 1),
        (OFFSETS, 8),
        (BYTE_COUNTS, strip.len() as u32),
    ];
    let mut all: BTreeMap<_, _> = usual.into_iter().map(|(tag, value)| (tag, vec![value])).collect();
    all.extend(tags.iter().map(|&(tag, values)| (tag, values.to_vec())));
    all.retain(|_, values| !values.is_empty());
    let (mut body, mut directory) = (strip.to_vec(), (all.len() as u16).to_le_bytes().to_vec());
    for (tag, values) in all {
        let field = if let [only] = values[..] { only } else { 8 + body.len() as u32 };
        directory
            .extend([u32::from(tag) | 4 << 16, values.len() as u32, field].map(u32::to_le_bytes).concat());
        body.extend(values.iter().filter(|_| values.len() > 1).flat_map(|value| value.to_le_bytes()));
    }
    [b"II*\0", &(8 + body.len() as u32).to_le_bytes()[..], &body, &directory, &[0; 4]].concat()
}

/// Each picture, read a row at a time.
fn read_within(file: &[u8], limits: &Limits) -> Result<Vec<(Layout, Vec<u8>)>> {
    let mut pictures = Vec::new();
    Input::new(Cursor::new(file), limits)?.for_each_picture(|picture| {
        let layout = picture.layout().clone();
        let (mut row, mut samples) = (vec![0; layout.row_bytes()], Vec::new());
        (0..layout.height()).try_for_each(|_| picture.read_rows(&mut row).map(|()| samples.extend(&row)))?;
        pictures.push((layout, samples));
        Ok(())
    })?;
    Ok(pictures)
}

fn read(file: &[u8]) -> Result<Vec<(Layout, Vec<u8>)>> {
    read_within(file, &Limits::default())
}

fn samples(file: &[u8]) -> Vec<u8> {
    read(file).unwrap().into_iter().flat_map(|(_, samples)| samples).collect()
}

/// The error, which must come before any picture does.
fn refused_at_once(file: &[u8]) -> h5img::Error {
    let mut input = Input::new(Cursor::new(file), &Limits::default()).unwrap();
    input.for_each_picture(|_| panic!("a picture was offered")).unwrap_err()
}

fn convert(file: &[u8], format: OutputFormat) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    Input::new(Cursor::new(file), &Limits::default())?.for_each_picture(|it| format.write(&mut out, it))?;
    Ok(out)
}

/// One row of 10, 1, 1 as a stored block of deflate.
const DEFLATED: &[u8] = b"\x78\x01\x01\x03\x00\xfc\xff\x0a\x01\x01\x00\x24\x00\x0d";

#[test]
fn packed_samples_keep_their_values() {
    let twelve = [0xab, 0xc0, 0x01, 0x80, 0x00];
    let (layout, unsigned) = read(&tiff((3, 1), &[(BITS, &[12])], &twelve)).unwrap().remove(0);
    assert_eq!((layout.maxval(), unsigned), (Some(4095), [0xabc, 1, 0x800].map(u16::to_ne_bytes).concat()));
    let signed = samples(&tiff((3, 1), &[(BITS, &[12]), (SAMPLE_FORMAT, &[2])], &twelve));
    assert_eq!(signed, [-1348, 1, -2048].map(i16::to_ne_bytes).concat());
    assert_eq!(
        samples(&tiff((3, 2), &[(BITS, &[1]), (FILL_ORDER, &[2])], &[0b011, 0b100])),
        [1, 1, 0, 0, 0, 1]
    );
}

#[test]
fn each_compression_decodes() {
    let packbits = [0xfe, 7, 0x80, 1, 8, 9];
    assert_eq!(samples(&tiff((5, 1), &[(COMPRESSION, PACKBITS)], &packbits)), [7, 7, 7, 8, 9]);
    // The codes 256, 7, 258 and 257: with the highest bit first, and as early libtiff wrote them.
    for lzw in [[0x80, 0x01, 0xe0, 0x50, 0x10], [0x00, 0x0f, 0x08, 0x0c, 0x08]] {
        assert_eq!(samples(&tiff((3, 1), &[(COMPRESSION, LZW)], &lzw)), [7, 7, 7]);
    }
    assert_eq!(samples(&tiff((3, 1), &[(COMPRESSION, DEFLATE), (PREDICTOR, &[2])], DEFLATED)), [10, 11, 12]);
    // Two white and three black, and then the same again.
    let group4 = samples(&tiff((5, 2), &[(BITS, &[1]), (COMPRESSION, &[4])], &[0b0010_1111, 0b0110_0000]));
    assert_eq!(group4, [0, 0, 1, 1, 1, 0, 0, 1, 1, 1]);
}

#[test]
fn data_that_is_short_or_wrong_gives_no_pixels() {
    let mut flipped = DEFLATED.to_vec();
    flipped[8] ^= 1;
    for (width, compression, strip) in [
        (4, DEFLATE, DEFLATED),
        (3, DEFLATE, &flipped),
        (3, DEFLATE, &DEFLATED[..11]),
        (4, PACKBITS, &[0xfe, 7]),
        (4, LZW, &[0x80, 0x01, 0xe0, 0x50, 0x10]),
        (4, &[1], &[1, 2, 3]),
    ] {
        let error = read(&tiff((width, 1), &[(COMPRESSION, compression)], strip)).unwrap_err();
        assert!(error.kind() == ErrorKind::Damaged && error.message().contains("strip 0"), "{error}");
    }
    let third_row = tiff((5, 3), &[(BITS, &[1]), (COMPRESSION, &[4])], &[0b0010_1111, 0b0110_0000]);
    assert!(read(&third_row).unwrap_err().message().contains("row 2"));
}

#[test]
fn strips_may_lie_in_any_order_and_tiles_are_cropped() {
    let strips: Tags<'_> = &[(ROWS_PER_STRIP, &[2]), (OFFSETS, &[10, 8]), (BYTE_COUNTS, &[])];
    assert_eq!(samples(&tiff((2, 3), strips, &[5, 6, 1, 2, 3, 4])), [1, 2, 3, 4, 5, 6]);
    let tiles: Tags<'_> =
        &[(TILE_WIDTH, &[2]), (TILE_HEIGHT, &[2]), (OFFSETS, &[8, 12]), (BYTE_COUNTS, &[4, 4])];
    assert_eq!(samples(&tiff((3, 1), tiles, &[1, 2, 9, 9, 3, 9, 9, 9])), [1, 2, 3]);
}

#[test]
fn white_is_zero_stays_in_the_samples_until_they_are_shown() {
    let file = tiff((2, 1), &[(PHOTOMETRIC, &[0]), (BITS, &[4])], &[0x1f]);
    let (layout, stored) = read(&file).unwrap().remove(0);
    assert_eq!((layout.is_white_zero(), stored), (true, vec![1, 15]));
    assert_eq!(convert(&file, OutputFormat::PGM).unwrap(), b"P5\n2 1\n15\n\x0e\0");
}

#[test]
fn a_picture_on_its_side_is_transposed_and_keeps_an_origin() {
    let file = tiff((3, 2), &[(ORIENTATION, &[6])], &[1, 2, 3, 4, 5, 6]);
    let (layout, stored) = read(&file).unwrap().remove(0);
    assert_eq!((layout.width(), layout.origin(), stored), (2, Origin::UpperRight, vec![1, 4, 2, 5, 3, 6]));
    assert!(convert(&file, OutputFormat::PGM).unwrap_err().message().contains("origin"));
}

#[test]
fn a_palette_of_eight_bits_is_found_however_it_was_widened() {
    for factor in [1, 256, 257] {
        let table = [255, 1, 0, 2, 0, 3].map(|level| level * factor);
        let file = tiff((2, 1), &[(BITS, &[1]), (PHOTOMETRIC, &[3]), (COLOR_MAP, &table)], &[0x40]);
        assert_eq!(convert(&file, OutputFormat::PPM).unwrap(), b"P6\n2 1\n255\n\xff\0\0\x01\x02\x03");
    }
}

#[test]
fn metamorph_counts_its_planes_in_a_tag() {
    let file = tiff((2, 1), &[(METAMORPH_PLANES, &[0; 3]), (BYTE_COUNTS, &[2])], &[1, 2, 3, 4, 5, 6]);
    assert_eq!((read(&file).unwrap().len(), samples(&file)), (3, vec![1, 2, 3, 4, 5, 6]));
}

#[test]
fn a_small_file_that_declares_a_vast_picture_is_refused_at_once() {
    assert_eq!(refused_at_once(&tiff((1 << 20, 1 << 20), &[], &[0])).reason(), Some(Reason::PixelLimit));
    for compression in [&[1], PACKBITS, LZW, DEFLATE] {
        let error = refused_at_once(&tiff((30_000, 30_000), &[(COMPRESSION, compression)], &[0; 100]));
        assert!(error.message().contains("too few for 30000x30000"), "{error}");
    }
    let vast_tile: Tags<'_> = &[(TILE_WIDTH, &[u32::MAX]), (TILE_HEIGHT, &[u32::MAX]), (BITS, &[64])];
    assert_eq!(refused_at_once(&tiff((1, 1), vast_tile, &[0])).kind(), ErrorKind::Damaged);
    // Each row is sound, at a bit for every 2^24 pixels.
    let blank_fax = tiff((1 << 24, 256), &[(BITS, &[1]), (COMPRESSION, &[4])], &[0xff; 32]);
    assert_eq!(refused_at_once(&blank_fax).reason(), Some(Reason::WorkLimit));
}

#[test]
fn a_strip_that_is_not_compressed_need_not_fit_in_memory() {
    let (limits, pixels) = (Limits::new().with_max_memory(4 << 10), vec![7; 100 * 100]);
    assert_eq!(read_within(&tiff((100, 100), &[], &pixels), &limits).unwrap()[0].1, pixels);
    let runs = tiff((100, 100), &[(COMPRESSION, PACKBITS)], &[157, 7].repeat(100));
    assert_eq!(samples(&runs), pixels);
    assert_eq!(read_within(&runs, &limits).unwrap_err().reason(), Some(Reason::MemoryLimit));
}

#[test]
fn directories_that_loop_are_refused_at_once() {
    let mut file = tiff((1, 1), &[], &[0]);
    let end = file.len() - 4;
    file.copy_within(4..8, end);
    assert!(refused_at_once(&file).message().contains("loop"));
}

#[test]
fn a_stream_is_held_within_the_memory_limit() {
    let file = tiff((100, 10), &[], &[7; 1000]);
    let read = |memory| {
        let (mut input, mut samples) =
            (Input::from_stream(&file[..], &Limits::new().with_max_memory(memory))?, Vec::new());
        input.for_each_picture(|picture| rows::copy(picture, &mut samples)).map(|()| samples)
    };
    assert_eq!(read(4000).unwrap(), [7; 1000]);
    assert!(read(1000).unwrap_err().message().contains("a stream"));
}

#[test]
fn every_truncation_is_an_error() {
    let file = tiff((1, 2), &[(ROWS_PER_STRIP, &[1]), (OFFSETS, &[8, 9]), (BYTE_COUNTS, &[1, 1])], &[1, 2]);
    let written = convert(&tiff((8, 1), &[], &[1; 8]), OutputFormat::TIFF).unwrap();
    for file in [file, written] {
        (4..file.len())
            .for_each(|end| assert_eq!(read(&file[..end]).unwrap_err().kind(), ErrorKind::Truncated));
    }
}

#[test]
fn a_maxval_is_scaled_and_a_transparent_sample_becomes_alpha() {
    let layout = Layout::new(2, 1, Channels::Gray, SampleType::U8).unwrap().with_maxval(5).unwrap();
    let mut file = Vec::new();
    let mut writer = OutputFormat::TIFF.writer(&mut file, &layout.with_transparent(5)).unwrap();
    writer.write_rows(&[1, 5]).unwrap();
    writer.finish().unwrap();
    assert_eq!(samples(&file), [51, 255, 255, 0]);
}

fn image(samples: &[i16]) -> Image<'static> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    ImageSpec::gray(samples.len() as u64, 1, SampleType::I16).write(&mut writer, "/image", samples).unwrap();
    writer.finish().unwrap();
    Image::open(&File::new(bytes).unwrap(), "/image").unwrap()
}

fn stored(samples: &[i16]) -> impl RowSource + use<> {
    let frame = image(samples).frame(0).unwrap();
    frame.stored_rows(frame.bounds()).unwrap()
}

#[test]
fn pages_may_differ_but_must_be_as_many_as_were_stated() {
    let mut file = Vec::new();
    let mut pages = OutputFormat::TIFF.sequence(&mut file, 2).unwrap();
    pages.write(&mut stored(&[-1])).unwrap();
    pages.write(&mut stored(&[2, -3])).unwrap();
    assert!(pages.write(&mut stored(&[4])).is_err());
    pages.finish().unwrap();
    assert_eq!(samples(&file), [-1, 2, -3].map(i16::to_ne_bytes).concat());
    assert!(OutputFormat::TIFF.sequence(&mut file, 1).unwrap().finish().is_err());
}

#[test]
fn it_is_bigtiff_only_if_the_pages_would_pass_four_gibibytes() {
    for (count, version) in [(4000, 42), (4096, 43)] {
        let mut file = Vec::new();
        OutputFormat::TIFF.sequence(&mut file, count).unwrap().write(&mut stored(&[0; 1 << 19])).unwrap();
        assert_eq!(u16::from_ne_bytes([file[2], file[3]]), version);
    }
}

#[test]
fn a_picture_that_is_not_read_does_not_shift_the_next() {
    let file = tiff((2, 1), &[(METAMORPH_PLANES, &[0; 2]), (BYTE_COUNTS, &[2])], &[1, 2, 3, 4]);
    let (mut count, mut second) = (0, Vec::new());
    let take = |picture: &mut dyn RowSource| {
        count += 1;
        if count == 2 { rows::copy(picture, &mut second) } else { Ok(()) }
    };
    Input::new(Cursor::new(file), &Limits::default()).unwrap().for_each_picture(take).unwrap();
    assert_eq!(second, [3, 4]);
}
