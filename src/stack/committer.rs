//! The recorder, shared between the thread that writes frames and one that commits them.

use alloc::sync::Arc;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use h5img_format::{Result, error};

use crate::record::Recorder;

/// Commits that the writing thread makes itself take at most one part in so many of its time.
const WRITERS_SHARE: u32 = 10;
/// The most that they may take in a row, and so hold up a burst of frames.
const MOST_DELAY: Duration = Duration::from_millis(250);

/// Commits the frames of a [`Stacking`](super::Stacking) from another thread, while that waits for its input.
#[derive(Clone, Debug, Default)]
pub struct Committer<'s>(Arc<Shared<'s>>);

#[derive(Debug, Default)]
struct Shared<'s> {
    /// Held while waiting for `state`, so that a busy writer cannot keep taking that back first.
    turn: Mutex<()>,
    state: Mutex<State<'s>>,
}

#[derive(Debug, Default)]
struct State<'s> {
    /// There is none before the first frame of a new stack, nor after the end.
    recorder: Option<Recorder<'s>>,
    has_ended: bool,
    /// The frames that the stack had before.
    old: u64,
    committed: u64,
    /// When the writing thread's own commits will be back within their share of its time.
    repaid_at: Option<Instant>,
}

impl<'s> Committer<'s> {
    /// Commits the whole frames that have come, if there are new ones.
    pub fn commit(&self) -> Result<()> {
        self.state().commit()
    }

    /// Commits the whole frames and closes the stack. An unfinished frame is dropped, and any later one refused.
    pub fn close(&self) -> Result<()> {
        let mut state = self.state();
        state.has_ended = true;
        let Some(mut recorder) = state.recorder.take() else { return Ok(()) };
        let count = recorder.frame_count() - state.old;
        if count == 0 {
            return Ok(());
        }
        recorder.discard_frame();
        recorder.finish()?;
        state.committed = count;
        Ok(())
    }

    /// How many whole frames have been added, committed or not.
    pub fn added_count(&self) -> u64 {
        let state = self.state();
        state.recorder.as_ref().map_or(state.committed, |recorder| recorder.frame_count() - state.old)
    }

    /// How many of the added frames have been committed to the file.
    pub fn committed_count(&self) -> u64 {
        self.state().committed
    }

    /// Commits from the writing thread, unless frames come too fast for that. It matters when the disk fills
    /// up, since a write that fails takes the uncommitted frames with it.
    pub(super) fn commit_unless_too_often(&self) -> Result<()> {
        let (mut state, now) = (self.state(), Instant::now());
        let repaid_at = state.repaid_at.unwrap_or(now).max(now);
        if repaid_at - now < MOST_DELAY * WRITERS_SHARE {
            state.commit()?;
            state.repaid_at = Some(repaid_at + now.elapsed() * WRITERS_SHARE);
        }
        Ok(())
    }

    pub(super) fn start(&self, recorder: Recorder<'s>) {
        let mut state = self.state();
        state.old = recorder.frame_count();
        state.recorder = (!state.has_ended).then_some(recorder);
    }

    pub(super) fn with_recorder<T>(&self, work: impl FnOnce(&mut Recorder<'s>) -> Result<T>) -> Result<T> {
        work(
            self.state()
                .recorder
                .as_mut()
                .ok_or_else(|| error!(InvalidRequest, "the stack has been closed"))?,
        )
    }

    fn state(&self) -> MutexGuard<'_, State<'s>> {
        let _turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State<'_> {
    fn commit(&mut self) -> Result<()> {
        let Some(recorder) = &mut self.recorder else { return Ok(()) };
        let count = recorder.frame_count() - self.old;
        if count > self.committed {
            recorder.commit()?;
            self.committed = count;
        }
        Ok(())
    }
}
