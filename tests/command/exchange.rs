//! The exchange group, in and out.

use serde_json::json;

use crate::folder::{COLOR, Folder, GRAY};

const BRIGHT: &[u8] = b"P2 3 2 255 10 20 30 40 50 60\n";

fn frames(meta: &str) -> Folder {
    Folder::with(&[("a.pgm", GRAY), ("b.pgm", BRIGHT), ("meta.json", meta.as_bytes())])
}

fn packed(meta: &str) -> Folder {
    let folder = frames(meta);
    folder.ok("import --exchange a.pgm b.pgm --meta meta.json stack.h5");
    folder
}

#[test]
fn frames_come_back_as_pictures_and_as_a_spectrum() {
    let folder = packed(
        r#"{"position_names": ["X", "Y", "Energy"], "position_units": ["microns", "microns", "eV"],
            "positions": [[0, 1, 2], [0, 1], [280, 284.5]]}"#,
    );
    assert_eq!(folder.picture("stack.h5 --frame 1 --region 1,0,2,2"), "P2 2 2 255 20 30 50 60");
    assert_eq!(
        folder.ok("export stack.h5 - --format csv --region 0,0,2,1").text(),
        "Energy (ev),mean\n280.0,0.5\n284.5,15.0\n"
    );
    assert!(folder.ok("info stack.h5").text().contains("Energy: 2 points from 280.0 to 284.5 ev"));
    assert!(folder.run("export stack.h5 first.pgm").stderr.contains("the first of 2 frames"));
}

#[test]
fn info_prints_what_meta_takes() {
    for name in ["exchange-spectrum.h5", "exchange-stack.h5", "exchange-complex.h5"] {
        let folder = Folder::with_goldens(&[name]);
        folder.write("meta.json", folder.ok(&format!("info {name} --json")).stdout);
        folder.ok(&format!("export {name} data.npy"));
        let filters = if name.contains("stack") { "--shuffle --deflate 6" } else { "" };
        folder.ok(&format!("import --exchange --meta meta.json data.npy again.h5 {filters}"));
        folder.ok(&format!("import --exchange {name} repacked.h5 {filters}"));
        assert!(folder.read("again.h5") == folder.read(name), "{name}");
        assert!(folder.read("repacked.h5") == folder.read(name), "{name}");
    }
}

#[test]
fn meta_takes_the_groups_entry_out_of_an_array_too() {
    let folder = packed(r#"{"specimen_names": "diatom"}"#);
    folder.ok("import --append a.pgm stack.h5:/preview");
    folder.write("meta.json", folder.ok("info stack.h5 --json").json()[0].to_string());
    folder.ok("import --exchange --meta meta.json a.pgm b.pgm again.h5");
    assert_eq!(folder.ok("info again.h5 --json").json()["specimen_names"], json!(["diatom"]));
}

#[test]
fn the_metadata_reads_as_people_save_it() {
    let text = "\u{feff}{\r\n\"specimen_names\": \"5 µm\"\r\n}\r\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let latin = text.chars().skip(1).map(|it| it as u8).collect();
    for saved in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin] {
        let folder = frames("");
        assert_eq!(folder.run_with("import --exchange --meta - a.pgm a.h5".split(' '), &saved).stderr, "");
        assert_eq!(folder.ok("info a.h5 --json").json()["specimen_names"], json!(["5 µm"]));
    }
}

#[test]
fn file_names_are_recorded_unless_the_metadata_has_them() {
    let names = |folder: Folder| folder.ok("info stack.h5 --json").json()["original_filenames"].clone();
    assert_eq!(names(packed(r#"{"original_filenames": "scan 7"}"#)), json!(["scan 7"]));
    assert_eq!(names(packed(r#"{"original_filenames": []}"#)), json!(null));
    let folder = frames("");
    let inputs = ["a.pgm", "b.pgm", "stack.h5"].map(|name| folder.path(name));
    assert_eq!(
        folder.run_with(["import".into(), "--exchange".into()].into_iter().chain(inputs), b"").stderr,
        ""
    );
    assert_eq!(names(folder), json!(["a.pgm", "b.pgm"]));
}

#[test]
fn a_piped_stream_is_a_stack_and_dimensions_can_split_it() {
    let folder = frames(r#"{"dimensions": [3, 2, 2, 2], "complex_index": 3}"#);
    let stream = [GRAY, GRAY, BRIGHT, GRAY].concat();
    assert_eq!(folder.run_with("import --exchange --meta meta.json - a.h5".split(' '), &stream).stderr, "");
    assert_eq!(folder.picture("a.h5 --frame 0 --part imag"), "P2 3 2 255 10 20 30 40 50 60");
    assert_eq!(folder.ok("export a.h5 - --format raw --frame 0 --region 0,0,2,1").stdout, [0, 10, 1, 20]);
}

#[test]
fn metadata_that_does_not_fit_is_an_error_that_names_it() {
    for (meta, words) in [
        (r#"{"image_typ": "transmission"}"#, "the key \"image_typ\""),
        (r#"{"positions": [280, 290]}"#, "positions has 2 values, but the dimensions [3, 2, 2] need 7"),
        (r#"{"dimensions": [2, 3, 2]}"#, "[2, 3, 2], but the inputs are [3, 2, 2]"),
        (r#"{"position_units": ["mm", "mm", "ev"]}"#, "position_units has \"mm\""),
        ("{\n\"image_type\": \"transmission\",\n}", "line 3"),
    ] {
        frames(meta).fails(
            "import --exchange --meta meta.json a.pgm b.pgm out.h5",
            1,
            &["meta.json: ", words],
        );
    }
}

#[test]
fn a_frame_that_does_not_fit_is_an_error_that_names_it() {
    let folder = frames("");
    for (bytes, words) in [
        (&b"P2 2 3 255 1 2 3 4 5 6"[..], "it is 2x3 uint8, but the first, in a.pgm, is 3x2 uint8"),
        (b"P2 3 2 999 1 2 3 4 5 6", "it is 3x2 uint16"),
        (&[GRAY, b"P2 1 1 255 0"].concat(), "its frame 1 is 1x1"),
        (COLOR, "colour"),
        (&GRAY[..GRAY.len() - 1], ""),
    ] {
        folder.write("odd", bytes);
        folder.fails("import --exchange a.pgm odd out.h5", 1, &["error: odd: ", words]);
    }
    folder.write("dim.pgm", "P2 3 2 15 1 2 3 4 5 6");
    assert!(
        folder.run("import --exchange a.pgm dim.pgm out.h5").stderr.contains("dim.pgm: it has the maxval 15")
    );
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let folder = packed("{}");
    folder.ok("import a.pgm image.h5");
    folder.fails("import --meta meta.json a.pgm out.h5", 2, &["--exchange"]);
    folder.fails("import --exchange a.pgm out.h5:/elsewhere", 2, &["/image_exchange"]);
    folder.fails("import stack.h5 out.h5", 1, &["--exchange takes it"]);
    folder.fails("export stack.h5 out.csv --frame 0", 2, &["--frame"]);
    folder.fails("export stack.h5 out.npy --part phase", 1, &["the data is real"]);
    folder.fails("export image.h5 out.csv", 1, &["only to the exchange group"]);
    assert_eq!(folder.fails("export stack.h5 - --format npy --frame 2", 1, &["no frame 2"]).stdout, b"");
}

#[test]
fn a_name_never_becomes_a_formula() {
    for (name, heading) in [
        ("=1+1", "'=1+1 (index)"),
        (" @SUM(A1)", " '@SUM(A1) (index)"),
        ("a;-2,\"+3", "\"a;'-2,\"\"'+3 (index)\""),
        ("X-ray", "X-ray (index)"),
    ] {
        let folder = packed(&json!({"position_names": ["x", "y", name]}).to_string());
        let table = folder.ok("export stack.h5 - --format csv --region 0,0,1,1");
        assert_eq!(table.text(), format!("{heading},mean\n0,0.0\n1,10.0\n"));
    }
    let folder = packed(r#"{"position_names": ["x", "y", "\t=1\r\n=2\u001b"]}"#);
    let table = folder.ok("export stack.h5 - --format csv");
    assert_eq!(table.text().matches(char::is_control).collect::<String>(), "\n\n\n");
}

#[test]
fn a_spectrum_leaves_as_its_own_samples() {
    let folder = Folder::with_goldens(&["exchange-spectrum.h5"]);
    assert_eq!(
        folder.ok("export exchange-spectrum.h5 - --format csv").text(),
        "Energy (ev),value\n284.0,0.1\n284.1,0.4\n284.2,1.7\n284.3,0.6\n"
    );
}

#[test]
fn images_and_a_group_share_a_file() {
    let folder = packed("{}");
    folder.ok("import b.pgm stack.h5:/overview --append");
    folder.ok("import a.pgm other.h5");
    folder.ok("import --exchange a.pgm b.pgm other.h5 --append");
    folder.ok("import --exchange a.pgm other.h5 --append");
    for file in ["stack.h5", "other.h5"] {
        assert_eq!(folder.ok(&format!("check {file} --json")).json()[0]["objects_checked"], 2);
        assert_eq!(
            folder.picture(&format!("{file}:/image_exchange --frame 1")),
            "P2 3 2 255 10 20 30 40 50 60"
        );
    }
    assert_eq!(folder.ok("info stack.h5 --json").json()[0]["path"], "/image_exchange");
}
