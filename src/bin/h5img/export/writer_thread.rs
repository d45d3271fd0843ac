//! Writing on a thread of its own, while the next frames are read.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::{fs, mem, thread};

use h5img::format::Editable;

use crate::failure::Outcome;
use crate::import::Reserving;

/// A piece is still in the cache when the other thread takes it.
const PIECE_BYTES: usize = 512 << 10;
const MOST_WAITING: usize = 4;

/// Has `fill` write all of `file`, which must be new and regular.
pub fn write(file: &fs::File, fill: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    let mut output = Appending { file: Reserving::new(file), end: 0 };
    if rayon::current_num_threads() == 1 {
        return fill(&mut output);
    }
    let ((full, to_write), (written, empty)) = (mpsc::sync_channel::<Vec<u8>>(MOST_WAITING), mpsc::channel());
    thread::scope(|scope| {
        let writer = thread::Builder::new().spawn_scoped(scope, move || {
            for mut piece in to_write {
                output.write_all(&piece)?;
                piece.clear();
                let _ = written.send(piece);
            }
            io::Result::Ok(())
        })?;
        let mut sender = PieceSender { piece: Vec::new(), full, empty };
        let filled = fill(&mut sender).and_then(|()| Ok(sender.flush()?));
        drop(sender);
        // If the writer failed, that is why `fill` did.
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        filled
    })
}

struct Appending<'a> {
    file: Reserving<'a>,
    end: u64,
}

impl Write for Appending<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let plain = |error: h5img::Error| match error.io_error().and_then(io::Error::raw_os_error) {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::other(error),
        };
        self.file.store_at(self.end, bytes).map_err(plain)?;
        self.end += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gathers pieces for the thread that writes them.
struct PieceSender {
    piece: Vec<u8>,
    full: SyncSender<Vec<u8>>,
    empty: Receiver<Vec<u8>>,
}

impl Write for PieceSender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = bytes.len().min(PIECE_BYTES - self.piece.len());
        self.piece.extend_from_slice(&bytes[..count]);
        if self.piece.len() == PIECE_BYTES {
            self.flush()?;
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        let piece = mem::replace(&mut self.piece, self.empty.try_recv().unwrap_or_default());
        self.full.send(piece).map_err(io::Error::other)
    }
}
