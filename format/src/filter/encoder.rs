//! Runs a filter pipeline forwards over one chunk after another.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::fmt;

use super::workspace::Workspaces;
use super::{Filter, failed};
use crate::{Budget, Result};

/// The output buffer of [`Codec::encode`](super::Codec::encode). It starts empty.
pub struct Encoded<'a> {
    pub(super) result: Sink<'a>,
    /// How many equal parts the input is in, which may differ in kind: a shuffle's planes.
    pub(super) planes: usize,
    /// How many such parts the result is in.
    pub(super) planes_made: usize,
    pub(super) workspaces: &'a mut Workspaces,
}

/// A buffer that is emptied only when something is appended, so that overwriting it needs no zeroing first.
pub(super) struct Sink<'a> {
    bytes: &'a mut Vec<u8>,
    is_stale: bool,
}

impl Sink<'_> {
    /// The result so far.
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        if core::mem::take(&mut self.is_stale) {
            self.bytes.clear();
        }
        self.bytes
    }

    /// Makes the result `len` bytes long. The caller must write them all: they hold an earlier chunk.
    pub fn take(&mut self, len: usize) -> &mut [u8] {
        self.is_stale = false;
        self.bytes.resize(len, 0);
        self.bytes
    }
}

impl Encoded<'_> {
    /// Adds `bytes` to the result.
    pub fn extend_from_slice(&mut self, bytes: &[u8]) {
        self.result.bytes().extend_from_slice(bytes);
    }

    /// The writer's memory budget, from which a codec can allocate its working buffers.
    pub fn budget(&self) -> &Budget {
        &self.workspaces.budget
    }

    /// Has `encode` append each piece of `input` to the result, on several threads if that is faster.
    #[cfg(feature = "lz4")]
    pub(super) fn extend_by_pieces(
        &mut self,
        input: &[u8],
        piece_bytes: usize,
        encode: impl Fn(&mut super::workspace::Workspace, &[u8], &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut pieces = input.chunks(piece_bytes);
        if self.workspaces.threads_for(pieces.len(), piece_bytes) == 1 {
            let workspace = self.workspaces.own()?;
            return pieces.try_for_each(|piece| encode(workspace, piece, self.result.bytes()));
        }
        let mut results = alloc::vec![Vec::new(); pieces.len()];
        let jobs = pieces.zip(&mut results);
        self.workspaces
            .for_each(jobs, piece_bytes, |workspace, (piece, out)| encode(workspace, piece, out))?;
        results.into_iter().for_each(|result| self.result.bytes().extend(result));
        Ok(())
    }
}

impl fmt::Debug for Encoded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").finish_non_exhaustive()
    }
}

/// Encodes the chunks of one dataset, one at a time. Each result depends only on its chunk.
pub(crate) struct Encoder {
    filters: Vec<Filter>,
    /// The chunk between two filters.
    spare: Vec<u8>,
    workspaces: Workspaces,
}

impl Encoder {
    pub(crate) fn new(filters: &[Filter], budget: &Budget) -> Self {
        Self { filters: filters.to_vec(), spare: Vec::new(), workspaces: Workspaces::new(budget) }
    }

    /// Lets up to `threads` threads share the blocks of each chunk. At first there is one.
    pub(crate) fn set_threads(&mut self, threads: usize) {
        self.workspaces.most_threads = threads;
    }

    /// Replaces the content of `out` with `chunk` as it is stored, every filter applied.
    pub(crate) fn encode(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let Self { filters, spare, workspaces } = self;
        if filters.is_empty() {
            chunk.clone_into(out);
        }
        // The stages write to the two buffers by turns, and the last one to `out`.
        let (mut target, mut source) = if filters.len() % 2 == 1 { (out, spare) } else { (spare, out) };
        let mut planes = 1;
        for (index, filter) in filters.iter().enumerate() {
            let input = if index == 0 { chunk } else { source.as_slice() };
            let result = Sink { bytes: target, is_stale: true };
            let mut output = Encoded { result, planes, planes_made: 1, workspaces };
            let codec = filter.bound_codec()?;
            let outcome = codec.encode(&filter.parameters, input, &mut output);
            outcome.map_err(|cause| failed("apply", codec, cause))?;
            // A codec that wrote nothing must not pass on an earlier chunk.
            output.result.bytes();
            planes = output.planes_made;
            core::mem::swap(&mut target, &mut source);
        }
        Ok(())
    }
}
