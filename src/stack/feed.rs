//! Takes samples to the recorder, in batches that keep its threads busy.

use h5img_format::internal::checked;
use h5img_format::{Budget, Buffer, Result};

use super::{Committer, Positions};
use crate::rows::{BATCH_BYTES, RowSink};

/// With filters, a batch has this much for each thread, so that a thread seldom waits for the others.
const FILTERED_BYTES_PER_THREAD: u64 = 4 << 20;
/// A frame up to this size is read in one piece, which lets a decoder work on its parts side by side.
const MOST_WHOLE_FRAME_BYTES: u64 = 32 << 20;

#[derive(Debug)]
pub(super) struct Feed<'s> {
    pub committer: Committer<'s>,
    pub positions: Option<Positions>,
    budget: Budget,
    frame_bytes: u64,
    /// A batch goes to the recorder once it has this much. With 0, nothing waits.
    batch_bytes: u64,
    is_live: bool,
    batch: Option<Buffer>,
    filled: usize,
    /// The bytes that have gone to the recorder.
    passed: u64,
}

impl<'s> Feed<'s> {
    pub fn new(committer: Committer<'s>, budget: &Budget, frame_bytes: u64, is_filtered: bool) -> Self {
        #[cfg(feature = "parallel")]
        let threads = rayon::current_num_threads() as u64;
        #[cfg(not(feature = "parallel"))]
        let threads = 1;
        let wanted = if is_filtered { threads * FILTERED_BYTES_PER_THREAD } else { BATCH_BYTES as u64 };
        let batch_bytes = wanted.min(Self::affordable(budget));
        Self {
            committer,
            positions: None,
            budget: budget.clone(),
            frame_bytes,
            batch_bytes,
            is_live: false,
            batch: None,
            filled: 0,
            passed: 0,
        }
    }

    /// Most of the memory is left to the recorder, whose filters need room for several copies.
    fn affordable(budget: &Budget) -> u64 {
        budget.limits().max_memory() / 16
    }

    /// Has every later sample go to the recorder at once, and frames be committed as they come.
    pub fn go_live(&mut self) {
        (self.is_live, self.batch_bytes) = (true, 0);
    }

    /// Has `read` supply one frame, in pieces that are multiples of `row_bytes`.
    pub fn read_frame(
        &mut self,
        row_bytes: u64,
        read: &mut dyn FnMut(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let most = MOST_WHOLE_FRAME_BYTES.min(Self::affordable(&self.budget));
        let step = match self.frame_bytes {
            whole if whole <= most => whole,
            _ => (self.batch_bytes.max(BATCH_BYTES as u64).min(most) / row_bytes).max(1) * row_bytes,
        };
        let mut left = self.frame_bytes;
        while left > 0 {
            let bytes = left.min(step);
            self.gather(bytes, read)?;
            left -= bytes;
        }
        Ok(())
    }

    /// Has `fill` add `bytes` to the batch.
    fn gather(&mut self, bytes: u64, fill: &mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        let has_room = |batch: &Buffer, filled: usize| (batch.len() - filled) as u64 >= bytes;
        if !self.batch.as_ref().is_some_and(|batch| has_room(batch, self.filled)) {
            self.flush()?;
        }
        let batch = match self.batch.take().filter(|batch| has_room(batch, self.filled)) {
            Some(batch) => batch,
            None => {
                self.budget.buffer(self.batch_bytes.max(1).next_multiple_of(bytes), "a batch of frames")?
            }
        };
        let end = self.filled + bytes as usize;
        fill(checked::part_mut(self.batch.insert(batch), self.filled..end)?)?;
        self.filled = end;
        if end as u64 >= self.batch_bytes { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let Some(batch) = self.batch.take() else { return Ok(()) };
        let filled = core::mem::take(&mut self.filled);
        let outcome = checked::part(&batch, ..filled).and_then(|bytes| self.pass(bytes));
        self.batch = Some(batch);
        outcome
    }

    fn pass(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (frame, done) = (self.passed / self.frame_bytes, self.passed % self.frame_bytes);
            // A frame's position goes ahead of its samples.
            let most = if self.positions.is_some() { self.frame_bytes - done } else { u64::MAX };
            let position =
                self.positions.as_ref().filter(|_| done == 0).map(|it| it.at(frame)).transpose()?;
            let piece;
            (piece, bytes) = checked::split(bytes, most.min(bytes.len() as u64) as usize)?;
            self.committer.with_recorder(|recorder| {
                position.map_or(Ok(()), |position| recorder.set_position(position))?;
                recorder.write_rows(piece)
            })?;
            self.passed += piece.len() as u64;
            if self.is_live {
                self.committer.commit_if_affordable()?;
            }
        }
        Ok(())
    }
}

/// Takes samples that are in memory already. Only small pieces are worth a copy.
impl RowSink for Feed<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        if rows.is_empty() || rows.len() as u64 >= self.batch_bytes / 2 {
            self.flush()?;
            return self.pass(rows);
        }
        self.gather(rows.len() as u64, &mut |room| checked::copy(room, rows))
    }
}
