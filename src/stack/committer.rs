//! The recorder, shared between the thread that writes frames and one that commits them.

use alloc::sync::Arc;
use std::sync::{Mutex, MutexGuard, PoisonError};

use h5img_format::{Result, error};

use crate::record::Recorder;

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

    /// How many of the added frames the file has for good.
    pub fn committed_count(&self) -> u64 {
        self.state().committed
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
