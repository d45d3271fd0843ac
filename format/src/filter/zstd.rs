//! The Zstandard filter: Zstandard frames (RFC 8878), with no header of its own.

use alloc::boxed::Box;

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use ruzstd::io::Read;

use super::stream::Bytes;
use super::{Codec, Decoded};
use crate::checksum::matches;
use crate::{Budget, Error, Lease, Result, ensure, error};

/// The most that the decoder holds besides its window: one block's literals, sequences and output.
const WORKSPACE: u64 = 4 << 20;
/// While the window's buffer grows, the old one and a new one of twice the size are both held.
const BYTES_PER_WINDOW_BYTE: u64 = 3;
const PURPOSE: &str = "a Zstandard window";

pub(super) struct Zstd;

impl Codec for Zstd {
    fn id(&self) -> u16 {
        32015
    }

    fn name(&self) -> &str {
        "zstd"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        output.room.fill(|out| output.workspaces.own()?.engines.zstd.decompress(input, out))
    }
}

/// A Zstandard decoder that is set up once, and whose memory is drawn from the budget.
pub(super) struct Engine {
    budget: Budget,
    state: Option<Box<(FrameDecoder, Lease)>>,
}

impl Engine {
    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), state: None }
    }

    /// Decodes every frame in `input`, and returns how much of `out` they filled.
    pub fn decompress(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize> {
        let state = self.state.take().map_or_else(|| self.set_up(), Ok)?;
        let (decoder, lease) = &mut **self.state.insert(state);
        let (mut input, mut len) = (Bytes(input), 0);
        while !input.0.is_empty() {
            let frame = input.0;
            match decoder.reset(&mut input.0) {
                Ok(()) => len += decode_frame(decoder, &mut input.0, out.split_at_mut(len).1)?,
                Err(FrameDecoderError::WindowSizeTooBig { requested, max }) => {
                    lease.grow((requested - max).saturating_mul(BYTES_PER_WINDOW_BYTE), PURPOSE)?;
                    decoder.set_max_window_size(requested);
                    ensure!(decoder.max_window_size() == requested, Damaged, "its window is too big");
                    input.0 = frame;
                }
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    input.take(length as usize)?;
                }
                Err(fault) => return Err(damaged(fault)),
            }
        }
        Ok(len)
    }

    fn set_up(&self) -> Result<Box<(FrameDecoder, Lease)>> {
        let mut decoder = FrameDecoder::new();
        // Each larger window is then refused before it is allocated, and can be paid for first.
        decoder.set_max_window_size(0);
        Ok(Box::new((decoder, self.budget.lease(WORKSPACE, PURPOSE)?)))
    }
}

fn decode_frame(decoder: &mut FrameDecoder, input: &mut &[u8], out: &mut [u8]) -> Result<usize> {
    let mut len = 0;
    while !decoder.is_finished() {
        decoder.decode_blocks(&mut *input, BlockDecodingStrategy::UptoBlocks(1)).map_err(damaged)?;
        len += decoder.read(out.split_at_mut(len).1).map_err(damaged)?;
        ensure!(decoder.can_collect() == 0, Damaged, "it decodes to more than the {len} bytes that are left");
    }
    if let (Some(stored), Some(computed)) =
        (decoder.get_checksum_from_data(), decoder.get_calculated_checksum())
    {
        ensure!(matches(stored, computed), Checksum, "it does not match its Zstandard checksum");
    }
    Ok(len)
}

fn damaged(fault: impl core::fmt::Display) -> Error {
    error!(Damaged, "bad Zstandard frame: {fault}")
}
