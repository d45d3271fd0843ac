//! Symbol tables (sections III.B and III.C): old groups, whose B-tree leads to nodes of sorted entries.

mod insert;
mod node;

use core::cmp::Ordering;

use crate::Result;
use crate::disk::fields::{Address, Cursor, Sizes};
use crate::disk::store::{Store, Traversal};
use crate::message::link::Link;
use crate::structure::btree1::{NodeType, Tree};
use crate::structure::local_heap::LocalHeap;
use node::{Entry, Node};

/// The symbol table message (section IV.A.2.r): where a group's tree and names are.
#[derive(Clone, Copy)]
pub(crate) struct SymbolTable {
    /// The address of the version 1 B-tree whose leaves lead to the nodes.
    pub tree: Address,
    /// The address of the local heap that has the names.
    pub heap: Address,
}

impl SymbolTable {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        Ok(Self { tree: fields.address()?, heap: fields.address()? })
    }

    pub fn for_each(
        self,
        store: &Store<'_>,
        traversal: &mut Traversal,
        visitor: &mut dyn FnMut(Link) -> Result<()>,
    ) -> Result<()> {
        let mut heap = LocalHeap::open(store, self.heap)?;
        heap.load(traversal)?;
        // Names do not overlap, which keeps many entries from each naming one long run of bytes.
        let mut names_left = heap.size;
        tree(store.sizes).visit(
            store,
            self.tree,
            traversal,
            &|_, _| Ok(true),
            &mut |key, address, traversal| {
                let node = Node::read(store, address, traversal)?;
                (0..node.count).try_for_each(|index| {
                    let link = Entry::decode_link(node.entry(index)?, &heap)?;
                    names_left = names_left
                        .checked_sub(link.text_bytes())
                        .ok_or_else(|| key.damaged("names overlap"))?;
                    visitor(link)
                })
            },
        )
    }

    pub fn find(self, store: &Store<'_>, name: &[u8]) -> Result<Option<Link>> {
        let heap = LocalHeap::open(store, self.heap)?;
        let compare = |mut key: Cursor<'_>| Ok(heap.string(key.length()?)?.as_slice().cmp(name));
        let mut traversal = store.start_traversal();
        let (mut address, mut level) = (self.tree, None);
        while level != Some(0) {
            let node = tree(store.sizes).node(store, address, level, &mut traversal)?;
            // The key after a child is the greatest name in it.
            let index = first_not_less(node.count, |index| compare(node.key(index + 1)?))?;
            if index == node.count {
                return Ok(None);
            }
            (address, level) = (node.child(index)?, Some(node.level));
        }
        let node = Node::read(store, address, &mut traversal)?;
        let index = first_not_less(node.count, |index| compare(node.entry(index)?))?;
        let link = (index < node.count).then(|| Entry::decode_link(node.entry(index)?, &heap)).transpose()?;
        Ok(link.filter(|link| link.name == name))
    }
}

fn tree(sizes: Sizes) -> Tree {
    Tree { node_type: NodeType::Group, key_bytes: sizes.length }
}

/// A binary search among `count` sorted items.
fn first_not_less(count: u64, compare: impl Fn(u64) -> Result<Ordering>) -> Result<u64> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if compare(middle)?.is_lt() { (middle + 1, high) } else { (low, middle) };
    }
    Ok(low)
}
