//! The command on each hostile file, with little memory and time.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::cases::{self, Case};
use crate::forge::*;

/// Runs the command in `folder` with 512 MiB of address space. It must end by itself, with 0 or 1.
///
/// The timeout is there to fail a hang, and long enough for an unoptimised build on a busy machine.
pub fn run(folder: &Path, arguments: &[impl AsRef<OsStr>]) -> Output {
    let script = r#"ulimit -v 524288 && exec timeout 60 "$@" --threads 2"#;
    let mut command = Command::new("sh");
    command.args(["-c", script, "sh", env!("CARGO_BIN_EXE_h5img")]).args(arguments).current_dir(folder);
    let output = command.output().unwrap();
    let start: Vec<_> = arguments.iter().take(4).map(AsRef::as_ref).collect();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "{start:?}: {}: {errors:.2000}", output.status);
    output
}

fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into()
}

fn expect(cases: Vec<Case>) {
    for Case { name, bytes, refusal } in cases {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), bytes).unwrap();
        let member = format!("{name}:/0");
        let outputs = [
            &["ls", name, "--all", "--crc"][..],
            &["check", name],
            &["info", name, "--json"],
            &["export", &member, "out.pgm"],
            &["export", name, "out", "--all", "--format", "pgm"],
            &["preview", name, "out.png"],
            &["preview", name, "out.png", "--all"],
        ]
        .map(|arguments| run(folder.path(), arguments));
        let is_right = match refusal {
            Some(words) => outputs.iter().any(|it| !it.status.success() && text(it).contains(words)),
            None => outputs[0].status.success() && outputs[2].status.success(),
        };
        assert!(
            is_right,
            "{name}: expected {refusal:?}, got {:?}",
            outputs.map(|it| format!("{:.400}", text(&it)))
        );
    }
}

#[test]
fn loops_and_shared_subtrees_are_answered_or_refused() {
    expect(cases::loops());
}

#[test]
fn vast_sizes_are_refused() {
    expect(cases::sizes());
}

#[test]
fn objects_that_share_one_large_structure_are_answered_or_refused() {
    expect(cases::sharing());
}

fn folder_with_unwritten(count: usize, shape: &[u64]) -> tempfile::TempDir {
    let bytes = Forge::file(|forge| {
        let images: Vec<_> = (0..count).map(|_| forge.image(shape, unwritten(), &[])).collect();
        forge.group(&images)
    });
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.h5"), bytes).unwrap();
    folder
}

#[test]
fn samples_that_no_file_of_that_size_holds_are_not_written_out() {
    let folder = folder_with_unwritten(1, &[1 << 40, 1000, 1000]);
    for arguments in [&["in.h5", "out.raw"][..], &["in.h5", "out.npy"], &["in.h5", "out", "--all"]] {
        let output = run(folder.path(), &[&["export"], arguments].concat());
        assert!(!output.status.success() && text(&output).contains("--max-work"), "{}", text(&output));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
    for arguments in [
        &["export", "in.h5", "out.pgm", "--frame", ":"][..],
        &["import", "--stack", "in.h5", "out.h5"],
        &["import", "--exchange", "in.h5", "out.h5"],
    ] {
        let output = run(folder.path(), arguments);
        assert!(!output.status.success() && text(&output).contains("--max-work"), "{}", text(&output));
    }
    assert!(run(folder.path(), &["export", "in.h5", "out.raw", "--frame", "999999999999"]).status.success());
    assert_eq!(fs::read(folder.path().join("out.raw")).unwrap(), [0; 1_000_000]);
}

#[test]
fn a_vast_unwritten_exchange_stack_is_not_written_out() {
    let bytes = Forge::file(|forge| {
        let stack = forge.dataset(&[1 << 40, 1000, 1000], unwritten(), &[]);
        let sizes = numbers("dimensions", &[1000, 1000, 1 << 40]);
        let group = forge.object(&[link_info(NOWHERE, NOWHERE), link(b"image", stack), sizes]);
        forge.object(&[link_info(NOWHERE, NOWHERE), link(b"image_exchange", group)])
    });
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.h5"), bytes).unwrap();
    for output in [&["out.raw"][..], &["out.npy"], &["out.csv"], &["out", "--all"]] {
        let output = run(folder.path(), &[&["export", "in.h5"], output].concat());
        assert!(!output.status.success() && text(&output).contains(" limit of "), "{}", text(&output));
    }
    let output = run(folder.path(), &["import", "--exchange", "in.h5", "out.h5"]);
    assert!(!output.status.success() && text(&output).contains("--max-work"), "{}", text(&output));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn an_exchange_import_is_held_to_the_work_limit_only_past_one_frame_and_the_flag_raises_it() {
    let folder = folder_with_unwritten(1, &[8, 1000, 1000]);
    let imports = |output, pixels, work| {
        let arguments = ["import", "--exchange", "in.h5", output, "--max-pixels", pixels, "--max-work", work];
        run(folder.path(), &arguments).status.success()
    };
    assert!(!imports("refused.h5", "1000000", "1"));
    assert!(imports("more-work.h5", "1000000", "8M"));
    assert!(imports("more-pixels.h5", "8000000", "1"));
}

#[test]
fn the_digests_of_all_datasets_share_the_work_limit_and_the_flag_raises_it() {
    let folder = folder_with_unwritten(8, &[1000, 1000]);
    let digests = |work| {
        let output = run(folder.path(), &["ls", "in.h5", "--crc", "--max-work", work]);
        // As zlib's crc32 has it for a million zeros.
        (output.status.success(), text(&output).matches("1279cb9e").count())
    };
    assert!(matches!(digests("1"), (false, 1..8)));
    assert_eq!(digests("8M"), (true, 8));
}

#[test]
fn a_golden_cut_anywhere_is_refused() {
    for (name, bytes) in crate::goldens() {
        let folder = tempfile::tempdir().unwrap();
        let lengths: Vec<_> = (1..bytes.len()).map(|length| length.to_string()).collect();
        for (index, length) in lengths.iter().enumerate() {
            fs::write(folder.path().join(length), &bytes[..=index]).unwrap();
        }
        // Every subcommand opens a file in the same way, and this one takes many.
        let output = run(folder.path(), &[&["check".into()], &lengths[..]].concat());
        assert_eq!(text(&output).matches("the file is truncated").count(), lengths.len(), "{name}");
        let output = run(folder.path(), &["export", lengths.last().unwrap(), "out.npy"]);
        assert!(!output.status.success() && !folder.path().join("out.npy").exists(), "{name}");
    }
}
