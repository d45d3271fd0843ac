//! Reads the rightmost path of a file's B-tree of chunks, the last node of each level, to resume a recording.

use alloc::vec::Vec;

use super::index::{Index, LastNode, NODE_ALIGNMENT, RightmostPath};
use crate::disk::fields::Address;
use crate::disk::store::{Store, Traversal};
use crate::structure::btree1::Node;
use crate::structure::chunk_key::{self, ChunkKey};
use crate::write::batch::Geometry;
use crate::{Result, ensure};

/// More than a tree of 2⁶⁴ chunks has. It bounds the recursion here.
const MOST_LEVELS: u8 = 64;

struct Search<'a, 's> {
    store: &'a Store<'s>,
    chunk: &'a [u64],
    capacity: u16,
    /// Chunks from this index of the grid's slowest axis on are left out.
    cut: u64,
    traversal: Traversal,
    /// From the leaf up.
    nodes: Vec<LastNode>,
    first_key: Vec<u8>,
    /// Whether every node can take more entries where it is.
    can_extend: bool,
}

/// The tree at `root` without the chunks from number `next` on, which starts a step of the slowest axis.
pub(super) fn find(
    store: &Store<'_>,
    root: Option<Address>,
    geometry: &Geometry,
    capacity: u16,
    next: u64,
) -> Result<Index> {
    let mut search = Search {
        store,
        chunk: &geometry.chunk,
        capacity,
        cut: geometry.grid.point_at(next).first().copied().unwrap_or(0),
        traversal: store.start_traversal(),
        nodes: Vec::new(),
        first_key: Vec::new(),
        can_extend: true,
    };
    root.map(|root| search.descend(root, None)).transpose()?;
    let mut index = Index::new(geometry.chunk.len(), capacity);
    index.resume(
        RightmostPath { nodes: search.nodes, next },
        search.first_key,
        search.can_extend,
        store.sizes,
    );
    Ok(index)
}

impl Search<'_, '_> {
    /// Notes the path to the last chunk before the cut, if the subtree at `address` has one.
    fn descend(&mut self, address: Address, parent: Option<u8>) -> Result<bool> {
        let tree = chunk_key::tree(self.chunk.len());
        let node = tree.node(self.store, address, parent, &mut self.traversal)?;
        let is_sound = node.count <= self.capacity.into() && node.level < MOST_LEVELS;
        ensure!(is_sound, Damaged, "damaged dataset: a node of its index is too full or too high");
        self.store.locate(address, tree.node_bytes(self.store.sizes, self.capacity.into()), "B-tree node")?;
        for index in 1..node.count {
            let is_rising = self.position(&node, index - 1)? <= self.position(&node, index)?;
            ensure!(is_rising, Damaged, "damaged dataset: its index of chunks is out of order");
        }
        for index in (0..node.count).rev() {
            if self.is_before_cut(&node, index)?
                && (node.level == 0 || self.descend(node.child(index)?, Some(node.level))?)
            {
                self.note(address, &node, index + 1)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes the first `count` entries of `node` as the last node of its level.
    fn note(&mut self, address: Address, node: &Node<'_>, count: u64) -> Result<()> {
        let [left, right] = node.siblings;
        let mut is_linked = right.is_none();
        if let Some(left) = left {
            let tree = chunk_key::tree(self.chunk.len());
            let [_, back] = tree
                .node(self.store, left, Some(node.level + 1), &mut self.store.start_traversal())?
                .siblings;
            is_linked &= back == Some(address);
        }
        // A closing key before the cut, torn while it is overwritten, could shut a chunk out.
        self.can_extend &= count == node.count
            && is_linked
            && address.0.is_multiple_of(NODE_ALIGNMENT)
            && self.is_before_cut(node, count).is_ok_and(|is_before| !is_before);
        self.nodes.push(LastNode { address, count: count as u16, left });
        self.first_key = node.key(0)?.rest().to_vec();
        Ok(())
    }

    fn position(&self, node: &Node<'_>, index: u64) -> Result<Vec<u64>> {
        Ok(ChunkKey::decode(node.key(index)?, self.chunk)?.position)
    }

    fn is_before_cut(&self, node: &Node<'_>, index: u64) -> Result<bool> {
        Ok(self.position(node, index)?.first() < Some(&self.cut))
    }
}
