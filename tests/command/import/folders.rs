//! A folder as an input.

use std::fs;

use crate::folder::Folder;

/// A picture of one pixel.
fn pixel(value: u8) -> Vec<u8> {
    [b"P5 1 1 255\n".as_slice(), &[value]].concat()
}

/// `scan` holds frames 1, 2 and 10, and these files.
fn scan(others: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("scan")).unwrap();
    [10, 2, 1].into_iter().for_each(|number| folder.write(format!("scan/f{number}.pgm"), pixel(number)));
    others.iter().for_each(|(name, bytes)| folder.write(format!("scan/{name}"), bytes));
    folder
}

fn samples(folder: &Folder, name: &str) -> Vec<u8> {
    folder.ok(&format!("export {name} - --format raw")).stdout
}

#[test]
fn its_pictures_go_in_counting_order_among_the_other_inputs() {
    let folder = scan(&[("F3.PGM", &pixel(3)), ("f4", &pixel(4))]);
    folder.write("dark.pgm", pixel(0));
    folder.ok("import --exchange dark.pgm scan/ dark.pgm x.h5");
    assert_eq!(samples(&folder, "x.h5"), [0, 1, 2, 3, 4, 10, 0]);
    folder.ok("import --exchange scan y.h5");
    let names = folder.ok("info y.h5 --json").json()["original_filenames"].clone();
    assert_eq!(names, serde_json::json!(["f1.pgm", "f2.pgm", "F3.PGM", "f4", "f10.pgm"]));
}

#[test]
fn images_are_named_after_their_files_even_if_there_is_one() {
    let folder = scan(&[]);
    folder.ok("import scan x.h5:/all");
    assert_eq!(folder.paths("x.h5"), ["/all/f1", "/all/f10", "/all/f2"]);
    ["scan/f1.pgm", "scan/f2.pgm"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    folder.ok("import scan y.h5:/all");
    assert_eq!(folder.paths("y.h5"), ["/all/f10"]);
}

#[test]
fn what_systems_leave_there_and_the_commands_own_files_need_no_word() {
    let folder = scan(&[
        ("._f1.pgm", b"\0\x05\x16\x07\0\x02\0\0Mac OS X"),
        (".DS_Store", b"\0\0\0\x01Bud1"),
        ("Thumbs.db", b"\xd0\xcf\x11\xe0"),
        ("Desktop.ini", b"[.ShellClassInfo]"),
        ("meta.json", b"{}"),
    ]);
    fs::create_dir(folder.path("scan/.git")).unwrap();
    for _ in 0..2 {
        folder.ok("import --exchange --force --meta scan/meta.json scan ./scan/../scan/x.h5");
        assert_eq!(samples(&folder, "scan/x.h5"), [1, 2, 10]);
    }
}

#[test]
fn all_else_that_is_left_out_is_named() {
    let folder = scan(&[
        (".f5.pgm", &pixel(5)),
        ("f2.pgm~", &pixel(6)),
        ("f11.pgm.part", &pixel(7)),
        ("notes.txt", b"P1 is the first sample"),
        ("log.csv", b"time,dose"),
        ("f3.gif", b"GIF89a"),
    ]);
    fs::create_dir(folder.path("scan/dark.pgm")).unwrap();
    folder.ok("import scan/f1.pgm scan/old.h5");
    let ran = folder.run("import --exchange scan x.h5");
    assert_eq!(samples(&folder, "x.h5"), [1, 2, 10]);
    for name in [".f5.pgm", "f2.pgm~", "f11.pgm.part", "notes.txt", "log.csv", "f3.gif", "dark.pgm", "old.h5"]
    {
        let names_it = |line: &str| line.starts_with("warning: scan: left out ") && line.contains(name);
        assert!(ran.stderr.lines().any(names_it), "{name}: {}", ran.stderr);
    }
    assert!(ran.stderr.contains("giftopnm"), "{}", ran.stderr);
}

#[test]
fn a_frame_that_cannot_be_read_stops_the_import() {
    scan(&[("f3.pgm", b"")]).fails("import --exchange scan x.h5", 1, &["f3.pgm", "empty"]);
    scan(&[("f3.png", b"<html>")]).fails("import scan x.h5", 1, &["f3.png"]);
}

#[test]
fn a_picture_in_two_formats_is_pointed_out() {
    let ran = scan(&[("f2.pnm", &pixel(2))]).run("import --exchange scan x.h5");
    assert!(ran.stderr.contains("f2.pgm and f2.pnm"), "{}", ran.stderr);
}

#[test]
fn a_folder_without_pictures_is_an_error_that_says_what_it_has() {
    let folder = Folder::new();
    fs::create_dir(folder.path("scan")).unwrap();
    folder.fails("import scan x.h5", 1, &["scan: the folder holds no pictures"]);
    (0..8).for_each(|number| folder.write(format!("scan/f{number}.cbf"), "###CBF"));
    folder.fails("import scan x.h5", 1, &["no pictures", "f0.cbf, f1.cbf", "f4.cbf and 3 more"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_nothing_but_a_file_is_opened() {
    use std::os::unix::{fs::symlink, net::UnixListener};

    let folder = scan(&[]);
    symlink("f1.pgm", folder.path("scan/f20.pgm")).unwrap();
    let _socket = UnixListener::bind(folder.path("scan/camera.pgm")).unwrap();
    assert!(folder.run("import --exchange scan x.h5").stderr.contains("camera.pgm: not a regular file"));
    assert_eq!(samples(&folder, "x.h5"), [1, 2, 10, 1]);
    symlink("gone.pgm", folder.path("scan/f21.pgm")).unwrap();
    folder.fails("import --exchange scan y.h5", 1, &["f21.pgm"]);
}
