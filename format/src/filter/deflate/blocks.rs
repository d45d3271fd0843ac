//! Compresses one part of a chunk to raw deflate blocks (RFC 1951), by a given method.

use alloc::vec::Vec;

use zlib_rs::{DeflateConfig, DeflateError, DeflateFlush, Status, Strategy, compress_bound};

use crate::base::checked::{part, part_mut};
use crate::{Result, error};

/// A match may refer back 32 KiB, which is the most that deflate allows.
pub(super) const WINDOW_BITS: u8 = 15;

/// How to look for matches, in order of effort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Method {
    /// Not at all.
    Literals,
    /// Only runs of one byte.
    Runs,
    /// As zlib-rs does at this level.
    Search(u8),
    /// As zlib-rs does at its last level, but only within half of the window.
    Near,
}

/// Appends the bare deflate blocks of `input`, which may refer back to `history`.
pub(super) fn compress(
    method: Method,
    history: &[u8],
    input: &[u8],
    flush: DeflateFlush,
    out: &mut Vec<u8>,
) -> Result<()> {
    /// The output grows by this much at a time, so that a chunk that compresses well needs little memory.
    const STEP: usize = 1 << 15;

    let bare = |level: u8, bits: u8| DeflateConfig {
        window_bits: -i32::from(bits),
        ..DeflateConfig::new(level.into())
    };
    let config = match method {
        // More memory makes longer blocks, and so fewer codes to build.
        Method::Literals => {
            DeflateConfig { strategy: Strategy::HuffmanOnly, mem_level: 9, ..bare(1, WINDOW_BITS) }
        }
        Method::Runs => DeflateConfig { strategy: Strategy::Rle, ..bare(1, WINDOW_BITS) },
        Method::Search(level) => bare(level, WINDOW_BITS),
        Method::Near => bare(9, WINDOW_BITS - 1),
    };
    let failed = |fault: DeflateError| error!(Limit, "a chunk cannot be deflated: {}", fault.as_str());
    // A reset stream keeps its old window and hash chains. A new one cannot depend on earlier chunks.
    let mut stream = zlib_rs::Deflate::new_with_config(fit_to_target(config));
    if !history.is_empty() {
        stream.set_dictionary(history).map_err(failed)?;
    }
    let start = out.len();
    loop {
        let (unread, end) = (part(input, stream.total_in() as usize..)?, out.len());
        // One call takes less than 4 GiB, and must not flush until it has the last of the input.
        let flush = if u32::try_from(unread.len()).is_ok() { flush } else { DeflateFlush::NoFlush };
        out.resize(end + STEP.min(compress_bound(input.len())), 0);
        let status = stream.compress(unread, part_mut(out, end..)?, flush).map_err(failed)?;
        let had_room = start + (stream.total_out() as usize) < out.len();
        out.truncate(start + stream.total_out() as usize);
        if status == Status::StreamEnd || (flush == DeflateFlush::SyncFlush && had_room) {
            return Ok(());
        }
    }
}

/// Bare metal gives up some compression for memory: a window of 4 KiB, and short blocks.
fn fit_to_target(config: DeflateConfig) -> DeflateConfig {
    if cfg!(target_os = "none") { DeflateConfig { window_bits: -12, mem_level: 5, ..config } } else { config }
}
