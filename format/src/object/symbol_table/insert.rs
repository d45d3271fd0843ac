//! Adds links to an existing symbol table.
//!
//! The tree's root and the heap's header stay where they are, because the group's parents, or the
//! superblock, keep copies of their addresses. A symbol table node that gains entries is copied, and its
//! leaf of the tree is switched to the copy. If a leaf overflows, the whole tree is written anew under its
//! root: nodes point to their siblings, so splitting one would take several writes that must agree.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::node::{Entry, Node, NodePrefix, WHAT};
use super::{SymbolTable, first_not_less, tree};
use crate::disk::fields::{Address, Cursor, Fields};
use crate::disk::plan::Plan;
use crate::disk::store::Traversal;
use crate::structure::local_heap::LocalHeap;
use crate::structure::superblock::NodeRanks;
use crate::{Result, ensure, error};

/// A new link: its name, the name's offset in the heap, and its object.
type NewEntry<'n> = (&'n [u8], u64, Address);

/// The content of a node of the tree. Keys are the heap offsets of names.
#[derive(Clone)]
struct TreeNode {
    level: u8,
    first_key: u64,
    /// Each child, and the key after it: the greatest name that it may hold.
    children: Vec<(Address, u64)>,
}

struct Insertion<'p, 'a, 'w> {
    plan: &'p mut Plan<'a, 'w>,
    ranks: NodeRanks,
    heap: LocalHeap<'a>,
    traversal: Traversal,
    /// The nodes on the way to the new links, parents first, as they are to be.
    changed: Vec<(Address, TreeNode)>,
}

impl SymbolTable {
    /// Adds `links`, which are in order of name.
    pub fn insert(self, plan: &mut Plan<'_, '_>, ranks: NodeRanks, links: &[(&[u8], Address)]) -> Result<()> {
        let is_sound = ranks.group_leaf > 0 && (1..=u16::MAX / 2).contains(&ranks.group_internal);
        ensure!(is_sound, Damaged, "damaged superblock: its sizes for a group's nodes are impossible");
        let heap = LocalHeap::open(plan.store, self.heap)?;
        let offsets = heap.add(plan, links.iter().map(|(name, _)| *name))?;
        let entries: Vec<_> =
            links.iter().zip(offsets).map(|(&(name, target), offset)| (name, offset, target)).collect();
        let traversal = plan.store.start_traversal();
        let mut insertion = Insertion { plan, ranks, heap, traversal, changed: Vec::new() };
        insertion.descend(self.tree, None, &entries)?;
        let capacity = 2 * usize::from(ranks.group_internal);
        if insertion.changed.iter().any(|(_, node)| node.children.len() > capacity) {
            return insertion.rebuild(self.tree);
        }
        // A parent's last key must rise before its child's does, or libhdf5 could later lose a name.
        for (address, node) in core::mem::take(&mut insertion.changed) {
            insertion.overwrite(address, &node)?;
        }
        Ok(())
    }
}

impl Insertion<'_, '_, '_> {
    fn read(&mut self, address: Address, parent: Option<u8>) -> Result<TreeNode> {
        let store = self.plan.store;
        let node = tree(store.sizes).node(store, address, parent, &mut self.traversal)?;
        let is_sound = node.count <= 2 * u64::from(self.ranks.group_internal)
            && (node.count > 0 || (node.level == 0 && parent.is_none()));
        node.key(0)?.require(is_sound, "it has too many children, or none")?;
        self.plan.lease_memory(4 * node.count * size_of::<(Address, u64)>() as u64)?;
        let children = (0..node.count).map(|index| Ok((node.child(index)?, node.key(index + 1)?.length()?)));
        let children = children.collect::<Result<_>>()?;
        // An empty tree's key is whatever was left there, and offset 0 is always the empty name.
        let first_key = if node.count == 0 { 0 } else { node.key(0)?.length()? };
        Ok(TreeNode { level: node.level, first_key, children })
    }

    /// Shares `entries` out among the children of the node at `address`.
    fn descend(&mut self, address: Address, parent: Option<u8>, mut entries: &[NewEntry<'_>]) -> Result<()> {
        let mut node = self.read(address, parent)?;
        let (old, place) = (core::mem::take(&mut node.children), self.changed.len());
        if old.is_empty() {
            node.children = self.write_nodes(None, entries)?;
        }
        for (index, &(child, mut key)) in old.iter().enumerate() {
            let greatest = if entries.is_empty() { Vec::new() } else { self.heap.string(key)? };
            let mut count = entries.partition_point(|(name, ..)| **name <= *greatest);
            if let Some(&(_, offset, _)) = entries.get(count..).and_then(<[_]>::last)
                && index + 1 == old.len()
            {
                (count, key) = (entries.len(), offset);
            }
            match entries.split_off(..count).unwrap_or_default() {
                [] => node.children.push((child, key)),
                share if node.level == 0 => {
                    let mut copies = self.write_nodes(Some(child), share)?;
                    copies.last_mut().into_iter().for_each(|last| last.1 = key);
                    node.children.extend(copies);
                }
                share => {
                    self.descend(child, Some(node.level), share)?;
                    node.children.push((child, key));
                }
            }
        }
        self.changed.insert(place, (address, node));
        Ok(())
    }

    /// Writes the entries of the node `old` and the `new` ones to as few nodes as hold them.
    fn write_nodes(&mut self, old: Option<Address>, new: &[NewEntry<'_>]) -> Result<Vec<(Address, u64)>> {
        let store = self.plan.store;
        let (size, capacity) = (Entry::encoded_bytes(store.sizes), 2 * u64::from(self.ranks.group_leaf));
        let old = old.map(|address| Node::read(store, address, &mut self.traversal)).transpose()?;
        let old_count = old.as_ref().map_or(0, |node| node.count);
        let old_entry =
            |index| old.as_ref().ok_or_else(|| error!(Damaged, "a {WHAT} is missing"))?.entry(index);
        let (mut merged, mut copied) = (Fields::new(store.sizes), 0);
        for &(name, offset, target) in new {
            let compare = |index| {
                let old_name = self.heap.string(Entry::decode_name_offset(old_entry(index)?)?)?;
                Ok(old_name.as_slice().cmp(name))
            };
            let before = first_not_less(old_count, compare)?;
            while copied < before {
                merged.put(old_entry(copied)?.rest());
                copied += 1;
            }
            Entry::hard_link(offset, target).encode(&mut merged);
        }
        for index in copied..old_count {
            merged.put(old_entry(index)?.rest());
        }
        let total = merged.len() / size;
        let share = total.div_ceil(total.div_ceil(capacity));
        let nodes = merged.bytes.chunks((share * size) as usize).map(|entries| {
            let (count, node_bytes) = (entries.len() as u64 / size, NodePrefix::BYTES + capacity * size);
            self.plan.lease_memory(node_bytes)?;
            let mut fields = Fields::new(store.sizes);
            NodePrefix { number_of_symbols: count as u16 }.encode(&mut fields);
            fields.put(entries).fill_to(node_bytes, 0);
            let last = Cursor::new(entries, 0, store.sizes, WHAT).item(count - 1, size)?;
            let greatest = Entry::decode_name_offset(last)?;
            Ok((self.plan.output.append(&fields.bytes)?, greatest))
        });
        nodes.collect()
    }

    fn overwrite(&mut self, address: Address, node: &TreeNode) -> Result<()> {
        let store = self.plan.store;
        let tree = tree(store.sizes);
        let siblings = tree.node(store, address, None, &mut store.start_traversal())?.siblings;
        let mut fields = Fields::new(store.sizes);
        tree.encode_prefix(node.level, node.children.len(), siblings, &mut fields);
        fields.length(node.first_key);
        for &(child, key) in &node.children {
            fields.address(child).length(key);
        }
        self.plan.switch(address, &fields.bytes)
    }

    /// Writes a new tree with room in every node, and puts its top in the place of the old `root`.
    fn rebuild(mut self, root: Address) -> Result<()> {
        let mut changed: BTreeMap<_, _> = core::mem::take(&mut self.changed).into_iter().collect();
        let first_key = changed.get(&root).map_or(0, |node| node.first_key);
        let mut top = TreeNode { level: 0, first_key, children: Vec::new() };
        let mut stack = alloc::vec![(root, None)];
        while let Some((address, parent)) = stack.pop() {
            let node = changed.remove(&address).map_or_else(|| self.read(address, parent), Ok)?;
            match node.level {
                0 => top.children.extend(node.children),
                level => stack.extend(node.children.iter().rev().map(|&(child, _)| (child, Some(level)))),
            }
        }
        let rank = self.ranks.group_internal;
        let share = usize::from(rank).max(2);
        while top.children.len() > 2 * usize::from(rank) {
            let (children, keys): (Vec<_>, Vec<_>) = top.children.iter().copied().unzip();
            let key = |index: usize, fields: &mut Fields| {
                fields.length(*index.checked_sub(1).and_then(|index| keys.get(index)).unwrap_or(&first_key));
            };
            let output = &mut *self.plan.output;
            let nodes = tree(output.sizes).write_level(output, (rank, share), top.level, &children, &key)?;
            let last_keys = keys.chunks(share).filter_map(|keys| keys.last().copied());
            top = TreeNode {
                level: top.level + 1,
                first_key,
                children: nodes.into_iter().zip(last_keys).collect(),
            };
        }
        self.overwrite(root, &top)
    }
}
