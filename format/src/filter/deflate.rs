//! The deflate filter: a zlib stream (RFC 1950).

use alloc::vec::Vec;

use zlib_rs::{DeflateConfig, Inflate, InflateFlush, ReturnCode, Status};

use super::Output;
use crate::{Result, ensure, error};

const WINDOW_BITS: u8 = 15;

pub(super) fn decode(_: &[u32], input: &[u8], output: &mut Output<'_>) -> Result<()> {
    output.room.fill(|out| output.codecs.inflate.inflate(input, out))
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
            let (unread, free) = (input.split_at(read).1, out.split_at_mut(written).1);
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

/// Replaces `out` with the zlib stream of `input`.
pub(super) fn encode(level: u8, input: &[u8], out: &mut Vec<u8>) -> Result<()> {
    out.resize(zlib_rs::compress_bound(input.len()), 0);
    let (stream, code) = zlib_rs::compress_slice(out, input, DeflateConfig::new(level.into()));
    ensure!(code == ReturnCode::Ok, Limit, "a chunk of {} bytes cannot be deflated", input.len());
    let len = stream.len();
    out.truncate(len);
    Ok(())
}
