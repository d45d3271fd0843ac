//! Adds records to a tree by copying the nodes on the way to them, so the old tree stays whole.

use alloc::vec::Vec;

use super::{NODE_OVERHEAD, Pointer, RecordType, Tree, WHAT};
use crate::base::checked;
use crate::disk::fields::{Address, Cursor, Fields};
use crate::disk::plan::Plan;
use crate::disk::store::Traversal;
use crate::{Result, ensure, error};

/// Says whether a record of the tree belongs before the one that is being added.
type IsBefore<'a> = dyn FnMut(Cursor<'_>) -> Result<bool> + 'a;

/// A tree, of which the changed nodes are in memory.
pub(crate) struct TreeEdit {
    tree: Tree,
    root: Child,
    traversal: Traversal,
}

enum Child {
    OnDisk(Pointer),
    Changed(Node),
}

/// A node in memory.
#[derive(Default)]
struct Node {
    records: Vec<Vec<u8>>,
    /// One more than there are records, or none in a leaf.
    children: Vec<Child>,
}

impl TreeEdit {
    /// Opens the tree at `address`. With no address, starts one.
    pub fn open(
        plan: &Plan<'_, '_>,
        address: Option<Address>,
        record_type: RecordType,
        record_bytes: u64,
    ) -> Result<Self> {
        /// Each addition copies a node of each level, and that costs least with small nodes.
        const NEW_NODE_RECORDS: u64 = 10;
        /// Nodes are sized for records at least this large: a huge object's, with 8-byte fields.
        const USUAL_RECORD_BYTES: u64 = 24;
        let tree = match address {
            Some(address) => Tree::read(plan.store, address, record_type)?,
            None => {
                let node_bytes = NODE_OVERHEAD + NEW_NODE_RECORDS * record_bytes.max(USUAL_RECORD_BYTES);
                let mut tree = Tree::empty(record_type, record_bytes, node_bytes);
                tree.add_level(plan.store.sizes);
                tree
            }
        };
        let is_sound = tree.record_bytes == record_bytes && tree.capacity(0) < u16::MAX.into();
        ensure!(is_sound, Damaged, "damaged B-tree header: its records or nodes have the wrong size");
        let root = tree.root.map_or(Child::Changed(Node::default()), Child::OnDisk);
        Ok(Self { tree, root, traversal: plan.store.start_traversal() })
    }

    pub fn insert(
        &mut self,
        plan: &mut Plan<'_, '_>,
        record: Vec<u8>,
        is_before: &mut IsBefore<'_>,
    ) -> Result<()> {
        let Self { tree, root, traversal } = self;
        let depth = tree.depth();
        let mut insertion = Insertion { plan, tree, traversal };
        if insertion.descend(root, depth, record, is_before)? {
            let (middle, right) = insertion.load(root, depth)?.split()?;
            let left = core::mem::replace(root, Child::Changed(Node::default()));
            *root = Child::Changed(Node { records: alloc::vec![middle], children: alloc::vec![left, right] });
            tree.add_level(plan.store.sizes).ok_or_else(|| error!(Unsupported, "its B-tree is full"))?;
        }
        Ok(())
    }

    /// Writes the changed nodes, and returns the header of the tree that they make.
    pub fn finish(self, plan: &mut Plan<'_, '_>) -> Result<Fields> {
        let root = self.root.write(plan, &self.tree, self.tree.depth())?;
        Ok(self.tree.encode_header(plan.store.sizes, root))
    }
}

struct Insertion<'i, 'a, 'w> {
    plan: &'i mut Plan<'a, 'w>,
    tree: &'i Tree,
    traversal: &'i mut Traversal,
}

impl Insertion<'_, '_, '_> {
    /// The records at which libhdf5 splits a node. It would overlook a node that has more.
    fn split_threshold(&self, depth: usize) -> Result<usize> {
        let most = self.tree.node_capacity(self.plan.store.sizes, depth).unwrap_or(0);
        let most = most * u64::from(self.tree.split_percent.min(100)) / 100;
        ensure!(most >= 2, Damaged, "damaged B-tree header: its nodes are too small");
        Ok(most as usize)
    }

    fn load<'c>(&mut self, child: &'c mut Child, depth: usize) -> Result<&'c mut Node> {
        if let Child::OnDisk(pointer) = *child {
            ensure!(
                pointer.records <= self.split_threshold(depth)? as u64,
                Damaged,
                "damaged {WHAT}: it is overfull"
            );
            self.plan.lease_memory(4 * self.tree.node_bytes)?;
            let block = self.tree.fetch_node(self.plan.store, pointer, depth, self.traversal)?;
            let (records, mut fields) = self.tree.decode_node(&block, pointer, depth)?;
            let records =
                records.rest().chunks(self.tree.record_bytes as usize).map(<[u8]>::to_vec).collect();
            let children = (0..if depth > 0 { pointer.records + 1 } else { 0 })
                .map(|_| self.tree.decode_pointer(&mut fields, depth).map(Child::OnDisk));
            *child = Child::Changed(Node { records, children: children.collect::<Result<_>>()? });
        }
        match child {
            Child::Changed(node) => Ok(node),
            Child::OnDisk(_) => Err(missing()),
        }
    }

    /// Adds `record` under `node`, and returns whether that now has a record too many.
    fn descend(
        &mut self,
        node: &mut Child,
        depth: usize,
        record: Vec<u8>,
        is_before: &mut IsBefore<'_>,
    ) -> Result<bool> {
        let node = self.load(node, depth)?;
        let mut index = 0;
        while let Some(known) = node.records.get(index)
            && is_before(Cursor::new(known, 0, self.plan.store.sizes, WHAT))?
        {
            index += 1;
        }
        if depth == 0 {
            node.records.insert(index, record);
        } else if self.descend(
            node.children.get_mut(index).ok_or_else(missing)?,
            depth - 1,
            record,
            is_before,
        )? {
            self.redistribute_or_split(node, index, depth - 1)?;
        }
        Ok(node.records.len() > self.split_threshold(depth)?)
    }

    /// Passes records of the overfull child `index` to its left, or else splits it.
    ///
    /// Records that come in rising order thus leave full nodes behind, and a shallow tree.
    fn redistribute_or_split(&mut self, parent: &mut Node, index: usize, depth: usize) -> Result<()> {
        let most = self.split_threshold(depth)?;
        let before = index.wrapping_sub(1);
        if let Ok([left, child]) = parent.children.get_disjoint_mut([before, index])
            && let Some(separator) = parent.records.get_mut(before)
            && left.count() < most as u64
        {
            let (left, child) = (self.load(left, depth)?, self.load(child, depth)?);
            // libhdf5 loses track of a node that starts under two fifths full.
            while left.records.len() < most && child.records.len() > most.div_ceil(2) {
                left.records.push(core::mem::replace(separator, checked::remove(&mut child.records, 0)?));
                left.children.extend(child.children.drain(..usize::from(depth > 0)));
            }
            return Ok(());
        }
        let (middle, right) =
            self.load(parent.children.get_mut(index).ok_or_else(missing)?, depth)?.split()?;
        parent.records.insert(index, middle);
        parent.children.insert(index + 1, right);
        Ok(())
    }
}

fn missing() -> crate::Error {
    error!(Damaged, "a {WHAT} is missing")
}

impl Node {
    /// Gives up its middle record, and what comes after that.
    fn split(&mut self) -> Result<(Vec<u8>, Child)> {
        let kept = self.records.len() / 2 + 1;
        let kept_children = kept.min(self.children.len());
        let children = checked::split_off(&mut self.children, kept_children)?;
        let right = Self { records: checked::split_off(&mut self.records, kept)?, children };
        Ok((self.records.pop().unwrap_or_default(), Child::Changed(right)))
    }
}

impl Child {
    fn count(&self) -> u64 {
        match self {
            Self::OnDisk(pointer) => pointer.records,
            Self::Changed(node) => node.records.len() as u64,
        }
    }

    fn write(&self, plan: &mut Plan<'_, '_>, tree: &Tree, depth: usize) -> Result<Pointer> {
        match self {
            Self::OnDisk(pointer) => Ok(*pointer),
            Self::Changed(Node { records, children }) => {
                let children = children.iter().map(|child| child.write(plan, tree, depth - 1));
                let children = children.collect::<Result<Vec<_>>>()?;
                plan.lease_memory(tree.node_bytes)?;
                tree.write_node(plan.output, depth, &records.concat(), &children)
            }
        }
    }
}
