//! Notices the chunks that the `png` crate passes over in silence when they are malformed or misplaced.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, Ordering};

use super::SIGNATURE;

const CHECKSUM_BYTES: u64 = 4;

/// Which of the chunks have gone by. The decoder keeps its source, so this is shared with it.
#[derive(Debug, Default)]
pub(super) struct SeenChunks {
    transparency: AtomicBool,
    background: AtomicBool,
}

impl SeenChunks {
    pub(super) fn transparency(&self) -> bool {
        self.transparency.load(Ordering::Relaxed)
    }

    pub(super) fn background(&self) -> bool {
        self.background.load(Ordering::Relaxed)
    }
}

/// Follows a file from one chunk's header to the next.
pub(super) struct ChunkTracker {
    seen: Arc<SeenChunks>,
    /// The bytes that remain before the next header.
    skip: u64,
    /// A chunk's length and type, of which so many bytes have come.
    header: [u8; 8],
    filled: usize,
}

impl ChunkTracker {
    pub(super) fn new(seen: Arc<SeenChunks>) -> Self {
        Self { seen, skip: SIGNATURE.len() as u64, header: [0; 8], filled: 0 }
    }

    /// Takes the file's next bytes.
    pub(super) fn observe(&mut self, mut bytes: &[u8]) {
        loop {
            let skipped = self.skip.min(bytes.len() as u64);
            self.skip -= skipped;
            let Some([byte, rest @ ..]) = bytes.get(skipped as usize..) else { return };
            bytes = rest;
            self.header.rotate_left(1);
            self.header[7] = *byte;
            self.filled = (self.filled + 1) % self.header.len();
            if self.filled == 0 {
                let [a, b, c, d, kind @ ..] = self.header;
                self.seen.transparency.fetch_or(kind == *b"tRNS", Ordering::Relaxed);
                self.seen.background.fetch_or(kind == *b"bKGD", Ordering::Relaxed);
                self.skip = u64::from(u32::from_be_bytes([a, b, c, d])) + CHECKSUM_BYTES;
            }
        }
    }
}
