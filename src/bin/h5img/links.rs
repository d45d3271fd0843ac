//! `--follow-links`: lets each input open the files in its own folder.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use h5img::format::Folder;
use h5img::{OpenOptions, Result};

use crate::failure::refusal;
use crate::name::is_dash;

/// The folders that have been given out; `None` without the flag.
fn folders() -> MutexGuard<'static, Option<Vec<Arc<Folder>>>> {
    static FOLDERS: Mutex<Option<Vec<Arc<Folder>>>> = Mutex::new(None);
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn follow() {
    folders().get_or_insert_default();
}

/// `options`, with a resolver for the input at `path` if the flag was given.
pub fn allow(options: OpenOptions, path: &Path) -> Result<OpenOptions> {
    let Some(folders) = &mut *folders() else { return Ok(options) };
    // The folder of a name such as /dev/stdin is not where the file lies.
    if is_dash(path) || !path.is_file() || path.parent().is_some_and(is_of_devices) {
        return Err(refusal("--follow-links needs a file in a folder, not a pipe"));
    }
    Ok(options.with_resolver(folders.push_mut(Arc::new(Folder::around(path)?)).clone()))
}

fn is_of_devices(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|real| real == Path::new("/dev") || real.starts_with("/proc"))
}

/// Whether an input has led to the file at `path`.
pub fn have_reached(path: &Path) -> bool {
    folders().iter().flatten().any(|folder| folder.has_found(path))
}
