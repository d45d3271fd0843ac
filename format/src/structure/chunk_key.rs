//! The key of a chunk in a version 1 B-tree (section III.A.1).

use alloc::vec::Vec;

use super::btree1::{NodeType, Tree};
use crate::Result;
use crate::disk::fields::{Cursor, Fields};

/// The fields of a key, in their order on disk.
pub(crate) struct ChunkKey {
    /// The chunk's bytes in the file.
    pub size: u32,
    /// A set bit is a filter that this chunk skipped.
    pub filter_mask: u32,
    /// Its place in the grid of chunks. The file has the index of its first element instead.
    pub position: Vec<u64>,
}

/// The tree of a dataset with `rank` dimensions. Its keys have one more, for the bytes of an element.
pub(crate) fn tree(rank: usize) -> Tree {
    const SIZE_AND_MASK_BYTES: u64 = 2 * size_of::<u32>() as u64;
    const OFFSET_BYTES: u64 = size_of::<u64>() as u64;
    Tree { node_type: NodeType::Chunk, key_bytes: SIZE_AND_MASK_BYTES + OFFSET_BYTES * (rank as u64 + 1) }
}

impl ChunkKey {
    pub fn decode(mut fields: Cursor<'_>, chunk_shape: &[u64]) -> Result<Self> {
        let (size, filter_mask) = (fields.u32()?, fields.u32()?);
        let position = chunk_shape.iter().map(|&size| {
            let start = fields.u64()?;
            fields.require(start % size == 0, "a chunk is off the grid")?;
            Ok(start / size)
        });
        Ok(Self { size, filter_mask, position: position.collect::<Result<_>>()? })
    }

    /// `byte_offset` is the offset in the extra dimension: zero, except in the key that closes a tree.
    pub fn encode(&self, chunk_shape: &[u64], byte_offset: u64, fields: &mut Fields) {
        fields.u32(self.size).u32(self.filter_mask);
        for (position, size) in self.position.iter().zip(chunk_shape) {
            fields.u64(position * size);
        }
        fields.u64(byte_offset);
    }
}
