//! `import --live`: a thread commits the frames while the input is awaited, and every way out keeps them.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use h5img::format::Escaped;
use h5img::record::Durability;
use h5img::stack::Committer;
use h5img::{Appender, Limits};

use super::Arguments;
use super::stack::Run;
use crate::failure::{Failure, Outcome};
use crate::output::Draft;
use crate::{console, interrupt, progress};

/// The pause between commits. With the commit itself, it must stay well under the second that is promised.
const PAUSE: Duration = Duration::from_millis(100);
/// After an interrupt, the frames that are in the pipe already get this long to come out of it.
const MOST_DRAINING: Duration = Duration::from_secs(1);

struct Recording {
    committer: Committer<'static>,
    path: PathBuf,
    /// A new file, until it has a frame and gets its name.
    draft: Option<Draft>,
    has_ended: bool,
}

/// Records the inputs in the file of `appender`, which is `draft` if it is new.
pub fn record(
    arguments: &Arguments,
    appender: Appender<'static>,
    draft: Option<Draft>,
    limits: &Limits,
) -> Outcome {
    let mut run = Run::begin(arguments, appender, Durability::Synced, limits)?;
    let (committer, path) = (run.stack.committer(), arguments.output.file.clone());
    let shared =
        Arc::new(Mutex::new(Recording { committer: committer.clone(), path, draft, has_ended: false }));

    let for_interrupt = shared.clone();
    interrupt::first_do(move || {
        drain(&committer);
        let mut recording = lock(&for_interrupt);
        if !recording.has_ended {
            let _ = recording.end(Err(Failure::Reported));
            // It stays locked, so that the main thread says no more before the signal ends the process.
            std::mem::forget(recording);
        }
    });
    let for_commits = shared.clone();
    let started = thread::Builder::new().spawn(move || commit_regularly(&for_commits));

    let outcome = started.map_err(Failure::from).and_then(|_| run.add_inputs()).and_then(|()| run.finish());
    lock(&shared).end(outcome)
}

fn lock(shared: &Mutex<Recording>) -> MutexGuard<'_, Recording> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn commit_regularly(shared: &Mutex<Recording>) {
    loop {
        thread::sleep(PAUSE);
        let mut recording = lock(shared);
        if recording.has_ended {
            return;
        }
        let committed = recording.committer.commit().map_err(Failure::from);
        if let Err(failure) = committed.and_then(|()| recording.publish()) {
            // The main thread may be waiting for a pipe that never ends.
            let _ = recording.end(Err(failure));
            progress::end();
            std::process::exit(1);
        }
    }
}

/// Waits until frames have stopped coming.
fn drain(committer: &Committer<'_>) {
    let (start, mut seen) = (Instant::now(), None);
    while start.elapsed() < MOST_DRAINING && seen.replace(committer.added_count()) != seen {
        thread::sleep(PAUSE);
    }
}

impl Recording {
    /// Gives a new file its name, once it has a frame.
    fn publish(&mut self) -> Outcome {
        let has_frames = self.committer.committed_count() > 0;
        self.draft.take_if(|_| has_frames).map_or(Ok(()), Draft::publish_for_good)
    }

    /// Keeps the whole frames, whatever the `outcome`. After a failure, it says how many they are.
    fn end(&mut self, outcome: Outcome) -> Outcome {
        self.has_ended = true;
        let closed = self.committer.close().map_err(Failure::from);
        let published = self.publish();
        self.draft = None;
        let kept = if published.is_ok() { self.committer.committed_count() } else { 0 };
        // Where the input is at fault, a failure to keep the frames is news too.
        let is_write =
            |outcome: &Outcome| matches!(outcome, Err(Failure::Error(it)) if it.io_error().is_some());
        let closed = if is_write(&outcome) { Ok(()) } else { closed };
        let failures: Vec<_> = [outcome, closed, published].into_iter().filter_map(Result::err).collect();
        if failures.is_empty() {
            return Ok(());
        }
        for failure in failures {
            failure.in_file(self.path.display()).report();
        }
        let file = Escaped::new(self.path.as_os_str().as_encoded_bytes());
        console::say(format_args!("{file}: {} recorded", console::counted(kept, "frame")));
        Err(Failure::Reported)
    }
}
