//! The PNM and PAM codec against the Netpbm manual pages.

mod streams;

use h5img::pnm::{self, Format, Reader, Writer};
use h5img::rows::Channels::{Bitmap, Gray, GrayAlpha, Indexed, Rgb, Rgba};
use h5img::rows::{Layout, RowSink, RowSource};
use h5img::{ErrorKind, Limits, Result, SampleType};
use proptest::prelude::*;
use streams::{Disk, Picture, Trickle};

type Outcome = std::result::Result<(Vec<Picture>, Vec<String>), (ErrorKind, String)>;

/// Reads a stream at several read sizes, which must not matter.
fn read(file: &[u8]) -> Outcome {
    let attempt = |step| -> Result<_> {
        let mut reader = Reader::new(Trickle(file, step));
        let mut pictures = Vec::new();
        while let Some(mut rows) = reader.next_image()? {
            pictures.push(Picture::read(&mut rows)?);
        }
        Ok((pictures, reader.take_warnings()))
    };
    let outcome = |step| attempt(step).map_err(|error| (error.kind(), error.to_string()));
    let whole = outcome(usize::MAX);
    for step in [1, 3, 101] {
        assert_eq!(outcome(step), whole, "{step} bytes at a time");
    }
    whole
}

#[track_caller]
fn reads_as(file: &[u8], picture: &Picture) {
    assert!(pnm::recognize(file), "{}", file.escape_ascii());
    assert_eq!(read(file), Ok((vec![picture.clone()], vec![])), "{}", file.escape_ascii());
}

#[track_caller]
fn refused(file: &[u8], kind: ErrorKind, message: &str) {
    assert_eq!(read(file), Err((kind, message.into())));
}

fn write(picture: &Picture, format: Format, plain: bool) -> Result<Vec<u8>> {
    let start = if plain { Writer::plain } else { Writer::new };
    let mut writer = start(Vec::new(), &picture.layout, format)?;
    writer.write_rows(&picture.bytes())?;
    writer.finish()
}

fn pam(width: u32, depth: u32, maxval: u32, tuple_type: &str, raster: &[u8]) -> Vec<u8> {
    let header = format!(
        "P7\nWIDTH {width}\nHEIGHT 1\nDEPTH {depth}\nMAXVAL {maxval}\nTUPLTYPE {tuple_type}\nENDHDR\n"
    );
    [header.as_bytes(), raster].concat()
}

#[test]
fn every_encoding_is_read_and_written_as_netpbm_defines_it() {
    let bits = Picture::new(9, Bitmap, 1, &[1, 0, 0, 0, 0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0]);
    let gray = Picture::new(2, Gray, 1000, &[258, 1000]);
    let color = Picture::new(1, Rgb, 15, &[1, 2, 15]);
    let cases: [(&[u8], Picture, Format, bool); 10] = [
        (b"P1\n9 2\n100000111\n010000000\n", bits.clone(), Format::Pbm, true),
        (b"P4\n9 2\n\x83\x80\x40\x00", bits, Format::Pbm, false),
        (b"P2\n2 1\n1000\n258 1000\n", gray.clone(), Format::Pgm, true),
        (b"P5\n2 1\n1000\n\x01\x02\x03\xe8", gray.clone(), Format::Pgm, false),
        (b"P3\n1 1\n15\n1 2 15\n", color.clone(), Format::Ppm, true),
        (b"P6\n1 1\n15\n\x01\x02\x0f", color, Format::Ppm, false),
        (&pam(2, 1, 1, "BLACKANDWHITE", &[0, 1]), Picture::new(2, Bitmap, 1, &[1, 0]), Format::Pam, false),
        (&pam(2, 1, 1000, "GRAYSCALE", &[1, 2, 3, 232]), gray, Format::Pam, false),
        (
            &pam(1, 2, 9, "GRAYSCALE_ALPHA", &[3, 9]),
            Picture::new(1, GrayAlpha, 9, &[3, 9]),
            Format::Pam,
            false,
        ),
        (
            &pam(1, 4, 9, "RGB_ALPHA", &[1, 2, 3, 4]),
            Picture::new(1, Rgba, 9, &[1, 2, 3, 4]),
            Format::Pam,
            false,
        ),
    ];
    for (file, picture, format, plain) in cases {
        reads_as(file, &picture);
        assert_eq!(write(&picture, format, plain).unwrap(), file);
    }
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    let picture = Picture::new(2, Gray, 255, &[65, 66]);
    let files: [&[u8]; 13] = [
        b"P2 2 1 255 65 66",
        b"P2\r2 1\r255\r# old Mac\r65 66\r",
        b"P2\x0b2\x0c1\t255 00000000000000000000000065#glued\n66 # last\n",
        b"\xef\xbb\xbfP2 2 1 255 65 66",
        b"\n# title\nP2 2 1 255 65 66",
        b"P5#a\n2#\xb5m\n1#c\n255#d\nAB",
        b"P5\r\n# note\r\n2 1\r\n255\r\nAB",
        b"P5 2 1 255\r\nAB",
        b"P5 2 1 255#note\r\nAB",
        b"P5 2 1 255 AB\r\n\n",
        b"P7\r\n# note\r\nHEIGHT 1\r\n\r\n WIDTH 2\r\nMAXVAL 255\r\nDEPTH 1\r\nENDHDR\r\nAB",
        &pam(2, 1, 255, "HEIGHT_MAP in metres", b"AB"),
        &pam(2, 1, 255, "grayscale", b"AB"),
    ];
    files.iter().for_each(|file| reads_as(file, &picture));
}

#[test]
fn plain_files_read_in_utf_16_of_either_order_with_or_without_a_mark() {
    let picture = Picture::noise(90, 3, Gray, 999, 1);
    let text = String::from_utf8(write(&picture, Format::Pgm, true).unwrap()).unwrap();
    // U+0A0D and U+3031 are made of bytes that look like line ends and digits.
    let text = text.replacen('\n', " # \u{a0d}\u{3031} 𝄞\n", 1);
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{feff}"] {
            reads_as(&format!("{mark}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>(), &picture);
        }
    }
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    refused(&utf16("\u{feff}P2 0"), ErrorKind::Damaged, "the width is 0 (at byte 8)");
    let message = "this raw PGM was saved as UTF-16 text, which destroys its samples";
    refused(&utf16("P5 1 1 255 A"), ErrorKind::Damaged, message);
}

#[test]
fn a_raw_raster_may_begin_with_white_space_or_a_hash() {
    for first in *b" #\r\n\t" {
        let picture = Picture::new(2, Gray, 255, &[first.into(), 10]);
        reads_as(&[b"P5\n2 1\n255\n", &[first, 10][..]].concat(), &picture);
        reads_as(&[b"P5\r\n2 1\r\n255\r\n", &[first, 10][..]].concat(), &picture);
    }
    // Other lines do not end CR LF, so this LF is a sample.
    reads_as(b"P5\r2 1\r255\r\nA", &Picture::new(2, Gray, 255, &[10, 65]));
    reads_as(b"P5\n2 1\n255\r\nA", &Picture::new(2, Gray, 255, &[10, 65]));
}

#[test]
fn a_stream_holds_several_images_whether_or_not_their_rows_are_read() {
    let file = b"P2 1 2 9 1 2\xef\xbb\xbfP2 1 1 9 3P1 2 1 01P4 1 2\n\x80\x00\nP5 1 1 9\n\x04";
    let samples: Vec<_> = read(file).unwrap().0.into_iter().map(|picture| picture.samples).collect();
    assert_eq!(samples, [&[1, 2][..], &[3], &[0, 1], &[1, 0], &[4]]);

    let mut reader = Reader::new(&file[..]);
    reader.next_image().unwrap().unwrap().read_rows(&mut [0]).unwrap();
    (0..3).for_each(|_| assert!(reader.next_image().unwrap().is_some()));
    assert_eq!(Picture::read(&mut reader.next_image().unwrap().unwrap()).unwrap().samples, [4]);
    (0..2).for_each(|_| assert!(reader.next_image().unwrap().is_none()));
}

#[test]
fn bytes_after_the_last_image_get_a_warning() {
    for file in [b"P5 1 1 255 A#xy", b"P2 1 1 99 7 8 9"] {
        assert_eq!(read(file).unwrap().1, ["what follows the last image, from byte 12 on, was ignored"]);
    }
}

#[test]
fn errors_name_the_cause_and_the_position() {
    use ErrorKind::{Damaged, Truncated, Unsupported, WrongFormat};
    refused(b"", Truncated, "the file is empty");
    refused(b"GIF89a", WrongFormat, "this is not a PBM, PGM, PPM or PAM image");
    refused(b"P5 3 0 255\n", Damaged, "the height is 0 (at byte 5)");
    refused(b"P5 -3 1 255\n", Damaged, "the width is \"-3\", which is not a whole number (at byte 3)");
    refused(b"P5 99999999999999999999 1", Damaged, "the width has too many digits (at byte 3)");
    refused(b"P2 1 1 65536 1", Damaged, "the maxval is 65536, but must be 1 to 65535 (at byte 7)");
    refused(b"P2 1 1 0 0", Damaged, "the maxval is 0, but must be 1 to 65535 (at byte 7)");
    refused(b"P2 2 1 9 1 12", Damaged, "the sample at x=1, y=0 is 12, above the maxval 9 (at byte 11)");
    let message = "the sample at x=0, y=1 is 301, above the maxval 300 (at byte 13)";
    refused(b"P5 1 2 300\n\x01\x2c\x01\x2d", Damaged, message);
    let message = "the sample at x=0, y=0 is \"1.5\", which is not a whole number (at byte 9)";
    refused(b"P2 1 1 9 1.5", Damaged, message);
    refused(b"P1 2 1 02", Damaged, "the sample at x=1, y=0 is \"2\", not 0 or 1 (at byte 8)");
    let message = "image 2: the file is truncated: it ends before the sample at x=1, y=0 (at byte 23)";
    refused(b"P1 1 1 0 P6 2 1 255\nabc", Truncated, message);
    refused(b"P7\nWIDTH 1\nENDHDR\n", Damaged, "the PAM header has no HEIGHT (at byte 18)");
    let message = "a PAM of depth 4 and tuple type \"CMYK\" is not supported";
    refused(&pam(1, 4, 9, "CMYK", &[0; 4]), Unsupported, message);
}

#[test]
fn a_bad_sample_is_found_anywhere_in_a_long_plain_raster() {
    for (bad, complaint) in [("300", "above"), ("65543", "above"), ("4294967303", "above"), ("7,", "whole")] {
        for x in 0..100 {
            let file = format!("P2 200 1 299 {}{bad}{}", "17 ".repeat(x), " 5".repeat(199 - x));
            let (_, message) = read(file.as_bytes()).unwrap_err();
            assert!(message.contains(&format!("x={x},")) && message.contains(complaint), "{message}");
            assert!(message.ends_with(&format!("(at byte {})", 13 + 3 * x)), "{message}");
        }
    }
}

#[test]
fn every_truncation_is_an_error() {
    let cases: [&[u8]; 5] = [
        b"P1 2 2 0110",
        b"P2 2 1 9 1 2",
        b"P4 9 2\nabcd",
        b"P6 1 1 65535\nabcdef",
        &pam(1, 3, 255, "RGB", b"abc"),
    ];
    for file in cases {
        for length in b"P1".len()..file.len() {
            assert_eq!(read(&file[..length]).unwrap_err().0, ErrorKind::Truncated, "{length} bytes");
        }
    }
}

#[test]
fn a_header_past_the_limits_is_refused_before_any_row() {
    let kind = |file: &[u8], limits| Reader::with_limits(file, &limits).next_image().unwrap_err().kind();
    assert_eq!(kind(b"P6 2000000000 2000000000 255\n", Limits::default()), ErrorKind::Limit);
    assert_eq!(kind(b"P5 4000000000 1 255\n", Limits::default()), ErrorKind::Limit);
    assert_eq!(kind(b"P5 3 3 255\n", Limits::new().with_max_pixels(8)), ErrorKind::Limit);
}

#[test]
fn nothing_is_read_after_an_error() {
    let mut reader = Reader::new(&b"P2 1 2 9 x 1 P1 1 1 0"[..]);
    let mut rows = reader.next_image().unwrap().unwrap();
    assert_eq!(rows.read_rows(&mut [0]).unwrap_err().kind(), ErrorKind::Damaged);
    assert!(rows.read_rows(&mut [0]).is_err());
    assert!(reader.next_image().is_err());
}

#[test]
fn other_files_are_not_recognized() {
    for start in [&b""[..], b"P", b"P8 1", b"PK\x03\x04", b"P1,P2,P3", b"\x89HDF\r\n", b"# P5 1"] {
        assert!(!pnm::recognize(start), "{}", start.escape_ascii());
    }
}

#[test]
fn the_writer_widens_a_picture_to_its_format() {
    let bits = Picture::new(2, Bitmap, 1, &[1, 0]);
    assert_eq!(write(&bits, Format::Pgm, false).unwrap(), b"P5\n2 1\n255\n\x00\xff");
    assert_eq!(write(&bits, Format::Ppm, true).unwrap(), b"P3\n2 1\n255\n0 0 0 255 255 255\n");
    let bits = bits.with(|layout| layout.with_transparent(0));
    assert_eq!(write(&bits, Format::Pam, false).unwrap(), pam(2, 2, 1, "BLACKANDWHITE_ALPHA", &[0, 1, 1, 0]));

    let colors = vec![[1, 2, 3], [4, 5, 6]];
    let indexed = Picture::new(2, Indexed, 255, &[1, 0]).with(|l| l.with_colors(colors).with_transparent(1));
    assert_eq!(write(&indexed, Format::Ppm, true).unwrap(), b"P3\n2 1\n255\n4 5 6 1 2 3\n");
    let expected = pam(2, 4, 255, "RGB_ALPHA", &[4, 5, 6, 0, 1, 2, 3, 255]);
    assert_eq!(write(&indexed, Format::Pam, false).unwrap(), expected);
}

#[test]
fn a_small_maxval_takes_one_byte_whatever_the_type() {
    let layout = Layout::new(2, 1, Gray, SampleType::U16).unwrap().with_maxval(200).unwrap();
    let picture = Picture { layout, samples: vec![65, 200] };
    assert_eq!(write(&picture, Format::Pgm, false).unwrap(), b"P5\n2 1\n200\nA\xc8");
}

#[test]
fn the_writer_refuses_what_the_file_could_not_say() {
    let message = |picture: &Picture, format, plain| {
        let error = write(picture, format, plain).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidRequest);
        error.to_string()
    };
    let (color, alpha) = (Picture::new(1, Rgb, 9, &[1, 2, 10]), Picture::new(1, Rgba, 9, &[0; 4]));
    assert_eq!(message(&color, Format::Pgm, false), "PGM cannot hold a colour picture; use PPM (.ppm)");
    assert!(message(&alpha, Format::Ppm, false).ends_with("use PAM (.pam)"));
    assert_eq!(message(&alpha, Format::Pam, true), "PAM has no plain form");
    assert_eq!(message(&color, Format::Ppm, false), "the sample 10 is above the maxval 9");
    assert_eq!(
        message(&Picture::new(1, Bitmap, 1, &[2]), Format::Pbm, false),
        "the sample 2 is above the maxval 1"
    );
    assert!(
        Writer::new(Vec::new(), &Layout::new(1, 1, Gray, SampleType::F32).unwrap(), Format::Pgm).is_err()
    );
    assert!(Writer::new(Vec::new(), &color.layout, Format::Ppm).unwrap().finish().is_err());

    let mut writer = Writer::new(Disk(5), &alpha.layout, Format::Pam).unwrap();
    writer.write_rows(&alpha.bytes()).unwrap();
    assert_eq!(writer.finish().err().map(|error| error.kind()), Some(ErrorKind::Io));
}

#[test]
fn every_16_bit_sample_is_printed_and_parsed_as_its_decimal_number() {
    let all: Vec<u16> = (0..=u16::MAX).collect();
    let picture = Picture::new(1 << 15, Gray, u16::MAX, &all);
    let text = String::from_utf8(write(&picture, Format::Pgm, true).unwrap()).unwrap();
    assert!(text.split_whitespace().skip(4).eq(all.iter().map(u16::to_string)));
    reads_as(text.as_bytes(), &picture);
}

#[test]
fn pictures_larger_than_the_buffers_round_trip() {
    for (channels, maxval) in [(Bitmap, 1), (Gray, 200), (Gray, 4095)] {
        let picture = Picture::noise(70_001, 2, channels, maxval, 3);
        reads_as(&write(&picture, Format::fitting(&picture.layout), false).unwrap(), &picture);
    }
}

proptest! {
    #![proptest_config(streams::seeded(150))]

    #[test]
    fn any_picture_round_trips_and_plain_lines_stay_within_70_characters(
        (width, height, seed, plain) in (1..100u64, 1..5u64, any::<u64>(), any::<bool>()),
        channels in prop::sample::select(&[Bitmap, Gray, GrayAlpha, Rgb, Rgba]),
        maxval in prop_oneof![1..=u16::MAX, 1..300u16],
    ) {
        let picture = Picture::noise(width, height, channels, if channels == Bitmap { 1 } else { maxval }, seed);
        let format = Format::fitting(&picture.layout);
        let plain = plain && format != Format::Pam;
        let file = write(&picture, format, plain).unwrap();
        prop_assert!(!plain || file.split(|&byte| byte == b'\n').all(|line| line.len() <= 70));
        reads_as(&file, &picture);
    }
}
