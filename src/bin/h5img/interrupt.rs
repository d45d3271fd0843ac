//! Removes unfinished files when the command is interrupted.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The files to remove. While the list is held, an interrupt waits.
pub fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static WATCH: Once = Once::new();
    WATCH.call_once(watch);
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the list locked, so that no file is begun or finished before the process ends.
fn clean_up() -> MutexGuard<'static, Vec<PathBuf>> {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = std::fs::remove_file(path);
    }
    crate::progress::end();
    paths
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use std::io::IsTerminal;

    // Under nohup, which takes the terminal away, a hang-up must stay ignored.
    let hang_up = std::io::stderr().is_terminal().then_some(SIGHUP);
    let (ready, waiting) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        let signals =
            signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up));
        drop(ready);
        // Once SIGXFSZ is caught, a write past `ulimit -f` fails as on a full disk.
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().find(|&it| it != SIGXFSZ))
        {
            let _held = clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = waiting.recv();
}

#[cfg(windows)]
fn watch() {
    const INTERRUPTED: i32 = 130;
    let _ = ctrlc::set_handler(|| {
        let _held = clean_up();
        std::process::exit(INTERRUPTED)
    });
}
