//! `FILE:/PATH`: a file, and perhaps an object in it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use h5img::format::Object;
use h5img::{ErrorKind, File};

/// No argument can hold a NUL, so one in front hides the dash of `-:/PATH` from the option parser.
const GUARD: &str = "\0";
const HDF5_EXTENSIONS: [&str; 6] = ["h5", "hdf5", "hdf", "he5", "nxs", "nc"];

#[derive(Clone, Default)]
pub struct Name {
    pub file: PathBuf,
    /// As it was typed.
    pub path: Option<Vec<u8>>,
}

pub fn protect_dash(argument: OsString) -> OsString {
    match argument.as_encoded_bytes() {
        [b'-', b':', ..] => [OsStr::new(GUARD), &argument].into_iter().collect(),
        _ => argument,
    }
}

impl From<OsString> for Name {
    fn from(argument: OsString) -> Self {
        if let [0, b'-', b':', path @ ..] = argument.as_encoded_bytes() {
            return Self { file: "-".into(), path: Some(path.to_vec()) };
        }
        Self::split(&argument, |path| path.metadata().is_ok_and(|found| !found.is_dir()))
    }
}

impl Name {
    /// A file's name may have colons too, so a file that exists decides where the name ends.
    fn split(argument: &OsStr, is_file: impl Fn(&Path) -> bool) -> Self {
        let bytes = argument.as_encoded_bytes();
        let is_drive = |colon: usize| colon == 1 || bytes[..colon].starts_with(br"\\?\") && colon == 5;
        let splits = || {
            let colons = (1..bytes.len()).filter(|&colon| bytes[colon] == b':');
            colons.filter_map(|colon| Some((prefix(argument, colon)?, colon)))
        };
        let by_spelling = |&(file, colon): &(&Path, usize)| {
            bytes[colon..].starts_with(b":/") && !is_drive(colon) || has_extension(file, &HDF5_EXTENSIONS)
        };
        let split = || splits().find(|(file, _)| is_file(file)).or_else(|| splits().find(by_spelling));
        match (!is_file(Path::new(argument))).then(split).flatten() {
            Some((file, colon)) => Self { file: file.into(), path: Some(bytes[colon + 1..].to_vec()) },
            None => Self { file: argument.into(), path: None },
        }
    }

    /// The object that it names in `file`, if it names one. `\xNN` stands for a byte, as listings show it.
    pub fn object<'s>(&self, file: &File<'s>) -> h5img::Result<Option<Object<'s>>> {
        let find = |path: &Vec<u8>| match file.object(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => file.object(unescape(path)).or(Err(error)),
            found => found,
        };
        self.path.as_ref().map(find).transpose()
    }
}

/// Whether `file` stands for standard input or output.
pub fn is_dash(file: &Path) -> bool {
    file.as_os_str() == "-"
}

pub fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

#[cfg(unix)]
fn prefix(argument: &OsStr, length: usize) -> Option<&Path> {
    use std::os::unix::ffi::OsStrExt;
    Some(Path::new(OsStr::from_bytes(&argument.as_bytes()[..length])))
}

#[cfg(not(unix))]
fn prefix(argument: &OsStr, length: usize) -> Option<&Path> {
    str::from_utf8(&argument.as_encoded_bytes()[..length]).ok().map(Path::new)
}

fn unescape(mut text: &[u8]) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let mut bytes = Vec::new();
    loop {
        let (byte, rest) = match text {
            [b'\\', b'x', high, low, rest @ ..]
                if let (Some(high), Some(low)) = (digit(high), digit(low)) =>
            {
                ((high << 4 | low) as u8, rest)
            }
            [byte, rest @ ..] => (*byte, rest),
            [] => return bytes,
        };
        bytes.push(byte);
        text = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn splits(argument: &str, existing: &str, file: &str, path: Option<&str>) {
        let name = Name::split(OsStr::new(argument), |found| found == Path::new(existing));
        assert_eq!((name.file.to_str(), name.path.as_deref()), (Some(file), path.map(str::as_bytes)));
    }

    #[test]
    fn a_drive_letter_is_part_of_the_file() {
        splits(r"C:\data\a.h5", "", r"C:\data\a.h5", None);
        splits(r"C:\data\a.h5:/b/c", "", r"C:\data\a.h5", Some("/b/c"));
        splits("C:/data/a:/b", "", "C:/data/a", Some("/b"));
        splits(r"\\?\C:/a:/b", "", r"\\?\C:/a", Some("/b"));
    }

    #[test]
    fn a_file_that_exists_decides() {
        splits("12:30.h5", "12:30.h5", "12:30.h5", None);
        splits("a:/b.h5:/c:/d", "a:/b.h5", "a:/b.h5", Some("/c:/d"));
        splits("a:/image", "a", "a", Some("/image"));
    }

    #[test]
    fn the_slash_may_be_left_out_after_a_known_extension() {
        splits("a.H5:image", "", "a.H5", Some("image"));
        splits("12:30.h5", "", "12:30.h5", None);
    }
}
