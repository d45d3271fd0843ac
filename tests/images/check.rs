//! Every rule of `check`, each broken alone in a file that otherwise conforms.

use h5img::format::{ObjectId, Value};
use h5img::{File, Palette, Result, Writer, check};

use crate::files::*;

const SUBCLASSES: [&str; 4] = ["IMAGE_GRAYSCALE", "IMAGE_BITMAP", "IMAGE_TRUECOLOR", "IMAGE_INDEXED"];
const NONE: [&str; 0] = [];

/// The specification's table: a sound value, and its presence in each subclass. `?` is worth a warning.
fn table(subclass: &str) -> Vec<((&'static str, Value), char)> {
    let rows = [
        (text("CLASS", "IMAGE"), "RRRR"),
        (text("IMAGE_VERSION", "1.2"), "RRRR"),
        (text("INTERLACE_MODE", "INTERLACE_PIXEL"), "--R?"),
        (number("IMAGE_WHITE_IS_ZERO", 1_u8), "RR--"),
        (array("IMAGE_MINMAXRANGE", &[0_u8, 1]), "OO-O"),
        (number("IMAGE_BACKGROUNDINDEX", 0_u32), "OO-O"),
        (number("IMAGE_TRANSPARENCY", 0_u32), "OO-O"),
        (number("IMAGE_ASPECTRATIO", 1_u32), "OOOO"),
        (text("IMAGE_COLORMODEL", "RGB"), "--OO"),
        (number("IMAGE_GAMMACORRECTION", 2.2_f32), "--OO"),
        (text("DISPLAY_ORIGIN", "LL"), "OOOO"),
    ];
    let column = SUBCLASSES.iter().position(|name| *name == subclass).unwrap();
    rows.map(|(attribute, presence)| (attribute, presence.as_bytes()[column].into())).into()
}

/// The findings on a conforming image after `changes`, and without the attribute named `without`.
fn shaped(subclass: &str, shape: &[u64], changes: &Attributes<'_>, without: &str) -> Vec<String> {
    findings(&file(|writer| {
        let palette = Palette::rgb(&[RED])?.write(writer, "/palette")?;
        let required = table(subclass).into_iter().filter(|(_, presence)| *presence == 'R');
        let mut attributes: Vec<_> = required.map(|(attribute, _)| attribute).collect();
        attributes.extend([
            text("IMAGE_SUBCLASS", subclass),
            ("PALETTE", Value::from_references([ObjectId::from(palette)])),
        ]);
        attributes.extend_from_slice(changes);
        attributes.retain(|(name, _)| *name != without);
        dataset(writer, "/image", shape, &vec![0_u8; shape.iter().product::<u64>() as usize], &attributes)
    }))
}

fn changed(subclass: &str, changes: &Attributes<'_>, without: &str) -> Vec<String> {
    shaped(subclass, if subclass == "IMAGE_TRUECOLOR" { &[2, 2, 3] } else { &[2, 2] }, changes, without)
}

fn write_palette(
    writer: &mut Writer<'_>,
    shape: &[u64],
    changes: &Attributes<'_>,
    without: &str,
) -> Result<ObjectId> {
    let sound =
        [("CLASS", "PALETTE"), ("PAL_VERSION", "1.2"), ("PAL_COLORMODEL", "RGB"), ("PAL_TYPE", "STANDARD8")];
    let mut attributes = [&sound.map(|(name, word)| text(name, word)), changes].concat();
    attributes.retain(|(name, _)| *name != without);
    dataset(writer, "/palette", shape, &vec![0_u8; shape.iter().product::<u64>() as usize], &attributes)
}

fn palette(shape: &[u64], changes: &Attributes<'_>, without: &str) -> Vec<String> {
    findings(&file(|writer| write_palette(writer, shape, changes, without)))
}

#[test]
fn every_cell_of_the_table_is_enforced() {
    for subclass in SUBCLASSES {
        for (attribute @ (name, _), presence) in
            table(subclass).iter().map(|(attribute, presence)| (attribute, *presence))
        {
            let (with, without) = match presence {
                'R' => (None, Some("error attribute-missing")),
                '-' => (Some("error attribute-forbidden"), None),
                '?' => (Some("warning attribute-unexpected"), None),
                _ => (None, None),
            };
            let expected = |rule: Option<&str>| Vec::from_iter(rule.map(|rule| format!("{rule} {name}")));
            assert_eq!(changed(subclass, std::slice::from_ref(attribute), ""), expected(with), "{subclass}");
            assert_eq!(changed(subclass, &[], name), expected(without), "{subclass}");
        }
    }
}

#[test]
fn an_attribute_has_its_type_value_and_shape() {
    let cases = [
        (number("IMAGE_VERSION", 1.2_f32), "type"),
        (number("IMAGE_WHITE_IS_ZERO", 1_i32), "type"),
        (array("IMAGE_MINMAXRANGE", &[0_u16, 1]), "type"),
        (number("IMAGE_TRANSPARENCY", 1_u8), "type"),
        (array("PALETTE", &RED), "type"),
        (text("CLASS", "image"), "value"),
        (text("IMAGE_VERSION", "1.0"), "value"),
        (text("IMAGE_SUBCLASS", "IMAGE_SEPIA"), "value"),
        (text("DISPLAY_ORIGIN", "ul"), "value"),
        (number("IMAGE_WHITE_IS_ZERO", 2_u8), "value"),
        (array("IMAGE_MINMAXRANGE", &[1_u8, 0]), "value"),
        (("CLASS", Value::from_texts(["IMAGE"], 6).unwrap()), "shape"),
        (array("IMAGE_ASPECTRATIO", &[1_u32]), "shape"),
        (array("IMAGE_MINMAXRANGE", &[0_u8, 1, 2]), "shape"),
    ];
    for (attribute, fault) in cases {
        let expected = format!("error attribute-{fault} {}", attribute.0);
        assert_eq!(changed("IMAGE_GRAYSCALE", &[attribute], ""), [expected]);
    }
    let color = |attribute| changed("IMAGE_TRUECOLOR", &[attribute], "");
    assert_eq!(
        color(number("IMAGE_GAMMACORRECTION", 2.2_f64)),
        ["error attribute-type IMAGE_GAMMACORRECTION"]
    );
    assert_eq!(color(text("IMAGE_SUBCLASS", "IMAGE_TRUE_COLOR")), ["error attribute-value IMAGE_SUBCLASS"]);
    assert_eq!(color(text("IMAGE_COLORMODEL", "CMYK")), ["error model-components IMAGE_COLORMODEL"]);
}

#[test]
fn a_fixed_string_of_any_size_conforms_and_a_variable_one_does_not() {
    let report = check(&by_h5py()).unwrap();
    let rules = |path: &str| {
        let about = report.findings().iter().filter(|finding| finding.object().to_text() == path);
        about.map(|finding| (finding.rule(), finding.attribute().unwrap_or("-"))).collect::<Vec<_>>()
    };
    assert_eq!(rules("/padded"), []);
    assert!(rules("/variable").contains(&("attribute-type", "CLASS")));
    assert!(rules("/compound_range").contains(&("attribute-type", "IMAGE_MINMAXRANGE")));
    assert!(rules("/gray_mask").contains(&("dataset-type", "-")));
    assert!(rules("/null").contains(&("palette-reference", "PALETTE")));
}

#[test]
fn an_image_is_one_picture_in_the_shape_of_its_subclass() {
    let planar = [text("INTERLACE_MODE", "INTERLACE_PLANE")];
    let cases: [(&str, &Attributes<'_>, &[u64], bool); 10] = [
        ("IMAGE_GRAYSCALE", &[], &[2, 5, 1], true),
        ("IMAGE_GRAYSCALE", &[], &[1, 2, 5], true),
        ("IMAGE_GRAYSCALE", &[], &[2, 2, 5], false),
        ("IMAGE_INDEXED", &[], &[5], false),
        ("IMAGE_BITMAP", &[], &[], false),
        ("IMAGE_TRUECOLOR", &[], &[2, 5, 4], true),
        ("IMAGE_TRUECOLOR", &[], &[3, 2, 5], false),
        ("IMAGE_TRUECOLOR", &[], &[2, 3], false),
        ("IMAGE_TRUECOLOR", &planar, &[3, 2, 5], true),
        ("IMAGE_TRUECOLOR", &planar, &[2, 5, 3], false),
    ];
    for (subclass, changes, shape, conforms) in cases {
        let expected = Vec::from_iter((!conforms).then_some("error image-shape -"));
        assert_eq!(shaped(subclass, shape, changes, ""), expected, "{subclass} {shape:?}");
    }
}

#[test]
fn no_subclass_and_no_palette_are_only_warnings() {
    assert_eq!(changed("IMAGE_GRAYSCALE", &[], "IMAGE_SUBCLASS"), ["warning subclass-absent IMAGE_SUBCLASS"]);
    assert_eq!(changed("IMAGE_INDEXED", &[], "PALETTE"), ["warning palette-absent PALETTE"]);
    let empty = [("PALETTE", Value::from_references([None; 0]))];
    assert_eq!(changed("IMAGE_INDEXED", &empty, ""), ["warning palette-absent PALETTE"]);
    assert_eq!(changed("IMAGE_GRAYSCALE", &empty, ""), NONE);
    let unclassed = raw(&[1, 1], &[0_u8], &[text("CLASS", "IMAGE"), text("IMAGE_VERSION", "1.2")]);
    assert!(check(unclassed.dataset().file()).unwrap().conforms());
}

#[test]
fn references_are_a_list_and_each_leads_to_a_palette() {
    let null = [("PALETTE", Value::from_references([None]))];
    assert_eq!(changed("IMAGE_INDEXED", &null, ""), ["error palette-reference PALETTE"]);
    assert_eq!(found_by_h5py("/dangling", "palette-reference"), ["that reference 0 is dangling"]);
    let file = file(|writer| {
        let plain = dataset(writer, "/plain", &[1, 3], &RED, &[])?;
        let attributes = [text("CLASS", "IMAGE"), text("IMAGE_VERSION", "1.2"), reference("PALETTE", plain)];
        dataset(writer, "/image", &[1, 1], &[0_u8], &attributes)
    });
    assert_eq!(findings(&file)[..2], ["error palette-reference PALETTE", "error attribute-shape PALETTE"]);
}

#[test]
fn a_palette_has_its_attributes_and_shape() {
    assert_eq!(palette(&[2, 3], &[array("PAL_MINMAXNUMERIC", &[1_u8, 1])], ""), NONE);
    for name in ["CLASS", "PAL_VERSION", "PAL_COLORMODEL", "PAL_TYPE"] {
        assert_eq!(palette(&[2, 3], &[], name), [format!("error attribute-missing {name}")]);
    }
    let cases = [
        (text("PAL_TYPE", "DIRECTINDEX"), "error attribute-value"),
        (text("PAL_COLORMODEL", "Lab"), "error attribute-value"),
        (text("PAL_COLORMODEL", "CMYK"), "error model-components"),
        (array("PAL_MINMAXNUMERIC", &[9_u8, 1]), "error attribute-value"),
        (array("PAL_MINMAXNUMERIC", &[0_i8, 1]), "error attribute-type"),
        (reference("PAL_RANGEINDEX", None), "error attribute-forbidden"),
        (number("PAL_MINNUMERIC", 0_u8), "warning attribute-unexpected"),
        (number("PAL_MAXNUMERIC", 9_u8), "warning attribute-unexpected"),
    ];
    for (attribute, rule) in cases {
        let expected = format!("{rule} {}", attribute.0);
        assert_eq!(palette(&[2, 3], &[attribute], ""), [expected]);
    }
    for shape in [&[6][..], &[0, 3], &[1, 2, 3]] {
        assert_eq!(palette(shape, &[], ""), ["error palette-shape -"]);
    }
}

#[test]
fn a_range_index_has_one_ascending_bound_fewer_than_entries() {
    let (kind, deprecated) = (text("PAL_TYPE", "RANGEINDEX"), "warning range-index-deprecated PAL_TYPE");
    let with = |entries, bounds: Option<Value>| {
        findings(&file(|writer| {
            let id = bounds.map(|bounds| writer.write_value("/bounds", &bounds)).transpose()?;
            write_palette(writer, &[entries, 3], &[kind.clone(), reference("PAL_RANGEINDEX", id)], "")
        }))
    };
    assert_eq!(with(3, Some(Value::array(&[1, 2]))), [deprecated]);
    assert_eq!(found_by_h5py("/unbounded", "range-index-bounds"), ["a reference to no dataset"]);
    let faults = [
        with(3, Some(Value::array(&[1, 2, 3]))),
        with(3, Some(Value::array(&[2, 1]))),
        with(2, Some(Value::array(&[f32::NAN]))),
        with(2, Some(Value::from_texts(["1"], 2).unwrap())),
        with(2, None),
    ];
    for found in faults {
        assert_eq!(found, [deprecated, "error range-index-bounds PAL_RANGEINDEX"]);
    }
    assert_eq!(palette(&[2, 3], &[kind], ""), ["error attribute-missing PAL_RANGEINDEX", deprecated]);
}

#[test]
fn a_damaged_object_is_a_finding_and_the_rest_are_checked() {
    let mut bytes = bytes_of(|writer| {
        dataset(writer, "/broken", &[1, 1], &[0_u8], &[text("marker", "here")])?;
        Palette::rgb(&[RED])?.write(writer, "/sound")
    });
    let marker = bytes.windows(4).position(|window| window == b"here").unwrap();
    bytes[marker] ^= 1;
    let report = check(&File::new(bytes).unwrap()).unwrap();
    let [finding] = report.findings() else { panic!("{report:?}") };
    assert_eq!((finding.rule(), finding.object().to_text()), ("unreadable", "/broken".into()));
    assert_eq!((report.conforms(), report.objects_checked()), (false, 1));
}

#[test]
fn a_file_with_nothing_to_check_says_so() {
    let report = check(raw(&[1, 1], &[0_u8], &[]).dataset().file()).unwrap();
    assert_eq!((report.conforms(), report.objects_checked()), (true, 0));
}

#[test]
fn a_finding_is_one_harmless_line_with_all_its_parts() {
    let file = file(|writer| write_palette(writer, &[1, 3], &[text("PAL_VERSION", "\x1b[2J\n")], ""));
    assert_eq!(
        check(&file).unwrap().findings()[0].to_string(),
        "/palette: error: PAL_VERSION: found scalar string \"\\x1b[2J\\x0a\"; \
         required: a scalar fixed-length string, \"1.2\" [attribute-value]"
    );
}
