//! An output appears whole or not at all, and costs no other file.

use crate::folder::{COLOR, Folder, GRAY};

#[test]
fn an_existing_file_is_replaced_only_when_forced_and_only_by_a_whole_one() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("short.pgm", &GRAY[..12]), ("x.h5", b"mine")]);
    folder.fails("import a.pgm x.h5", 1, &["x.h5", "--force"]);
    folder.fails("import short.pgm x.h5 --force", 1, &["short.pgm"]);
    assert_eq!(folder.read("x.h5"), b"mine");
    folder.ok("import a.pgm x.h5 --force");
    assert_eq!(folder.paths("x.h5"), ["/image"]);
}

#[test]
fn an_input_is_never_the_output() {
    let folder = Folder::with(&[("a.pgm", GRAY), ("b.ppm", COLOR)]);
    folder.fails("import a.pgm b.ppm --force", 2, &["b.ppm"]);
    folder.ok("import a.pgm b.ppm x.h5");
    folder.fails("import x.h5:/a ./x.h5 --force", 1, &["both"]);
    folder.fails("export x.h5:/a x.h5 --format raw", 1, &["both"]);
    assert_eq!((folder.read("b.ppm"), folder.paths("x.h5").len()), (COLOR.to_vec(), 2));
}

#[test]
fn a_missing_folder_is_named() {
    Folder::with(&[("a.pgm", GRAY)]).fails("import a.pgm no/x.h5", 1, &["error: no/x.h5: "]);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::with(&[("a.pgm", &[b"P5 1000 1000 255 ", &[7; 1_000_000][..]].concat())]);
    folder.ok("import a.pgm x.h5");
    for line in ["export x.h5 -", "import a.pgm -"] {
        let mut child = folder.command(line.split(' ')).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsStr;
    use std::fs::{self, Permissions};
    use std::io::Write;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::*;

    #[test]
    fn a_full_disk_leaves_nothing() {
        let folder = Folder::with(&[("a.pgm", &[b"P5 300 300 255 ", &[7; 90_000][..]].concat())]);
        folder.ok("import a.pgm x.h5");
        for (line, output) in
            [("import a.pgm y.h5", "y.h5"), ("export x.h5 y.pgm", "y.pgm"), ("export x.h5 y.npy", "y.npy")]
        {
            let script = format!("ulimit -f 8; exec \"$0\" {line}");
            let mut shell = Command::new("sh");
            let ran = shell
                .args(["-c", &script, env!("CARGO_BIN_EXE_h5img")])
                .current_dir(folder.path(""))
                .output()
                .unwrap();
            let message = String::from_utf8(ran.stderr).unwrap();
            assert_eq!((ran.status.code(), message.lines().count()), (Some(1), 1), "{message}");
            assert!(message.starts_with(&format!("error: {output}")), "{message}");
            assert_eq!(folder.names(), ["a.pgm", "x.h5"]);
        }
    }

    #[test]
    fn an_interrupt_leaves_nothing() {
        for (name, number) in [("INT", 2), ("TERM", 15)] {
            let folder = Folder::new();
            let mut child = folder.command(["import", "-", "x.h5"]).spawn().unwrap();
            let mut input = child.stdin.take().unwrap();
            // This is more than a pipe holds, so the command is at work once it has been taken.
            input.write_all(&[b"P5 9000 9000 255 ", &vec![0; 4 << 20][..]].concat()).unwrap();
            assert_eq!(folder.names().len(), 1);
            let kill = Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status();
            assert!(kill.unwrap().success());
            assert_eq!((child.wait().unwrap().signal(), folder.names()), (Some(number), vec![]));
        }
    }

    #[test]
    fn a_replaced_file_keeps_its_links_and_permissions() {
        let folder = Folder::with(&[("a.pgm", GRAY), ("real.h5", b"old")]);
        fs::set_permissions(folder.path("real.h5"), Permissions::from_mode(0o640)).unwrap();
        symlink("real.h5", folder.path("link.h5")).unwrap();
        folder.ok("import a.pgm link.h5 --force");
        assert_eq!(folder.paths("real.h5"), ["/image"]);
        assert_eq!(fs::metadata(folder.path("real.h5")).unwrap().permissions().mode() & 0o777, 0o640);
        folder.ok("import a.pgm new.h5");
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode();
        assert_eq!(mode("new.h5"), mode("a.pgm"));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn names_need_not_be_utf_8_or_free_of_colons() {
        let folder = Folder::new();
        let run = |words: &[&[u8]]| folder.run_with(words.iter().map(|word| OsStr::from_bytes(word)), b"");
        folder.write(OsStr::from_bytes(b"caf\xe9.pgm"), GRAY);
        assert_eq!(run(&[b"import", b"caf\xe9.pgm", b"C:\\\xff.h5:/"]).status, Some(0));
        assert_eq!(run(&[b"ls", b"C:\\\xff.h5", b"--json"]).json()[0]["path"], r"/caf\xe9");
        assert_eq!(run(&[b"export", b"C:\\\xff.h5:/caf\xe9", b"-"]).stdout, GRAY);
        assert_eq!(run(&[b"export", b"C:\\\xff.h5:/caf\\xe9", b"-"]).stdout, GRAY);
    }
}
