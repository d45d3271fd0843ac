//! What `import --exchange` keeps of its inputs, and `--meta` as Python writes it.

use h5img::exchange::Exchange;
use h5img::format::DatasetSpec;
use h5img::{File, SampleType, Value, Writer};
use serde_json::json;

use crate::folder::{Folder, GRAY};

/// A file whose dataset `/data` has these attributes.
fn dataset(attributes: &[(&str, Value)]) -> Vec<u8> {
    let mut spec = DatasetSpec::new(SampleType::U8, &[1, 2]);
    for (name, value) in attributes {
        spec = spec.with_attribute(name, value.clone());
    }
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let mut data = writer.begin_dataset("/data", &spec).unwrap();
    data.write_bytes(&[1, 2]).unwrap();
    data.finish().unwrap();
    writer.finish().unwrap();
    bytes
}

fn attributes(folder: &Folder, file: &str) -> serde_json::Value {
    folder.ok(&format!("check {file}"));
    folder.ok(&format!("info {file}:/image_exchange/image --json")).json()["attributes"].clone()
}

fn exposed(milliseconds: f64) -> Vec<u8> {
    dataset(&[("exposure_ms", Value::scalar(milliseconds)), ("units", Value::text("counts"))])
}

#[test]
fn a_datasets_attributes_stay_on_image() {
    let folder = Folder::with(&[("a.h5", &exposed(2.5))]);
    folder.ok("import --exchange a.h5:/data one.h5");
    folder.ok("import --exchange a.h5:/data a.h5:/data two.h5");
    folder.ok("import --exchange two.h5 repacked.h5 --deflate 1");
    for file in ["one.h5", "two.h5", "repacked.h5"] {
        assert_eq!(attributes(&folder, file), json!({"exposure_ms": 2.5, "units": "counts"}));
    }
}

#[test]
fn an_attribute_that_cannot_stay_is_named() {
    let odd = [
        ("CLASS", Value::text("PALETTE")),
        ("link", Value::from_references([None])),
        ("n", Value::scalar(1_u8)),
    ];
    let folder =
        Folder::with(&[("a.h5", &exposed(2.5)), ("b.h5", &exposed(5.0)), ("odd.h5", &dataset(&odd))]);
    let warnings = folder.run("import --exchange a.h5:/data b.h5:/data x.h5").stderr;
    assert!(warnings.contains("exposure_ms is left out") && !warnings.contains("units"), "{warnings}");
    assert_eq!(attributes(&folder, "x.h5"), json!({"units": "counts"}));

    let warnings = folder.run("import --exchange odd.h5:/data y.h5").stderr;
    assert!(warnings.contains("CLASS cannot be carried") && warnings.contains("link cannot be carried"));
    assert_eq!(attributes(&folder, "y.h5"), json!({"n": 1}));

    folder.write("a.pgm", GRAY);
    folder.ok("import --append a.pgm y.h5:/image_exchange/overview");
    assert!(
        folder.run("import --exchange y.h5:/image_exchange z.h5").stderr.contains("overview is left out")
    );
}

#[test]
fn an_image_keeps_its_own_attributes_and_is_told_of_the_specifications() {
    let folder = Folder::with_goldens(&["range-index.h5", "gray-12-bit.h5"]);
    assert!(folder.run("import --exchange range-index.h5 a.h5").stderr.contains("without its palette"));
    assert_eq!(attributes(&folder, "a.h5"), json!({"units": "m"}));
    assert!(folder.run("import --exchange gray-12-bit.h5 b.h5").stderr.contains("without its range"));
}

#[test]
fn a_pngs_transparency_and_background_are_not_lost_in_silence() {
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 2, 1).write_header().unwrap();
    writer.write_chunk(png::chunk::tRNS, &[0, 1]).unwrap();
    writer.write_chunk(png::chunk::bKGD, &[0, 2]).unwrap();
    writer.write_image_data(&[1, 2]).unwrap();
    writer.finish().unwrap();
    assert_eq!(
        Folder::with(&[("a.png", &png)]).run("import --exchange a.png a.png x.h5").stderr,
        "warning: a.png: the samples go in as they are stored, without its transparency\n\
         warning: a.png: the samples go in as they are stored, without its background\n"
    );
}

#[test]
fn the_metadata_reads_as_python_writes_it() {
    let meta = r#"{"n_dimensions": 2.0, "dimensions": [3.0, 2], "complex_index": -1.0,
        "positions": [[NaN, Infinity, -Infinity], {"start": 1, "step": 2, "count": 2.0}],
        "comment_strings": ["NaN", "a \"NaN\" \\", "-Infinity"], "n_comment_strings": 3e0, "specimen_names": NaN,
        "collection_systime": "2009-01-22T16:43:42.999999-05:00"}"#;
    let folder = Folder::with(&[("a.pgm", GRAY), ("meta.json", meta.as_bytes())]);
    folder.ok("import --exchange --meta meta.json a.pgm x.h5");
    let group = Exchange::open(&File::new(folder.read("x.h5")).unwrap()).unwrap();
    let metadata = group.metadata();
    assert_eq!(format!("{:?}", metadata.positions), "[NaN, inf, -inf, 1.0, 3.0]");
    assert_eq!(metadata.comment_strings, ["NaN", "a \"NaN\" \\", "-Infinity"]);
    assert_eq!(metadata.collection_systime.unwrap().to_string(), "2009-01-22 16:43:42 UTC-5");
    assert!(metadata.specimen_names.is_empty());

    folder.write("again.json", folder.ok("info x.h5 --json").stdout);
    folder.ok("import --exchange --meta again.json a.pgm again.h5");
    assert!(folder.read("again.h5") == folder.read("x.h5"));
}

#[test]
fn a_number_that_cannot_be_meant_is_refused_with_its_key_and_line() {
    for (meta, words) in [
        (
            "{\"positions\": [[NaN],\n{\"start\": 0, \"step\": 1, \"count\": 4.5}]}",
            ["positions: 4.5", "line 2"],
        ),
        (r#"{"dimensions": [3, -2.0]}"#, ["dimensions: -2", "line 1"]),
        (r#"{"dimensions": [3, NaN]}"#, ["dimensions: NaN", "line 1"]),
        (r#"{"positions": ["1.5"]}"#, ["positions: invalid type", "line 1"]),
        (
            r#"{"positions": [{"start": NaN, "step": 1, "count": 3}]}"#,
            ["start is not a finite number", "line 1"],
        ),
        (r#"{"positions": [{"start": 0, "start": 1}]}"#, ["start is given twice", "line 1"]),
    ] {
        let folder = Folder::with(&[("a.pgm", GRAY), ("meta.json", meta.as_bytes())]);
        folder.fails("import --exchange --meta meta.json a.pgm x.h5", 1, &words);
    }
}
