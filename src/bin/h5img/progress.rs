//! A progress bar on standard error. It shows only on a terminal, and only once the work proves long.

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use h5img::rows::{Layout, RowSource};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

static BAR: LazyLock<Mutex<Option<ProgressBar>>> = LazyLock::new(|| {
    let show = || {
        std::thread::sleep(DELAY);
        with_bar(|bar| bar.set_draw_target(ProgressDrawTarget::stderr()));
        while with_bar(ProgressBar::tick).is_some() {
            std::thread::sleep(TICK);
        }
    };
    let is_wanted = std::io::stderr().is_terminal() && std::thread::Builder::new().spawn(show).is_ok();
    Mutex::new(is_wanted.then(ProgressBar::hidden))
});

fn with_bar<T>(work: impl FnOnce(&ProgressBar) -> T) -> Option<T> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map(work)
}

/// Begins a piece of work on `subject`, whose name is already escaped. Without `bytes`, it only spins.
pub fn begin(subject: impl Display, bytes: Option<u64>) {
    with_bar(|bar| {
        let template = match bytes {
            Some(_) => "{bar:30} {percent:>3}% {eta:>4} {wide_msg}",
            None => "{spinner} {elapsed:>4} {wide_msg}",
        };
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        bar.set_length(bytes.unwrap_or(0));
        bar.reset();
        bar.set_message(subject.to_string());
    });
}

pub fn advance(bytes: usize) {
    with_bar(|bar| bar.inc(bytes as u64));
}

/// Runs `print` with the bar out of the way.
pub fn suspend<T>(print: impl Fn() -> T) -> T {
    with_bar(|bar| bar.suspend(&print)).unwrap_or_else(print)
}

/// Clears the bar for good.
pub fn end() {
    if let Some(bar) = BAR.lock().unwrap_or_else(PoisonError::into_inner).take() {
        bar.finish_and_clear();
    }
}

/// A picture whose rows move the bar as they are read, and whose errors name its file.
pub struct Tracked<'a, S> {
    source: S,
    file: &'a str,
}

impl<'a, S: RowSource> Tracked<'a, S> {
    pub fn new(source: S, file: &'a str) -> Self {
        let layout = source.layout();
        begin(h5img::format::Escaped::new(file), Some(layout.height() * layout.row_bytes() as u64));
        Self { source, file }
    }
}

impl<S: RowSource> RowSource for Tracked<'_, S> {
    fn layout(&self) -> &Layout {
        self.source.layout()
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> h5img::Result<()> {
        advance(rows.len());
        self.source.read_rows(rows).map_err(|error| error.in_file(self.file))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.source.take_warnings()
    }
}
