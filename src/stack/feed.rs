//! Takes samples to the recorder in batches, each of which is written while the next is begun.

use h5img_format::internal::checked;
use h5img_format::{Budget, Buffer, Result};

use super::{Committer, Positions};
use crate::rows::{BATCH_BYTES, RowSink};

/// With filters, a batch has this much for each thread, so that a thread seldom waits for the others.
const FILTERED_BYTES_PER_THREAD: u64 = 4 << 20;
/// A frame up to this size is read in one piece, which lets a decoder work on its parts side by side.
const MOST_WHOLE_FRAME_BYTES: u64 = 32 << 20;

type Fill<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<()>;

#[derive(Debug)]
pub(super) struct Feed<'s> {
    pub destination: Destination<'s>,
    budget: Budget,
    /// A batch is full once it has this much.
    batch_bytes: u64,
    filling: Batch,
    /// The one before it, which is still to be written unless it is empty.
    full: Batch,
}

#[derive(Debug, Default)]
struct Batch {
    buffer: Option<Buffer>,
    filled: usize,
}

/// Where the samples leave, with the position of each frame.
#[derive(Debug)]
pub(super) struct Destination<'s> {
    committer: Committer<'s>,
    pub positions: Option<Positions>,
    frame_bytes: u64,
    /// The bytes that have gone to the recorder.
    passed: u64,
    /// Whether no sample may wait for later ones, and frames are committed as they come.
    pub is_live: bool,
}

fn threads() -> u64 {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads() as u64;
    #[cfg(not(feature = "parallel"))]
    1
}

/// Does `here` on this thread, and `there` on another if there is one. An error of `there` comes first.
fn side_by_side(there: impl FnOnce() -> Result<()> + Send, here: impl FnOnce() -> Result<()>) -> Result<()> {
    #[cfg(feature = "parallel")]
    if threads() > 1 {
        let mut other = Ok(());
        let own = rayon::in_place_scope(|scope| {
            scope.spawn(|_| other = there());
            here()
        });
        return other.and(own);
    }
    there().and_then(|()| here())
}

/// The most for one batch. Most of the memory is left to the recorder, whose filters need several copies.
fn most_batch_bytes(budget: &Budget) -> u64 {
    budget.limits().max_memory() / 32
}

impl<'s> Feed<'s> {
    pub fn new(committer: Committer<'s>, budget: &Budget, frame_bytes: u64, is_filtered: bool) -> Self {
        let wanted = if is_filtered { threads() * FILTERED_BYTES_PER_THREAD } else { BATCH_BYTES as u64 };
        Self {
            destination: Destination { committer, positions: None, frame_bytes, passed: 0, is_live: false },
            budget: budget.clone(),
            batch_bytes: wanted.clamp(1, most_batch_bytes(budget).max(1)),
            filling: Batch::default(),
            full: Batch::default(),
        }
    }

    /// Has `read` supply one frame, in pieces that are multiples of `row_bytes`.
    pub fn read_frame(&mut self, row_bytes: u64, read: Fill<'_>) -> Result<()> {
        let mut left = self.destination.frame_bytes;
        let is_whole = left <= MOST_WHOLE_FRAME_BYTES.min(most_batch_bytes(&self.budget));
        let step = if is_whole { left } else { self.batch_bytes.next_multiple_of(row_bytes) };
        while left > 0 {
            let bytes = left.min(step);
            self.gather(bytes, read)?;
            left -= bytes;
        }
        Ok(())
    }

    /// Has `fill` add `bytes` to the batch.
    fn gather(&mut self, bytes: u64, fill: Fill<'_>) -> Result<()> {
        if self.filling.room() < bytes {
            self.full.write(&mut self.destination)?;
            core::mem::swap(&mut self.filling, &mut self.full);
        }
        if self.filling.room() < bytes {
            self.filling.buffer = None;
            let size =
                if self.destination.is_live { bytes } else { self.batch_bytes.next_multiple_of(bytes) };
            self.filling.buffer = Some(self.budget.buffer(size, "a batch of frames")?);
        }
        let Self { filling, full, destination, .. } = self;
        match full.filled {
            0 => filling.add(bytes, fill)?,
            _ => side_by_side(|| full.write(destination), || filling.add(bytes, fill))?,
        }
        // With one thread, a single buffer stays in the cache better than two.
        let is_due = destination.is_live || threads() == 1 && filling.room() < bytes;
        if is_due { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.full.write(&mut self.destination)?;
        self.filling.write(&mut self.destination)
    }
}

/// Takes samples that are in memory already. Only small pieces are worth a copy.
impl RowSink for Feed<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        if self.destination.is_live || rows.is_empty() || rows.len() as u64 >= self.batch_bytes / 2 {
            return self.flush().and_then(|()| self.destination.pass(rows));
        }
        self.gather(rows.len() as u64, &mut |room| checked::copy(room, rows))
    }
}

impl Batch {
    fn room(&self) -> u64 {
        self.buffer.as_ref().map_or(0, |buffer| buffer.len() - self.filled) as u64
    }

    fn add(&mut self, bytes: u64, fill: Fill<'_>) -> Result<()> {
        let end = self.filled + bytes as usize;
        fill(checked::part_mut(self.buffer.as_deref_mut().unwrap_or_default(), self.filled..end)?)?;
        self.filled = end;
        Ok(())
    }

    fn write(&mut self, destination: &mut Destination<'_>) -> Result<()> {
        let filled = core::mem::take(&mut self.filled);
        destination.pass(checked::part(self.buffer.as_deref().unwrap_or_default(), ..filled)?)
    }
}

impl Destination<'_> {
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
                self.committer.commit_unless_too_often()?;
            }
        }
        Ok(())
    }
}
