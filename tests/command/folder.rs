//! An empty folder to run the command in.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const GRAY: &[u8] = b"P5\n3 2\n255\n\x00\x01\x02\x03\x04\xff";
pub const COLOR: &[u8] = b"P6\n2 1\n255\n\xff\x00\x00\x00\x80\xff";

pub struct Folder(tempfile::TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

pub fn golden_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("golden")
}

/// The names in `folder`, in order.
pub fn names_in(folder: &Path) -> Vec<String> {
    let names =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().to_string_lossy().into());
    let mut names: Vec<String> = names.collect();
    names.sort();
    names
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with these files.
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self::new();
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    /// A folder with copies of these files from `golden/`.
    pub fn with_goldens(names: &[&str]) -> Self {
        let folder = Self::new();
        names.iter().for_each(|name| folder.write(name, fs::read(golden_folder().join(name)).unwrap()));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        names_in(self.0.path())
    }

    /// The command, with a pipe on each of its streams.
    pub fn command(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_h5img"));
        command.args(arguments).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run_with(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>, input: &[u8]) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may rightly stop before it has read everything.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        Ran {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Runs the words of `line`.
    pub fn run(&self, line: &str) -> Ran {
        self.run_with(line.split_whitespace(), b"")
    }

    /// Runs a line that must succeed without a warning.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Ran {
        let ran = self.run(line);
        assert_eq!((ran.status, ran.stderr.as_str()), (Some(0), ""), "h5img {line}");
        ran
    }

    /// Runs a line that must end with `status`, leave no new file, and say each of `words`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, words: &[&str]) -> Ran {
        let before = self.names();
        let ran = self.run(line);
        assert_eq!(ran.status, Some(status), "h5img {line}: {}", ran.stderr);
        assert!(
            words.iter().all(|word| ran.stderr.contains(word)),
            "h5img {line}: {} lacks {words:?}",
            ran.stderr
        );
        assert_eq!(self.names(), before, "h5img {line}");
        ran
    }

    /// The paths that `ls --all` lists in `file`.
    #[track_caller]
    pub fn paths(&self, file: &str) -> Vec<String> {
        let rows = self.ok(&format!("ls {file} --all --json")).json();
        rows.as_array().unwrap().iter().map(|row| row["path"].as_str().unwrap().into()).collect()
    }

    /// The picture that `export` makes with `arguments`, as plain PNM on one line.
    #[track_caller]
    pub fn picture(&self, arguments: &str) -> String {
        let ran = self.ok(&format!("export {arguments} - --plain"));
        ran.text().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
