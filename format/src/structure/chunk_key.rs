//! The key of a chunk in a version 1 B-tree (section III.A.1).

use alloc::vec::Vec;

use super::btree1::{NodeType, Tree};
use crate::Result;
use crate::disk::fields::{Cursor, Fields};

pub(crate) struct ChunkKey {
    /// The chunk's bytes in the file.
    pub size: u32,
    pub filter_mask: u32,
    /// Its place in the grid of chunks. The file has the index of its first element instead.
    pub position: Vec<u64>,
}

/// The tree of a dataset with `rank` dimensions. Its keys have one more, for the bytes of an element.
pub(crate) fn tree(rank: usize) -> Tree {
    Tree { node_type: NodeType::Chunk, key_bytes: 8 + 8 * (rank as u64 + 1) }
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

    /// `byte` is zero, but in the key that closes a tree.
    pub fn encode(&self, chunk_shape: &[u64], byte: u64, fields: &mut Fields) {
        fields.u32(self.size).u32(self.filter_mask);
        for (position, size) in self.position.iter().zip(chunk_shape) {
            fields.u64(position * size);
        }
        fields.u64(byte);
    }
}
