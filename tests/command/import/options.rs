//! `--colormap`, and the warnings of options that do nothing.

use h5img::SampleType;
use serde_json::json;

use super::array;
use crate::folder::{COLOR, Folder, GRAY};

/// The published ends of viridis.
const VIRIDIS: &str = "68 1 84 253 231 37";

/// The colours of the picture that `export` makes with `arguments`.
fn colors(folder: &Folder, arguments: &str) -> String {
    folder.picture(&format!("{arguments} --depth 8")).splitn(5, ' ').last().unwrap().into()
}

#[test]
fn a_colour_map_runs_from_black_to_white_whatever_the_samples() {
    let floats = array(&[1, 2], SampleType::F32, &[-0.5_f32, 7.0].map(f32::to_ne_bytes).concat());
    for (source, entries) in [
        (&b"P2 2 1 255 0 255"[..], 256),
        (b"P2 2 1 15 0 15", 16),
        (b"P2 2 1 4095 0 4095", 4096),
        (b"P2 2 1 65535 0 65535", 65536),
        (b"P1 2 1 1 0", 2),
        (&floats, 256),
    ] {
        let folder = Folder::with(&[("in", source)]);
        folder.ok("import in a.h5 --colormap viridis");
        assert_eq!(folder.ok("check a.h5 --json").json()[0]["findings"], json!([]));
        assert_eq!(folder.ok("info a.h5 --json").json()["palettes"][0]["entries"], entries);
        assert_eq!(colors(&folder, "a.h5"), VIRIDIS, "{}", source.escape_ascii());
        folder.ok("import a.h5 b.h5 --colormap Gray_r");
        assert_eq!(colors(&folder, "b.h5"), "255 255 255 0 0 0");
        assert_eq!(colors(&folder, "b.h5 --palette 1"), VIRIDIS);
    }
    let folder = Folder::with(&[("in", b"P2 3 1 1000 200 400 800")]);
    folder.ok("import in a.h5 --colormap gray");
    assert_eq!(colors(&folder, "a.h5"), "51 51 51 102 102 102 204 204 204");
}

#[test]
fn images_of_one_range_share_a_colour_map() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("b.pgm", GRAY), ("c.pgm", b"P2 1 1 15 3")]);
    folder.ok("import a.pgm b.pgm c.pgm x.h5 --colormap magma");
    assert_eq!(folder.paths("x.h5"), ["/a", "/a_palette", "/b", "/c", "/c_palette"]);
    assert_eq!(folder.ok("info x.h5:/b --json").json()["palettes"][0]["entries"], 256);
}

#[test]
fn a_colour_map_that_cannot_apply_is_refused() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("signed.npy", &array(&[1, 2], SampleType::I8, &[255, 1]))]);
    folder.fails(
        "import signed.npy x.h5 --colormap viridis",
        1,
        &["/image", "int8", "uint8, uint16 or floats"],
    );
    folder.fails("import a.pgm x.h5 --colormap jet", 2, &["viridis, magma"]);
    folder.fails("import a.pgm x.h5 --colormap viridis --exchange", 2, &["--exchange"]);
    folder.fails("import a.pgm x.h5 --colormap viridis --indexed", 2, &["--indexed"]);
}

#[test]
fn an_option_that_does_nothing_gets_one_warning() {
    let folder = Folder::with_goldens(&["indexed.h5", "gray-12-bit.pgm", "rgb.csv"]);
    folder.write("gray", [GRAY, GRAY].concat());
    folder.write("color", COLOR);
    for (arguments, warning) in [
        ("gray --interlace plane", "gray: the interlace changes nothing"),
        ("color --indexed --interlace pixel", "color: the interlace changes nothing"),
        ("indexed.h5 --interlace plane", "indexed.h5:/image: the interlace changes nothing"),
        ("indexed.h5 --indexed", "--indexed changes nothing"),
        ("color --palette rgb.csv", "the palette changes nothing"),
        ("color --colormap viridis", "the colour map is left out"),
        ("gray --shuffle --deflate 1", "--shuffle changes nothing"),
        ("gray --shuffle --deflate 1 --exchange", "--shuffle changes nothing"),
        ("gray-12-bit.pgm --shuffle", "--shuffle saves nothing without --deflate"),
        ("gray-12-bit.pgm --shuffle --compress bitshuffle", "better without --shuffle"),
        ("gray-12-bit.pgm --shuffle --deflate 0 --exchange", "--shuffle saves nothing without --deflate"),
    ] {
        let ran = folder.run(&format!("import {arguments} x.h5 --force"));
        assert_eq!((ran.status, ran.stderr.lines().count()), (Some(0), 1), "{arguments}: {}", ran.stderr);
        assert!(ran.stderr.starts_with("warning: ") && ran.stderr.contains(warning), "{}", ran.stderr);
    }
    folder.ok("import color x.h5 --force --interlace plane");
    folder.ok("import gray-12-bit.pgm x.h5 --force --shuffle --deflate 1");
}

#[test]
fn every_subcommand_names_an_archive_of_arrays_and_a_gif() {
    let npz = [b"PK\x03\x04", &[0; 22][..], b"\x05\0\0\0a.npy"].concat();
    for (bytes, name) in [(&npz[..], "in: this is NumPy's .npz"), (b"GIF89a", "in: this is GIF")] {
        let folder = Folder::with(&[("in", bytes), ("a.pgm", GRAY)]);
        for line in [
            "import in x.h5",
            "import --exchange in x.h5",
            "import a.pgm x.h5 --palette in",
            "import --append a.pgm in",
            "export in x.png",
            "ls in",
            "info in",
            "check in",
            "palette unlink in /palette",
        ] {
            assert!(!folder.fails(line, 1, &[name]).stderr.contains("not an HDF5"), "{line}");
        }
    }
}
