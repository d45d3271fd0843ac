//! Text for standard output and standard error. Unlike `println!`, none of it panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use h5img::Error;
use h5img::format::Escaped;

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

/// Lends `write` the standard output, buffered.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> h5img::Result<()> {
    progress::end();
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| Error::from(error).in_file("standard output"))
}

/// `count` and `noun`, which takes an s unless there is one.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
