//! The deflate filter, written with about 4 KiB of stack and no heap but for the result.
//!
//! A chunk lies whole in memory, so it is its own window. Nor are its matches kept: each block is parsed once
//! for each method, to count its symbols, and once more to write them in the way that came out smallest.

mod bits;
mod block;
mod huffman;
mod parse;

use alloc::vec::Vec;

use zlib_rs::adler32::adler32;

use self::bits::BitWriter;
use self::parse::Block;
use super::deflate::{Deflate, header};
use super::{ChunkInfo, Codec, Decoded, Encoded};
use crate::Result;

/// The level that the file records. Readers ignore it, and libhdf5 uses it for chunks that it adds.
const LEVEL: u8 = 1;
/// A plane of fewer bytes does not pay for a code of its own.
const LEAST_PLANE: usize = 64;
/// The bytes of a zlib stream's header and checksum.
const WRAPPER_BYTES: usize = 6;

pub(super) struct LowMemoryDeflate;

impl Codec for LowMemoryDeflate {
    fn id(&self) -> u16 {
        Deflate.id()
    }

    fn name(&self) -> &str {
        Deflate.name()
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        Deflate.decode(parameters, input, output)
    }

    fn parameters(&self, _: &[u32], _: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        Ok(alloc::vec![LEVEL.into()])
    }

    fn encode(&self, _: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        encode(output.planes, input, output.result.bytes());
        Ok(())
    }
}

/// Replaces `out` with the zlib stream of `input`, which is `planes` equal parts that may differ in kind.
fn encode(planes: usize, input: &[u8], out: &mut Vec<u8>) {
    let plane_bytes = input.len().checked_div(planes).filter(|&bytes| bytes >= LEAST_PLANE);
    let plane_bytes = plane_bytes.unwrap_or(input.len()).max(1);
    let block_bytes = plane_bytes.div_ceil(plane_bytes.div_ceil(parse::WINDOW));
    let size_if_stored = |block_bytes: usize| {
        WRAPPER_BYTES + input.len() + input.len().div_ceil(block_bytes).max(1) * block::STORED_HEADER_BYTES
    };

    out.clear();
    // A vector that grew by doubling would take up to twice the memory, and more while it moved.
    out.reserve_exact(size_if_stored(block_bytes));
    write_stream(input, block_bytes, block::write_smallest, out);
    // Stored blocks can be longer than coded ones, and so need fewer headers.
    if out.len() > size_if_stored(block::MOST_STORED_BYTES) {
        out.clear();
        write_stream(input, block::MOST_STORED_BYTES, block::write_stored, out);
    }
}

/// Appends a zlib stream, whose blocks `write` makes. It is told which is the last.
fn write_stream(
    input: &[u8],
    block_bytes: usize,
    write: fn(Block<'_>, bool, &mut BitWriter<'_>),
    out: &mut Vec<u8>,
) {
    out.extend_from_slice(&header(LEVEL));
    let mut writer = BitWriter::new(out);
    // Even an empty stream has a block.
    for start in (0..input.len().max(1)).step_by(block_bytes) {
        let so_far = input.get(..start + block_bytes).unwrap_or(input);
        write(Block { so_far, start }, so_far.len() == input.len(), &mut writer);
    }
    writer.pad_to_byte().extend_from_slice(&adler32(1, input).to_be_bytes());
}
