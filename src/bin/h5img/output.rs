//! Output that appears whole or not at all.

use std::fs;
use std::io::{self, IsTerminal, Seek};
use std::path::{Path, PathBuf};

use h5img::{Error, ErrorKind};
use tempfile::NamedTempFile;

use crate::failure::{Failure, Outcome, refusal};
use crate::name::is_dash;
use crate::{console, interrupt};

/// How to write a file.
#[derive(Clone, Copy, Default)]
pub struct Output {
    /// Whether it may take the place of one that exists.
    pub replaces: bool,
    /// Whether it is written out of order, so that a pipe can only have it once it is complete.
    pub seeks: bool,
    /// Whether it is fit for a terminal.
    pub is_text: bool,
}

impl Output {
    /// Has `fill` write the file at `path`. Errors that name no other file are taken to be about this one.
    pub fn write(self, path: &Path, fill: impl FnOnce(&fs::File) -> Outcome) -> Outcome {
        if is_dash(path) {
            return self
                .write_stream(console::as_file(io::stdout()), fill)
                .map_err(|it| it.in_file("standard output"));
        }
        let outcome = match path.metadata() {
            Ok(found) if !found.is_file() && !found.is_dir() => {
                self.write_stream(fs::File::options().write(true).open(path), fill)
            }
            _ => self.write_file(path, fill),
        };
        outcome.map_err(|failure| failure.in_file(path.display()))
    }

    fn write_stream(self, stream: io::Result<fs::File>, fill: impl FnOnce(&fs::File) -> Outcome) -> Outcome {
        let mut stream = stream?;
        if stream.is_terminal() && !self.is_text {
            return Err(Failure::usage(
                "the output is binary, and would go to a terminal; name a file or a pipe",
            ));
        }
        if !self.seeks {
            return fill(&stream);
        }
        let mut spool = tempfile::tempfile()?;
        fill(&spool)?;
        spool.rewind()?;
        io::copy(&mut spool, &mut stream)?;
        Ok(())
    }

    /// Begins the regular file at `path` under a hidden name.
    pub fn draft(self, path: &Path) -> Outcome<Draft> {
        let old = path.metadata().ok();
        match &old {
            Some(old) if old.is_dir() => return Err(io::Error::from(io::ErrorKind::IsADirectory).into()),
            Some(old) if !old.is_file() => return Err(refusal("it is not a regular file").into()),
            Some(_) if !self.replaces => return Err(exists(FORCE)),
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::from(io::ErrorKind::PermissionDenied).into());
            }
            _ => {}
        }
        // A symbolic link stays one, and its target is replaced.
        let path = if old.is_some() { path.canonicalize()? } else { path.into() };
        Ok(Draft { file: begin_beside(&path)?, path, old, replaces: self.replaces })
    }

    fn write_file(self, path: &Path, fill: impl FnOnce(&fs::File) -> Outcome) -> Outcome {
        let draft = self.draft(path)?;
        let filled = fill(draft.file.as_file());
        // If an interrupt is why it failed, this waits for the interrupt to end the process.
        drop(interrupt::unfinished());
        filled.and_then(|()| draft.publish())
    }
}

/// A file under a hidden name. Unless it is published, it is removed.
pub struct Draft {
    pub file: NamedTempFile,
    path: PathBuf,
    /// Of the file that it is to replace.
    old: Option<fs::Metadata>,
    replaces: bool,
}

impl Draft {
    /// Gives it its name.
    fn publish(self) -> Outcome {
        let mut unfinished = interrupt::unfinished();
        let Self { file, path, old, replaces } = self;
        unfinished.retain(|listed| listed != file.path());
        // Which files an input leads to is known only once it has been read.
        if crate::links::have_reached(&path) {
            return Err(both_input_and_output(&path));
        }
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        match if replaces { file.persist(&path) } else { file.persist_noclobber(&path) } {
            Ok(_) => Ok(()),
            Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Err(exists(FORCE)),
            Err(failed) => Err(failed.error.into()),
        }
    }

    /// Gives it its name, in such a way that the name outlasts a power cut.
    pub fn publish_for_good(self) -> Outcome {
        let folder = folder_of(&self.path).to_owned();
        self.publish()?;
        // Windows and some file systems cannot sync a folder, and there is no other way.
        let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

const FORCE: &str = "--force replaces it";

/// The refusal to write over a file, with the ways round it.
pub fn exists(advice: &str) -> Failure {
    Failure::advised(Error::new(ErrorKind::AlreadyExists, "the file exists"), advice)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hidden file in the same folder, so that renaming it is atomic.
fn begin_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut unfinished = interrupt::unfinished();
    // Opening it here gives it a new file's usual permissions, and keeps its name out of any error.
    let create = |path: &Path| fs::File::options().read(true).write(true).create_new(true).open(path);
    let file = tempfile::Builder::new().prefix(".h5img-").make_in(folder_of(path), create)?;
    unfinished.push(PathBuf::from(file.path()));
    Ok(file)
}

fn both_input_and_output(path: &Path) -> Failure {
    let error = refusal("it is both an input and the output").in_file(path.display());
    Failure::advised(error, "write to another name")
}

/// Refuses an output that would take the place of `input`.
pub fn check_differs(output: &Path, input: &Path) -> Outcome {
    let real = |path: &Path| path.canonicalize().ok().filter(|real| !is_dash(path) && real.is_file());
    match real(output) {
        Some(same) if real(input).as_ref() == Some(&same) => Err(both_input_and_output(output)),
        _ => Ok(()),
    }
}
