//! Version 1 B-trees (section III.A.1): the index of old groups, and of chunks up to HDF5 1.8.
//!
//! A node holds keys and children in turn, with a key at each end. The caller decodes the keys.

use alloc::vec::Vec;

use crate::Result;
use crate::disk::fields::{Address, Cursor, Fields, SIGNATURE_BYTES, Sizes};
use crate::disk::output::Output;
use crate::disk::store::{Block, Store, Traversal};

const SIGNATURE: &[u8; 4] = b"TREE";
const WHAT: &str = "B-tree node";
/// Where a node counts its children: after its signature, its type and its level.
pub(crate) const COUNT_POSITION: u64 = SIGNATURE_BYTES + 2;

/// What a tree indexes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeType {
    Group = 0,
    Chunk = 1,
}

/// The shape of one tree's nodes.
#[derive(Clone, Copy)]
pub(crate) struct Tree {
    pub node_type: NodeType,
    pub key_bytes: u64,
}

/// The nodes to the left and the right of one, on its level.
pub(crate) type Siblings = [Option<Address>; 2];

/// The fields of a node between its signature and its first key, in their order on disk.
struct NodePrefix {
    node_type: NodeType,
    node_level: u8,
    entries_used: u16,
    left_sibling_address: Option<Address>,
    right_sibling_address: Option<Address>,
}

impl NodePrefix {
    /// Decodes the prefix of a node that must be of `node_type`.
    fn decode(fields: &mut Cursor<'_>, node_type: NodeType) -> Result<Self> {
        fields.signature(SIGNATURE)?;
        let found = fields.u8()?;
        fields.require(found == node_type as u8, "it belongs to another kind of tree")?;
        Ok(Self {
            node_type,
            node_level: fields.u8()?,
            entries_used: fields.u16()?,
            left_sibling_address: fields.optional_address()?,
            right_sibling_address: fields.optional_address()?,
        })
    }

    fn encode(&self, fields: &mut Fields) {
        fields.put(SIGNATURE).u8(self.node_type as u8).u8(self.node_level).u16(self.entries_used);
        fields.address(self.left_sibling_address).address(self.right_sibling_address);
    }
}

/// A node that has been read.
pub(crate) struct Node<'a> {
    /// Zero for a leaf, whose children are the things indexed.
    pub level: u8,
    pub count: u64,
    pub siblings: Siblings,
    entries: Block<'a>,
    key_bytes: u64,
}

/// Decides from a subtree's first key, and the first key after it, whether to enter it.
pub(crate) type Wanted<'a> = dyn Fn(Cursor<'_>, Option<Cursor<'_>>) -> Result<bool> + 'a;
/// Takes a leaf's key and child.
pub(crate) type Visitor<'a> = dyn FnMut(Cursor<'_>, Address, &mut Traversal) -> Result<()> + 'a;

impl Tree {
    pub fn prefix_bytes(sizes: Sizes) -> u64 {
        Self::right_sibling_position(sizes) + sizes.address
    }

    /// Where a node has the address of its right sibling: after its count and its left sibling.
    pub fn right_sibling_position(sizes: Sizes) -> u64 {
        COUNT_POSITION + size_of::<u16>() as u64 + sizes.address
    }

    /// The bytes of a node with room for `capacity` children.
    pub fn node_bytes(self, sizes: Sizes, capacity: u64) -> u64 {
        Self::prefix_bytes(sizes) + self.entries_bytes(sizes, capacity)
    }

    fn entries_bytes(self, sizes: Sizes, count: u64) -> u64 {
        count * (self.key_bytes + sizes.address) + self.key_bytes
    }

    /// Reads a node, which must lie just below the level `parent` if it has one.
    pub fn node<'a>(
        self,
        store: &'a Store<'_>,
        address: Address,
        parent: Option<u8>,
        traversal: &mut Traversal,
    ) -> Result<Node<'a>> {
        let prefix_bytes = Self::prefix_bytes(store.sizes);
        let block = store.fetch(address, prefix_bytes, WHAT)?;
        let mut fields = block.cursor();
        let prefix = NodePrefix::decode(&mut fields, self.node_type)?;
        let (level, count) = (prefix.node_level, prefix.entries_used.into());
        let entries_bytes = self.entries_bytes(store.sizes, count);
        let entries = traversal.fetch(store, address.plus(prefix_bytes), entries_bytes, WHAT)?;
        let is_below_parent = parent.is_none_or(|parent| parent.checked_sub(1) == Some(level));
        fields.require(is_below_parent, "its level is wrong")?;
        let siblings = [prefix.left_sibling_address, prefix.right_sibling_address];
        Ok(Node { level, count, siblings, entries, key_bytes: self.key_bytes })
    }

    /// Visits, in order, the entries of every leaf in the subtrees that are wanted.
    pub fn visit(
        self,
        store: &Store<'_>,
        root: Address,
        traversal: &mut Traversal,
        wanted: &Wanted<'_>,
        visitor: &mut Visitor<'_>,
    ) -> Result<()> {
        let mut path = alloc::vec![(self.node(store, root, None, traversal)?, 0)];
        while let Some((node, next)) = path.last_mut() {
            let index = *next;
            *next += 1;
            if index == node.count {
                path.pop();
            } else if node.level == 0 {
                visitor(node.key(index)?, node.child(index)?, traversal)?;
            // A node's last key bounds nothing reliably: libhdf5 leaves it stale when a dataset shrinks.
            } else if wanted(node.key(index)?, (*next < node.count).then(|| node.key(*next)).transpose()?)? {
                let child = self.node(store, node.child(index)?, Some(node.level), traversal)?;
                path.push((child, 0));
            }
        }
        Ok(())
    }

    /// Writes a whole tree over `children`, with at most `2 * rank` to a node, and returns its root.
    ///
    /// `key` encodes the key before child number `n`, or the closing key if there is no such child.
    pub fn write(
        self,
        output: &mut Output<'_>,
        rank: u16,
        mut children: Vec<Address>,
        key: &dyn Fn(usize, &mut Fields),
    ) -> Result<Address> {
        let capacity = 2 * usize::from(rank.max(1));
        // How many of the original children lie under each child of this level.
        let mut span = 1_usize;
        let mut level = 0;
        loop {
            let key = |index: usize, fields: &mut Fields| key(index.saturating_mul(span), fields);
            children = self.write_level(output, (rank, capacity), level, &children, &key)?;
            if children.len() <= 1 {
                return Ok(children.pop().unwrap_or(output.end));
            }
            span *= capacity;
            level += 1;
        }
    }

    /// Writes one level of nodes of the size that `rank` sets, with `per_node` of `children` in each.
    pub fn write_level(
        self,
        output: &mut Output<'_>,
        (rank, per_node): (u16, usize),
        level: u8,
        children: &[Address],
        key: &dyn Fn(usize, &mut Fields),
    ) -> Result<Vec<Address>> {
        let node_bytes = self.node_bytes(output.sizes, 2 * u64::from(rank.max(1)));
        let nodes =
            children.chunks(per_node).map(|_| output.reserve(node_bytes)).collect::<Result<Vec<_>>>()?;
        for (number, (members, &address)) in children.chunks(per_node).zip(&nodes).enumerate() {
            let siblings = [number.wrapping_sub(1), number + 1].map(|number| nodes.get(number).copied());
            let mut fields = output.fields();
            self.encode_prefix(level, members.len(), siblings, &mut fields);
            for (index, &child) in (number * per_node..).zip(members) {
                key(index, &mut fields);
                fields.address(child);
            }
            key(number * per_node + members.len(), &mut fields);
            output.write(address, &fields.fill_to(node_bytes, 0).bytes)?;
        }
        Ok(nodes)
    }

    /// Encodes what stands before a node's first key.
    pub fn encode_prefix(self, level: u8, count: usize, [left, right]: Siblings, fields: &mut Fields) {
        let prefix = NodePrefix {
            node_type: self.node_type,
            node_level: level,
            entries_used: count as u16,
            left_sibling_address: left,
            right_sibling_address: right,
        };
        prefix.encode(fields);
    }
}

impl Node<'_> {
    /// The key before child `index`; key `count` closes the node.
    pub fn key(&self, index: u64) -> Result<Cursor<'_>> {
        self.entry(index)?.part(self.key_bytes)
    }

    pub fn child(&self, index: u64) -> Result<Address> {
        let mut entry = self.entry(index)?;
        let _key = entry.take(self.key_bytes)?;
        entry.address()
    }

    fn entry(&self, index: u64) -> Result<Cursor<'_>> {
        self.entries.cursor_at(index * (self.key_bytes + self.entries.cursor().sizes.address))
    }
}
