//! Shadow copies: copies of the objects that are about to change, which readers find while the originals do.
//!
//! An object's first header block cannot move, and if a change to it crosses a sector boundary, a power cut can
//! leave it half written. So the objects are copied, with the groups that lead to them. The superblock, which lies
//! in one sector, leads to the copies while the originals change, and then to the originals again.

use alloc::vec::Vec;

use crate::base::path::components;
use crate::disk::fields::Address;
use crate::disk::output::Output;
use crate::message::link::{self, Link, Target};
use crate::message::{MessageType, group_info};
use crate::object::dense::{DenseInfo, Members};
use crate::{File, Object, ObjectKind, ObjectPath, Result};

/// A copy has its links in its header, where a search goes through them all.
const MOST_LINKS: usize = 4096;
/// It bounds the recursion here.
const MOST_DEPTH: usize = 64;

/// The messages with which a group holds its links.
const LINK_STORAGE: [MessageType; 3] = [MessageType::SYMBOL_TABLE, MessageType::LINK_INFO, MessageType::LINK];

/// Copies the objects at `paths` and the groups on the way, and returns the copy of the root.
///
/// There is none if the copies could not stand in for good, as after a crash they must: if one of the objects has
/// a second name, which would go on leading to the original.
pub(crate) fn write(
    file: &File<'_>,
    output: &mut Output<'_>,
    paths: &[ObjectPath],
) -> Result<Option<Address>> {
    let paths: Vec<Vec<_>> = paths.iter().map(|path| components(path.as_bytes()).collect()).collect();
    if paths.iter().any(|names| names.len() > MOST_DEPTH) {
        return Ok(None);
    }
    copy(&file.object("/")?, output, &paths.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// Copies `object`, and what lies at `paths` below it.
fn copy(object: &Object<'_>, output: &mut Output<'_>, paths: &[&[&[u8]]]) -> Result<Option<Address>> {
    if !object.header.has_one_link() {
        return Ok(None);
    }
    let mut lease =
        object.file.budget().lease(2 * object.header.stored_bytes() as u64, "a copy of a header")?;
    let mut messages = Vec::new();
    if object.kind() == ObjectKind::Group {
        let group = object.clone().into_group()?;
        let links = group.links()?;
        if links.len() > MOST_LINKS {
            return Ok(None);
        }
        lease.grow(3 * links.iter().map(Link::text_bytes).sum::<u64>(), "a copy of a group")?;
        let old =
            object.message(MessageType::LINK_INFO, |fields| DenseInfo::decode(Members::Links, fields))?;
        let mut info = output.fields();
        DenseInfo { storage: None, order_index: None, ..old.unwrap_or(DenseInfo::new(Members::Links)) }
            .encode(&mut info);
        messages.push((MessageType::LINK_INFO, info.bytes));
        if object.header.find(MessageType::GROUP_INFO).is_none() {
            messages.push((MessageType::GROUP_INFO, group_info::DEFAULT.to_vec()));
        }
        for mut link in links {
            let below: Vec<_> = paths.iter().filter_map(|names| names.strip_prefix(&[link.name()])).collect();
            if !below.is_empty() {
                let Target::Hard(_) = link.target else { return Ok(None) };
                let Some(address) = copy(&group.target_of(&link)?, output, &below)? else { return Ok(None) };
                link.target = Target::Hard(address);
            }
            let mut body = output.fields();
            if link::encode(&link, &mut body).is_none() {
                return Ok(None);
            }
            messages.push((MessageType::LINK, body.bytes));
        }
    }
    let bytes = object.header.encode_copy(output.sizes, &LINK_STORAGE, &messages);
    bytes.map(|bytes| output.append(&bytes)).transpose()
}
