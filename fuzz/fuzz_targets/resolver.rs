//! Names, one to a line, for the resolver of the command. None may open a file outside its folder.

#![no_main]

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use h5img_format::{Folder, Resolver};

const INSIDE: &[u8] = b"in";
/// Stands for the folder above the resolver's, so that absolute names can be found.
const TOP: u8 = b'@';

static FOLDERS: LazyLock<PathBuf> = LazyLock::new(|| {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/resolver");
    let _ = fs::remove_dir_all(&top);
    for folder in ["a/b", "ab"] {
        fs::create_dir_all(top.join(folder)).unwrap();
    }
    for (file, content) in [("a/f", INSIDE), ("a/b/g", INSIDE), ("s", b"secret"), ("ab/f", b"secret")] {
        fs::write(top.join(file), content).unwrap();
    }
    for (link, target) in [("a/s", "../s"), ("a/u", ".."), ("a/b/l", "../f"), ("a/o", "o"), ("i", "a")] {
        symlink(target, top.join(link)).unwrap();
    }
    top.canonicalize().unwrap()
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (folder, mut from) = (Folder::around(FOLDERS.join("a/first.h5")).unwrap(), None);
    for line in data.split(|&byte| byte == b'\n').take(8) {
        let name = match line {
            [TOP, rest @ ..] => [FOLDERS.as_os_str().as_encoded_bytes(), rest].concat(),
            _ => line.to_vec(),
        };
        match folder.find(&name, from) {
            Ok(file) => {
                assert_eq!(folder.open(file).unwrap().size().unwrap(), INSIDE.len() as u64);
                assert!(file < 2, "one file has two numbers");
                from = Some(file);
            }
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
    }
});
