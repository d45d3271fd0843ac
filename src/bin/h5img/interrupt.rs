//! When the command is interrupted: removes unfinished files, undoes an unfinished append, closes a recording.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};

use h5img::format::Canceller;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static APPEND: OnceLock<Option<Canceller>> = OnceLock::new();
static FIRST: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// The files to remove. While the list is held, an interrupt waits.
pub fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static WATCH: Once = Once::new();
    WATCH.call_once(watch);
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has an interrupt call an append off.
pub fn cancel_with(canceller: Option<Canceller>) {
    let _held = unfinished();
    APPEND.get_or_init(|| canceller);
}

/// Has an interrupt do `work` before anything else.
pub fn first_do(work: impl Fn() + Send + Sync + 'static) {
    let _held = unfinished();
    FIRST.get_or_init(|| Box::new(work));
}

/// Keeps the list locked, so that no file is begun or finished before the process ends.
///
/// Does nothing if an append is down to its last few writes: the command is about to succeed.
fn clean_up() -> Option<MutexGuard<'static, Vec<PathBuf>>> {
    FIRST.get().into_iter().for_each(|work| work());
    let paths = unfinished();
    if let Some(Some(append)) = APPEND.get()
        && matches!(append.cancel(), Ok(false))
    {
        return None;
    }
    for path in paths.iter() {
        let _ = std::fs::remove_file(path);
    }
    crate::progress::end();
    Some(paths)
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
        let Ok(mut signals) = signals else { return };
        for signal in signals.forever().filter(|&it| it != SIGXFSZ) {
            if let Some(_held) = clean_up() {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    });
    let _ = waiting.recv();
}

#[cfg(windows)]
fn watch() {
    const INTERRUPTED: i32 = 130;
    let _ = ctrlc::set_handler(|| {
        if let Some(_held) = clean_up() {
            std::process::exit(INTERRUPTED)
        }
    });
}
