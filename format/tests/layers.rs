//! The folders of `src` are layers: each may use only those before it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// From the lowest to the highest.
const LAYERS: &[&str] = &[
    "base",
    "types",
    "resources",
    "io",
    "disk",
    "parallel",
    "filter",
    "structure",
    "message",
    "object",
    "read",
    "write",
    "append",
    "record",
    "remote",
];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The Rust files under `folder`, but for those of tests.
fn source_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.ends_with("tests") {
            files.extend(source_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// The text of a file, without its comments and its closing module of tests.
fn code_of(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

/// The first name of each path that starts with `root`: `a` and `c` for `crate::{a::b, c}`.
fn names_after<'a>(root: &str, code: &'a str) -> Vec<&'a str> {
    let mut names = Vec::new();
    for rest in code.split(root).skip(1) {
        match rest.strip_prefix('{') {
            Some(group) => {
                let (group, _) = group.split_once(';').unwrap();
                names.extend(group.split(',').filter_map(|path| words(path).next()));
            }
            None => names.extend(words(rest).next()),
        }
    }
    names
}

/// The layer of each name at the crate's root: the folders, and the items that `lib.rs` exports from them.
fn layers_by_name(lib: &str) -> BTreeMap<&str, usize> {
    let mut layers: BTreeMap<_, _> = LAYERS.iter().copied().zip(0..).collect();
    for export in lib.split("\npub use ").skip(1) {
        let (path, _) = export.split_once(';').unwrap();
        let (folder, _) = path.split_once("::").unwrap();
        let (_, items) = path.rsplit_once("::").unwrap();
        if let Some(&layer) = layers.get(folder) {
            layers.extend(words(items).map(|item| (item, layer)));
        }
    }
    layers
}

#[test]
fn every_folder_is_a_layer() {
    for entry in fs::read_dir(source_folder()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(name == "lib.rs" || LAYERS.contains(&name.as_str()), "src/{name} has no place in LAYERS");
    }
}

#[test]
fn no_folder_uses_a_later_layer() {
    let lib = code_of(&source_folder().join("lib.rs"));
    let layers = layers_by_name(&lib);
    assert_eq!(layers["File"], layers["read"], "the exports of lib.rs were not understood");

    let mut faults = Vec::new();
    for (layer, folder) in LAYERS.iter().enumerate() {
        for file in source_files(&source_folder().join(folder)) {
            let code = code_of(&file);
            let file = file.strip_prefix(source_folder()).unwrap();
            let depth = file.components().count() - usize::from(file.ends_with("mod.rs"));
            let ways_to_root = ["crate::".to_owned(), "super::".repeat(depth)];
            for name in ways_to_root.iter().flat_map(|root| names_after(root, &code)) {
                if let Some(&used) = layers.get(name).filter(|&&used| used > layer) {
                    faults.push(format!(
                        "{} uses `{name}`, of the later layer {}",
                        file.display(),
                        LAYERS[used]
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
