//! A group's members a page at a time, and the search of paths.

use h5img::describe::{Children, PathIndex};
use h5img::{File, Value};
use serde_json::json;

use crate::files::*;

fn file() -> File<'static> {
    let layout = Layout::new().ramp("/Scan/counts", &[2, 3], &[]).value("/Scan/mass", Value::scalar(0.1_f32));
    layout.value("/Scan/title", Value::text(&"µ".repeat(300))).group("/Scan/inner", &[]).file()
}

#[test]
fn rows_come_in_pages_with_single_values() {
    let file = file();
    let children = Children::of(&file.group("/Scan").unwrap()).unwrap();
    assert_eq!((children.count(), children.position("mass"), children.position("mas")), (4, Some(2), None));
    let expected = json!([
        {"path": "/Scan/inner", "kind": "group"},
        {"path": "/Scan/mass", "kind": "dataset", "shape": [], "dtype": "float32", "value": 0.1},
    ]);
    assert_eq!(json!(children.rows(1..3).collect::<Vec<_>>()), expected);
    assert_eq!(children.rows(3..99).map(|row| row["value"].clone()).collect::<Vec<_>>(), ["µ".repeat(200)]);
    assert_eq!(children.rows(9..99).count(), 0);
}

#[test]
fn a_path_must_hold_every_word() {
    let index = PathIndex::of(&file()).unwrap();
    let found = |words| index.search(words).map(|path| path.to_text()).collect::<Vec<_>>();
    assert_eq!(found("t  scan/"), ["/Scan/counts", "/Scan/title"]);
    assert_eq!((found("").len(), found("mass title").len()), (5, 0));
}
