//! A group's links, however they are stored, and paths through them.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Deref;

use super::{Object, Walk};
use crate::base::path::components;
use crate::disk::store::Traversal;
use crate::message::MessageType;
use crate::message::link::{Link, LinkTarget, Target};
use crate::object::dense::{DenseInfo, Members};
use crate::object::symbol_table::SymbolTable;
use crate::structure::btree2::record::LinkNameRecord;
use crate::{Escaped, Lease, ObjectKind, ObjectPath, Result, ensure, error};

/// An [`Object`] that holds links to others.
///
/// ```
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut bytes);
/// # writer.write_value("/scan/counts", &h5img_format::Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
/// let scan = h5img_format::File::new(&bytes)?.group("/scan")?;
/// assert_eq!(scan.links()?[0].name(), b"counts");
/// assert_eq!(scan.object("counts")?.path().to_string(), "/scan/counts");
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Group<'s>(pub(super) Object<'s>);

impl<'s> Deref for Group<'s> {
    type Target = Object<'s>;

    fn deref(&self) -> &Object<'s> {
        &self.0
    }
}

impl<'s> Group<'s> {
    /// Its links, in order of name.
    pub fn links(&self) -> Result<Vec<Link>> {
        Ok(Group(self.metered()).sorted_links(&mut self.file.store().start_traversal())?.0)
    }

    /// The object at `path`, taken from this group unless it starts with `/`.
    pub fn object(&self, path: impl AsRef<[u8]>) -> Result<Object<'s>> {
        self.reach(path.as_ref(), None)
    }

    /// The object that one of its own links leads to. In a large group, this saves a costly search.
    #[doc(hidden)]
    pub fn target_of(&self, link: &Link) -> Result<Object<'s>> {
        self.reach(&link.name, Some(link).filter(|link| components(&link.name).eq([&link.name[..]])))
    }

    /// `first` is the link that `path` starts with, if that is known.
    fn reach(&self, path: &[u8], first: Option<&Link>) -> Result<Object<'s>> {
        let start = if path.starts_with(b"/") { self.file.root()? } else { self.clone() };
        let full = start.path.join(path);
        match follow(start.metered(), path, first) {
            Ok(object) if object.file.number() == self.file.number() => {
                Ok(Object { file: start.file.clone(), path: full, ..object })
            }
            Ok(object) => {
                let file = object.file.counted_as(&self.file).with_origin(Some(start.file.origin()));
                Ok(Object { file, path: full, ..object })
            }
            Err(error) => Err(start.file.locate(error.in_object(&full))),
        }
    }

    /// Every object below it.
    pub fn walk(&self) -> Walk<'s> {
        Walk::new(self.clone())
    }

    /// Its links in order of name, and the lease that pays for them.
    pub(crate) fn sorted_links(&self, traversal: &mut Traversal) -> Result<(Vec<Link>, Lease)> {
        let mut links = Vec::new();
        let mut lease = self.file.budget().lease(0, "links")?;
        self.locating(|| {
            visit_links(self, None, traversal, &mut |link| {
                lease.grow(2 * size_of::<Link>() as u64 + link.text_bytes(), "a group's links")?;
                links.push(link);
                Ok(())
            })
        })?;
        links.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        Ok((links, lease))
    }
}

/// Visits every link of `group`. Given a `name`, it may skip those that have another.
fn visit_links(
    group: &Object<'_>,
    name: Option<&[u8]>,
    traversal: &mut Traversal,
    visitor: &mut dyn FnMut(Link) -> Result<()>,
) -> Result<()> {
    let store = group.file.store();
    if let Some(table) = group.message(MessageType::SYMBOL_TABLE, SymbolTable::decode)? {
        return match name {
            Some(name) => table.find(store, name)?.map_or(Ok(()), visitor),
            None => table.for_each(store, traversal, visitor),
        };
    }
    match group.message(MessageType::LINK_INFO, |fields| DenseInfo::decode(Members::Links, fields))? {
        Some(info) if info.storage.is_some() => {
            info.visit(store, name, traversal, &mut |record, heap, traversal| {
                let id = LinkNameRecord::decode(record)?.heap_id;
                visitor(Link::decode(heap.object(id, traversal)?.cursor().named(MessageType::LINK.name()))?)
            })
        }
        _ => group
            .header
            .all(MessageType::LINK)
            .try_for_each(|link| visitor(Link::decode(group.header.body(link)?)?)),
    }
}

/// The link called `name` in `group`.
pub(crate) fn find_link(group: &Object<'_>, name: &[u8]) -> Result<Option<Link>> {
    let mut found = None;
    visit_links(group, Some(name), &mut group.file.store().start_traversal(), &mut |link| {
        if link.name == name {
            found = Some(link);
        }
        Ok(())
    })?;
    Ok(found)
}

fn follow<'s>(mut here: Object<'s>, path: &[u8], first: Option<&Link>) -> Result<Object<'s>> {
    let mut last_link = None;
    step_through(&mut here, path, first, &mut last_link).map_err(|error| match last_link {
        Some(target) => error.unlocated().with_context(format_args!("an external link leads to {target}")),
        None => error,
    })?;
    Ok(here)
}

/// Moves `here` along `path`. `last_link` is the target of the latest external link on the way.
fn step_through(
    here: &mut Object<'_>,
    path: &[u8],
    mut first: Option<&Link>,
    last_link: &mut Option<String>,
) -> Result<()> {
    let budget = here.file.budget().clone();
    let limits = budget.limits();
    let (most_depth, most_soft) = (limits.max_group_depth(), limits.max_soft_links());
    // The names still to follow, with the next one last.
    let mut names: Vec<Vec<u8>> = components(path).rev().map(<[u8]>::to_vec).collect();
    let (mut depth, mut soft_links) = (0, 0);
    let mut count_link = || {
        soft_links += 1;
        ensure!(
            soft_links <= most_soft,
            Limit(SoftLinkLimit),
            "the path is over the limit of {most_soft} soft links; they may loop"
        );
        Ok(())
    };
    let mut soft_link_note = String::new();
    while let Some(name) = names.pop() {
        ensure!(here.kind() == ObjectKind::Group, NotFound, "no such object: {} is not a group", here.path);
        ensure!(
            depth <= most_depth,
            Limit(GroupDepthLimit),
            "the path is over the depth limit of {most_depth} groups"
        );
        here.file.store().spend(here.path.as_bytes().len() as u64)?;
        let link = first.take().map_or_else(|| find_link(here, &name), |link| Ok(Some(link.clone())))?;
        match link.ok_or_else(|| error!(NotFound, "no such object{soft_link_note}"))?.target {
            Target::Hard(address) => {
                let path = core::mem::replace(&mut here.path, ObjectPath::root()).child(&name);
                *here = Object::read(&here.file, address, path)?;
                depth += 1;
            }
            Target::Soft(target) => {
                count_link()?;
                if target.starts_with(b"/") {
                    (*here, depth) = (here.file.root()?.0, 0);
                }
                names.extend(components(&target).rev().map(<[u8]>::to_vec));
                soft_link_note = alloc::format!(" (a soft link leads to {})", Escaped::new(&target));
            }
            Target::External { file, path } => {
                let target = LinkTarget::External { file: &file, path: &path };
                ensure!(
                    here.file.follows_links(),
                    Unsupported(ExternalLink),
                    "it is an external link to {target}, which is not followed"
                );
                *last_link = Some(alloc::format!("{target}"));
                count_link()?;
                (*here, depth) = (here.file.linked(&file)?.root()?.0, 0);
                names.extend(components(&path).rev().map(<[u8]>::to_vec));
                soft_link_note.clear();
            }
            Target::UserDefined(kind) => {
                return Err(error!(Unsupported, "links of type {kind} are not supported"));
            }
        }
    }
    Ok(())
}
