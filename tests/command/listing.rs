//! `h5img ls`, `info` and `check`.

use h5img::format::{DatasetSpec, Value};
use h5img::{SampleType, Writer};
use serde_json::json;

use crate::folder::Folder;

/// A folder with `x.h5`, whose `/image` lacks its version.
fn mixed() -> Folder {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::U8, &[1, 9]).with_attribute("CLASS", Value::text("IMAGE"));
    writer.write_dataset("/image", &spec, b"123456789").unwrap();
    writer.write_value("/a/note", &Value::text("hello")).unwrap();
    writer.write_value("/a/wide", &Value::array(&[0x3231_u16, 0x3433])).unwrap();
    writer.finish().unwrap();
    Folder::with(&[("x.h5", &bytes)])
}

#[test]
fn ls_gives_the_standard_digest_of_little_endian_samples() {
    let rows = mixed().ok("ls x.h5 --all --crc --json").json();
    assert!(rows[0]["error"].as_str().unwrap().contains("string"));
    // The check values of "1234" and "123456789".
    assert_eq!(
        rows[1],
        json!({"path": "/a/wide", "kind": "dataset", "shape": [2], "dtype": "uint16", "crc32": "9be3e0a3"})
    );
    assert_eq!(
        rows[2],
        json!({"path": "/image", "kind": "image", "shape": [1, 9], "dtype": "uint8", "crc32": "cbf43926"})
    );
}

#[test]
fn ls_aligns_its_table_and_can_keep_to_a_group() {
    let folder = mixed();
    let table =
        "PATH    KIND   SHAPE  TYPE   STORAGE     RATIO\n/image  image  1x9    uint8  contiguous  1.00\n";
    assert_eq!(folder.ok("ls x.h5").text(), table);
    assert_eq!(folder.paths("x.h5:/a"), ["/a/note", "/a/wide"]);
    assert!(folder.run("ls x.h5:/a").stderr.contains("--all lists its 2 other datasets"));
}

#[test]
fn damage_is_listed_beside_the_rest_and_fails_the_command() {
    let folder = Folder::with_goldens(&["gray.pgm", "bitmap.pbm"]);
    folder.ok("import gray.pgm bitmap.pbm x.h5 --fletcher32");
    let mut bytes = folder.read("x.h5");
    let row = bytes.windows(4).position(|samples| samples == [0, 13, 26, 39]).unwrap();
    bytes[row] = 1;
    folder.write("x.h5", bytes);
    let rows = folder.fails("ls x.h5 --crc --json", 1, &["1 object could not be read"]).json();
    assert!(
        rows[0]["crc32"].is_string() && rows[1]["error"].as_str().unwrap().contains("checksum"),
        "{rows}"
    );
}

#[test]
fn info_shows_properties_and_palettes() {
    let folder = Folder::with_goldens(&["indexed-png.h5", "shared-palette.h5"]);
    let expected = json!({
        "path": "/image", "kind": "image", "width": 4, "height": 2, "components": 1, "frames": 1,
        "version": "1.2", "subclass": "IMAGE_INDEXED", "background": 3, "transparent": 0, "gamma": 0.45455,
        "palettes": [{"path": "/image_palette", "entries": 4, "color_model": "RGB", "dtype": "uint8"}],
        "shape": [2, 4], "dtype": "uint8", "storage": "contiguous", "stored_bytes": 8,
    });
    assert_eq!(folder.ok("info indexed-png.h5 --json").json(), expected);
    assert!(folder.ok("info indexed-png.h5").text().contains("\ngamma         0.45455\n"));
    assert_eq!(
        folder.ok("info indexed-png.h5:/image_palette --json").json()["table"][1],
        json!([230, 30, 40])
    );
    let both = folder.ok("info shared-palette.h5 --json").json();
    assert_eq!([&both[0]["palettes"][0]["path"], &both[1]["palettes"][0]["path"]], ["/palette"; 2]);
    assert_eq!(
        folder.ok("info shared-palette.h5:/ --json").json()["members"],
        json!(["bitmap", "levels", "palette"])
    );
}

#[test]
fn check_names_the_object_the_attribute_and_the_rule() {
    let folder = mixed();
    let line = folder.fails("check x.h5", 1, &[]).text().lines().next().unwrap().to_owned();
    assert!(
        line.starts_with("x.h5:/image: error: IMAGE_VERSION: found") && line.ends_with("[attribute-missing]")
    );
    let reports = folder.fails("check absent x.h5 --json", 1, &["absent"]).json();
    assert!(reports[0]["error"].is_string());
    let finding = &reports[1]["findings"][0];
    assert_eq!(
        [&finding["rule"], &finding["object"], &finding["attribute"]],
        ["attribute-missing", "/image", "IMAGE_VERSION"]
    );
}

#[test]
fn check_says_when_there_is_nothing_to_check() {
    let mut bytes = Vec::new();
    Writer::new(&mut bytes).finish().unwrap();
    assert!(Folder::with(&[("x.h5", &bytes)]).ok("check x.h5").text().contains("nothing to check"));
}
