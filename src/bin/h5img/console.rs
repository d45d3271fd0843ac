//! Text for standard output and standard error. Unlike `println!`, none of it panics on a closed pipe.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};

use h5img::Error;
use h5img::format::{Escaped, Object};

use crate::progress;

/// Prints a line, which is already escaped, to standard error.
pub fn say(line: impl Display) {
    // If standard error has failed, there is nowhere left to tell of it.
    let _ = progress::suspend(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
}

/// Prints each of `warnings` about `subject`, whose name is already escaped.
pub fn warn(subject: impl Display, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
    for warning in warnings {
        say(format_args!("warning: {subject}: {}", Escaped::new(warning.as_ref())));
    }
}

/// Prints each of `warnings` about `object`.
pub fn warn_of(object: &Object<'_>, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
    warn(full_name(object), warnings);
}

/// `FILE:/PATH`, escaped.
pub fn full_name(object: &Object<'_>) -> String {
    format!("{}:{}", Escaped::new(object.file().origin().name().unwrap_or_default()), object.path())
}

/// Lends `write` the standard output, buffered.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> h5img::Result<()> {
    progress::end();
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| Error::from(error).in_file("standard output"))
}

/// A standard stream as a file, without the buffering that `std` gives it.
#[cfg(unix)]
pub fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<fs::File> {
    stream.as_fd().try_clone_to_owned().map(Into::into)
}

#[cfg(windows)]
pub fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<fs::File> {
    stream.as_handle().try_clone_to_owned().map(Into::into)
}

/// `count` and `noun`, which takes an s unless there is one.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `shape` as in 640x480.
pub fn sizes(shape: &[u64]) -> String {
    shape.iter().map(u64::to_string).collect::<Vec<_>>().join("x")
}
