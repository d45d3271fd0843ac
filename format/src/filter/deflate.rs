//! The deflate filter: a zlib stream (RFC 1950).

use alloc::vec::Vec;

use zlib_rs::adler32::adler32;
use zlib_rs::{
    DeflateConfig, DeflateError, DeflateFlush, Inflate, InflateFlush, Status, Strategy, compress_bound,
};

use super::stream::first;
use super::{ChunkInfo, Codec, Decoded, Encoded, strategy};
use crate::base::checked::{part, part_mut, split};
use crate::{Result, ensure, error};

pub(super) const MAX_LEVEL: u32 = 9;
pub(super) const WINDOW_BITS: u8 = 15;

pub(super) struct Deflate;

impl Codec for Deflate {
    fn id(&self) -> u16 {
        1
    }

    fn name(&self) -> &str {
        "deflate"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        output.room.fill(|out| output.workspaces.own()?.engines.inflate.inflate(input, out))
    }

    fn parameters(&self, options: &[u32], _: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        level(options).map(|level| alloc::vec![level.into()])
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        encode(level(parameters)?, output.planes, input, output.result.bytes())
    }
}

fn level(parameters: &[u32]) -> Result<u8> {
    let [level] = first(parameters)?;
    ensure!(level <= MAX_LEVEL, InvalidRequest, "the deflate level is {level}, not 0 to {MAX_LEVEL}");
    Ok(level as u8)
}

/// A zlib decoder that is set up once. Its state has a small, fixed size.
#[derive(Default)]
pub(super) struct Inflater(Option<Inflate>);

impl Inflater {
    /// Decodes one stream, and returns how much of `out` it filled.
    pub fn inflate(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize> {
        let stream = self.0.get_or_insert_with(|| Inflate::new(true, WINDOW_BITS));
        stream.reset(true);
        // One call takes at most 4 GiB.
        loop {
            let (read, written) = (stream.total_in() as usize, stream.total_out() as usize);
            let (unread, free) = (part(input, read..)?, part_mut(out, written..)?);
            match stream.decompress(unread, free, InflateFlush::Finish) {
                Ok(Status::StreamEnd) => return Ok(stream.total_out() as usize),
                Ok(_) if (stream.total_in(), stream.total_out()) != (read as u64, written as u64) => {}
                Ok(_) if unread.is_empty() => return Err(error!(Damaged, "the zlib stream ends early")),
                Ok(_) => return Err(error!(Damaged, "it inflates to more than {written} bytes")),
                Err(fault) => {
                    return Err(match stream.error_message().unwrap_or(fault.as_str()) {
                        "incorrect data check" => error!(Checksum, "it does not match its Adler-32 checksum"),
                        message => error!(Damaged, "{message}"),
                    });
                }
            }
        }
    }
}

/// Replaces `out` with the zlib stream of `input`, which is `planes` equal parts that may differ in kind.
fn encode(level: u8, planes: usize, input: &[u8], out: &mut Vec<u8>) -> Result<()> {
    let parts = strategy::plan(level, planes, input, out)?;
    out.clear();
    out.extend(header(level));
    // Deflate blocks stand alone, so streams that end on a byte can be laid end to end.
    let mut rest = input;
    for (method, len) in parts {
        let part;
        (part, rest) = split(rest, len)?;
        let flush = if rest.is_empty() { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
        compress(method, &[], part, flush, out)?;
    }
    out.extend(adler32(1, input).to_be_bytes());
    Ok(())
}

/// The two bytes with which zlib opens a stream: deflate with a 32 KiB window, and a hint of the level.
pub(super) fn header(level: u8) -> [u8; 2] {
    match level {
        0..=1 => [0x78, 0x01],
        2..=5 => [0x78, 0x5e],
        6 => [0x78, 0x9c],
        _ => [0x78, 0xda],
    }
}

/// How to look for matches, in order of effort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Method {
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
    /// Output is made room for in steps, so that a chunk that shrinks well is not paid for in full.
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
