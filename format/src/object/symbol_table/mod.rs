//! Symbol tables (sections III.B and III.C): old groups, whose B-tree leads to nodes of sorted entries.

mod insert;

use core::cmp::Ordering;

use crate::Result;
use crate::disk::fields::{Address, Cursor, SIGNATURE_BYTES, Sizes};
use crate::disk::store::{Block, Store, Traversal};
use crate::message::link::{Link, Target};
use crate::structure::btree1::{NodeType, Tree};
use crate::structure::local_heap::LocalHeap;

const SIGNATURE: &[u8; 4] = b"SNOD";
const WHAT: &str = "symbol table node";
const PREFIX_BYTES: u64 = SIGNATURE_BYTES + 4;
/// An entry with this cache type is a soft link, and its scratch pad has the target's heap offset.
const CACHED_SOFT_LINK: u32 = 2;

/// The symbol table message (section IV.A.2.r): where a group's tree and names are.
#[derive(Clone, Copy)]
pub(crate) struct SymbolTable {
    pub tree: Address,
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
                    let link = decode_entry(node.entry(index)?, &heap)?;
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
        let link = (index < node.count).then(|| decode_entry(node.entry(index)?, &heap)).transpose()?;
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

struct Node<'a> {
    count: u64,
    entries: Block<'a>,
}

impl<'a> Node<'a> {
    fn read(store: &'a Store<'_>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let prefix = store.fetch(address, PREFIX_BYTES, WHAT)?;
        let mut fields = prefix.cursor();
        fields.signature(SIGNATURE)?;
        fields.version(1..=1)?;
        fields.skip(1)?;
        let count = fields.u16()?.into();
        let entries =
            traversal.fetch(store, address.plus(PREFIX_BYTES), count * entry_bytes(store.sizes), WHAT)?;
        Ok(Self { count, entries })
    }

    fn entry(&self, index: u64) -> Result<Cursor<'_>> {
        let entries = self.entries.cursor();
        entries.item(index, entry_bytes(entries.sizes))
    }
}

fn entry_bytes(sizes: Sizes) -> u64 {
    const CACHE_TYPE_AND_SCRATCH_PAD: u64 = 24;
    sizes.length + sizes.address + CACHE_TYPE_AND_SCRATCH_PAD
}

fn decode_entry(mut fields: Cursor<'_>, heap: &LocalHeap<'_>) -> Result<Link> {
    let name = heap.string(fields.length()?)?;
    let header = fields.optional_address()?;
    let cache_type = fields.u32()?;
    fields.skip(4)?;
    let target = match cache_type {
        CACHED_SOFT_LINK => Target::Soft(heap.string(fields.u32()?.into())?),
        _ => Target::Hard(header.ok_or_else(|| fields.damaged("an entry has no address"))?),
    };
    Ok(Link { name, target, creation_order: None })
}
