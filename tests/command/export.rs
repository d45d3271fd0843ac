//! `h5img export`.

use h5img::format::{DatasetSpec, Value};
use h5img::{SampleType, Writer};

use crate::folder::{COLOR, Folder, GRAY, names_in};
use crate::import::array;

/// A folder with `x.h5`: `/stack` is an image of three frames of 2x2, `/plain` has no attributes.
fn stack() -> Folder {
    let (mut bytes, samples) = (Vec::new(), Vec::from_iter(0..12_u8));
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::U8, &[3, 2, 2]).with_attribute("CLASS", Value::text("IMAGE"));
    writer.write_dataset("/stack", &spec, &samples).unwrap();
    writer.write_dataset("/plain", &DatasetSpec::new(SampleType::I16, &[1, 2]), &[-2_i16, 258]).unwrap();
    writer.write_value("/note", &Value::text("hello")).unwrap();
    writer.finish().unwrap();
    Folder::with(&[("x.h5", &bytes)])
}

#[test]
fn a_warning_about_an_image_comes_once_for_all_its_frames() {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec =
        DatasetSpec::new(SampleType::U8, &[3, 1, 2]).with_attribute("DISPLAY_ORIGIN", Value::text("up"));
    writer.write_dataset("/stack", &spec, &[0_u8; 6]).unwrap();
    writer.finish().unwrap();
    let stderr = Folder::with(&[("x.h5", &bytes)]).run("export x.h5:/stack out --all").stderr;
    assert_eq!(stderr, "warning: x.h5:/stack: DISPLAY_ORIGIN is ignored: it is scalar string \"up\"\n");
}

#[test]
fn a_narrower_format_names_the_right_one_and_a_wider_one_works() {
    let folder = Folder::with_goldens(&["truecolor.h5", "bitmap.h5", "gray.h5", "alpha.h5"]);
    folder.fails("export truecolor.h5 out.pgm", 1, &["out.pgm", ".ppm"]);
    folder.fails("export gray.h5 out.pbm", 1, &[".pgm"]);
    folder.fails("export alpha.h5 out.pnm", 1, &[".pam"]);
    assert_eq!(folder.picture("bitmap.h5 --format ppm --region 0,0,2,1"), "P3 2 1 255 0 0 0 255 255 255");
}

#[test]
fn the_options_change_the_picture() {
    let folder =
        Folder::with_goldens(&["gray-12-bit.h5", "palette-yuv.h5", "float.h5", "truecolor-planes.h5"]);
    assert_eq!(folder.picture("gray-12-bit.h5 --region 1,1,2,1"), "P2 2 1 4095 899 1398");
    assert_eq!(
        folder.picture("gray-12-bit.h5 --region 0,0,3,1 --range 0,998 --depth 8"),
        "P2 3 1 255 0 128 255"
    );
    assert_eq!(folder.picture("float.h5 --range -1,1 --depth 8"), "P2 3 2 255 0 128 159 128 255 0");
    assert_eq!(folder.picture("palette-yuv.h5 --palette none"), "P2 4 2 255 0 1 2 3 3 3 1 0");
    assert_eq!(folder.picture("palette-yuv.h5 --palette 1 --region 1,0,1,1"), "P3 1 1 255 255 0 0");
    // Its first row shows at the bottom.
    assert_eq!(folder.picture("truecolor-planes.h5 --region 2,0,1,2"), "P3 1 2 255 250 128 7 0 0 255");
    folder.fails("export palette-yuv.h5 a.png --palette 2", 1, &["palette-yuv.h5:/image", "palette"]);
    folder.fails("export float.h5 a.png --region 2,0,2,1", 1, &["2,0,2,1", "3x2"]);
}

#[test]
fn a_stack_gives_one_frame_as_a_picture_and_all_as_samples() {
    let folder = stack();
    assert_eq!(folder.picture("x.h5 --frame 2"), "P2 2 2 255 8 9 10 11");
    assert!(
        folder
            .run("export x.h5 a.pgm")
            .stderr
            .starts_with("warning: x.h5:/stack: this is the first of 3 frames")
    );
    folder.fails("export x.h5 b.pgm --frame 3", 1, &["no frame 3"]);
    let samples = |options| folder.ok(&format!("export x.h5 - --format npy {options}")).stdout;
    assert_eq!(samples("--region 1,0,1,2"), array(&[3, 2, 1], SampleType::U8, &[1, 3, 5, 7, 9, 11]));
    assert_eq!(samples("--frame 1"), array(&[2, 2], SampleType::U8, &[4, 5, 6, 7]));
}

#[test]
fn any_numeric_dataset_exports_when_it_is_named() {
    let folder = stack();
    assert_eq!(folder.ok("export x.h5:/plain - --format raw").stdout, [0xfe, 0xff, 2, 1]);
    assert_eq!(folder.picture("x.h5:plain"), "P2 2 1 65535 0 65535");
    folder.fails("export x.h5:/note a.npy", 1, &["x.h5:/note", "string"]);
    folder.fails("export x.h5:/absent a.png", 1, &["x.h5", "absent", "h5img ls"]);
}

#[test]
fn without_a_path_the_choices_are_listed() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("b.ppm", COLOR)]);
    folder.ok("import a.pgm b.ppm x.h5:/g");
    folder.fails("export x.h5 out.png", 1, &["2 images", "\n  /g/a\n  /g/b\n"]);
    folder.fails("export a.pgm out.png", 1, &["a.pgm", "h5img import"]);
}

#[test]
fn a_palette_exports_as_a_row_of_its_colours() {
    let folder = Folder::with_goldens(&["palette-cmy.h5"]);
    assert_eq!(folder.picture("palette-cmy.h5:/image_palette"), "P3 4 1 255 0 0 0 255 0 0 0 255 0 0 0 255");
}

#[test]
fn all_writes_every_frame_and_replaces_nothing_unless_forced() {
    let folder = stack();
    folder.ok("export x.h5 out --all --format pgm");
    assert_eq!(names_in(&folder.path("out")), ["stack_0000.pgm", "stack_0001.pgm", "stack_0002.pgm"]);
    folder.write("out/stack_0000.pgm", "mine");
    folder.fails("export x.h5 out --all --format pgm", 1, &["stack_0000.pgm", "--force"]);
    assert_eq!(folder.read("out/stack_0000.pgm"), b"mine");
    folder.ok("export x.h5 out --all --format pgm --force");
    assert_eq!(folder.read("out/stack_0000.pgm"), b"P5\n2 2\n255\n\0\x01\x02\x03");
}

#[test]
fn all_goes_on_past_an_image_that_fails() {
    let folder = Folder::with(&[("a.ppm", COLOR), ("b.pgm", GRAY)]);
    folder.ok("import a.ppm b.pgm x.h5");
    let ran = folder.run("export x.h5 out --all --format pgm");
    assert_eq!((ran.status, names_in(&folder.path("out"))), (Some(1), vec!["b.pgm".to_owned()]));
    folder.fails("export x.h5:/a none --all --format pgm", 1, &["a.pgm", ".ppm"]);
}
