//! A walk through every group of a file.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry::{Occupied, Vacant};
use alloc::sync::Arc;
use alloc::vec::{IntoIter, Vec};
use core::fmt;

use super::{File, Group, Object, ObjectKind};
use crate::disk::fields::Address;
use crate::disk::store::Traversal;
use crate::message::link::{Link, LinkTarget, Target};
use crate::object::header::ObjectHeader;
use crate::{Lease, ObjectPath, Result, error};

/// A header up to this size is read again for each further link to it. A larger one is kept.
const REREAD_BYTES: usize = 4096;

/// The objects of a file, depth first by name; made by [`File::walk`] or [`Group::walk`].
///
/// It gives an object for every hard link, and enters each group once. Soft and external links are passed
/// over, unless it is made [`with_links`](Self::with_links). But in a file that has a
/// [resolver](crate::OpenOptions::with_resolver), an external link counts as a hard one.
///
/// An object or a group that cannot be read gives an error, and the walk goes on, unless the work limit is spent.
///
/// ```
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut bytes);
/// # writer.write_value("/scan/counts", &h5img_format::Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
/// let mut paths = Vec::new();
/// for object in h5img_format::File::new(&bytes)?.walk()? {
///     paths.push(object?.path().to_string());
/// }
/// assert_eq!(paths, ["/scan", "/scan/counts"]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub struct Walk<'s> {
    file: File<'s>,
    /// The same, for the walk's own reads.
    metered: File<'s>,
    /// One for each file, by its number.
    visits: BTreeMap<Option<u32>, Visit>,
    levels: Vec<Level<'s>>,
    /// The group given last, which is entered next.
    pending: Option<Group<'s>>,
}

/// What the walk has met in one file.
struct Visit {
    traversal: Traversal,
    /// The objects, with their headers if those are kept.
    seen: BTreeMap<Address, Option<Arc<ObjectHeader>>>,
}

impl Visit {
    fn of<'v>(file: &File<'_>, visits: &'v mut BTreeMap<Option<u32>, Self>) -> &'v mut Self {
        visits
            .entry(file.number())
            .or_insert_with(|| Self { traversal: file.store().start_traversal(), seen: BTreeMap::new() })
    }
}

fn header_to_keep(object: &Object<'_>) -> Option<Arc<ObjectHeader>> {
    (object.header.stored_bytes() > REREAD_BYTES).then(|| object.header.clone())
}

struct Level<'s> {
    file: File<'s>,
    /// The group itself, if its links may lead into other files.
    group: Option<Group<'s>>,
    path: ObjectPath,
    links: IntoIter<Link>,
    _lease: Lease,
}

impl<'s> Walk<'s> {
    pub(super) fn new(root: Group<'s>) -> Self {
        let (file, metered) = (root.file.clone(), root.file.metered());
        let mut visits = BTreeMap::new();
        Visit::of(&file, &mut visits).seen.insert(root.address, Some(root.header.clone()));
        Self { file, metered, visits, levels: Vec::new(), pending: Some(root) }
    }

    fn enter(&mut self, group: Group<'s>) -> Result<()> {
        let most = self.file.budget().limits().max_group_depth();
        if self.levels.len() > most as usize {
            return Err(
                group.locate(error!(Limit(GroupDepthLimit), "groups nest past the depth limit of {most}"))
            );
        }
        let (file, group) = (group.file.clone(), Group(group.through(&self.metered)));
        let (links, mut lease) = group.sorted_links(&mut Visit::of(&file, &mut self.visits).traversal)?;
        group.locating(|| lease.grow(group.path.as_bytes().len() as u64, "a path"))?;
        let (path, group) = (group.path.clone(), file.follows_links().then_some(group));
        self.levels.push(Level { file, group, path, links: links.into_iter(), _lease: lease });
        Ok(())
    }

    /// Counts the work of giving an entry. Once the limit is spent, the walk ends.
    fn spend(&mut self, bytes: usize, file: &File<'s>, path: &ObjectPath) -> Result<()> {
        self.metered.store().spend(bytes as u64).map_err(|error| {
            self.levels.clear();
            file.locate(error.in_object(path))
        })
    }

    /// The object that a hard link leads to. If it is a new group, that is entered next.
    fn open(&mut self, file: File<'s>, address: Address, path: ObjectPath) -> Result<Object<'s>> {
        let visit = Visit::of(&file, &mut self.visits);
        match visit.seen.entry(address) {
            Vacant(slot) => {
                let object = Object::read_on(&mut visit.traversal, &file, address, path)?;
                slot.insert(header_to_keep(&object));
                self.enter_next(&object);
                Ok(object)
            }
            Occupied(slot) => match slot.get().clone() {
                Some(header) => {
                    self.spend(size_of_val(&header.messages[..]), &file, &path)?;
                    Ok(Object { file, path, address, header, stack: None })
                }
                None => Object::read(&file, address, path),
            },
        }
    }

    /// The object that an external link of `group` leads to. If it is a new group, that is entered next.
    fn open_external(&mut self, file: &File<'s>, group: &Group<'s>, link: &Link) -> Result<Object<'s>> {
        let object = group.target_of(link)?.through(file);
        if let Vacant(slot) = Visit::of(&object.file, &mut self.visits).seen.entry(object.address) {
            slot.insert(header_to_keep(&object));
            self.enter_next(&object);
        }
        Ok(object)
    }

    fn enter_next(&mut self, object: &Object<'s>) {
        if object.kind() == ObjectKind::Group {
            self.pending = Some(Group(object.clone()));
        }
    }

    /// The next link that the walk gives, with its file and its path. The last level is its group.
    fn next_link(&mut self, has_links: bool) -> Option<Result<(File<'s>, ObjectPath, Link)>> {
        if let Some(group) = self.pending.take()
            && let Err(error) = self.enter(group)
        {
            return Some(Err(error));
        }
        loop {
            let level = self.levels.last_mut()?;
            let Some(link) = level.links.next() else {
                self.levels.pop();
                continue;
            };
            let is_object = match link.target {
                Target::Hard(_) => true,
                Target::External { .. } => level.group.is_some(),
                _ => false,
            };
            if is_object || has_links {
                let (file, path) = (level.file.clone(), level.path.to_child(&link.name));
                return Some(self.spend(path.as_bytes().len(), &file, &path).map(|()| (file, path, link)));
            }
        }
    }

    /// The next object or, if `has_links`, the next link of any type.
    fn step(&mut self, has_links: bool) -> Option<Result<Entry<'s>>> {
        Some(self.next_link(has_links)?.and_then(|(file, path, link)| {
            if let Target::Hard(address) = link.target {
                return self.open(file, address, path).map(Entry::Object);
            }
            match (&link.target, self.levels.last().and_then(|level| level.group.clone())) {
                (Target::External { .. }, Some(group)) => {
                    self.open_external(&file, &group, &link).map(Entry::Object)
                }
                (_, group) => {
                    let group = group.map(|group| Group(group.through(&file)));
                    Ok(Entry::Link(SymbolicLink { file, group, path, link }))
                }
            }
        }))
    }

    /// The same walk, which also gives every link that it does not follow, in its place by name.
    ///
    /// ```
    /// use h5img_format::{Entry, File};
    ///
    /// # let bytes = include_bytes!("../../tests/data/links.h5");
    /// for entry in File::new(bytes)?.walk()?.with_links() {
    ///     if let Entry::Link(link) = entry? {
    ///         println!("{} -> {}", link.path(), link.target());
    ///     }
    /// }
    /// # Ok::<(), h5img_format::Error>(())
    /// ```
    pub fn with_links(self) -> Entries<'s> {
        Entries(self)
    }
}

impl<'s> Iterator for Walk<'s> {
    type Item = Result<Object<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.step(false)? {
            Ok(Entry::Object(object)) => Some(Ok(object)),
            Ok(Entry::Link(_)) => None,
            Err(error) => Some(Err(error)),
        }
    }
}

impl fmt::Debug for Walk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Walk").field("file", &self.file).finish_non_exhaustive()
    }
}

/// The objects of a file and its other links; made by [`Walk::with_links`].
#[derive(Debug)]
pub struct Entries<'s>(Walk<'s>);

impl<'s> Iterator for Entries<'s> {
    type Item = Result<Entry<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.step(true)
    }
}

/// One name that [`Entries`] gives.
#[derive(Clone, Debug)]
pub enum Entry<'s> {
    /// A hard link, as the object that it leads to.
    Object(Object<'s>),
    /// A link of any other type.
    Link(SymbolicLink<'s>),
}

/// A soft, external or user-defined link, with its path.
#[derive(Clone, Debug)]
pub struct SymbolicLink<'s> {
    file: File<'s>,
    /// Where it stands, if that may be in another file than the one its path starts in.
    group: Option<Group<'s>>,
    path: ObjectPath,
    link: Link,
}

impl<'s> SymbolicLink<'s> {
    /// The link's own path.
    pub fn path(&self) -> &ObjectPath {
        &self.path
    }

    /// What it leads to.
    pub fn target(&self) -> LinkTarget<'_> {
        self.link.target()
    }

    /// The object that it leads to. The error's kind is [`NotFound`](crate::ErrorKind::NotFound)
    /// if a soft link dangles, and its [reason](crate::Reason) tells a loop and a way out of the file.
    pub fn follow(&self) -> Result<Object<'s>> {
        self.group.as_ref().map_or_else(|| self.file.object(&self.path), |it| it.object(&self.link.name))
    }
}
