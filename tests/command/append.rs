//! `import --append` and `palette`.

use crate::folder::{COLOR, Folder, GRAY};

const RED: &[u8] = b"0 0 0\n255 0 0\n";
const BLUE: &[u8] = b"0 0 0\n0 0 255\n";
const SHOWN_RED: &str = "P3 2 1 255 0 0 0 255 0 0";
const SHOWN_BLUE: &str = "P3 2 1 255 0 0 0 0 0 255";

/// A folder in which x.h5 has /image, with the samples 0 and 1.
fn folder() -> Folder {
    let bits: &[u8] = b"P2 2 1 255 0 1\n";
    let files = [("a.pgm", GRAY), ("b.ppm", COLOR), ("bits.pgm", bits), ("red.txt", RED), ("blue.txt", BLUE)];
    let folder = Folder::with(&files);
    folder.ok("import --append bits.pgm x.h5");
    folder
}

#[track_caller]
fn refused(folder: &Folder, line: &str, status: i32, words: &[&str]) {
    let before = folder.read("x.h5");
    folder.fails(line, status, words);
    assert!(folder.read("x.h5") == before, "h5img {line}");
}

#[test]
fn images_and_an_exchange_group_join_what_is_there() {
    let folder = folder();
    folder.ok("import --append a.pgm b.ppm x.h5:/deep/down --deflate 1");
    folder.ok("import --append --exchange a.pgm a.pgm x.h5");
    folder.ok("import --append x.h5:/image x.h5:/copy");
    assert_eq!(folder.ok("export x.h5:/deep/down/b - --format ppm").stdout, COLOR);
    assert_eq!(folder.picture("x.h5:/image_exchange --frame 1"), folder.picture("x.h5:/deep/down/a"));
    for path in ["image", "copy"] {
        assert_eq!(folder.picture(&format!("x.h5:/{path}")), "P2 2 1 255 0 1");
    }
    folder.ok("check x.h5");
}

#[test]
fn each_import_into_a_group_brings_its_own_palette() {
    let folder = folder();
    folder.write("more.pgm", folder.read("bits.pgm"));
    folder.ok("import --append bits.pgm x.h5:/set/ --palette red.txt");
    folder.ok("import --append more.pgm x.h5:/set/ --palette blue.txt");
    assert_eq!([folder.picture("x.h5:/set/bits"), folder.picture("x.h5:/set/more")], [SHOWN_RED, SHOWN_BLUE]);
    refused(&folder, "import --append a.pgm x.h5:/image/ --palette red.txt", 1, &["not a group"]);
}

#[test]
fn an_append_that_fails_changes_nothing() {
    let folder = folder();
    folder.write("short.pgm", [b"P5 1000 1000 255\n".as_slice(), &[7; 900_000]].concat());
    refused(&folder, "import --append a.pgm x.h5", 1, &["x.h5:/image", "already"]);
    refused(&folder, "import --append a.pgm short.pgm x.h5", 1, &["short.pgm"]);
    refused(&folder, "import a.pgm x.h5:/new", 1, &["--append"]);
    refused(&folder, "import --append --force a.pgm x.h5:/new", 2, &["--force"]);
    refused(&folder, "import --append a.pgm -", 2, &["pipe"]);
    folder.fails("import --append a.pgm red.txt", 1, &["red.txt", "not an HDF5 file"]);
    assert_eq!(folder.read("red.txt"), RED);
}

#[test]
fn palettes_are_added_reordered_shared_and_unlinked() {
    let folder = folder();
    folder.ok("palette add x.h5 red.txt");
    folder.ok("palette add x.h5 blue.txt");
    assert_eq!(folder.paths("x.h5"), ["/image", "/image_palette", "/image_palette_1"]);
    assert_eq!([folder.picture("x.h5"), folder.picture("x.h5 --palette 1")], [SHOWN_RED, SHOWN_BLUE]);

    folder.ok("palette link x.h5 /image_palette_1 --default");
    assert_eq!([folder.picture("x.h5"), folder.picture("x.h5 --palette 1")], [SHOWN_BLUE, SHOWN_RED]);
    folder.fails("export x.h5 out.ppm --palette 2", 1, &["it has 2"]);

    folder.ok("import --append bits.pgm x.h5:/other");
    folder.ok("palette link x.h5:/other x.h5:/image_palette");
    folder.ok("palette unlink x.h5:/image /image_palette");
    folder.ok("palette unlink x.h5:/image --number 0");
    assert_eq!([folder.picture("x.h5:/image"), folder.picture("x.h5:/other")], ["P2 2 1 255 0 1", SHOWN_RED]);

    folder.ok("palette add x.h5:/other x.h5:/image_palette_1 --path /colors/blue --default");
    assert_eq!(folder.picture("x.h5:/other"), SHOWN_BLUE);
    assert!(folder.paths("x.h5").contains(&"/colors/blue".into()));
    folder.ok("check x.h5");
}

#[test]
fn a_palette_change_that_makes_no_sense_changes_nothing() {
    let folder = folder();
    folder.ok("import --append bits.pgm x.h5:/other --palette red.txt");
    folder.ok("import bits.pgm y.h5 --palette red.txt");
    refused(&folder, "palette add x.h5 red.txt", 1, &["2 images"]);
    refused(&folder, "palette add x.h5:/image red.txt --path /other", 1, &["x.h5:/other", "already"]);
    refused(&folder, "palette add x.h5:/other_palette red.txt", 1, &["not an image"]);
    refused(&folder, "palette link x.h5:/image /other", 1, &["x.h5:/other", "not a palette"]);
    refused(&folder, "palette link x.h5:/image /nothing", 1, &["no such object"]);
    refused(&folder, "palette link x.h5:/image y.h5:/image_palette", 1, &["palette add"]);
    refused(&folder, "palette unlink x.h5:/image /other_palette", 1, &["not among"]);
    refused(&folder, "palette unlink x.h5:/other --number 1", 1, &["it has 1"]);
    refused(&folder, "palette unlink x.h5:/other", 2, &["PALETTE"]);
}

#[test]
fn a_palette_that_may_not_show_is_added_with_a_warning() {
    let folder = Folder::with_goldens(&["truecolor.h5"]);
    folder.write("red.txt", RED);
    assert!(folder.run("palette add truecolor.h5 red.txt").stderr.contains("colours of its own"));
    assert_eq!(folder.ok("info truecolor.h5 --json").json()["palettes"][0]["path"], "/image_palette");

    let mut bytes = Vec::new();
    let mut writer = h5img::Writer::new(&mut bytes);
    writer.write_value("/bare", &h5img::Value::array(&[0_u8, 1]).with_shape(&[1, 2]).unwrap()).unwrap();
    writer.finish().unwrap();
    folder.write("x.h5", bytes);
    assert!(folder.run("palette add x.h5:/bare red.txt").stderr.contains("not marked as an image"));
    assert_eq!(folder.run("export x.h5 a.png").stderr, "/bare: in its own colours\n");
}
