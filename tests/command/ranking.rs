//! `h5img ls --pictures` and `h5img info --stats`.

use h5img::format::{DatasetSpec, Value};
use h5img::{SampleType, Writer};
use serde_json::json;

use crate::folder::Folder;

/// A folder with `x.h5`, in which nothing is marked. `/scan/counts` is 0 to 199, but its first ten samples are
/// its fill value.
fn unmarked() -> Folder {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::I16, &[10, 10, 2])
        .with_attribute("_FillValue", Value::scalar(-9_i16))
        .with_attribute("units", Value::text("K"));
    let counts: Vec<i16> = (0..200).map(|at| if at < 10 { -9 } else { at }).collect();
    writer.write_dataset("/scan/counts", &spec, &counts).unwrap();
    writer.write_dataset("/a/mask", &DatasetSpec::new(SampleType::U8, &[30, 20]), &[1_u8; 600]).unwrap();
    writer.write_value("/line", &Value::array(&[0.1_f32, f32::NAN])).unwrap();
    writer.write_value("/title", &Value::text("dry")).unwrap();
    writer.finish().unwrap();
    Folder::with(&[("x.h5", &bytes)])
}

#[test]
fn the_ranking_puts_the_picture_before_a_larger_mask() {
    let folder = unmarked();
    let rows = folder.ok("ls x.h5 --pictures --json").json();
    for (key, expected) in json!({
        "path": "/scan/counts", "width": 10, "height": 10, "components": 1, "frames": 2, "dtype": "int16",
        "axes": "yx.", "nodata": [-9], "units": "K",
    })
    .as_object()
    .unwrap()
    {
        assert_eq!(&rows[0][key], expected, "{key}");
    }
    assert_eq!((&rows[1]["path"], rows.as_array().unwrap().len()), (&json!("/a/mask"), 2));
    for below in ["/a", "/a/mask"] {
        assert_eq!(folder.ok(&format!("ls x.h5:{below} --pictures --json")).json(), json!([rows[1]]));
    }
    folder.fails("ls x.h5 --pictures --crc", 2, &["--crc"]);
}

#[test]
fn plain_ls_shows_the_ranking_when_nothing_is_marked_but_not_in_json() {
    let folder = unmarked();
    let ran = folder.run("ls x.h5");
    assert_eq!((ran.status, ran.text()), (Some(0), folder.ok("ls x.h5 --pictures").text()));
    let first: Vec<_> = ran.text().lines().nth(1).unwrap().split_whitespace().take(6).collect();
    assert_eq!(first, ["/scan/counts", "10", "10", "2", "int16", "yx."]);
    assert!(ran.stderr.contains("nothing is marked") && ran.stderr.contains("4 datasets"), "{}", ran.stderr);
    assert_eq!(folder.ok("ls x.h5 --json").json(), json!([]));
}

#[test]
fn statistics_leave_out_what_is_not_data() {
    let folder = unmarked();
    let stats = |name: &str| folder.ok(&format!("info {name} --stats --json")).json()["stats"].clone();
    let expected = json!({"min": 10, "max": 199, "mean": 104.5, "data_count": 190, "nodata_count": 10});
    assert_eq!((stats("x.h5:/scan/counts"), stats("x.h5")), (expected.clone(), expected));
    let line = stats("x.h5:/line");
    assert_eq!([&line["max"], &line["nodata_count"]], [&json!(0.1), &json!(1)]);
    assert!(stats("x.h5:/title")["error"].as_str().unwrap().contains("string"));
    assert!(folder.ok("info x.h5:/line --json").json().get("stats").is_none());
}

#[test]
fn damaged_samples_fail_the_statistics() {
    let folder = Folder::with_goldens(&["gray.pgm"]);
    folder.ok("import gray.pgm x.h5 --fletcher32");
    let mut bytes = folder.read("x.h5");
    let row = bytes.windows(4).position(|samples| samples == [0, 13, 26, 39]).unwrap();
    bytes[row] = 1;
    folder.write("x.h5", bytes);
    folder.fails("info x.h5 --stats", 1, &["x.h5:/image", "checksum"]);
}
