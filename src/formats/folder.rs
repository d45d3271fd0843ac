//! The pictures in a folder, in counting order.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cmp::Ordering;
use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use h5img_format::{Error, ErrorKind, File, Reason, Result, error};

use super::InputFormat;

/// What file managers leave in a folder of pictures.
const SYSTEM_FILES: [&str; 4] = ["Thumbs.db", "ehthumbs.db", "desktop.ini", "Icon\r"];
/// The extensions of notes, which may start as a PNM file does, and of copies and unfinished downloads.
const NOT_FRAMES: [&str; 10] =
    ["txt", "md", "log", "bak", "old", "orig", "tmp", "part", "partial", "crdownload"];
/// A warning names no more files than this.
const MOST_NAMES: usize = 5;

/// The files of a folder that hold pictures, in counting order: `f2` comes before `f10`.
///
/// A file counts if it has the extension of an [`InputFormat`], so that a damaged frame fails when it is read,
/// or else if its content is in one. Whatever is left out is named in a warning, but for what a file manager
/// or another program hides there. No file stays open.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let scan = folder.path();
/// for name in ["f10.pgm", "f2.pgm", ".DS_Store"] {
///     std::fs::write(scan.join(name), "")?;
/// }
/// let found = h5img::formats::Folder::read(scan, &[])?;
/// assert_eq!(found.pictures(), [scan.join("f2.pgm"), scan.join("f10.pgm")]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Folder {
    pictures: Vec<PathBuf>,
    warnings: Vec<String>,
}

/// What becomes of an entry of a folder.
enum Verdict {
    Take,
    /// It is no picture, and nobody would miss it.
    Ignore,
    /// With the reason.
    LeaveOut(String),
}

impl Folder {
    /// Lists the folder at `path`, but not its subfolders, nor the files `except`, such as the one that is about
    /// to be written. A folder without a picture is an error.
    pub fn read(path: impl AsRef<Path>, except: &[&Path]) -> Result<Self> {
        let path = path.as_ref();
        Self::list(path, except).map_err(|error| error.in_file(path.display()))
    }

    fn list(folder: &Path, except: &[&Path]) -> Result<Self> {
        let real_folder = folder.canonicalize()?;
        let except: Vec<_> = except.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let mut names = Vec::new();
        for entry in fs::read_dir(folder)? {
            names.push(entry?.file_name());
        }
        names.retain(|name| !except.contains(&real_folder.join(name)));
        names.sort_unstable_by(|one, other| counting_order(one.as_ref(), other.as_ref()));

        let (mut pictures, mut left_out) = (Vec::new(), BTreeMap::<String, Vec<&OsStr>>::new());
        for name in &names {
            let path = folder.join(name);
            match judge(&path, name) {
                Verdict::Take => pictures.push(path),
                Verdict::Ignore => {}
                Verdict::LeaveOut(reason) => left_out.entry(reason).or_default().push(name),
            }
        }
        let warning =
            |(reason, names): (&String, &Vec<&OsStr>)| format!("left out {}: {reason}", listed(names));
        let mut warnings: Vec<_> = left_out.iter().map(warning).collect();
        if pictures.is_empty() {
            let others: String = warnings.iter().map(|warning| format!("; {warning}")).collect();
            return Err(error!(InvalidRequest, "the folder holds no pictures{others}"));
        }
        warnings.extend(twins(&pictures));
        Ok(Self { pictures, warnings })
    }

    /// The path of each file, which starts with that of the folder. There is at least one.
    pub fn pictures(&self) -> &[PathBuf] {
        &self.pictures
    }

    /// What was left out, and why.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn judge(path: &Path, name: &OsStr) -> Verdict {
    let leave_out = |reason: &str| Verdict::LeaveOut(reason.into());
    let is_hidden = name.as_encoded_bytes().starts_with(b".")
        || SYSTEM_FILES.iter().any(|it| name.eq_ignore_ascii_case(it));
    let has_extension = !is_hidden && InputFormat::for_path(path).is_some();
    let format = match fs::metadata(path) {
        Ok(found) if found.is_file() && has_extension => return Verdict::Take,
        Ok(found) if found.is_file() => start_of(path).and_then(|start| format_of(&start)),
        _ if is_hidden => return Verdict::Ignore,
        Ok(found) if found.is_dir() => return leave_out("subfolders are not searched"),
        // Opening a named pipe would wait for its writer.
        Ok(_) => return leave_out("not a regular file"),
        Err(_) if has_extension => return Verdict::Take,
        Err(error) => Err(error.into()),
    };
    let is_not_frame = |ending: &OsStr| NOT_FRAMES.iter().any(|it| ending.eq_ignore_ascii_case(it));
    let is_copy = name.as_encoded_bytes().ends_with(b"~") || path.extension().is_some_and(is_not_frame);
    match format {
        Ok(()) if is_hidden => leave_out("a hidden picture"),
        Ok(()) if is_copy => leave_out("a picture, but named as a note, a backup or an unfinished copy"),
        Ok(()) => Verdict::Take,
        Err(_) if is_hidden => Verdict::Ignore,
        Err(error) => Verdict::LeaveOut(error.message().to_string()),
    }
}

fn start_of(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    fs::File::open(path)?.take(InputFormat::START_BYTES as u64).read_to_end(&mut start)?;
    Ok(start)
}

/// Fails unless `start` is that of a picture, with a short account of what it is.
fn format_of(start: &[u8]) -> Result<()> {
    let instead = |message: &str| Error::new(ErrorKind::WrongFormat, message);
    match InputFormat::of(start) {
        Ok(_) => Ok(()),
        Err(error) if error.reason() == Some(Reason::OtherFormat) => Err(error),
        Err(_) => Err(match File::new(start) {
            Err(error) if start.is_empty() || error.kind() == ErrorKind::WrongFormat => {
                instead("not a picture in a format that is read")
            }
            _ => instead("HDF5 is read only if it is named"),
        }),
    }
}

fn listed(names: &[&OsStr]) -> String {
    let first: Vec<_> = names.iter().take(MOST_NAMES).map(|name| name.to_string_lossy()).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// The warning for a folder that seems to hold its pictures twice, in two formats.
fn twins(pictures: &[PathBuf]) -> Option<String> {
    pictures.iter().zip(pictures.iter().skip(1)).find_map(|(one, other)| {
        let are_twins = one.file_stem() == other.file_stem() && InputFormat::for_path(one).is_some();
        let (one, other) = (one.file_name()?.display(), other.file_name()?.display());
        are_twins.then(|| format!("{one} and {other} differ only in their extensions, and both are taken"))
    })
}

/// Orders by the names without their extensions first, so that `scan.png` precedes `scan (2).png`.
fn counting_order(one: &Path, other: &Path) -> Ordering {
    let by = |part: fn(&Path) -> Option<&OsStr>| pieces(part(one)).cmp(pieces(part(other)));
    by(Path::file_stem).then_with(|| by(Path::extension)).then_with(|| one.cmp(other))
}

/// A run of digits or one other byte, as something that sorts: a number by its value, and a letter without its
/// case.
fn pieces(name: Option<&OsStr>) -> impl Iterator<Item = (u8, usize, &[u8])> {
    let bytes = name.unwrap_or_default().as_encoded_bytes();
    bytes.chunk_by(|one, next| one.is_ascii_digit() && next.is_ascii_digit()).map(|piece| match piece {
        [byte] if !byte.is_ascii_digit() => (byte.to_ascii_lowercase(), 0, &[][..]),
        mut digits => {
            while let [b'0', rest @ ..] = digits {
                digits = rest;
            }
            (b'0', digits.len(), digits)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_as_people_count() {
        let sorted = [
            "9.png",
            "10.png",
            "f.png",
            "f (2).png",
            "f (10).png",
            "f0.png",
            "f01.png",
            "f1.png",
            "F2.png",
            "f2_t9.png",
            "f2_t10.png",
            "f003.png",
            "f10.png",
            "f99999999999999999999998.png",
            "f99999999999999999999999.png",
            "g.9",
            "g.10",
        ];
        for (index, one) in sorted.iter().enumerate() {
            for (other_index, other) in sorted.iter().enumerate() {
                assert_eq!(
                    counting_order(one.as_ref(), other.as_ref()),
                    index.cmp(&other_index),
                    "{one} {other}"
                );
            }
        }
    }
}
