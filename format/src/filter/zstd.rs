//! The Zstandard filter: Zstandard frames (RFC 8878), with no header of its own.

use alloc::boxed::Box;
use alloc::vec::Vec;

use zrip::{DecompressContext, DecompressError};

use super::stream::first;
use super::{ChunkInfo, Codec, Decoded, Encoded};
use crate::base::checked::part;
use crate::{Budget, Lease, Result, ensure, error};

/// The most that the decoder holds: its tables and one block's literals. Its window is the output itself.
const WORKSPACE: u64 = 512 << 10;
pub(super) const MAX_LEVEL: u32 = 4;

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

    fn parameters(&self, options: &[u32], _: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        let [level] = first(options)?;
        let is_known = (1..=MAX_LEVEL).contains(&level);
        ensure!(is_known, InvalidRequest, "the Zstandard level is {level}, not 1 to {MAX_LEVEL}");
        Ok(alloc::vec![level])
    }

    /// Writes one frame that states its size: libhdf5's plugin reads no other kind.
    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        let [level] = first(parameters)?;
        let room = output.workspaces.own()?.scratch.take(zrip::compress_bound(input.len()))?;
        let len = zrip::compress_into(input, room, level as i32).map_err(|fault| error!(Limit, "{fault}"))?;
        output.result.bytes().extend_from_slice(part(room, ..len)?);
        Ok(())
    }
}

/// A Zstandard decoder that is set up once, and whose memory is drawn from the budget.
pub struct Engine {
    budget: Budget,
    state: Option<Box<(DecompressContext, Lease)>>,
}

impl Engine {
    /// One that is set up when it is first used.
    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), state: None }
    }

    /// Decodes every frame in `input`, and returns how much of `out` they filled.
    pub fn decompress(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize> {
        let state = self.state.take().map_or_else(|| self.set_up(), Ok)?;
        let (decoder, _) = &mut **self.state.insert(state);
        decoder.decompress_to_slice(input, out).map_err(|fault| match fault {
            DecompressError::OutputTooSmall => error!(Damaged, "it decodes to more than {} bytes", out.len()),
            DecompressError::ChecksumMismatch { .. } => {
                error!(Checksum, "it does not match its Zstandard checksum")
            }
            _ => error!(Damaged, "bad Zstandard frame: {fault}"),
        })
    }

    fn set_up(&self) -> Result<Box<(DecompressContext, Lease)>> {
        let lease = self.budget.lease(WORKSPACE, "a Zstandard decoder")?;
        Ok(Box::new((DecompressContext::new(), lease)))
    }
}
