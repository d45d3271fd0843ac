//! Every subcommand that reads a file warns, once, if that is open for writing.

use std::fs;

use crate::folder::Folder;

const LINES: [&str; 8] = [
    "ls in.h5",
    "info in.h5",
    "check in.h5",
    "export in.h5 out.pam --force",
    "export in.h5 frames --all --force",
    "import in.h5:/image in.h5:/image out.h5 --force",
    "import --exchange in.h5:/image out.h5 --force",
    "import gray.pgm out.h5 --force --palette in.h5:/palette",
];

fn folder() -> Folder {
    let folder = Folder::with_goldens(&["gray.pgm", "rgb.csv"]);
    folder.ok("import gray.pgm in.h5");
    folder.ok("palette add in.h5 rgb.csv --path /palette");
    folder
}

fn assert_each_warns(folder: &Folder, words: &str) {
    for line in LINES {
        let ran = folder.run(line);
        let warnings =
            ran.stderr.lines().filter(|it| it.starts_with("warning: in.h5: ") && it.contains(words));
        assert_eq!((ran.status, warnings.count()), (Some(0), 1), "h5img {line}: {}", ran.stderr);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_writers_lock_is_a_warning_and_a_readers_is_not() {
    let folder = folder();
    let file = fs::File::open(folder.path("in.h5")).unwrap();
    file.lock().unwrap();
    assert_each_warns(&folder, "locked it for writing");
    file.lock_shared().unwrap();
    folder.ok("ls in.h5");
}

#[test]
fn the_mark_is_a_warning_in_a_pipe_too() {
    let marked = include_bytes!("../../format/tests/data/hosts/refused-open.h5");
    let ran = Folder::new().run_with(["ls", "--all", "--crc", "-"], marked);
    assert_eq!(ran.status, Some(0));
    assert!(ran.stderr.starts_with("warning: standard input: it is marked as open"), "{}", ran.stderr);
}

#[test]
fn reading_never_keeps_a_writer_out() {
    let folder = folder();
    let file = fs::File::open(folder.path("in.h5")).unwrap();
    for _ in 0..10 {
        let mut reader = folder.command(["ls", "in.h5"]).spawn().unwrap();
        while reader.try_wait().unwrap().is_none() {
            file.try_lock().unwrap();
            file.unlock().unwrap();
        }
        assert!(reader.wait().unwrap().success());
    }
}
