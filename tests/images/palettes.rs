//! Palettes: written, shared, read in every form, and turned into colours.

use h5img::ColorModel::{self, Cmy, Cmyk, Hsv, Rgb, YCbCr, Yuv};
use h5img::SampleType::U8;
use h5img::format::Value;
use h5img::{ErrorKind, Image, ImageSpec, Palette, Result, Sample, pnm};

use crate::files::*;

fn colors(palette: &Palette) -> Vec<[u8; 3]> {
    palette.colors().collect()
}

fn colors_of<T: Sample>(model: ColorModel, components: &[T]) -> Vec<[u8; 3]> {
    colors(&Palette::new(model, components).unwrap())
}

/// A dataset with exactly these attributes, read as a palette.
fn read<T: Sample>(shape: &[u64], table: &[T], attributes: &Attributes<'_>) -> Result<Palette> {
    Palette::open(&file(|writer| dataset(writer, "/palette", shape, table, attributes)), "/palette")
}

#[test]
fn a_palette_is_written_with_every_required_attribute() {
    let palette = Palette::new(Cmyk, &[1_i16, 2, 3, 4, 5, 6, 7, 8]).unwrap().with_range(-1, 9).unwrap();
    let file = file(|writer| palette.write(writer, "/palette"));
    let dataset = file.dataset("/palette").unwrap();
    let expected = [
        text("CLASS", "PALETTE"),
        text("PAL_VERSION", "1.2"),
        text("PAL_COLORMODEL", "CMYK"),
        text("PAL_TYPE", "STANDARD8"),
        array("PAL_MINMAXNUMERIC", &[-1_i16, 9]),
    ];
    for (name, value) in &expected {
        assert_eq!(dataset.attribute(name).unwrap().unwrap().value().unwrap(), *value);
    }
    assert_eq!((dataset.attributes().unwrap().len(), dataset.shape()), (expected.len(), &[2, 4][..]));
    let read = Palette::from_dataset(dataset).unwrap();
    assert_eq!((read.color_model(), read.table(), read.range()), (Cmyk, palette.table(), palette.range()));
}

#[test]
fn every_colour_model_is_spelled_as_the_specification_does() {
    let models = [(Rgb, "RGB"), (Yuv, "YUV"), (Cmy, "CMY"), (Cmyk, "CMYK"), (YCbCr, "YCbCr"), (Hsv, "HSV")];
    for (model, name) in models {
        let file = file(|writer| Palette::new(model, &[0.5_f32; 12])?.write(writer, "/p"));
        let stored =
            file.object("/p").unwrap().attribute("PAL_COLORMODEL").unwrap().unwrap().value().unwrap();
        assert_eq!((stored, findings(&file)), (Value::text(name), vec![]));
        assert_eq!(Palette::open(&file, "/p").unwrap().color_model(), model);
    }
}

#[test]
fn a_palette_of_another_file_is_refused_and_a_copy_of_it_is_not() {
    let palette = Palette::open(&file(|writer| Palette::rgb(&[RED])?.write(writer, "/red")), "/red").unwrap();
    let image = image(|writer| {
        let error = ImageSpec::indexed(1, 1, U8, palette.id().unwrap()).write(writer, "/image", &[0_u8]);
        assert!(error.unwrap_err().message().contains("another file"));
        ImageSpec::indexed(1, 1, U8, palette.write(writer, "/copy")?).write(writer, "/image", &[0_u8])
    });
    assert_eq!(rgb(&image), [RED]);
}

#[test]
fn a_palette_beside_an_image_takes_the_first_free_name_and_none_under_a_dataset() {
    let red = Palette::rgb(&[RED]).unwrap();
    let file = file(|writer| {
        red.write_beside(writer, "/a")?;
        assert_eq!(red.write_beside(writer, "/a_palette/b").unwrap_err().kind(), ErrorKind::InvalidRequest);
        red.write_beside(writer, "/a")
    });
    let paths: Vec<_> = file.walk().unwrap().map(|object| object.unwrap().path().to_text()).collect();
    assert_eq!(paths, ["/a_palette", "/a_palette_1"]);
}

#[test]
fn images_share_palettes_and_keep_their_order() {
    let file = file(|writer| {
        let red = Palette::rgb(&[RED])?.write(writer, "/red")?;
        let blue = Palette::rgb(&[BLUE])?.write(writer, "/blue")?;
        ImageSpec::indexed(1, 1, U8, red).with_palette(blue).write(writer, "/one", &[0_u8])?;
        ImageSpec::gray(1, 1, U8).with_palette(blue).write(writer, "/two", &[0_u8])
    });
    let [one, two] = ["/one", "/two"].map(|path| Image::open(&file, path).unwrap());
    assert_eq!((one.palette_count(), rgb(&one), rgb(&two)), (2, vec![RED], vec![BLUE]));
    assert_eq!(one.palette(1).unwrap().unwrap().id(), two.palette(0).unwrap().unwrap().id());
    assert_eq!(one.palette(2).unwrap_err().kind(), ErrorKind::InvalidRequest);
}

#[test]
fn inks_subtract_from_white() {
    assert_eq!(colors_of(Cmy, &[0_u8, 255, 55]), [[255, 0, 200]]);
    // Black at one fifth leaves four fifths of 255, 0 and 200.
    assert_eq!(colors_of(Cmyk, &[0_u8, 255, 55, 51]), [[204, 0, 160]]);
}

#[test]
fn ycbcr_follows_the_equations_of_jfif() {
    for (y, cb, cr) in [(0_u8, 128_u8, 128_u8), (255, 128, 128), (76, 85, 255), (100, 200, 30), (200, 0, 0)] {
        let (luma, blue, red) = (f64::from(y), f64::from(cb) - 128.0, f64::from(cr) - 128.0);
        let expected = [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue];
        assert_eq!(colors_of(YCbCr, &[y, cb, cr]), [expected.map(|level| level.round() as u8)]);
    }
}

#[test]
fn yuv_follows_the_analogue_equations() {
    for (y, u, v) in [(0.4, 0.0, 0.0), (0.299, -0.147, 0.615), (0.114, 0.436, -0.1), (0.6, -0.2, -0.3)] {
        let expected: [f64; 3] = [y + 1.139_83 * v, y - 0.394_65 * u - 0.580_60 * v, y + 2.032_11 * u];
        let stored = [y, u / 0.872 + 0.5, v / 1.23 + 0.5];
        assert_eq!(colors_of(Yuv, &stored), [expected.map(|unit| (unit * 255.0).round() as u8)]);
    }
}

#[test]
fn hue_runs_once_round_from_red_through_yellow() {
    let wheel: Vec<f64> = (0..=6).flat_map(|sixth| [f64::from(sixth) / 6.0, 1.0, 1.0]).collect();
    assert_eq!(colors_of(Hsv, &wheel), [RED, [255, 255, 0], GREEN, [0, 255, 255], BLUE, [255, 0, 255], RED]);
    // As Python's colorsys gives them.
    assert_eq!(colors_of(Hsv, &[0.25, 0.5, 0.8, 0.9, 0.0, 0.2]), [[153, 204, 102], [51, 51, 51]]);
}

#[test]
fn components_span_their_type_unless_a_range_is_stated() {
    assert_eq!(colors_of(Rgb, &[0_u16, 257, 65535]), [[0, 1, 255]]);
    assert_eq!(colors_of(Rgb, &[0_u16, 100, 255]), [[0, 0, 1]]);
    assert_eq!(colors_of(Rgb, &[-128_i8, 0, 127]), [[0, 128, 255]]);
    assert_eq!(colors_of(Rgb, &[0, u64::MAX / 5, u64::MAX]), [[0, 51, 255]]);
    let stated = Palette::new(Rgb, &[5_u16, 30, 200]).unwrap().with_range(10, 110).unwrap();
    assert_eq!(colors(&stated), [[0, 51, 255]]);
}

#[test]
fn floats_run_to_1_or_to_255_and_wide_integers_may_hold_bytes() {
    assert_eq!(colors_of(Rgb, &[0.0_f32, 0.2, 1.0]), [[0, 51, 255]]);
    assert_eq!(colors_of(Rgb, &[0.0_f32, 1.0, 200.0]), [[0, 1, 200]]);
    assert_eq!(colors_of(Rgb, &[0_i64, 1, 255]), [[0, 1, 255]]);
    assert_eq!(colors_of(Rgb, &[0_i32, 1, 256]), [[128, 128, 128]]);
}

#[test]
fn a_range_index_is_written_only_when_asked_and_read_back() {
    for bounds in [&[][..], &[0.5_f32, 7.0]] {
        let palette = Palette::rgb(&[RED; 3][..=bounds.len()]).unwrap().with_range_index(bounds).unwrap();
        let file = file(|writer| {
            writer.write_value("/p_bounds", &Value::scalar(0))?;
            palette.write(writer, "/p")
        });
        assert_eq!(Palette::open(&file, "/p").unwrap().range_index(), Some(&Value::array(bounds)));
        assert!(file.object("/p").unwrap().attribute("PAL_RANGEINDEX").unwrap().is_some());
        assert_eq!(findings(&file), ["warning range-index-deprecated PAL_TYPE"]);
    }
}

#[test]
fn a_range_index_reads_under_its_other_name() {
    let file = file(|writer| {
        let bounds = writer.write_value("/bounds", &Value::array(&[9_u8]))?;
        let attributes = [text("PAL_TYPE", "RANGEINDEX"), reference("RANGE_INDEX", bounds)];
        dataset(writer, "/p", &[2, 3], &[0_u8; 6], &attributes)
    });
    assert_eq!(Palette::open(&file, "/p").unwrap().range_index(), Some(&Value::array(&[9_u8])));
}

#[test]
fn palettes_that_would_not_conform_cannot_be_made() {
    let three = || Palette::rgb(&[RED, GREEN, BLUE]).unwrap();
    let outcomes = [
        Palette::rgb(&[]),
        Palette::new(Cmyk, &[0_u8; 6]),
        three().with_range(2, 1),
        three().with_range(0, 256),
        three().with_range_index(&[1]),
        three().with_range_index(&[2, 1]),
        three().with_range_index(&[0.0, f64::NAN]),
    ];
    for outcome in outcomes {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::InvalidRequest);
    }
}

#[test]
fn a_table_may_be_flat_or_have_a_spare_column() {
    for shape in [&[2, 3][..], &[6], &[6, 1]] {
        assert_eq!(colors(&read(shape, [RED, BLUE].as_flattened(), &[]).unwrap()), [RED, BLUE]);
    }
    assert_eq!(colors(&read(&[2, 4], &[255_u8, 0, 0, 9, 0, 0, 255, 9], &[]).unwrap()), [RED, BLUE]);
}

#[test]
fn other_names_of_the_standard_type_read() {
    for name in ["STANDARD8", "STANDARD", "DIRECTINDEX", "standard8 "] {
        assert_eq!(read(&[1, 3], &RED, &[text("PAL_TYPE", name)]).unwrap().range_index(), None);
    }
}

#[test]
fn the_draft_of_1999_states_either_end_of_the_range_alone() {
    let (min, max) = (number("PAL_MINNUMERIC", 55_u8), number("PAL_MAXNUMERIC", 155_u8));
    let shown = |attributes: &Attributes<'_>| colors(&read(&[1, 3], &[55_u8, 95, 155], attributes).unwrap());
    assert_eq!(shown(&[min.clone(), max.clone()]), [[0, 102, 255]]);
    assert_eq!(shown(&[min]), [[0, 51, 128]]);
    assert_eq!(shown(&[max]), [[90, 156, 255]]);
}

#[test]
fn a_palette_whose_colours_cannot_be_known_is_an_error() {
    let cases = [
        (read(&[1, 3], &RED, &[text("PAL_COLORMODEL", "Lab")]), "Lab"),
        (read(&[1, 3], &RED, &[text("PAL_TYPE", "SPLINE")]), "SPLINE"),
        (read(&[1, 3], &RED, &[text("PAL_COLORMODEL", "CMYK")]), "[entries, 4]"),
        (read(&[1, 3], &RED, &[text("PAL_TYPE", "RANGEINDEX")]), "bounds"),
        (read(&[4], &[0_u8; 4], &[]), "4 numbers"),
        (read(&[0, 3], &[0_u8; 0], &[]), "0 numbers"),
    ];
    for (outcome, cause) in cases {
        let message = outcome.unwrap_err().to_string();
        assert!(message.starts_with("/palette: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_picture_of_one_row_or_column_is_a_palette() {
    let from = |pnm: &[u8]| Palette::from_picture(&mut pnm::Reader::new(pnm).next_image()?.unwrap());
    assert_eq!(colors(&from(b"P3 2 1 5  5 0 0  0 1 0").unwrap()), [RED, [0, 51, 0]]);
    assert_eq!(colors(&from(b"P2 1 2 255  7 9").unwrap()), [[7; 3], [9; 3]]);
    assert!(from(b"P1 2 2 0000").unwrap_err().message().contains("2x2"));
}
