//! Files as people really save them.

use h5img::format::{GroupSpec, Value};
use h5img::{ErrorKind, Image, Interlace, Origin, Rect, RenderOptions, Role, Subclass};

use crate::files::*;

fn h5py(path: &str) -> Image<'static> {
    Image::open(&by_h5py(), path).unwrap()
}

#[test]
fn strings_read_however_they_are_stored() {
    let one = |word| Value::from_texts([word], 40).unwrap();
    let attributes =
        [("CLASS", one("image")), ("IMAGE_SUBCLASS", one(" Image_Bitmap ")), text("DISPLAY_ORIGIN", "lr")];
    for image in [h5py("/variable"), h5py("/padded"), raw(&[1, 2], &[0_u8, 1], &attributes)] {
        assert_eq!(Role::of(image.dataset()).unwrap(), Role::Image);
        assert_eq!(image.properties().subclass, Some(Subclass::Bitmap));
        assert_eq!(image.properties().origin, Some(Origin::LowerRight));
        assert_eq!(image.warnings(), [""; 0]);
    }
}

#[test]
fn numbers_read_in_any_type_and_as_text() {
    let attributes = [
        number("IMAGE_WHITE_IS_ZERO", 1.0_f64),
        array("IMAGE_MINMAXRANGE", &[1.0_f32, 9.0]),
        array("IMAGE_TRANSPARENCY", &[3_i64]),
        text("IMAGE_BACKGROUNDINDEX", " 4"),
        number("IMAGE_ASPECTRATIO", 2_i8),
        text("IMAGE_GAMMACORRECTION", "2.2"),
    ];
    let image = raw(&[1, 1], &[0_u8], &attributes);
    let read = image.properties();
    assert_eq!((read.white_is_zero, read.range), (Some(true), Some((1.into(), 9.into()))));
    assert_eq!((read.transparent, read.background, read.aspect_ratio), (Some(3), Some(4), Some(2)));
    assert_eq!(read.gamma, Some(2.2));
}

#[test]
fn a_version_may_be_a_float() {
    for (stored, version) in [(1.0_f32, "1.0"), (1.2, "1.2")] {
        let image = raw(&[1, 1], &[0_u8], &[number("IMAGE_VERSION", stored)]);
        assert_eq!(image.properties().version.as_deref(), Some(version));
    }
}

#[test]
fn an_attribute_that_makes_no_sense_is_ignored_with_a_warning() {
    let cases = [
        text("IMAGE_SUBCLASS", "IMAGE_SEPIA"),
        text("DISPLAY_ORIGIN", "middle"),
        number("INTERLACE_MODE", 1_u8),
        array("IMAGE_MINMAXRANGE", &[9_u8, 1]),
        array("IMAGE_MINMAXRANGE", &[0_u8, 1, 2]),
        array("IMAGE_MINMAXRANGE", &[0.0, f64::INFINITY]),
        number("IMAGE_TRANSPARENCY", -1),
        number("IMAGE_GAMMACORRECTION", f32::NAN),
        text("IMAGE_GAMMACORRECTION", ".-2"),
        number("PNM_MAXVAL", 0_u32),
        text("PALETTE", "/palette"),
    ];
    let images = cases.map(|attribute| (attribute.0, raw(&[1, 2], &[0_u8, 1], &[attribute])));
    for (name, image) in images.into_iter().chain([("IMAGE_MINMAXRANGE", h5py("/compound_range"))]) {
        assert!(matches!(image.warnings(), [warning] if warning.starts_with(name)), "{name}");
        assert_eq!(levels(&image), (255, vec![0, 1]));
    }
}

#[test]
fn a_class_alone_or_no_attribute_at_all_will_do() {
    for attributes in [&[text("CLASS", "IMAGE")][..], &[]] {
        assert_eq!(levels(&raw(&[1, 2], &[3_u8, 4], attributes)), (255, vec![3, 4]));
        assert_eq!(rgb(&raw(&[1, 1, 3], &RED, attributes)), [RED]);
    }
}

#[test]
fn truecolor_may_be_misspelled_and_have_a_range() {
    let attributes = [text("IMAGE_SUBCLASS", "IMAGE_TRUE_COLOR"), array("IMAGE_MINMAXRANGE", &[10_u8, 15])];
    let image = raw(&[1, 1, 3], &[10_u8, 11, 15], &attributes);
    assert_eq!((image.properties().subclass, rgb(&image)), (Some(Subclass::Truecolor), vec![[0, 51, 255]]));
}

#[test]
fn the_first_rule_that_fits_finds_the_components() {
    // The shape, the subclass and the interlace mode; then the frames, height, width and components.
    let cases: [(&[u64], &str, &str, [u64; 4]); 14] = [
        (&[5, 3], "", "", [1, 5, 3, 1]),
        (&[5, 3], "IMAGE_TRUECOLOR", "INTERLACE_PIXEL", [1, 5, 3, 1]),
        (&[5, 6, 1], "IMAGE_GRAYSCALE", "", [1, 5, 6, 1]),
        (&[1, 5, 6], "IMAGE_BITMAP", "", [1, 5, 6, 1]),
        (&[5, 6, 3], "IMAGE_GRAYSCALE", "", [5, 6, 3, 1]),
        (&[5, 6, 3], "IMAGE_INDEXED", "INTERLACE_PIXEL", [5, 6, 3, 1]),
        (&[3, 6, 4], "", "INTERLACE_PLANE", [1, 6, 4, 3]),
        (&[3, 6, 2], "", "INTERLACE_PIXEL", [1, 3, 6, 2]),
        (&[3, 6, 4], "IMAGE_TRUECOLOR", "", [1, 3, 6, 4]),
        (&[5, 6, 1], "", "", [1, 5, 6, 1]),
        (&[2, 5, 6, 3], "", "", [2, 5, 6, 3]),
        (&[2, 3, 5, 6], "IMAGE_TRUECOLOR", "", [2, 5, 6, 3]),
        (&[3, 5, 6], "", "", [3, 5, 6, 1]),
        (&[2, 3, 5, 6], "", "", [6, 5, 6, 1]),
    ];
    for (shape, subclass, interlace, expected) in cases {
        let samples = vec![0_u8; shape.iter().product::<u64>() as usize];
        let image =
            raw(shape, &samples, &[text("IMAGE_SUBCLASS", subclass), text("INTERLACE_MODE", interlace)]);
        let found = [image.frame_count(), image.height(), image.width(), image.components()];
        assert_eq!(found, expected, "{shape:?} {subclass} {interlace}");
    }
}

#[test]
fn frames_count_from_zero_in_stored_order() {
    let samples: Vec<u8> = (0..36).collect();
    let stack = raw(&[2, 3, 3, 1, 2], &samples, &[text("INTERLACE_MODE", "INTERLACE_PLANE")]);
    assert_eq!((stack.frame_count(), stack.interlace()), (6, Some(Interlace::Plane)));
    assert_eq!(stack.frame(4).unwrap().read::<u8>().unwrap(), [24, 26, 28, 25, 27, 29]);
    let all: Vec<u16> = (0..6).flat_map(|frame| [0, 2, 4, 1, 3, 5].map(|at| 6 * frame + at)).collect();
    assert_eq!(stack.read::<u16>().unwrap(), all);
    assert_eq!(raw(&[6, 3, 2], &samples, &[]).read::<u8>().unwrap(), samples);
    assert_eq!(
        stack.frame(6).unwrap_err().to_string(),
        "/image: there is no frame 6; frames count from 0 to 5"
    );
    let column = stack.region(None, Rect::new(1, 0, 1, 1)).unwrap();
    assert_eq!(stack.dataset().read_region::<u8>(&column).unwrap(), (1..36).step_by(2).collect::<Vec<_>>());
}

#[test]
fn what_is_no_picture_says_why() {
    let file = file(|writer| {
        dataset(writer, "/jpeg", &[3], &[0xff_u8, 0xd8, 0xff], &[text("CLASS", "IMAGE")])?;
        dataset(writer, "/empty", &[0, 5], &[0_u8; 0], &[])?;
        dataset(writer, "/pairs", &[1, 1, 2], &[0_u8; 2], &[text("INTERLACE_MODE", "INTERLACE_PIXEL")])?;
        dataset(writer, "/inks", &[1, 1, 3], &RED, &[text("IMAGE_COLORMODEL", "CMYK")])?;
        writer.write_value("/scalar", &Value::scalar(1))?;
        writer.write_value("/words", &Value::from_texts(["a"], 2)?.with_shape(&[1, 1])?)
    });
    let cases = [
        ("/jpeg", "one dimension"),
        ("/empty", "no pixels"),
        ("/pairs", "2 components"),
        ("/inks", "CMYK"),
        ("/scalar", "scalar"),
        ("/words", "integers or floats"),
    ];
    for (path, cause) in cases {
        let shown = Image::open(&file, path).and_then(|image| image.frame(0)?.render(&RenderOptions::new()));
        let message = shown.unwrap_err().to_string();
        assert!(message.starts_with(path) && message.contains(cause), "{message}");
    }
}

#[test]
fn what_h5im_writes_shows_its_colours() {
    let indexed = [text("CLASS", "IMAGE"), text("IMAGE_SUBCLASS", "IMAGE_INDEXED")];
    assert_eq!(rgb(&raw(&[1, 2], &[1_u8, 0], &indexed)), [[1; 3], [0; 3]]);
    let image = image(|writer| {
        let attributes = [text("CLASS", "PALETTE"), text("PAL_VERSION", "1.2")];
        let palette = dataset(writer, "/palette", &[2, 3], [RED, GREEN].as_flattened(), &attributes)?;
        dataset(
            writer,
            "/image",
            &[1, 2],
            &[1_u8, 0],
            &[&indexed[..], &[reference("PALETTE", palette)]].concat(),
        )
    });
    assert_eq!(rgb(&image), [GREEN, RED]);
}

#[test]
fn references_in_the_form_of_hdf5_1_12_read() {
    assert_eq!(rgb(&h5py("/newer")), [RED, GREEN]);
}

#[test]
fn the_palette_attribute_may_hold_the_colours_or_nothing() {
    let table = Value::array([RED, GREEN].as_flattened());
    for table in [table.clone().with_shape(&[2, 3]).unwrap(), table] {
        assert_eq!(rgb(&raw(&[1, 2], &[0_u8, 1], &[("PALETTE", table)])), [RED, GREEN]);
    }
    assert_eq!(rgb(&h5py("/listed")), [RED, GREEN]);
    let none = raw(&[1, 1], &[7_u8], &[("PALETTE", Value::from_references([None; 0]))]);
    assert_eq!((none.palette_count(), none.warnings().len(), rgb(&none)), (0, 0, vec![[7; 3]]));
}

#[test]
fn a_reference_to_no_palette_is_a_warning_and_the_image_shows_without_it() {
    let to_image = image(|writer| {
        let other = dataset(writer, "/other", &[2, 3], &[9_u8; 6], &[text("CLASS", "IMAGE")])?;
        dataset(writer, "/image", &[1, 2], &[0_u8, 1], &[reference("PALETTE", other)])
    });
    for image in [h5py("/null"), h5py("/dangling"), to_image] {
        let picture = render(&image, RenderOptions::new());
        assert_eq!((picture.samples, picture.warnings.len()), (vec![0, 1], 1));
        assert_eq!(image.palette(0).unwrap(), None);
    }
    assert_eq!(rgba_with(&h5py("/null"), RenderOptions::new().with_palette(1))[1], [0, 255, 0, 255]);
}

#[test]
fn a_fourth_component_is_alpha_unless_the_model_is_cmyk() {
    let shown = |model| {
        rgba_with(
            &raw(&[1, 1, 4], &[0_u8, 255, 55, 51], &[text("IMAGE_COLORMODEL", model)]),
            RenderOptions::new(),
        )
    };
    assert_eq!(shown("RGB"), [[0, 255, 55, 51]]);
    assert_eq!(shown("CMY"), [[255, 0, 200, 51]]);
    assert_eq!(shown("CMYK"), [[204, 0, 160, 255]]);
}

#[test]
fn booleans_are_a_bitmap() {
    assert_eq!(h5py("/mask").properties().subclass, Some(Subclass::Bitmap));
    assert_eq!(rgb(&h5py("/mask")), [[0; 3], [255; 3]]);
    assert_eq!(rgb(&h5py("/gray_mask")), [[255; 3]; 2]);
}

#[test]
fn only_a_dataset_with_the_class_has_the_role() {
    let file = file(|writer| {
        for (path, class) in
            [("/a", Value::text("PALETTE")), ("/b", Value::text("TABLE")), ("/c", Value::scalar(1))]
        {
            dataset(writer, path, &[1, 3], &RED, &[("CLASS", class)])?;
        }
        writer.create_group("/d", &GroupSpec::new().with_attribute("CLASS", Value::text("IMAGE")))
    });
    let roles = ["/a", "/b", "/c", "/d"].map(|path| Role::of(&file.object(path).unwrap()).unwrap());
    assert_eq!(roles, [Role::Palette, Role::Dataset, Role::Dataset, Role::Other]);
    assert_eq!(Image::open(&file, "/e").unwrap_err().kind(), ErrorKind::NotFound);
}
