//! Names and strings from a file stay text: on a terminal, in JSON and as the names of files.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use serde_json::Value;
use tempfile::TempDir;

use crate::command::run;
use crate::forge::*;

/// Clears the screen, sets the title, forges a line, and reverses the text; with what JSON must escape.
const NASTY: &str = "\x1b[2J\x1b]0;x\x07\r\n\u{9b}31m\u{202e}\x7f\"\\";

/// A folder with `in.h5`, whose root has the links that `build` makes.
fn folder_with(build: impl FnOnce(&mut Forge) -> Vec<Vec<u8>>) -> TempDir {
    let bytes = Forge::file(|forge| {
        let links = build(forge);
        forge.object(&[link_info(NOWHERE, NOWHERE), links.concat()])
    });
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.h5"), bytes).unwrap();
    folder
}

/// An image of one pixel.
fn pixel(forge: &mut Forge, sample: u8, more: &[Vec<u8>]) -> u64 {
    let address = forge.put(vec![sample]);
    forge.image(&[1, 1], contiguous(address, 1), more)
}

/// [`NASTY`] in every place where a file has text.
fn nasty() -> TempDir {
    folder_with(|forge| {
        let text = NASTY.as_bytes();
        let name = |start: &str| format!("{start}{NASTY}").into_bytes();
        let palette =
            forge.dataset(&[2, 3], unwritten(), &[word("CLASS", "PALETTE"), word("PAL_TYPE", NASTY)]);
        let words = [word(NASTY, NASTY), word("IMAGE_SUBCLASS", NASTY), word("IMAGE_VERSION", NASTY)];
        let image = pixel(forge, 1, &[words.concat(), references("other", &[palette])]);
        let filter = message(11, fields![[2_u8, 1], [999, text.len() as u16, 0, 0], text]);
        let tree = forge.node(1, 0, &[(chunk_key(1, 0), 0)]);
        let filtered = forge.image(&[1, 1], chunked(tree, [1, 1]), &[filter]);
        let names = forge.put(fields![text, 0_u8]);
        let heap = forge.put(fields![b"HEAP", 0_u32, text.len() as u64 + 1, NOWHERE, names]);
        let one_file = fields![1_u32, 1_u16, 1_u16, heap, 0_u64, 0_u64, 1_u64];
        let outside = forge.image(&[1, 1], unwritten(), &[message(7, one_file)]);
        let item = forge.put(text.into());
        let string = message(3, fields![0x13_u32, text.len() as u32]);
        let item = forge.object(&[message(1, space(&[])), string, contiguous(item, text.len() as u64)]);
        let stack = forge.dataset(&[1, 1, 1], unwritten(), &[]);
        let members = [link(b"image", stack), link(b"image_type", item), link(text, item)];
        let sizes = numbers("dimensions", &[1, 1, 1]);
        let exchange = forge.object(&[
            link_info(NOWHERE, NOWHERE),
            members.concat(),
            word("image_exchange_version", NASTY),
            sizes,
        ]);
        let pointer = |kind: u8, name: &[u8], target: Vec<u8>| {
            message(6, fields![[1, 8, kind, name.len() as u8], name, target.len() as u16, target])
        };
        vec![
            link(b"image", image),
            link(&name("image"), pixel(forge, 2, &[])),
            link(&name("palette"), palette),
            link(&name("damaged"), 1),
            link(b"filtered", filtered),
            link(b"outside", outside),
            link(b"image_exchange", exchange),
            pointer(1, b"soft", text.into()),
            pointer(64, b"external", fields![0_u8, text, 0_u8, text, 0_u8]),
        ]
    })
}

/// What the command printed, which must be text with no control character but the line feed.
fn printed(folder: &TempDir, line: &str) -> (String, String) {
    let output = run(folder.path(), &line.split(' ').collect::<Vec<_>>());
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).expect(line));
    let acts = |it: char| it.is_control() && it != '\n' || it == '\u{202e}';
    assert!(!out.contains(acts) && !errors.contains(acts), "{line}: {out:?} {errors:?}");
    assert!(
        !format!("{out}{errors}").lines().any(|line| line.starts_with("\\xc2\\x9b")),
        "{line}: a forged line"
    );
    (out, errors)
}

#[test]
fn no_escape_sequence_reaches_the_terminal() {
    let folder = nasty();
    let objects = ["", ":/image", ":/filtered", ":/outside", ":/soft", ":/external", ":/image_exchange"];
    let whole = ["ls in.h5 --all --crc", "check in.h5", "info in.h5:/", "export in.h5 out --all"];
    let infos = objects.map(|object| format!("info in.h5{object}"));
    let exports = objects.map(|object| format!("export in.h5{object} out.pgm"));
    for line in whole.into_iter().chain(infos.iter().chain(&exports[..6]).map(String::as_str)) {
        let (out, errors) = printed(&folder, line);
        assert!(format!("{out}{errors}").contains("\\x1b[2J"), "{line} hid the text: {out}{errors}");
    }
}

#[test]
fn json_is_valid_and_gives_the_text_back() {
    fn holds(value: &Value) -> bool {
        match value {
            Value::String(text) => text.contains(NASTY),
            Value::Array(items) => items.iter().any(holds),
            other => other.as_object().is_some_and(|members| members.values().any(holds)),
        }
    }
    let folder = nasty();
    let infos = ["info in.h5", "info in.h5:/", "info in.h5:/image", "info in.h5:/image_exchange"];
    for line in ["ls in.h5 --all --crc", "check in.h5"].into_iter().chain(infos) {
        let (out, _) = printed(&folder, &format!("{line} --json"));
        assert!(holds(&serde_json::from_str(&out).expect(line)), "{line}: {out}");
    }
}

#[test]
fn export_all_gives_each_image_a_file_of_its_own_inside_the_folder() {
    let long = "x".repeat(300);
    let names: [&[u8]; _] = [
        b"..",
        b".",
        b"",
        b"../up",
        b"../../in.h5",
        b"/rooted",
        b"..\\up",
        b"a/b",
        b"a_b",
        b"A_B",
        b"a_b_2",
        b"a\0b",
        b"-rf",
        b"NUL",
        b"c:",
        b"\xff",
        b"\xfe",
        b"stack_0000",
        b"stack_0001",
        NASTY.as_bytes(),
        long.as_bytes(),
        &long.as_bytes()[1..],
    ];
    let folder = folder_with(|forge| {
        let frames = forge.put(vec![200, 200, 201, 201]);
        let stack = link(b"stack", forge.image(&[2, 1, 2], contiguous(frames, 4), &[]));
        names
            .iter()
            .zip(0..)
            .map(|(name, sample)| link(name, pixel(forge, sample, &[])))
            .chain([stack])
            .collect()
    });
    // With --force, nothing but the choice of names keeps one image from replacing another.
    let (_, errors) = printed(&folder, "export in.h5 one/two/out --all --format pgm --force");
    assert_eq!(errors, "");

    let list = |path| fs::read_dir(folder.path().join(path)).unwrap().map(|entry| entry.unwrap());
    assert_eq!([".", "one", "one/two"].map(|path| list(path).count()), [2, 1, 1]);
    let samples = list("one/two/out").map(|entry| fs::read(entry.path()).unwrap().pop().unwrap());
    assert_eq!(samples.collect::<BTreeSet<_>>(), (0..names.len() as u8).chain([200, 201]).collect());
    let files: BTreeSet<_> =
        list("one/two/out").map(|entry| entry.file_name().into_string().unwrap().to_lowercase()).collect();
    assert_eq!(files.len(), names.len() + 2, "two differ only in case");
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_.-".contains(it);
    assert!(
        files.iter().all(|name| name.chars().all(is_plain) && !name.starts_with(['.', '-'])),
        "{files:?}"
    );
}

#[test]
fn a_name_that_is_not_utf_8_is_listed_and_exported_as_it_is_or_as_it_is_listed() {
    let folder = folder_with(|forge| {
        vec![link(b"caf\xe9", pixel(forge, 7, &[])), link(b"caf\xe8", pixel(forge, 8, &[]))]
    });
    let listing: Value = serde_json::from_str(&printed(&folder, "ls in.h5 --json").0).unwrap();
    assert_eq!(listing[1]["path"], "/caf\\xe9");
    assert!(printed(&folder, "ls in.h5").0.contains("/caf\\xe9"));
    for name in [&b"in.h5:/caf\xe9"[..], b"in.h5:/caf\\xe9"] {
        let output = run(folder.path(), &[b"export", name, b"-", b"--plain"].map(OsStr::from_bytes));
        assert_eq!(output.stdout, b"P2\n1 1\n255\n7\n");
    }
}
