//! The deflate filter: a zlib stream (RFC 1950).
//!
//! To write one, [`strategy`] chooses a method for each part of the chunk, and [`blocks`] compresses the part.

pub(super) mod blocks;
pub(super) mod strategy;

use alloc::vec::Vec;

use zlib_rs::adler32::adler32;
use zlib_rs::{DeflateFlush, Inflate, InflateFlush, Status};

use super::stream::first;
use super::{ChunkInfo, Codec, Decoded, Encoded};
use crate::base::checked::{part, part_mut, split};
use crate::{Result, ensure, error};
use blocks::{WINDOW_BITS, compress};

pub(super) const MAX_LEVEL: u32 = 9;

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
