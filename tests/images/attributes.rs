//! What the builders write, attribute by attribute, and what is read back.

use h5img::SampleType::{F32, I16, U8, U16};
use h5img::format::{Stream, Value};
use h5img::rows::RowSink;
use h5img::{
    ColorModel, Compression, ErrorKind, File, Image, ImageSpec, Interlace, Origin, Palette, Subclass, Writer,
};

use crate::files::*;

/// `image` has these attributes and no other, each in this very type and shape.
fn assert_attributes(image: &Image<'_>, subclass: &str, others: &Attributes<'_>) {
    let mut expected = others.to_vec();
    expected.extend([text("CLASS", "IMAGE"), text("IMAGE_VERSION", "1.2"), text("IMAGE_SUBCLASS", subclass)]);
    expected.sort_by_key(|(name, _)| *name);
    let attributes = image.dataset().attributes().unwrap();
    let mut found: Vec<_> = attributes
        .iter()
        .map(|found| (str::from_utf8(found.name()).unwrap(), found.value().unwrap()))
        .collect();
    found.sort_by_key(|(name, _)| *name);
    assert_eq!(found, expected);
}

#[test]
fn a_bare_builder_writes_what_its_subclass_requires() {
    let white = [number("IMAGE_WHITE_IS_ZERO", 0_u8)];
    assert_attributes(&built(ImageSpec::gray(1, 1, U8), &[0_u8]), "IMAGE_GRAYSCALE", &white);
    assert_attributes(&built(ImageSpec::bitmap(1, 1), &[0_u8]), "IMAGE_BITMAP", &white);
    let interlace = [text("INTERLACE_MODE", "INTERLACE_PIXEL")];
    assert_attributes(&built(ImageSpec::truecolor(1, 1, U8), &[0_u8; 3]), "IMAGE_TRUECOLOR", &interlace);
}

#[test]
fn strings_are_fixed_with_one_terminator() {
    let image = built(ImageSpec::bitmap(1, 1), &[0_u8]);
    assert_eq!(image.dataset().attribute("CLASS").unwrap().unwrap().value().unwrap().as_bytes(), b"IMAGE\0");
}

#[test]
fn every_attribute_of_a_gray_image_is_written_and_read() {
    let spec = ImageSpec::gray(1, 1, I16)
        .with_white_is_zero(true)
        .with_range(-5, 900)
        .with_background(7)
        .with_transparent(u32::MAX)
        .with_aspect_ratio(2)
        .with_origin(Origin::LowerLeft)
        .with_attribute("units", Value::text("counts"));
    let image = built(spec, &[0_i16]);
    let attributes = [
        number("IMAGE_WHITE_IS_ZERO", 1_u8),
        array("IMAGE_MINMAXRANGE", &[-5_i16, 900]),
        number("IMAGE_BACKGROUNDINDEX", 7_u32),
        number("IMAGE_TRANSPARENCY", u32::MAX),
        number("IMAGE_ASPECTRATIO", 2_u32),
        text("DISPLAY_ORIGIN", "LL"),
        text("units", "counts"),
    ];
    assert_attributes(&image, "IMAGE_GRAYSCALE", &attributes);
    let read = image.properties();
    assert_eq!((read.version.as_deref(), read.subclass), (Some("1.2"), Some(Subclass::Gray)));
    assert_eq!((read.white_is_zero, read.range), (Some(true), Some(((-5).into(), 900.into()))));
    assert_eq!((read.background, read.transparent, read.aspect_ratio), (Some(7), Some(u32::MAX), Some(2)));
    assert_eq!((read.origin, read.gamma, read.color_model), (Some(Origin::LowerLeft), None, None));
}

#[test]
fn every_attribute_of_a_truecolor_image_is_written_and_read() {
    let spec = ImageSpec::truecolor(1, 1, U16)
        .with_interlace(Interlace::Plane)
        .with_color_model(ColorModel::YCbCr)
        .with_gamma(2.2)
        .with_maxval(1023)
        .with_aspect_ratio(3)
        .with_origin(Origin::UpperRight);
    let image = built(spec, &[0_u16; 3]);
    let attributes = [
        text("INTERLACE_MODE", "INTERLACE_PLANE"),
        text("IMAGE_COLORMODEL", "YCbCr"),
        number("IMAGE_GAMMACORRECTION", 2.2_f32),
        number("PNM_MAXVAL", 1023_u32),
        number("IMAGE_ASPECTRATIO", 3_u32),
        text("DISPLAY_ORIGIN", "UR"),
    ];
    assert_attributes(&image, "IMAGE_TRUECOLOR", &attributes);
    let read = image.properties();
    assert_eq!((read.interlace, read.color_model), (Some(Interlace::Plane), Some(ColorModel::YCbCr)));
    assert_eq!((read.gamma, read.maxval, read.origin), (Some(2.2), Some(1023), Some(Origin::UpperRight)));
}

#[test]
fn every_attribute_of_an_indexed_image_is_written() {
    let image = image(|writer| {
        let first = Palette::rgb(&[RED])?.write(writer, "/z")?;
        let second = Palette::rgb(&[BLUE])?.write(writer, "/a")?;
        ImageSpec::indexed(1, 1, F32, first)
            .with_palette(second)
            .with_range(0, 0.5)
            .with_background(1)
            .with_transparent(2)
            .with_color_model(ColorModel::Cmyk)
            .with_gamma(0.5)
            .write(writer, "/image", &[0.0_f32])
    });
    let file = image.dataset().file();
    let attributes = [
        ("PALETTE", Value::from_references(["/z", "/a"].map(|path| file.object(path).unwrap().id()))),
        array("IMAGE_MINMAXRANGE", &[0.0_f32, 0.5]),
        number("IMAGE_BACKGROUNDINDEX", 1_u32),
        number("IMAGE_TRANSPARENCY", 2_u32),
        text("IMAGE_COLORMODEL", "CMYK"),
        number("IMAGE_GAMMACORRECTION", 0.5_f32),
    ];
    assert_attributes(&image, "IMAGE_INDEXED", &attributes);
    assert_eq!((image.dataset().shape(), findings(file)), (&[1, 1][..], vec![]));
}

#[test]
fn height_comes_first_and_planes_come_before_it() {
    assert_eq!(built(ImageSpec::gray(10, 5, U8), &[0_u8; 50]).dataset().shape(), [5, 10]);
    let pixels = [1_u8, 2, 3, 4, 5, 6];
    let stored = |interlace| {
        let image = built(ImageSpec::truecolor(2, 1, U8).with_interlace(interlace), &pixels);
        assert_eq!(image.read::<u8>().unwrap(), pixels);
        (image.dataset().shape().to_vec(), image.dataset().read::<u8>().unwrap())
    };
    assert_eq!(stored(Interlace::Pixel), (vec![1, 2, 3], vec![1, 2, 3, 4, 5, 6]));
    assert_eq!(stored(Interlace::Plane), (vec![3, 1, 2], vec![1, 4, 2, 5, 3, 6]));
}

#[test]
fn alpha_and_cmyk_take_a_fourth_component() {
    let color = || ImageSpec::truecolor(1, 1, U8);
    for spec in [color().with_alpha(), color().with_color_model(ColorModel::Cmyk)] {
        assert_eq!(built(spec, &[0_u8; 4]).dataset().shape(), [1, 1, 4]);
    }
}

#[test]
fn what_would_not_conform_is_refused_and_leaves_no_image() {
    let gray = || ImageSpec::gray(1, 1, U8);
    let file = file(|writer| {
        let outcomes = [
            ImageSpec::gray(0, 1, U8).write(writer, "/image", &[0_u8; 0]),
            gray().with_range(9, 1).write(writer, "/image", &[0_u8]),
            gray().with_range(0, 256).write(writer, "/image", &[0_u8]),
            gray().with_range(0, 0.5).write(writer, "/image", &[0_u8]),
            ImageSpec::gray(1, 1, F32).with_range(0, f64::NAN).write(writer, "/image", &[0.0_f32]),
            ImageSpec::truecolor(1, 1, U8).with_maxval(0).write(writer, "/image", &[0_u8; 3]),
            gray().with_attribute("INTERLACE_MODE", Value::text("x")).write(writer, "/image", &[0_u8]),
            gray().with_chunk_size(0, 1).write(writer, "/image", &[0_u8]),
            gray().write(writer, "/image", &[0_u16]),
            gray().write(writer, "/image", &[0_u8; 0]),
            gray().write(writer, "/image", &[0_u8; 2]),
            ImageSpec::truecolor(1, 1, U8)
                .with_interlace(Interlace::Plane)
                .write(writer, "/image", &[0_u8; 4]),
        ];
        for (index, outcome) in outcomes.into_iter().enumerate() {
            assert_eq!(outcome.unwrap_err().kind(), ErrorKind::InvalidRequest, "request {index}");
        }
        Ok(())
    });
    assert_eq!(file.object("/image").unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn a_stream_gives_the_bytes_that_a_file_gets() {
    let palette = Palette::rgb(&[RED, GREEN]).unwrap();
    let spec =
        |writer: &mut Writer<'_>| palette.write(writer, "/p").map(|id| ImageSpec::indexed(2, 2, U8, id));
    let mut stream =
        Stream::begin(Vec::new(), |writer| spec(writer)?.defer(writer, "/image").map(drop)).unwrap();
    stream.write(&[0_u8, 1]).unwrap();
    stream.write_rows(&[1, 0]).unwrap();
    let streamed = stream.finish().unwrap();
    assert_eq!(streamed, bytes_of(|writer| spec(writer)?.write(writer, "/image", &[0_u8, 1, 1, 0])));
    assert_eq!(
        rgb(&Image::open(&File::new(&streamed).unwrap(), "/image").unwrap()),
        [RED, GREEN, GREEN, RED]
    );
}

#[test]
fn a_stream_refuses_what_needs_seeking() {
    let color = || ImageSpec::truecolor(2, 2, U8);
    let deflated = color().with_compression(Compression::new().with_deflate(1));
    for spec in [deflated, color().with_chunk_size(1, 1), color().with_interlace(Interlace::Plane)] {
        assert!(spec.stream(Vec::new(), "/image").unwrap_err().message().contains("seek"));
    }
}
