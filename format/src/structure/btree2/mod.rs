//! Version 2 B-trees (section III.A.2): the index of dense links and attributes, and of some chunks.
//!
//! Records of one size lie in internal nodes and leaves alike. The caller decodes them.

mod header;
mod insert;
pub(crate) mod record;

use alloc::vec::Vec;

use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, Fields, SIGNATURE_BYTES, Sizes, width_of};
use crate::disk::output::Output;
use crate::disk::store::{Block, Store, Traversal};
use crate::{Result, error};
use header::Header;

pub(crate) use insert::TreeEdit;
pub(crate) use record::RecordType;

const INTERNAL_SIGNATURE: &[u8; 4] = b"BTIN";
const LEAF_SIGNATURE: &[u8; 4] = b"BTLF";
const NODE_VERSION: u8 = 0;
const WHAT: &str = "B-tree node";
/// A node's signature, version, type and checksum.
const NODE_OVERHEAD: u64 = SIGNATURE_BYTES + 2 + CHECKSUM_BYTES;

// What libhdf5 gives the trees of a group.
const NODE_BYTES: u32 = 512;
const SPLIT_PERCENT: u8 = 100;
const MERGE_PERCENT: u8 = 40;

/// An open tree: what its [`Header`] says, and the capacities that follow from that.
pub(crate) struct Tree {
    pub record_type: RecordType,
    pub record_bytes: u64,
    pub node_bytes: u64,
    split_percent: u8,
    merge_percent: u8,
    /// The most records in a subtree of each depth, from the leaves up to the root.
    capacities: Vec<u64>,
    pub root: Option<Pointer>,
}

/// A child node pointer: how an internal node refers to a node below it.
#[derive(Clone, Copy)]
pub(crate) struct Pointer {
    pub address: Address,
    /// The records in the node itself.
    pub records: u64,
    /// The records in its whole subtree.
    pub total_records: u64,
}

/// Decides from the records on either side of a subtree, where the node has them, whether to enter it.
pub(crate) type Wanted<'a> = dyn Fn(Option<Cursor<'_>>, Option<Cursor<'_>>) -> Result<bool> + 'a;
pub(crate) type Visitor<'a> = dyn FnMut(Cursor<'_>, &mut Traversal) -> Result<()> + 'a;

/// Wants the subtrees that may hold `key`, which `key_of` reads from a record. With no key, wants all.
pub(crate) fn around(
    key: Option<u64>,
    key_of: impl Fn(Cursor<'_>) -> Result<u64>,
) -> impl Fn(Option<Cursor<'_>>, Option<Cursor<'_>>) -> Result<bool> {
    move |before, after| {
        let Some(key) = key else { return Ok(true) };
        let (before, after) = (before.map(&key_of).transpose()?, after.map(&key_of).transpose()?);
        Ok(before.is_none_or(|before| before <= key) && after.is_none_or(|after| key <= after))
    }
}

impl Tree {
    pub fn read(store: &Store<'_>, address: Address, record_type: RecordType) -> Result<Self> {
        let block = store.fetch(address, Header::bytes(store.sizes), "B-tree header")?;
        let mut fields = block.cursor();
        let header = Header::decode(&mut fields, record_type)?;
        let mut tree = Self::empty(record_type, header.record_size.into(), header.node_size.into());
        for _ in 0..=header.depth {
            tree.add_level(store.sizes)
                .ok_or_else(|| fields.damaged("its sizes and depth are impossible"))?;
        }
        let root = header.root_node_address.map(|address| Pointer {
            address,
            records: header.records_in_root_node.into(),
            total_records: header.total_records,
        });
        Ok(Self { split_percent: header.split_percent, merge_percent: header.merge_percent, root, ..tree })
    }

    fn empty(record_type: RecordType, record_bytes: u64, node_bytes: u64) -> Self {
        let (split_percent, merge_percent) = (SPLIT_PERCENT, MERGE_PERCENT);
        Self {
            record_type,
            record_bytes,
            node_bytes,
            split_percent,
            merge_percent,
            capacities: Vec::new(),
            root: None,
        }
    }

    /// Adds a level. Each at least doubles the capacity, so this fails before the tree is 64 deep.
    fn add_level(&mut self, sizes: Sizes) -> Option<()> {
        let below = self.capacities.last().copied().unwrap_or(0);
        let records = self.node_capacity(sizes, self.capacities.len())?;
        self.capacities.push((records + 1).checked_mul(below)?.checked_add(records)?);
        Some(())
    }

    fn depth(&self) -> usize {
        self.capacities.len().saturating_sub(1)
    }

    /// The most records in one node at `depth`.
    fn node_capacity(&self, sizes: Sizes, depth: usize) -> Option<u64> {
        let pointer = self.pointer_bytes(sizes, depth);
        let room = self.node_bytes.checked_sub(NODE_OVERHEAD + pointer)?;
        room.checked_div(self.record_bytes + pointer).filter(|&records| records > 0)
    }

    fn capacity(&self, depth: usize) -> u64 {
        self.capacities.get(depth).copied().unwrap_or(0)
    }

    /// The widths of a pointer's count and total in an internal node at `depth`.
    fn pointer_widths(&self, depth: usize) -> (u64, u64) {
        (width_of(self.capacity(0)), if depth > 1 { width_of(self.capacity(depth - 1)) } else { 0 })
    }

    fn pointer_bytes(&self, sizes: Sizes, depth: usize) -> u64 {
        let (count, total) = self.pointer_widths(depth);
        if depth == 0 { 0 } else { sizes.address + count + total }
    }

    /// Visits, in order, every record of the root and of the subtrees that are wanted.
    pub fn visit(
        &self,
        store: &Store<'_>,
        traversal: &mut Traversal,
        wanted: &Wanted<'_>,
        visitor: &mut Visitor<'_>,
    ) -> Result<()> {
        self.root
            .map_or(Ok(()), |root| self.visit_node(store, root, self.depth(), traversal, wanted, visitor))
    }

    fn visit_node(
        &self,
        store: &Store<'_>,
        node: Pointer,
        depth: usize,
        traversal: &mut Traversal,
        wanted: &Wanted<'_>,
        visitor: &mut Visitor<'_>,
    ) -> Result<()> {
        let block = self.fetch_node(store, node, depth, traversal)?;
        let (records, mut pointers) = self.decode_node(&block, node, depth)?;
        let mut before = None;
        for index in 0..=node.records {
            let after = (index < node.records).then(|| records.item(index, self.record_bytes)).transpose()?;
            if depth > 0 {
                let child = self.decode_pointer(&mut pointers, depth)?;
                if wanted(before, after.clone())? {
                    self.visit_node(store, child, depth - 1, traversal, wanted, visitor)?;
                }
            }
            if let Some(record) = &after {
                visitor(record.clone(), traversal)?;
            }
            before = after;
        }
        Ok(())
    }

    fn fetch_node<'a>(
        &self,
        store: &'a Store<'_>,
        node: Pointer,
        depth: usize,
        traversal: &mut Traversal,
    ) -> Result<Block<'a>> {
        let pointers_bytes = (node.records + 1) * self.pointer_bytes(store.sizes, depth);
        traversal.fetch(
            store,
            node.address,
            NODE_OVERHEAD + node.records * self.record_bytes + pointers_bytes,
            WHAT,
        )
    }

    /// A node's records, and its pointers.
    fn decode_node<'b>(
        &self,
        block: &'b Block<'_>,
        node: Pointer,
        depth: usize,
    ) -> Result<(Cursor<'b>, Cursor<'b>)> {
        let mut fields = block.cursor();
        fields.signature(if depth == 0 { LEAF_SIGNATURE } else { INTERNAL_SIGNATURE })?;
        fields.checksum_at_end()?;
        fields.version(NODE_VERSION..=NODE_VERSION)?;
        let _record_type = fields.u8()?;
        Ok((fields.part(node.records * self.record_bytes)?, fields))
    }

    fn decode_pointer(&self, fields: &mut Cursor<'_>, depth: usize) -> Result<Pointer> {
        let (count_width, total_width) = self.pointer_widths(depth);
        let (address, count) = (fields.address()?, fields.uint(count_width)?);
        let total_records = if depth > 1 { fields.uint(total_width)? } else { count };
        Ok(Pointer { address, records: count, total_records })
    }

    /// Writes a whole tree of `records`, which lie end to end in order, and returns its header's address.
    pub fn write(
        output: &mut Output<'_>,
        record_type: RecordType,
        record_bytes: u64,
        records: &[u8],
    ) -> Result<Address> {
        let mut tree = Self::empty(record_type, record_bytes, NODE_BYTES.into());
        while tree.capacities.last().is_none_or(|&most| most < records.len() as u64 / record_bytes) {
            tree.add_level(output.sizes)
                .ok_or_else(|| error!(InvalidRequest, "a group has too many links"))?;
        }
        let root = tree.write_subtree(output, tree.depth(), records)?;
        output.append(&tree.encode_header(output.sizes, root).bytes)
    }

    fn encode_header(&self, sizes: Sizes, root: Pointer) -> Fields {
        let header = Header {
            record_type: self.record_type,
            node_size: self.node_bytes as u32,
            record_size: self.record_bytes as u16,
            depth: self.depth() as u16,
            split_percent: self.split_percent,
            merge_percent: self.merge_percent,
            root_node_address: Some(root.address),
            records_in_root_node: root.records as u16,
            total_records: root.total_records,
        };
        header.encode(sizes)
    }

    /// Spreads `records` evenly over the fewest children that hold them, so no node is under half full.
    fn write_subtree(&self, output: &mut Output<'_>, depth: usize, mut records: &[u8]) -> Result<Pointer> {
        if depth == 0 {
            return self.write_node(output, depth, records, &[]);
        }
        let total = records.len() as u64 / self.record_bytes;
        let mut take =
            |count: u64| records.split_off(..(count * self.record_bytes) as usize).unwrap_or_default();
        let count = (total + 1).div_ceil(self.capacity(depth - 1) + 1).max(2);
        let below = total - (count - 1);
        let (mut own, mut children) = (Vec::new(), Vec::new());
        for index in 0..count {
            children.push(self.write_subtree(output, depth - 1, take((below + index) / count))?);
            own.extend_from_slice(take(1));
        }
        self.write_node(output, depth, &own, &children)
    }

    fn write_node(
        &self,
        output: &mut Output<'_>,
        depth: usize,
        records: &[u8],
        children: &[Pointer],
    ) -> Result<Pointer> {
        let mut fields = output.fields();
        fields
            .put(if depth == 0 { LEAF_SIGNATURE } else { INTERNAL_SIGNATURE })
            .u8(NODE_VERSION)
            .u8(self.record_type.0);
        fields.put(records);
        let (count_width, total_width) = self.pointer_widths(depth);
        let count = records.len() as u64 / self.record_bytes;
        let mut total = count;
        for child in children {
            fields
                .address(child.address)
                .uint(child.records, count_width)
                .uint(child.total_records, total_width);
            total = total.saturating_add(child.total_records);
        }
        let address = output.append(&fields.checksum().fill_to(self.node_bytes, 0).bytes)?;
        Ok(Pointer { address, records: count, total_records: total })
    }
}
