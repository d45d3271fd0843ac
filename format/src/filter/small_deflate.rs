//! The deflate filter in WebAssembly, where zlib-rs would add 30 KB to every download.
//!
//! It reads the same streams as `deflate.rs`. Those that it writes hold the same samples in other bytes.

use alloc::boxed::Box;
use alloc::vec::Vec;

use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::TINFLStatus as Status;
use miniz_oxide::inflate::core::inflate_flags::{
    TINFL_FLAG_PARSE_ZLIB_HEADER, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
};
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use super::Output;
use crate::{Result, error};

pub(super) fn decode(_: &[u32], input: &[u8], output: &mut Output<'_>) -> Result<()> {
    output.room.fill(|out| output.codecs.inflate.inflate(input, out))
}

/// A zlib decoder that is set up once. Its state has a small, fixed size.
#[derive(Default)]
pub(super) struct Inflater(Option<Box<DecompressorOxide>>);

impl Inflater {
    /// Decodes one stream, and returns how much of `out` it filled.
    pub fn inflate(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize> {
        let stream = self.0.get_or_insert_default();
        stream.init();
        let flags = TINFL_FLAG_PARSE_ZLIB_HEADER | TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
        let (status, _, written) = decompress(stream, input, out, 0, flags);
        match status {
            Status::Done => Ok(written),
            Status::FailedCannotMakeProgress => Err(error!(Damaged, "the zlib stream ends early")),
            Status::HasMoreOutput => Err(error!(Damaged, "it inflates to more than {written} bytes")),
            Status::Adler32Mismatch => Err(error!(Checksum, "it does not match its Adler-32 checksum")),
            _ => Err(error!(Damaged, "it is not a valid zlib stream")),
        }
    }
}

/// Replaces `out` with the zlib stream of `input`.
pub(super) fn encode(level: u8, _planes: usize, input: &[u8], out: &mut Vec<u8>) -> Result<()> {
    *out = compress_to_vec_zlib(input, level);
    Ok(())
}
