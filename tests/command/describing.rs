//! The values that `h5img info` shows, and the links that `h5img ls` lists.

use h5img::Writer;
use h5img::format::Value;
use serde_json::json;

use crate::folder::Folder;

/// libhdf5 wrote it.
const LINKS: &[u8] = include_bytes!("../../format/tests/data/links.h5");

fn with_values(values: &[(&str, Value)]) -> Folder {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    for (path, value) in values {
        writer.write_value(path, value).unwrap();
    }
    writer.finish().unwrap();
    Folder::with(&[("x.h5", &bytes)])
}

#[test]
fn info_shows_the_value_of_one_element_or_of_strings() {
    let folder = with_values(&[
        ("/title", Value::text("dry \x1b sample")),
        ("/energy", Value::scalar(0.1_f32)),
        ("/count", Value::array(&[u64::MAX])),
        ("/names", Value::from_texts(["x", "y"], 4).unwrap()),
        ("/samples", Value::array(&[1_u8, 2])),
    ]);
    let value = |path| folder.ok(&format!("info x.h5:{path} --json")).json().get("value").cloned();
    assert_eq!(value("/title"), Some(json!("dry \x1b sample")));
    assert_eq!(value("/energy"), Some(json!(0.1)));
    assert_eq!(value("/count"), Some(json!([u64::MAX])));
    assert_eq!(value("/names"), Some(json!(["x", "y"])));
    assert_eq!(value("/samples"), None);
    assert!(folder.ok("info x.h5:/title").text().contains("\nvalue         dry \\x1b sample\n"));
}

#[test]
fn a_value_that_is_too_large_leaves_the_rest_of_the_description() {
    let folder = with_values(&[
        ("/many", Value::from_texts(["a"; 10_001], 2).unwrap()),
        ("/long", Value::text(&"a".repeat(1 << 21))),
    ]);
    for (line, cause) in [("x.h5:/many", "10001 strings"), ("x.h5:/long --max-memory 1M", "memory limit")] {
        let info = folder.ok(&format!("info {line} --json")).json();
        assert!(info["value"]["error"].as_str().unwrap().contains(cause), "{info}");
        assert_eq!(info["dtype"], "string");
    }
}

#[test]
fn ls_all_shows_an_external_link_with_its_target() {
    let folder = Folder::with(&[("x.h5", LINKS)]);
    let table = folder.ok("ls x.h5 --all");
    let rows: Vec<Vec<_>> = table.text().lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[1], ["/external", "link", "-", "-", "-", "-", "->", "other.h5:/data"]);
    assert_eq!((rows.len(), rows[2][0]), (3, "/group/seven"));
    assert!(folder.run("ls x.h5").stderr.contains("--all lists its 1 other dataset and 1 external link"));
}

#[test]
fn json_has_links_only_when_they_are_asked_for() {
    let folder = Folder::with(&[("x.h5", LINKS)]);
    assert_eq!(folder.paths("x.h5"), ["/group/seven"]);
    let rows = folder.ok("ls x.h5 --links --json").json();
    let row = |path: &str| rows.as_array().unwrap().iter().find(|row| row["path"] == path).unwrap();
    let target = json!({"file": "other.h5", "path": "/data"});
    assert_eq!(
        row("/external"),
        &json!({"path": "/external", "kind": "link", "shape": null, "dtype": null, "target": target})
    );
    assert_eq!(row("/dangling")["target"], json!({"path": "/nowhere"}));
    assert_eq!(row("/group/relative")["target"], json!({"path": "seven"}));
}
