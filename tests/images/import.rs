//! Pictures and datasets brought in as conforming images.

use h5img::format::Value;
use h5img::rows::Channels;
use h5img::{
    ColorIndex, Image, Import, Interlace, Origin, Palette, RenderOptions, Result, SampleType, Subclass,
    Writer, pnm,
};

use crate::files::*;

fn import(mut import: Import, pnm: &[u8]) -> Image<'static> {
    let image =
        image(|writer| import.write(writer, "/image", &mut pnm::Reader::new(pnm).next_image()?.unwrap()));
    assert_eq!(findings(image.dataset().file()), [""; 0]);
    image
}

fn colors_in(pnm: &[u8]) -> Result<ColorIndex> {
    ColorIndex::scan(&mut pnm::Reader::new(pnm).next_image()?.unwrap())
}

fn import_indexed(pnm: &[u8]) -> Image<'static> {
    image(|writer| {
        let mut reader = pnm::Reader::new(pnm);
        Import::new().write_indexed(writer, "/image", &mut reader.next_image()?.unwrap(), &colors_in(pnm)?)
    })
}

/// A copy of `source`, which must conform, and the warnings.
fn copy(source: &Image<'_>) -> (Image<'static>, Vec<String>) {
    let mut warnings = Vec::new();
    let copy = image(|writer| {
        Import::new().copy(writer, "/image", source, 0).map(|done| warnings = done.warnings().to_vec())
    });
    assert!(h5img::check(copy.dataset().file()).unwrap().conforms());
    (copy, warnings)
}

fn rgba_pam(pixels: &[[u8; 4]]) -> Vec<u8> {
    let header = format!("P7\nWIDTH {}\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nENDHDR\n", pixels.len());
    [header.as_bytes(), pixels.as_flattened()].concat()
}

#[test]
fn each_pnm_takes_its_subclass_and_keeps_its_samples_and_maxval() {
    let cases: [(&[u8], _, _, &[u16]); 5] = [
        (b"P1 2 1 0 1", Subclass::Bitmap, 1, &[0, 1]),
        (b"P2 2 1 255 0 9", Subclass::Gray, 255, &[0, 9]),
        (b"P2 2 1 1 0 1", Subclass::Gray, 1, &[0, 1]),
        (b"P2 2 1 4095 0 900", Subclass::Gray, 4095, &[0, 900]),
        (b"P3 1 1 1000 1 2 999", Subclass::Truecolor, 1000, &[1, 2, 999]),
    ];
    for (pnm, subclass, maxval, samples) in cases {
        let image = import(Import::new(), pnm);
        assert_eq!(
            (image.properties().subclass, image.read::<u16>().unwrap()),
            (Some(subclass), samples.into())
        );
        assert_eq!(levels(&image), (maxval, samples.into()));
    }
    assert_eq!(import(Import::new(), b"P1 1 1 0").properties().white_is_zero, Some(true));
}

#[test]
fn gray_with_alpha_becomes_rgba() {
    let image = import(Import::new(), b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\n\x07\x09");
    assert_eq!(image.read::<u8>().unwrap(), [7, 7, 7, 9]);
}

#[test]
fn options_apply_where_the_subclass_allows_them() {
    let options = || Import::new().with_interlace(Interlace::Plane).with_origin(Origin::LowerLeft);
    let color = import(options(), b"P3 1 2 255  1 2 3  4 5 6");
    assert_eq!(
        (color.dataset().read::<u8>().unwrap(), rgb(&color)),
        (vec![1, 4, 2, 5, 3, 6], vec![[4, 5, 6], [1, 2, 3]])
    );
    assert_eq!(import(options(), b"P2 1 1 255 0").properties().interlace, None);
}

#[test]
fn a_palette_makes_a_gray_picture_indexed() {
    let image = image(|writer| {
        let mut import = Import::new().with_palette(Palette::rgb(&[RED, GREEN])?.write(writer, "/palette")?);
        import.write(writer, "/image", &mut pnm::Reader::new(&b"P2 2 1 255 1 0"[..]).next_image()?.unwrap())
    });
    assert_eq!((image.properties().subclass, rgb(&image)), (Some(Subclass::Indexed), vec![GREEN, RED]));
    assert_eq!(findings(image.dataset().file()), [""; 0]);
}

#[test]
fn indexing_loses_nothing_up_to_65536_colours() {
    let ramp =
        |count: u32| (0..count).rev().map(|n| [n as u8, (n >> 8) as u8, (n >> 16) as u8]).collect::<Vec<_>>();
    let ppm = |count| [format!("P6 {count} 1 255 ").as_bytes(), ramp(count).as_flattened()].concat();
    for (count, sample) in [(256, SampleType::U8), (257, SampleType::U16), (65536, SampleType::U16)] {
        let image = import_indexed(&ppm(count));
        assert_eq!((image.sample_type(), rgb(&image)), (sample, ramp(count)));
    }
    assert!(colors_in(&ppm(65537)).unwrap_err().message().contains("65,536"));
    assert_eq!(levels(&import_indexed(b"P3 1 1 65535 1 2 60000")), (65535, vec![1, 2, 60000]));
    assert_eq!(rgb(&import_indexed(b"P2 1 1 15 1")), [[17; 3]]);
}

#[test]
fn indexing_keeps_one_transparent_colour_and_refuses_more() {
    let pixels = [[1, 2, 3, 0], [1, 2, 3, 255], [9, 9, 9, 255]];
    assert_eq!(rgba_with(&import_indexed(&rgba_pam(&pixels)), RenderOptions::new()), pixels);
    assert!(colors_in(&rgba_pam(&[[1, 2, 3, 128]])).unwrap_err().message().contains("partly"));
    assert!(colors_in(&rgba_pam(&[[1, 2, 3, 0], [0; 4]])).unwrap_err().message().contains("2 transparent"));
}

#[test]
fn indexing_keeps_the_background_even_if_no_pixel_has_it() {
    let source = built(h5img::ImageSpec::gray(2, 1, SampleType::U8).with_background(50), &[99_u8, 7]);
    let picture = || source.frame(0)?.render(&RenderOptions::new());
    let image = image(|writer| {
        Import::new().write_indexed(writer, "/image", &mut picture()?, &ColorIndex::scan(&mut picture()?)?)
    });
    let layout = render(&image, RenderOptions::new()).layout;
    assert_eq!(
        (layout.channels(), layout.colors()[layout.background().unwrap() as usize]),
        (Channels::Indexed, [50; 3])
    );
    assert_eq!(rgb(&image), [[99; 3], [7; 3]]);
}

#[test]
fn a_copy_conforms_and_shows_the_same_picture() {
    let odd = [
        raw(&[1, 2], &[1.5_f32, 2.5], &[]),
        raw(&[1, 2, 1], &[1_u8, 2], &[text("IMAGE_SUBCLASS", "IMAGE_TRUECOLOR")]),
        raw(&[3, 1, 2], &[1_u8, 2, 3, 4, 5, 6], &[text("IMAGE_SUBCLASS", "IMAGE_TRUE_COLOR")]),
        raw(&[1, 1, 3], &[1_u16, 50, 99], &[array("IMAGE_MINMAXRANGE", &[0.0, 100.0])]),
        raw(
            &[1, 2],
            &[1_i16, 5],
            &[array("IMAGE_MINMAXRANGE", &[0.0, 9.0]), number("IMAGE_WHITE_IS_ZERO", 1)],
        ),
    ];
    let paths = ["/variable", "/padded", "/mask", "/gray_mask", "/color_mask", "/listed"];
    for source in odd.into_iter().chain(paths.map(|path| Image::open(&by_h5py(), path).unwrap())) {
        let (copy, warnings) = copy(&source);
        assert_eq!((rgb(&copy), warnings), (rgb(&source), vec![]), "{source:?}");
        assert_eq!(copy.read::<f64>().unwrap(), source.read::<f64>().unwrap());
    }
}

#[test]
fn a_copy_keeps_other_attributes_and_names_what_it_leaves_out() {
    let attributes = [
        text("units", "counts"),
        number("IMAGE_GAMMACORRECTION", 2.2_f32),
        array("IMAGE_MINMAXRANGE", &[0, 999]),
        reference("PALETTE", None),
        reference("partner", None),
    ];
    let (copy, warnings) = copy(&raw(&[1, 1], &[0_u8], &attributes));
    assert_eq!(copy.dataset().attribute("units").unwrap().unwrap().value().unwrap(), Value::text("counts"));
    for name in ["IMAGE_GAMMACORRECTION", "IMAGE_MINMAXRANGE", "palette 0", "partner"] {
        assert!(warnings.iter().any(|warning| warning.contains(name)), "{name}: {warnings:?}");
    }
}

#[test]
fn copies_share_a_palette_only_if_their_sources_did() {
    let source = |color| {
        image(|writer| {
            let palette = Palette::rgb(&[color])?.write(writer, "/palette")?;
            h5img::ImageSpec::indexed(1, 1, SampleType::U8, palette).write(writer, "/image", &[0_u8])
        })
    };
    let (red, blue, mut import) = (source(RED), source(BLUE), Import::new());
    let file = file(|writer: &mut Writer<'_>| {
        [("/a", &red), ("/b", &red), ("/c", &blue)]
            .iter()
            .try_for_each(|(path, image)| import.copy(writer, path, image, 0).map(drop))
    });
    let [a, b, c] = ["/a", "/b", "/c"].map(|path| Image::open(&file, path).unwrap());
    assert_eq!(a.palette(0).unwrap().unwrap().id(), b.palette(0).unwrap().unwrap().id());
    assert_eq!((rgb(&b), rgb(&c)), (vec![RED], vec![BLUE]));
}

#[test]
fn one_import_copies_an_image_and_its_palette_into_several_files() {
    let source = image(|writer| {
        let palette = h5img::Palette::rgb(&[RED])?.write(writer, "/red")?;
        h5img::ImageSpec::indexed(1, 1, h5img::SampleType::U8, palette).write(writer, "/image", &[0_u8])
    });
    let mut import = Import::new();
    for _ in 0..2 {
        assert_eq!(rgb(&image(|writer| import.copy(writer, "/image", &source, 0))), [RED]);
    }
}

#[test]
fn a_picture_that_fails_is_left_out_and_the_file_goes_on() {
    let file = file(|writer| {
        let mut import = |path, text: &[u8]| {
            Import::new().write(writer, path, &mut h5img::pnm::Reader::new(text).next_image()?.unwrap())
        };
        assert!(import("/short", b"P2 2 1 255 7").is_err());
        import("/whole", b"P2 1 1 255 7")
    });
    assert!(file.object("/short").is_err() && file.object("/whole").is_ok());
}
