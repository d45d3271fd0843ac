//! A version 1 B-tree of chunks that only grows at its end. Only its rightmost path, the last node of each level,
//! is in memory.
//!
//! New entries go into the unused part of a node, and belong to it once its count says so. A full node is not
//! split, but gets a new sibling. Where entries must be taken back, the path is copied without them.

use alloc::vec::Vec;
use core::ops::Range;

use super::disk::Disk;
use crate::Result;
use crate::disk::fields::{Address, Fields, Sizes};
use crate::structure::btree1::{COUNT_POSITION, Tree};
use crate::structure::chunk_key::{self, ChunkKey};
use crate::write::batch::Geometry;

/// Nodes start at a multiple of this, so that none of their fields crosses a sector boundary.
pub(super) const NODE_ALIGNMENT: u64 = 8;
/// A node's new entries are written once they take this much memory, or else at the commit.
const MOST_UNWRITTEN_BYTES: usize = if crate::base::target::HAS_ROOM { 64 << 10 } else { 256 };

/// The last node of a level, or its first `count` entries.
#[derive(Clone, Copy)]
pub(super) struct LastNode {
    pub address: Address,
    pub count: u16,
    pub left: Option<Address>,
}

/// The last node of a level, as it is being filled.
struct OpenNode {
    node: LastNode,
    /// The count that the file has, if its root leads to the node.
    count_on_disk: Option<u16>,
    /// Its last entries.
    unwritten: Fields,
    /// The chunk that its closing key names, if we wrote that.
    bound: Option<u64>,
}

impl OpenNode {
    fn new(node: LastNode, count_on_disk: Option<u16>, sizes: Sizes) -> Self {
        Self { node, count_on_disk, unwritten: Fields::new(sizes), bound: None }
    }
}

/// The last node of each level, as they were when chunk number `next` was to come.
pub(super) struct RightmostPath {
    /// From the leaf up.
    pub nodes: Vec<LastNode>,
    pub next: u64,
}

pub(super) struct Index {
    tree: Tree,
    capacity: u16,
    /// From the leaf up.
    levels: Vec<OpenNode>,
    /// The key of the first chunk, with which a new root starts.
    first_key: Vec<u8>,
    /// The number of the next chunk, in row-major order.
    next: u64,
    /// What to go back to before anything is added.
    rewind: Option<RightmostPath>,
    /// The nodes in the file that have gained entries, from the leaf up, with their new counts.
    counts: Vec<(Address, u16)>,
    /// The nodes in the file that have gained a right sibling, with its address.
    siblings: Vec<(Address, Address)>,
    /// The chunks still to come whose entries are on the disk already, unless others have come instead.
    written_ahead: Option<Range<Address>>,
}

impl Index {
    /// An empty tree for a dataset with `rank` dimensions, with up to `capacity` children to a node.
    pub fn new(rank: usize, capacity: u16) -> Self {
        let (levels, first_key, counts, siblings) = Default::default();
        Self {
            tree: chunk_key::tree(rank),
            capacity,
            levels,
            first_key,
            next: 0,
            rewind: None,
            written_ahead: None,
            counts,
            siblings,
        }
    }

    /// Goes on from `path`: in its nodes if it `can_extend` them in place, and otherwise in copies of them.
    pub fn resume(&mut self, path: RightmostPath, first_key: Vec<u8>, can_extend: bool, sizes: Sizes) {
        (self.first_key, self.next) = (first_key, path.next);
        if can_extend {
            self.levels =
                path.nodes.iter().map(|&node| OpenNode::new(node, Some(node.count), sizes)).collect();
        } else {
            self.rewind = Some(path);
        }
    }

    pub fn root(&self) -> Option<Address> {
        self.levels.last().map(|root| root.node.address)
    }

    /// The present state, to go back to after the next commit.
    pub fn rightmost_path(&mut self, disk: &mut Disk<'_>) -> Result<RightmostPath> {
        self.copy_if_rewound(disk)?;
        Ok(RightmostPath { nodes: self.levels.iter().map(|open| open.node).collect(), next: self.next })
    }

    /// Has the entries since `path` taken back, once there is something to put in their place.
    pub fn rewind_to(&mut self, path: RightmostPath) {
        self.rewind = Some(path);
    }

    fn copy_if_rewound(&mut self, disk: &mut Disk<'_>) -> Result<()> {
        let Some(path) = self.rewind.take() else { return Ok(()) };
        let sizes = disk.output.sizes;
        self.levels.clear();
        self.next = path.next;
        for old in path.nodes {
            let mut copy = OpenNode::new(LastNode { address: self.allocate(disk)?, ..old }, None, sizes);
            let entries = copy.unwritten.fill_to(self.entry_bytes(sizes) * u64::from(old.count), 0);
            let start = old.address.plus(Tree::prefix_bytes(sizes)).plus(disk.output.base);
            disk.storage().read_at(start.0, &mut entries.bytes)?;
            if let Some(child) = self.root() {
                entries.bytes.truncate((entries.len() - sizes.address) as usize);
                entries.address(child);
            }
            self.siblings.extend(old.left.map(|left| (left, copy.node.address)));
            self.levels.push(copy);
        }
        Ok(())
    }

    /// Adds the next chunk.
    pub fn push(
        &mut self,
        disk: &mut Disk<'_>,
        geometry: &Geometry,
        chunk: Address,
        size: u32,
    ) -> Result<()> {
        self.copy_if_rewound(disk)?;
        let sizes = disk.output.sizes;
        let key = key_of(geometry, self.next, size, sizes);
        self.next += 1;
        let written_ahead =
            self.written_ahead.take().filter(|chunks| chunks.start == chunk && chunk < chunks.end);
        self.written_ahead = written_ahead.map(|chunks| chunk.plus(size.into())..chunks.end);
        if self.levels.is_empty() {
            self.first_key.clone_from(&key);
        }
        let (mut child, mut full_below) = (chunk, None);
        for level in 0.. {
            if level == self.levels.len() {
                let mut root = self.new_node(disk, None)?;
                if let Some(old_root) = full_below {
                    root.unwritten.put(&self.first_key).address(old_root);
                    root.node.count = 1;
                }
                self.levels.push(root);
            }
            let last = self.level(level)?.node;
            let is_full = last.count == self.capacity;
            if is_full {
                let sibling = self.new_node(disk, Some(last.address))?;
                self.close(disk, level, &key, Some(sibling.node.address))?;
                *self.level(level)? = sibling;
            }
            let open = self.level(level)?;
            open.unwritten.put(&key).address(child);
            open.node.count += 1;
            (child, full_below) = (open.node.address, Some(last.address));
            if open.unwritten.bytes.len() >= MOST_UNWRITTEN_BYTES {
                self.write_entries(disk, level, &[])?;
            }
            if !is_full {
                break;
            }
        }
        Ok(())
    }

    /// Writes everything that readers cannot see yet, before a commit.
    pub fn prepare(&mut self, disk: &mut Disk<'_>, geometry: &Geometry) -> Result<()> {
        self.copy_if_rewound(disk)?;
        let room = self.levels.first().map_or(0, |leaf| self.capacity - leaf.node.count);
        for level in 0..self.levels.len() {
            // Above the leaf, the closing key allows for all that the leaf can take, and so seldom changes.
            let bound = self.next + if level == 0 { 0 } else { room.into() };
            let open = self.level(level)?;
            if open.bound.replace(bound) != Some(bound) || open.count_on_disk != Some(open.node.count) {
                self.close(disk, level, &key_of(geometry, bound, 0, disk.output.sizes), None)?;
            }
        }
        Ok(())
    }

    /// Whether the last leaf has room for `count` more chunks.
    pub fn has_room_for(&self, count: u64) -> bool {
        self.levels.first().is_some_and(|leaf| count <= (self.capacity - leaf.node.count).into())
    }

    /// Writes the entries of the unfiltered `chunks` that are to come next, for which the leaf has room.
    pub fn write_entries_ahead(
        &mut self,
        disk: &mut Disk<'_>,
        geometry: &Geometry,
        chunks: Range<Address>,
    ) -> Result<()> {
        let (sizes, size, leaf) = (disk.output.sizes, geometry.chunk_bytes(), self.level(0)?.node);
        let (count, mut entries) = ((chunks.end.0 - chunks.start.0) / size, Fields::new(sizes));
        for index in 0..count {
            entries.put(&key_of(geometry, self.next + index, size as u32, sizes));
            entries.address(chunks.start.plus(index * size));
        }
        entries.put(&key_of(geometry, self.next + count, 0, sizes));
        let start = self.entry_position(leaf.count, sizes);
        self.written_ahead = Some(chunks);
        disk.prepare(leaf.address.plus(start), &entries.bytes)
    }

    /// Has the leaf count its new entries at once if all were written ahead, which saves the commit a step. If a
    /// power cut keeps the count and not the samples, the chunks are sound still, and outside the dataset.
    pub fn publish_count_ahead(&mut self, disk: &mut Disk<'_>) -> Result<()> {
        match self.written_ahead.take().and_then(|_| self.counts.pop()) {
            Some((leaf, count)) => disk.publish(leaf.plus(COUNT_POSITION), &count.to_le_bytes()),
            None => Ok(()),
        }
    }

    /// Has the old nodes count their new entries. Each level is a step, so that no chunk is skipped.
    pub fn publish_counts(&mut self, disk: &mut Disk<'_>) -> Result<()> {
        self.counts.drain(..).try_for_each(|(node, count)| {
            disk.publish(node.plus(COUNT_POSITION), &count.to_le_bytes())?;
            disk.barrier()
        })
    }

    /// Links old nodes to their new siblings. Searches do not use those links, but libhdf5's edits do.
    pub fn publish_siblings(&mut self, disk: &mut Disk<'_>) -> Result<()> {
        let position = Tree::right_sibling_position(disk.output.sizes);
        self.siblings.drain(..).try_for_each(|(node, right)| {
            disk.publish(node.plus(position), &disk.output.fields().address(right).bytes)
        })
    }

    /// Completes the last node of `level` as far as readers cannot see it, and notes the rest for the commit.
    fn close(&mut self, disk: &mut Disk<'_>, level: usize, key: &[u8], right: Option<Address>) -> Result<()> {
        let open = self.level(level)?;
        let LastNode { address, count, left } = open.node;
        if let Some(count_on_disk) = open.count_on_disk.replace(count) {
            self.counts.extend((count_on_disk != count).then_some((address, count)));
            self.siblings.extend(right.map(|right| (address, right)));
        } else {
            let mut prefix = disk.output.fields();
            self.tree.encode_prefix(level as u8, count.into(), [left, right], &mut prefix);
            disk.prepare(address, &prefix.bytes)?;
        }
        self.write_entries(disk, level, key)
    }

    fn write_entries(&mut self, disk: &mut Disk<'_>, level: usize, closing_key: &[u8]) -> Result<()> {
        let sizes = disk.output.sizes;
        let entry_bytes = self.entry_bytes(sizes);
        let OpenNode { node, unwritten, .. } = self.level(level)?;
        let start = Tree::prefix_bytes(sizes) + entry_bytes * u64::from(node.count) - unwritten.len();
        disk.prepare(node.address.plus(start), &unwritten.put(closing_key).bytes)?;
        unwritten.bytes.clear();
        Ok(())
    }

    fn new_node(&self, disk: &mut Disk<'_>, left: Option<Address>) -> Result<OpenNode> {
        Ok(OpenNode::new(LastNode { address: self.allocate(disk)?, count: 0, left }, None, disk.output.sizes))
    }

    fn allocate(&self, disk: &mut Disk<'_>) -> Result<Address> {
        let bytes = self.tree.node_bytes(disk.output.sizes, self.capacity.into());
        disk.output.reserve_aligned(bytes, NODE_ALIGNMENT)
    }

    /// Where entry number `index` starts in its node.
    fn entry_position(&self, index: u16, sizes: Sizes) -> u64 {
        Tree::prefix_bytes(sizes) + self.entry_bytes(sizes) * u64::from(index)
    }

    /// An entry is a key and the address of a child.
    fn entry_bytes(&self, sizes: Sizes) -> u64 {
        self.tree.key_bytes + sizes.address
    }

    fn level(&mut self, level: usize) -> Result<&mut OpenNode> {
        crate::base::checked::part_mut(&mut self.levels, level)
    }
}

/// The key of chunk `number`. As a closing key it names the chunk after the last, whose own key later takes
/// its place and differs only in its size: so a torn write cannot move it.
fn key_of(geometry: &Geometry, number: u64, size: u32, sizes: Sizes) -> Vec<u8> {
    let mut fields = Fields::new(sizes);
    fields.bytes.reserve(chunk_key::tree(geometry.chunk.len()).key_bytes as usize);
    let key = ChunkKey { size, filter_mask: 0, position: geometry.grid.point_at(number) };
    key.encode(&geometry.chunk, 0, &mut fields);
    fields.bytes
}
