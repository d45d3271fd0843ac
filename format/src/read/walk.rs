//! A walk through every group of a file.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry::Vacant;
use alloc::sync::Arc;
use alloc::vec::{IntoIter, Vec};
use core::fmt;

use super::{File, Group, Object, ObjectKind};
use crate::fields::Address;
use crate::message::link::{Link, LinkTarget, Target};
use crate::store::Trail;
use crate::structure::object_header::ObjectHeader;
use crate::{Lease, ObjectId, ObjectPath, Result, error};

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
    trails: BTreeMap<Option<u32>, Trail>,
    /// The objects met so far, with their headers if those are kept.
    seen: BTreeMap<ObjectId, Option<Arc<ObjectHeader>>>,
    levels: Vec<Level<'s>>,
    /// The group given last, which is entered next.
    pending: Option<Group<'s>>,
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
        let (file, seen) = (root.file.clone(), BTreeMap::from([(root.id(), Some(root.header.clone()))]));
        let (trails, metered) = (BTreeMap::new(), file.metered());
        Self { trails, file, metered, seen, levels: Vec::new(), pending: Some(root) }
    }

    fn enter(&mut self, group: Group<'s>) -> Result<()> {
        let most = self.file.budget().limits().max_group_depth();
        if self.levels.len() > most as usize {
            return Err(
                group.locate(error!(Limit(GroupDepthLimit), "groups nest past the depth limit of {most}"))
            );
        }
        let (file, group) = (group.file.clone(), Group(group.through(&self.metered)));
        let (links, mut lease) = group.sorted_links(self.trail(&file))?;
        group.locating(|| lease.grow(group.path.as_bytes().len() as u64, "a path"))?;
        let (path, group) = (group.path.clone(), file.follows_links().then_some(group));
        self.levels.push(Level { file, group, path, links: links.into_iter(), _lease: lease });
        Ok(())
    }

    fn trail(&mut self, file: &File<'s>) -> &mut Trail {
        self.trails.entry(file.number()).or_insert_with(|| file.store().trail())
    }

    fn open(&mut self, file: File<'s>, address: Address, path: ObjectPath) -> Result<Object<'s>> {
        match self.seen.get(&file.store().issuer.id(address)) {
            Some(Some(header)) => Ok(Object { file, path, address, header: header.clone(), stack: None }),
            Some(None) => Object::read(&file, address, path),
            None => {
                let object = Object::read_on(self.trail(&file), &file, address, path)?;
                Ok(self.meet(object))
            }
        }
    }

    /// Records `object` if it is new, and then enters it next if it is a group.
    fn meet(&mut self, object: Object<'s>) -> Object<'s> {
        if let Vacant(slot) = self.seen.entry(object.id()) {
            slot.insert((object.header.stored_bytes() > REREAD_BYTES).then(|| object.header.clone()));
            self.pending = (object.kind() == ObjectKind::Group).then(|| Group(object.clone()));
        }
        object
    }

    /// The next object or, if `has_links`, the next link of any type.
    fn step(&mut self, has_links: bool) -> Option<Result<Entry<'s>>> {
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
            let is_followed = level.group.is_some() && matches!(link.target, Target::External { .. });
            let address = match link.target {
                Target::Hard(address) => Some(address),
                _ if has_links || is_followed => None,
                _ => continue,
            };
            let path = level.path.clone().child(&link.name);
            let (file, group) = (level.file.clone(), level.group.clone());
            let kept = address.and_then(|address| self.seen.get(&file.store().issuer.id(address))?.as_ref());
            let messages = kept.map_or(0, |header| size_of_val(&header.messages[..]));
            if let Err(error) = self.metered.store().spend((path.as_bytes().len() + messages) as u64) {
                self.levels.clear();
                return Some(Err(file.locate(error.in_object(&path))));
            }
            return Some(match (address, group) {
                (Some(address), _) => self.open(file, address, path).map(Entry::Object),
                (None, Some(group)) if is_followed => {
                    group.target_of(&link).map(|object| Entry::Object(self.meet(object.through(&file))))
                }
                (None, group) => {
                    let group = group.map(|group| Group(group.through(&file)));
                    Ok(Entry::Link(SymbolicLink { file, group, path, link }))
                }
            });
        }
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

/// A soft, external or user-defined link, and where it stands.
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
