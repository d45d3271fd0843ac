//! The tree of groups, which is held in memory until the file is finished.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::GroupSpec;
use crate::base::path::components;
use crate::disk::checksum::lookup3;
use crate::disk::fields::Address;
use crate::disk::output::Output;
use crate::message::group_info::{self, MOST_COMPACT_LINKS};
use crate::message::{MessageType, link};
use crate::object::dense::{DenseInfo, Members};
use crate::structure::btree2::record::{LINK_ID_BYTES, LinkNameRecord, new_heap_id};
use crate::structure::btree2::{RecordType, Tree};
use crate::structure::fractal_heap;
use crate::{Escaped, ObjectPath, Result, ensure, error};

/// More than a link message takes besides its name.
const LINK_OVERHEAD_BYTES: usize = 96;
/// A link message must fit a heap's largest object.
const MOST_NAME_BYTES: usize = fractal_heap::LARGEST_OBJECT as usize - LINK_OVERHEAD_BYTES;
/// As deep as the reader goes by default. It also bounds the recursion here.
const MOST_DEPTH: usize = 256;

/// A group that is not yet written.
#[derive(Default)]
pub(crate) struct NewGroup {
    pub spec: GroupSpec,
    /// Each member by name, with its creation order.
    pub members: BTreeMap<Vec<u8>, (u64, Member)>,
}

pub(crate) enum Member {
    Written(Address),
    Group(NewGroup),
}

/// Finds the last group on a path that is in the file: its address and path, and the rest of the path.
type JoinPoint<'w> = dyn Fn(&ObjectPath) -> Result<(Address, ObjectPath, ObjectPath)> + Send + 'w;

/// The existing file that new objects are added to.
pub(crate) struct Host<'w> {
    /// A closure, so that a program that only writes new files does not link the reader.
    pub join_point: Box<JoinPoint<'w>>,
    /// By address, each old group that gains members, with its path and those members.
    pub new_members: BTreeMap<Address, (ObjectPath, NewGroup)>,
}

impl<'w> Host<'w> {
    pub fn new(
        join_point: impl Fn(&ObjectPath) -> Result<(Address, ObjectPath, ObjectPath)> + Send + 'w,
    ) -> Self {
        Self { join_point: Box::new(join_point), new_members: BTreeMap::new() }
    }
}

impl NewGroup {
    /// Refuses a path that is taken, or cannot be written.
    pub fn check_free(&self, path: &ObjectPath) -> Result<()> {
        let (mut group, last) = (Some(self), components(path.as_bytes()).count().saturating_sub(1));
        for (depth, name) in components(path.as_bytes()).enumerate() {
            ensure!(depth < MOST_DEPTH, InvalidRequest, "the path is more than {MOST_DEPTH} groups deep");
            let is_sound = name.len() <= MOST_NAME_BYTES && !name.contains(&0);
            ensure!(is_sound, InvalidRequest, "a name has a NUL or more than {MOST_NAME_BYTES} bytes");
            group = match group.and_then(|group| group.members.get(name)) {
                Some((_, Member::Group(child))) => Some(child),
                Some(_) if depth == last => return Err(error!(AlreadyExists, "a dataset has this path")),
                Some(_) => {
                    return Err(error!(InvalidRequest, "{} is a dataset, not a group", Escaped::new(name)));
                }
                None => None,
            };
        }
        ensure!(group.is_none(), AlreadyExists, "a group has this path");
        Ok(())
    }

    /// Adds `member` at a path that is [free](Self::check_free), and the groups on the way to it.
    pub fn insert(&mut self, path: &ObjectPath, member: Member) {
        let mut names = components(path.as_bytes());
        let last = names.next_back().unwrap_or_default();
        let mut group = self;
        for name in names {
            match group.member_or(name, Member::Group(Self::default())) {
                Member::Group(child) => group = child,
                Member::Written(_) => return,
            }
        }
        group.member_or(last, member);
    }

    fn member_or(&mut self, name: &[u8], member: Member) -> &mut Member {
        let order = self.members.len() as u64;
        &mut self.members.entry(name.to_vec()).or_insert((order, member)).1
    }

    /// Writes the groups below it, and returns each member's name, creation order and address, by name.
    pub fn write_members(
        &self,
        output: &mut Output<'_>,
        inherits_order: bool,
    ) -> Result<Vec<(&[u8], u64, Address)>> {
        let members = self.members.iter().map(|(name, (order, member))| match member {
            Member::Written(address) => Ok((name.as_slice(), *order, *address)),
            Member::Group(group) => Ok((name.as_slice(), *order, group.write(output, inherits_order)?)),
        });
        members.collect()
    }

    /// Writes the groups below it, then itself, and returns its address.
    ///
    /// With `inherits_order`, all of them track the creation order of their links, whatever their specs say.
    pub fn write(&self, output: &mut Output<'_>, inherits_order: bool) -> Result<Address> {
        let tracks_order = self.spec.tracks_order || inherits_order;
        let mut links = Vec::with_capacity(self.members.len());
        for (name, order, target) in self.write_members(output, inherits_order)? {
            let mut fields = output.fields();
            link::encode_hard(name, target, tracks_order.then_some(order), &mut fields);
            links.push(fields.bytes);
        }
        let names = self.members.keys().map(Vec::as_slice);
        let is_dense = links.len() > MOST_COMPACT_LINKS && fractal_heap::can_write(output.sizes);
        let dense = is_dense.then(|| write_dense(output, names, &links));
        let storage = dense.transpose()?.map(|(storage, _)| storage);
        output.append(&self.encode_header(output, storage, &links, tracks_order)?)
    }

    /// Its header, which holds `links` unless they are in dense `storage`.
    pub fn encode_header(
        &self,
        output: &Output<'_>,
        storage: Option<(Address, Address)>,
        links: &[Vec<u8>],
        tracks_order: bool,
    ) -> Result<Vec<u8>> {
        let next_order = tracks_order.then_some(links.len() as u64);
        let mut header = self.spec.attributes.start_header(output)?;
        header.message(MessageType::LINK_INFO, |fields| {
            DenseInfo { next_order, storage, ..DenseInfo::new(Members::Links) }.encode(fields)
        })?;
        header.add(MessageType::GROUP_INFO, group_info::DEFAULT)?;
        if storage.is_none() {
            links.iter().try_for_each(|link| header.add(MessageType::LINK, link))?;
        }
        Ok(header.encode().bytes)
    }
}

/// Writes `links`, which are in order of name, to a heap with an index. Returns those two, and the heap IDs.
pub(crate) fn write_dense<'n>(
    output: &mut Output<'_>,
    names: impl Iterator<Item = &'n [u8]>,
    links: &[Vec<u8>],
) -> Result<((Address, Address), Vec<u8>)> {
    let (heap, ids) = fractal_heap::write(output, links)?;
    // The index is by hash, and by name among equal hashes. A heap sort is the smallest in firmware.
    let keys = names.enumerate().zip(ids.chunks(LINK_ID_BYTES as usize));
    let keys: alloc::collections::BinaryHeap<_> =
        keys.map(|((rank, name), id)| (lookup3(name), rank, id)).collect();
    let mut records = output.fields();
    for (hash, _, id) in keys.into_sorted_vec() {
        LinkNameRecord { hash, heap_id: new_heap_id(id) }.encode(&mut records);
    }
    let index = Tree::write(output, RecordType::LINK_NAME, LinkNameRecord::BYTES, &records.bytes)?;
    Ok(((heap, index), ids))
}
