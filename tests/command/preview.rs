//! `h5img preview`, and its rules in `export`.

use h5img::format::DatasetSpec;
use h5img::{SampleType, Value, Writer};
use serde_json::json;

use crate::folder::Folder;

/// A folder with `in.h5`, whose datasets of these shapes count up from 1000, with 1000 as their fill value.
fn folder_with(datasets: &[(&str, &[u64])]) -> Folder {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    for (path, shape) in datasets {
        let spec =
            DatasetSpec::new(SampleType::U16, shape).with_attribute("_FillValue", Value::scalar(1000_u16));
        let samples: Vec<u16> = (1000..).take(shape.iter().product::<u64>() as usize).collect();
        writer.write_dataset(path, &spec, &samples).unwrap();
    }
    writer.finish().unwrap();
    Folder::with(&[("in.h5", &bytes)])
}

#[test]
fn it_says_what_it_chose() {
    let folder = folder_with(&[("/scan/frames", &[3, 8, 10])]);
    let said = folder.run("preview in.h5 out.png").stderr;
    assert_eq!(said, "/scan/frames (cf): 10x8, frame 1 of 3, range 1080 to 1159, linear scale\n");
    assert!(folder.read("out.png").starts_with(b"\x89PNG"));
    let wanted = json!({
        "path": "/scan/frames", "width": 5, "height": 4, "frames": 3, "frame": 0,
        "range": [1001, 1079], "scale": "sqrt", "convention": "cf",
    });
    assert_eq!(
        folder.ok("preview in.h5:/scan out.pgm --frame 0 --size 5 --scale sqrt --json").json(),
        wanted
    );
    let sheet = folder.ok("preview in.h5 out.pam --all --range full --json").json();
    assert_eq!((&sheet["frame"], &sheet["range"]), (&json!(null), &json!([1001, 1239])));
}

#[test]
fn no_data_is_transparent_where_the_format_can_say_so() {
    let folder = folder_with(&[("/a", &[1, 3])]);
    let ends =
        |options: &str, end: &[u8]| folder.run(&format!("preview in.h5 - {options}")).stdout.ends_with(end);
    assert!(ends("--format pam", b"GRAYSCALE_ALPHA\nENDHDR\n\x00\x00\x00\xff\xff\xff"));
    assert!(ends("", b"P5\n3 1\n255\n\x00\x00\xff"));
    assert!(ends("--format pam --nodata none", b"GRAYSCALE\nENDHDR\n\x00\x80\xff"));
    assert!(ends("--format pam --nodata none --nodata 1002", b"\x00\xff\xff\xff\x00\x00"));
    assert!(ends("--colormap gray_r", b"P6\n3 1\n255\n\x00\x00\x00\xff\xff\xff\x00\x00\x00"));
}

#[test]
fn what_cannot_be_shown_is_refused_and_leaves_no_file() {
    let folder = folder_with(&[("/a", &[2, 8, 10]), ("/text/line", &[4])]);
    folder.fails("preview in.h5:/text out.png", 1, &["in.h5:/text", "holds no picture", "ls --all"]);
    folder.fails("preview in.h5 out.png --frame 2", 1, &["in.h5:/a", "no frame 2"]);
    folder.fails("preview in.h5 out.png --axes yx", 1, &["in.h5:/a", "[2, 8, 10]"]);
    folder.fails("preview in.h5 out.pgm --colormap turbo", 1, &["PPM"]);
    folder.fails("preview in.h5 out.png --colormap jet", 2, &["viridis"]);
    folder.fails("preview in.h5 out.jpg", 2, &[".png"]);
    folder.fails("preview in.h5 - --json", 2, &["--json"]);
    folder.fails("preview in.h5 out.png --size 0", 2, &["full"]);
    folder.fails("preview in.h5 out.png --all --frame 1", 2, &["--frame"]);
    folder.fails("export in.h5:/a out.npy --scale log", 2, &["--scale does not apply"]);
    assert!(folder.run("preview in.h5 in.h5 --format png").status != Some(0));
}

#[test]
fn export_without_a_path_takes_the_only_picture_by_the_same_rules() {
    let folder = folder_with(&[("/a", &[3, 8, 10]), ("/mask", &[8, 10])]);
    assert!(folder.run("export in.h5 exported.pam --depth 8").stderr.starts_with("/a: frame 1 of 3, range"));
    folder.ok("preview in.h5 shown.pam --json");
    assert_eq!(folder.read("exported.pam"), folder.read("shown.pam"));
    folder.ok("export in.h5 frames --all");
    assert_eq!(crate::folder::names_in(&folder.path("frames")).len(), 3);
    let two = folder_with(&[("/a", &[8, 10]), ("/b", &[8, 10])]);
    two.fails("export in.h5 out.png", 1, &["/a\n", "/b\n", "h5img preview"]);
}

#[test]
fn export_keeps_its_result_but_warns_and_its_advice_is_right() {
    let folder = folder_with(&[("/dim", &[8, 10]), ("/classes", &[8, 10, 2])]);
    let plain = folder.run("export in.h5:/dim - --plain");
    assert!(plain.text().starts_with("P2\n10 8\n65535\n1000 1001"));
    assert!(
        plain.stderr.contains("nearly flat") && plain.stderr.contains("`--range auto`"),
        "{}",
        plain.stderr
    );
    let advised = folder.picture("in.h5:/dim --range auto");
    assert!(advised.starts_with("P2 10 8 65535 0 0 840") && advised.ends_with(" 65535"), "{advised}");
    assert!(folder.run("export in.h5:/classes out.pgm").stderr.contains("a picture of 10x8; `--axes yx.`"));
    assert!(folder.picture("in.h5:/classes --axes yx. --frame 1").starts_with("P2 10 8"));
}
