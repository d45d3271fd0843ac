//! The manual is true to the repository: the bytes of docs/walkthrough.md, and every link and source path.

use std::fs;
use std::path::{Path, PathBuf};

/// A word in backticks that starts with one of these is a path from the repository's root.
const SOURCE_FOLDERS: &[&str] =
    &[".ci/", "benches/", "examples/", "format/", "fuzz/", "releases/", "scripts/", "src/", "tests/", "web/"];
/// What a build makes, so that a fresh clone lacks it.
const BUILT: &[&str] = &["web/dist/"];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([root().join("README.md")])
        .collect()
}

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The parts of `text` that lie between a pair of `marks`.
fn between<'t>(text: &'t str, marks: &'t str) -> impl Iterator<Item = &'t str> {
    text.split(marks).skip(1).step_by(2)
}

fn link_targets(text: &str) -> impl Iterator<Item = &str> {
    text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0)
}

/// The cells of each row of the walkthrough's tables.
fn rows(page: &str) -> impl Iterator<Item = Vec<&str>> {
    page.lines().filter_map(|line| Some(line.strip_prefix("| ")?.strip_suffix(" |")?.split(" | ").collect()))
}

/// The bytes that a cell such as `89 "HDF" 0d` spells.
fn spelled_bytes(cell: &str) -> Vec<u8> {
    let bytes_of = |word: &str| match word.strip_prefix('"') {
        Some(text) => text.trim_end_matches('"').as_bytes().to_vec(),
        None => vec![u8::from_str_radix(word, 16).unwrap()],
    };
    cell.split_whitespace().flat_map(bytes_of).collect()
}

/// The name by which a link leads to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

#[test]
fn the_walkthrough_accounts_for_every_byte_of_its_file() {
    let page = prose(&root().join("docs/walkthrough.md"));
    let file = fs::read(root().join("golden/gray.h5")).unwrap();
    let mut end = 0;
    for row in rows(&page) {
        let [offset, size, bytes, meaning] = row[..] else { panic!("{row:?} lacks four cells") };
        let Ok(offset) = offset.parse::<usize>() else { continue };
        assert_eq!(offset, end, "{row:?} does not start where the row before it ends");
        end += size.parse::<usize>().unwrap();
        let field = &file[offset..end];

        let bytes = bytes.trim_matches('`');
        match bytes.strip_suffix('…') {
            Some(start) => assert!(field.starts_with(&spelled_bytes(start)), "{row:?}"),
            None => assert_eq!(field, spelled_bytes(bytes), "{row:?}"),
        }
        if let Some(number) = between(meaning, "**").next() {
            let stored = field.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
            assert_eq!(number.parse(), Ok(stored), "{row:?}");
        }
    }
    assert_eq!(end, file.len());
}

#[test]
fn the_larger_files_have_the_signatures_that_the_walkthrough_points_to() {
    let page = prose(&root().join("docs/walkthrough.md"));
    let pointers: Vec<_> = rows(&page).filter(|row| row[0].starts_with('`')).collect();
    assert!(!pointers.is_empty());
    for row in pointers {
        let signature = row[0].trim_matches('`').as_bytes();
        let file = fs::read(root().join("docs").join(link_targets(row[1]).next().unwrap())).unwrap();
        assert!(file.windows(signature.len()).any(|bytes| bytes == signature), "{row:?}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        for target in link_targets(&prose(&page)).filter(|target| !target.contains("://")) {
            let (name, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if name.is_empty() { page.clone() } else { page.parent().unwrap().join(name) };
            let is_heading = |line: &str| line.starts_with('#') && anchor(line) == heading;
            if !file.exists() || !(heading.is_empty() || prose(&file).lines().any(is_heading)) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_source_path_exists() {
    let mut missing = Vec::new();
    for page in pages() {
        for word in between(&prose(&page), "`").flat_map(str::split_whitespace) {
            let is_source = SOURCE_FOLDERS.iter().any(|folder| word.starts_with(folder));
            if is_source && !BUILT.contains(&word) && !root().join(word).exists() {
                missing.push(format!("{}: {word}", page.display()));
            }
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}
