//! Changes to an existing file, which are made in full or leave it as it was.

use std::path::Path;

use h5img::{Appender, Limits, OpenOptions};

use crate::failure::{Failure, Outcome};
use crate::interrupt;
use crate::name::is_dash;

/// Has `change` add to the file at `path`. Errors that name no other file are taken to be about this one.
pub fn edit(path: &Path, limits: &Limits, change: impl FnOnce(&mut Appender<'_>) -> Outcome) -> Outcome {
    hand_over(path, limits, |mut appender| change(&mut appender).and_then(|()| Ok(appender.commit()?)))
}

pub fn open(path: &Path, limits: &Limits) -> Outcome<Appender<'static>> {
    if is_dash(path) {
        return Err(Failure::usage("a pipe cannot be changed in place; name a file"));
    }
    Ok(OpenOptions::new().with_limits(limits).append(path)?)
}

/// As [`edit`], but it is for `change` to commit.
pub fn hand_over(path: &Path, limits: &Limits, change: impl FnOnce(Appender<'static>) -> Outcome) -> Outcome {
    let appender = open(path, limits)?;
    interrupt::cancel_with(appender.canceller());
    let outcome = change(appender);
    // If an interrupt is why it failed, this waits for the interrupt to end the process.
    drop(interrupt::unfinished());
    outcome.map_err(|failure| failure.in_file(path.display()))
}
