//! Warns of an input that a program has open for writing.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, JoinHandle};

use h5img::File;
use h5img::format::Escaped;

use crate::console;

struct Checks {
    /// The files that have been looked at. A command may open one several times.
    names: BTreeSet<String>,
    running: Option<JoinHandle<()>>,
}

fn checks() -> MutexGuard<'static, Checks> {
    static CHECKS: Mutex<Checks> = Mutex::new(Checks { names: BTreeSet::new(), running: None });
    CHECKS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Looks beside the work, since the kernel sleeps for milliseconds before it lists its locks.
pub fn check(file: &File<'static>) {
    if !checks().names.insert(file.name().unwrap_or_default().into()) {
        return;
    }
    finish();
    let copy = file.clone();
    match Builder::new().spawn(move || warn(&copy)) {
        Ok(thread) => checks().running = Some(thread),
        Err(_) => warn(file),
    }
}

/// Returns once every warning has been printed.
pub fn finish() {
    let running = checks().running.take();
    if let Some(thread) = running {
        // A panic there has been reported already.
        let _ = thread.join();
    }
}

fn warn(file: &File<'_>) {
    console::warn(
        Escaped::new(file.name().unwrap_or_default()),
        file.writer_sign().map(|sign| sign.to_string()),
    );
}
