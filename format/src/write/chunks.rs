//! Gathers a stream of samples into batches, writes their chunks, and then their index.
//!
//! A batch's chunks are written in order, and where lanes take turns its size depends on the dataset alone, so
//! threads cannot change the file.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::DatasetSpec;
use super::batch::{BatchEncoder, Geometry, stored_size};
use super::dataset::Header;
use crate::base::checked::{copy, split};
use crate::disk::fields::{Address, Fields};
use crate::disk::output::Output;
use crate::filter::ChunkInfo;
use crate::structure::chunk_key::{self, ChunkKey};
use crate::types::region::{run, run_mut};
use crate::{Budget, Buffer, Compression, Lease, Result, ensure};

pub(super) struct ChunkWriter {
    geometry: Geometry,
    encoder: BatchEncoder,
    budget: Budget,
    /// The start of each lane's unfinished batch, by the lane's number.
    partial: BTreeMap<u64, Buffer>,
    /// Each chunk written: its rank in the grid, its address and its size.
    written: Vec<(u64, Address, u32)>,
    lease: Lease,
}

impl ChunkWriter {
    pub fn new(
        spec: &DatasetSpec,
        chunk: &[u64],
        compression: &Compression,
        budget: &Budget,
    ) -> Result<Self> {
        let mut geometry = Geometry::new(&spec.shape, chunk, spec.sample.size() as u64)?;
        if !compression.is_none() && !compression.has_blocks() {
            geometry.widen_batches(budget);
        }
        let filters = compression.filters(&ChunkInfo { sample: spec.sample, shape: chunk })?;
        Ok(Self {
            geometry,
            encoder: BatchEncoder::new(filters, budget)?,
            budget: budget.clone(),
            partial: BTreeMap::new(),
            written: Vec::new(),
            lease: budget.lease(0, "chunks")?,
        })
    }

    /// Takes the `bytes` at `offset` in the dataset, which follow the last ones of their lane.
    pub fn write(
        &mut self,
        output: &mut Output<'_>,
        lane_bytes: u64,
        mut offset: u64,
        mut bytes: &[u8],
    ) -> Result<()> {
        let sections_fit = lane_bytes.is_multiple_of(self.geometry.section_bytes);
        ensure!(sections_fit, InvalidRequest, "its chunks span planes, so it cannot be written by planes");
        while !bytes.is_empty() {
            let batch = self.geometry.batch_at(offset, lane_bytes);
            let (piece, rest) = split(bytes, (batch.end - offset).min(bytes.len() as u64) as usize)?;
            let (lane, length, end) =
                (offset / lane_bytes, batch.end - batch.start, offset + piece.len() as u64);
            if piece.len() as u64 == length {
                self.write_batch(output, batch.start, piece)?;
            } else {
                let mut buffer =
                    match self.partial.remove(&lane).filter(|buffer| buffer.len() as u64 >= length) {
                        Some(buffer) => buffer,
                        None => self.budget.buffer(length, "a band of chunks")?,
                    };
                copy(run_mut(&mut buffer, offset - batch.start, piece.len() as u64, 1)?, piece)?;
                if end == batch.end {
                    self.write_batch(output, batch.start, run(&buffer, 0, length, 1)?)?;
                }
                self.partial.insert(lane, buffer);
            }
            (offset, bytes) = (end, rest);
        }
        Ok(())
    }

    fn write_batch(&mut self, output: &mut Output<'_>, offset: u64, batch: &[u8]) -> Result<()> {
        self.encoder.encode(&self.geometry, (offset, batch), &mut |rank, chunk| {
            self.lease.grow(2 * size_of::<(u64, Address, u32)>() as u64, "the index of chunks")?;
            let size = stored_size(chunk)?;
            self.written.push((rank, output.append(chunk)?, size));
            Ok(())
        })
    }

    /// Writes the index, with `2 * node_rank` chunks to a node, and completes the dataset's header.
    pub fn finish(mut self, output: &mut Output<'_>, node_rank: u16, header: Header) -> Result<Vec<u8>> {
        let Geometry { grid, chunk, element_bytes, .. } = &self.geometry;
        self.written.sort_unstable_by_key(|&(rank, ..)| rank);
        let key = |index: usize, fields: &mut Fields| match self.written.get(index) {
            Some(&(rank, _, size)) => {
                ChunkKey { size, filter_mask: 0, position: grid.point_at(rank) }.encode(chunk, 0, fields)
            }
            // The closing key lies one chunk past the last, in every dimension.
            None => ChunkKey { size: 0, filter_mask: 0, position: grid.count.clone() }.encode(
                chunk,
                *element_bytes,
                fields,
            ),
        };
        let addresses = self.written.iter().map(|&(_, address, _)| address).collect();
        let tree = chunk_key::tree(chunk.len()).write(output, node_rank, addresses, &key)?;
        header.chunked(tree, chunk, *element_bytes, &self.encoder.filters)
    }
}
