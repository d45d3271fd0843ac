//! `h5img import`.

mod folders;
mod growing;
mod options;
mod stacks;
mod tables;

use h5img::format::ElementType;
use h5img::{SampleType, npy};
use serde_json::json;

use crate::folder::{COLOR, Folder, GRAY};

pub fn array(shape: &[u64], sample: SampleType, bytes: &[u8]) -> Vec<u8> {
    let mut writer = npy::Writer::new(Vec::new(), shape, ElementType::Number(sample)).unwrap();
    writer.write_bytes(bytes).unwrap();
    writer.finish().unwrap()
}

#[test]
fn pnm_comes_back_byte_for_byte() {
    let deep = b"P6\n1 1\n1000\n\x03\xe8\x00\x01\x02\x00";
    for source in [GRAY, COLOR, deep, b"P4\n9 1\n\xa5\x80", b"P5\n2 1\n1\n\x00\x01"] {
        for storage in ["", "--deflate 6 --shuffle --fletcher32 --chunk 2,1 --interlace plane"] {
            let folder = Folder::with(&[("in", source)]);
            assert_eq!(folder.run(&format!("import in out.h5 {storage}")).status, Some(0));
            assert_eq!(folder.ok("export out.h5 -").stdout, source);
        }
    }
}

#[test]
fn images_are_named_by_the_path_or_after_their_files() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("b.1.ppm", COLOR), ("two.pnm", &[GRAY, COLOR].concat())]);
    for (arguments, paths) in [
        ("a.pgm x.h5", &["/image"][..]),
        ("a.pgm x.h5:/p/q", &["/p/q"]),
        ("a.pgm x.h5:/p/", &["/p/a"]),
        ("a.pgm b.1.ppm x.h5", &["/a", "/b.1"]),
        ("a.pgm b.1.ppm x.h5:/p", &["/p/a", "/p/b.1"]),
        ("two.pnm x.h5", &["/image", "/image_0001"]),
        ("a.pgm two.pnm x.h5", &["/a", "/two", "/two_0001"]),
    ] {
        folder.ok(&format!("import {arguments} --force"));
        assert_eq!(folder.paths("x.h5"), paths, "{arguments}");
    }
}

#[test]
fn two_files_of_one_name_both_arrive_with_a_warning() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("a.ppm", COLOR)]);
    assert_eq!(
        folder.run("import a.pgm a.ppm x.h5").stderr,
        "warning: a.ppm: it goes to /a_2, since /a is taken\n"
    );
    assert_eq!(folder.ok("export x.h5:/a_2 -").stdout, COLOR);
}

#[test]
fn pipes_work_in_both_directions() {
    let folder = Folder::new();
    let file = folder.run_with(["import", "-", "-:/a/b", "--indexed"], COLOR).stdout;
    assert_eq!(folder.run_with(["export", "-:/a/b", "-"], &file).stdout, COLOR);
    assert_eq!(folder.run_with(["ls", "-", "--json"], &file).json()[1]["path"], "/a/b_palette");
    assert!(folder.names().is_empty());
}

#[test]
fn a_bad_input_gives_one_line_that_names_it_and_no_file() {
    let png = std::fs::read(crate::folder::golden_folder().join("indexed-png.png")).unwrap();
    for (bytes, cause) in [
        (&GRAY[..GRAY.len() - 1], "truncated"),
        (b"P2 1 1 7 8", "maxval"),
        (b"", "empty"),
        (b"Dear Sir", "nor is it PBM"),
        (b"\xff\xd8\xff\xe0", "the JPEG is truncated"),
        (b"\x0e\x03\x13\x01", "HDF4"),
        (&png[..png.len() - 20], "truncated"),
        (&array(&[2], SampleType::U8, &[1, 2]), "two dimensions"),
    ] {
        let folder = Folder::with(&[("good", GRAY), ("bad", bytes)]);
        let ran = folder.fails("import good bad out.h5", 1, &["error: bad: ", cause]);
        assert_eq!(ran.stderr.lines().count(), 1);
    }
    Folder::new().fails("import absent out.h5", 1, &["error: absent: "]);
}

#[test]
fn a_limit_names_the_flag_that_raises_it() {
    let folder = Folder::with(&[("a.pgm", GRAY)]);
    folder.fails("import a.pgm a.h5 --max-pixels 5", 1, &["a.pgm", "--max-pixels"]);
    folder.fails("import a.pgm a.h5 --max-memory 8", 1, &["a.pgm", "--max-memory"]);
    folder.ok("import a.pgm a.h5 --max-pixels 6 --max-memory 1MiB");
}

#[test]
fn an_array_becomes_colour_or_frames_by_its_last_dimension() {
    let (color, stack) =
        (array(&[1, 2, 3], SampleType::U8, &[1; 6]), array(&[3, 1, 2], SampleType::I8, &[1, 2, 3, 4, 5, 6]));
    let folder = Folder::with(&[("color.npy", &color), ("stack.npy", &stack)]);
    folder.ok("import color.npy stack.npy x.h5");
    assert_eq!(folder.paths("x.h5"), ["/color", "/stack", "/stack_0001", "/stack_0002"]);
    assert_eq!(folder.ok("info x.h5:/color --json").json()["subclass"], "IMAGE_TRUECOLOR");
    assert_eq!(folder.ok("export x.h5:/stack_0002 - --format raw").stdout, [5, 6]);
}

#[test]
fn a_palette_reads_from_each_kind_of_file() {
    let folder = Folder::with(&[("a.pgm", b"P2 2 1 255 1 0")]);
    let fractions: Vec<u8> =
        [1.0_f32, 0.0, 0.0, 1.0, 0.0, 128.0 / 255.0, 1.0, 1.0].map(f32::to_ne_bytes).concat();
    folder.write("first", COLOR);
    folder.ok("import a.pgm old.h5 --palette first");
    for (name, bytes) in [
        ("p", COLOR),
        ("p", b"\xef\xbb\xbfRed;Green;Blue\r\n255;0;0\r\n;;\r\n0;128;255\r\n"),
        ("p", b"1 0 0\n0 0.502 1\n"),
        ("p", b"65535,0,0\n0,32896,65535\n"),
        ("p", b"255.0 0 0\n0 127.9 255\n"),
        ("p", b"r,g,b,a\n255,0,0,255\n0,128,255,255\n"),
        ("p", &array(&[2, 4], SampleType::F32, &fractions)),
        ("old.h5:/image_palette", b""),
    ] {
        folder.write("p", bytes);
        folder.ok(&format!("import a.pgm x.h5 --force --palette {name}"));
        assert_eq!(
            folder.picture("x.h5 --depth 8"),
            "P3 2 1 255 0 128 255 255 0 0",
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn a_table_that_is_no_palette_is_refused() {
    for (table, cause) in
        [("9 2 3 255\n4 5 6 10\n", "fourth column"), ("0 0 -1\n", "-1"), ("1 2 3\n4 5\n", "line 2")]
    {
        let folder = Folder::with(&[("a.pgm", GRAY), ("p.txt", table.as_bytes())]);
        folder.fails("import a.pgm x.h5 --palette p.txt", 1, &["p.txt", cause]);
    }
}

#[test]
fn a_dataset_keeps_its_palette_and_attributes_when_it_is_recompressed() {
    let folder = Folder::with_goldens(&["range-index.h5"]);
    folder.ok("import range-index.h5 new.h5 --deflate 9");
    let info = folder.ok("info new.h5 --json").json();
    assert_eq!(info["attributes"], json!({"units": "m"}));
    assert_eq!(info["palettes"][0]["range_index"], json!([0.0, 100.0, 1000.0]));
    assert_eq!(info["filters"], json!([{"id": 1, "name": "deflate", "parameters": [9]}]));
    assert_eq!(folder.picture("new.h5"), folder.picture("range-index.h5"));
}

#[test]
fn a_dataset_is_indexed_only_if_nothing_is_lost() {
    let folder = Folder::with_goldens(&["truecolor-10-bit.h5", "float.h5", "truecolor-ycbcr.h5"]);
    folder.ok("import truecolor-10-bit.h5 x.h5 --indexed");
    assert_eq!(folder.ok("export x.h5:/image_palette - --format raw").stdout.len(), 4 * 3 * 2);
    assert_eq!(folder.picture("x.h5 --depth 16"), folder.picture("truecolor-10-bit.h5 --depth 16"));
    folder.fails("import float.h5 y.h5 --indexed", 1, &["float.h5:/image", "without loss"]);
    folder.fails("import truecolor-ycbcr.h5 y.h5 --indexed", 1, &["without loss"]);
}

#[test]
fn too_many_colours_are_not_indexed() {
    let pixels = (0..65_537_u32).flat_map(|color| color.to_le_bytes().into_iter().take(3));
    let folder =
        Folder::with(&[("a.ppm", &b"P6 65537 1 255 ".iter().copied().chain(pixels).collect::<Vec<_>>())]);
    folder.fails("import a.ppm a.h5 --indexed", 1, &["a.ppm", "65,536"]);
}
