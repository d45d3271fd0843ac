//! Runs a filter pipeline forwards over one chunk after another.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::fmt;

use super::workspace::Workspaces;
use super::{Filter, failed};
use crate::{Budget, Result};

/// Where a [`Codec`](super::Codec) puts what it encodes. It starts empty.
pub struct Encoded<'a> {
    pub(super) bytes: &'a mut Vec<u8>,
    /// How many equal parts the chunk is in, which may differ in kind. A shuffle sets it for the next filter.
    pub(super) planes: usize,
    pub(super) workspaces: &'a mut Workspaces,
}

impl Encoded<'_> {
    /// Adds `bytes` to the result.
    pub fn extend_from_slice(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// The writer's account of memory.
    pub fn budget(&self) -> &Budget {
        &self.workspaces.budget
    }
}

impl fmt::Debug for Encoded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").field("len", &self.bytes.len()).finish_non_exhaustive()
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
            target.clear();
            let input = if index == 0 { chunk } else { source.as_slice() };
            let mut output = Encoded { bytes: target, planes, workspaces };
            let codec = filter.bound_codec()?;
            let outcome = codec.encode(&filter.parameters, input, &mut output);
            outcome.map_err(|cause| failed("apply", codec, cause))?;
            planes = output.planes;
            core::mem::swap(&mut target, &mut source);
        }
        Ok(())
    }
}
