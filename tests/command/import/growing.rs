//! `import --stack`, and adding frames. libhdf5 judges the files in `tests/judges`.

use h5img::SampleType;
use serde_json::json;

use super::array;
use crate::folder::{COLOR, Folder, GRAY};

const GRAY_SAMPLES: [u8; 6] = [0, 1, 2, 3, 4, 255];

fn folder() -> Folder {
    Folder::with(&[("a.pgm", GRAY), ("b.pgm", b"P2 3 2 255 10 20 30 40 50 60"), ("c.ppm", COLOR)])
}

#[test]
fn a_stack_grows_and_is_a_plain_array() {
    let folder = folder();
    folder.ok("import --stack a.pgm x.h5");
    folder.ok("import --stack --append b.pgm a.pgm x.h5");
    let samples = [GRAY_SAMPLES, [10, 20, 30, 40, 50, 60], GRAY_SAMPLES].concat();
    assert_eq!(
        folder.ok("export x.h5:/image - --format npy").stdout,
        array(&[3, 2, 3], SampleType::U8, &samples)
    );
    assert_eq!(folder.picture("x.h5:/image --frame 1"), "P2 3 2 255 10 20 30 40 50 60");
    assert_eq!(folder.ok("info x.h5:/image --json").json()["attributes"], json!({"interpretation": "image"}));
}

#[test]
fn a_stack_joins_a_file_or_goes_into_a_pipe() {
    let folder = folder();
    folder.write("x.h5", folder.ok("import --stack a.pgm b.pgm -:/gray").stdout);
    folder.ok("import --stack --append c.ppm c.ppm x.h5:/colour/");
    assert_eq!(folder.paths("x.h5"), ["/colour/image", "/gray"]);
    assert_eq!(folder.ok("export x.h5:/colour/image - --frame :").stdout, [COLOR, COLOR].concat());
}

#[test]
fn the_bytes_are_the_same_for_any_number_of_threads() {
    let frame = |seed: u32| (0..300_000).map(move |index: u32| (index.wrapping_mul(index ^ seed) >> 9) as u8);
    let samples: Vec<u8> = (0..20).flat_map(frame).collect();
    let folder = Folder::with(&[("a.npy", &array(&[20, 500, 600], SampleType::U8, &samples))]);
    let import =
        |threads| folder.ok(&format!("import --stack a.npy - --compress lz4 --threads {threads}")).stdout;
    assert!(import(1) == import(3));
}

#[test]
fn how_the_samples_show_is_kept_and_a_difference_is_told_once() {
    let folder = Folder::with(&[("a.pgm", b"P2 1 1 4095 7"), ("b.pgm", b"P2 1 1 1023 7  P2 1 1 1023 8")]);
    let warnings = folder.run("import --stack a.pgm b.pgm b.pgm x.h5").stderr;
    assert!(warnings.starts_with("warning: b.pgm: ") && warnings.contains("IMAGE_MINMAXRANGE"), "{warnings}");
    assert_eq!(warnings.lines().count(), 1);
    assert_eq!(folder.picture("x.h5:/image --frame 2"), "P2 1 1 4095 8");
}

#[test]
fn options_that_change_nothing_get_a_warning() {
    let folder = folder();
    assert!(folder.run("import --stack a.pgm x.h5 --chunk 2,1").stderr.contains("whole rows"));
    assert!(folder.run("import --stack --append a.pgm x.h5 --deflate 1").stderr.contains("keeps its own"));
    assert!(folder.run("import --stack a.pgm y.h5 --shuffle").stderr.contains("only one byte"));
}

#[test]
fn what_makes_no_stack_is_refused() {
    let folder = folder();
    folder.write("line.npy", array(&[3], SampleType::U8, &[1, 2, 3]));
    folder.write("none.npy", array(&[0, 2, 2], SampleType::U8, &[]));
    folder.fails("import --stack line.npy x.h5", 1, &["line.npy", "two dimensions", "--exchange"]);
    folder.fails("import --stack none.npy x.h5", 1, &["none.npy", "no samples"]);
    folder.fails("import --stack a.pgm c.ppm x.h5", 1, &["c.ppm", "2x1 colour uint8", "3x2 uint8"]);
    folder.ok("import --exchange a.pgm b.pgm x.h5");
    folder.fails("import --stack --append a.pgm x.h5:/image_exchange", 1, &["exchange group"]);
    folder.fails("import --stack --append a.pgm x.h5:/image_exchange/image", 1, &["exchange group"]);
    folder.fails("import --exchange --append a.pgm x.h5 --positions 1", 1, &["no positions"]);
}

#[test]
fn options_that_cannot_apply_are_bad_usage() {
    let folder = folder();
    for options in [
        "--live",
        "--positions 1",
        "--stack --exchange",
        "--stack --indexed",
        "--stack --positions 1,,2",
        "--stack --positions 1,nan",
        "--stack --positions start=1",
        "--stack --positions start=1,step=2,3",
    ] {
        folder.fails(&format!("import a.pgm x.h5 {options}"), 2, &[]);
    }
    folder.fails("import --stack --live a.pgm -", 2, &["--live"]);
}
