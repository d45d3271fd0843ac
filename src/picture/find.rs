//! A file's pictures, in the order that its owner would look at them.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};
use core::fmt;

use h5img_format::{
    Entry, Error, ErrorKind, File, Group, Lease, Object, ObjectKind, ObjectPath, Reason, Result, error,
};

use super::Picture;
use super::conventions::{self, Neighbors, is_fatal};
use super::encoded::Search;
use super::master::{master_stack, part_number};
use super::rank::{Tier, counting_order};
use crate::Role;
use crate::profiles::exchange;

/// No more pictures than this are tried in the search for one that is not flat.
const MOST_TRIED: usize = 16;

/// The pictures of a file, the likeliest first.
///
/// First comes what the file says to plot, then the exchange group and marked images, then other datasets by
/// size, and last masks, flat fields, overviews and tables. A picture that has only one value, or that
/// cannot be read, gives way to the next; only that test reads samples. Within each rank, plain numbers come
/// before pixels of other types and encoded pictures, which are known by their first bytes.
///
/// ```
/// let file = h5img::File::open("golden/exchange-stack.h5")?;
/// for picture in h5img::picture::Pictures::find(&file)?.iter() {
///     println!("{}: {}x{}", picture.path(), picture.width(), picture.height());
/// }
/// # Ok::<(), h5img::Error>(())
/// ```
pub struct Pictures<'s> {
    start: Group<'s>,
    ranked: Vec<Picture<'s>>,
    errors: Vec<Error>,
    /// The first link into another file.
    external_link: Option<Error>,
    lease: Lease,
}

impl<'s> Pictures<'s> {
    /// Finds and ranks the pictures of the whole file.
    pub fn find(file: &File<'s>) -> Result<Self> {
        Self::below(&file.root()?)
    }

    /// Finds and ranks the pictures in `group` and the groups below it.
    pub fn below(group: &Group<'s>) -> Result<Self> {
        let meter = group.file().metered();
        let mut pictures = Self::by_description(group, &meter)?;
        // A picture whose samples are damaged is still the file's picture.
        if let Err(error) = pictures.settle(|picture| picture.has_content(&meter)) {
            pictures.errors.push(error);
        }
        Ok(pictures)
    }

    /// Ranks them without reading a sample.
    pub(super) fn by_description(group: &Group<'s>, meter: &File<'s>) -> Result<Self> {
        let lease = group.file().budget().lease(0, "a listing")?;
        let mut found =
            Self { start: group.clone(), ranked: Vec::new(), errors: Vec::new(), external_link: None, lease };
        let mut neighbors = Neighbors::new(meter);
        let default_object =
            conventions::default_object(group.path(), &mut neighbors).map_err(|error| group.locate(error))?;
        let (origin, mut masters) = (meter.origin(), BTreeSet::new());
        let mut search = Search::new(group.file());
        let walk = group.walk().with_links().map(|entry| match entry? {
            Entry::Object(object) => Ok(Some(object)),
            Entry::Link(link) => match origin.object(link.path()) {
                Ok(object) => Ok(Some(object)),
                Err(error) if is_fatal(&error) || error.reason() == Some(Reason::ExternalLink) => Err(error),
                Err(_) => Ok(None),
            },
        });
        let given = [Some(Object::clone(group)), default_object.clone()].map(Ok);
        for object in given.into_iter().chain(walk).filter_map(Result::transpose) {
            let picture = object.and_then(|object| {
                let object = match master_stack(&neighbors.metering(&object))? {
                    Some(stack) if masters.insert(stack.path().clone()) => Object::clone(&stack),
                    _ if is_part(object.path(), &masters) => return Ok(None),
                    _ => object,
                };
                candidate(&object.through(group.file()), &mut neighbors, &mut search)
            });
            found.add(picture).map_err(|error| group.locate(error))?;
        }

        let default_object = default_object.as_ref().map(Object::path);
        found.ranked.sort_unstable_by(|a, b| compare(a, b, default_object));
        let mut seen = BTreeSet::new();
        found.ranked.retain(|picture| seen.insert(picture.object().id()));
        if found.ranked.first().is_none_or(|first| first.tier > Tier::Marked) {
            found.errors.extend(found.external_link.take());
        }
        Ok(found)
    }

    fn add(&mut self, picture: Result<Option<Picture<'s>>>) -> Result<()> {
        let path = match picture {
            Ok(None) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::Io || error.reason() == Some(Reason::WorkLimit) => {
                return Err(error);
            }
            Err(error) if error.reason() == Some(Reason::ExternalLink) => {
                self.external_link.get_or_insert(error);
                return Ok(());
            }
            Ok(Some(picture)) => self.ranked.push_mut(picture).path().as_bytes().len(),
            Err(error) => self.errors.push_mut(error).object().map_or(0, |path| path.as_bytes().len()),
        };
        // As much again covers what a picture holds apart, and the growth of the list.
        self.lease.grow((3 * size_of::<Picture<'_>>() + path) as u64, "a listing")
    }

    /// Moves the first picture that `has_content` to the front; or if none has, the first that can be read. One
    /// that has no rival is not tested.
    pub(super) fn settle(&mut self, mut has_content: impl FnMut(&Picture<'s>) -> Result<bool>) -> Result<()> {
        // A table that has content is no better than a picture that is flat.
        let pictures = self.ranked.partition_point(|picture| picture.tier < Tier::Table);
        let rivals = if pictures > 0 { pictures } else { self.ranked.len() }.min(MOST_TRIED);
        let (mut place, mut refusals) = (None, Vec::new());
        for (index, picture) in self.ranked.iter().enumerate().take(rivals).filter(|_| rivals > 1) {
            if let Err(error) = picture.check_supported() {
                refusals.push((index, error));
                continue;
            }
            match has_content(picture) {
                Ok(true) => {
                    place = Some(index);
                    break;
                }
                Ok(false) => _ = place.get_or_insert(index),
                // It was only tried in place of a flat picture, which can still be shown.
                Err(error) if place.is_some() && !picture.is_plain && error.kind() != ErrorKind::Io => break,
                Err(error) => return Err(error),
            }
        }
        let place = place.unwrap_or(0);
        self.errors.extend(refusals.into_iter().filter(|(index, _)| *index < place).map(|(_, error)| error));
        if let Some(front) = self.ranked.get_mut(..=place) {
            front.rotate_right(1);
        }
        Ok(())
    }

    /// A warning of the [errors](Self::errors), if there are any.
    pub(super) fn summary_of_errors(&self) -> Option<String> {
        let (first, others) = self.errors.split_first()?;
        let path = first.object().map(ObjectPath::to_text).unwrap_or_default();
        let more = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
        Some(format!("the file's own picture may be {path}{more}, which cannot be read: {}", first.message()))
    }

    /// The pictures, the likeliest first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Picture<'s>> {
        self.ranked.iter()
    }

    /// The likeliest picture, or the reason why there is none.
    pub fn into_best(self) -> Result<Picture<'s>> {
        let none = || {
            let error = error!(
                NotFound,
                "it holds no picture: no numeric dataset has two or more dimensions, and none holds a PNG or a JPEG"
            );
            if self.start.path() == &ObjectPath::root() {
                self.start.file().locate(error)
            } else {
                self.start.locate(error)
            }
        };
        self.ranked.into_iter().next().ok_or_else(|| self.errors.into_iter().next().unwrap_or_else(none))
    }

    /// The picture that leaves no doubt: the one that the file names, or else its only one, masks, overviews and
    /// tables aside.
    pub fn evident(&self) -> Option<&Picture<'s>> {
        let best = self.ranked.iter().map(|picture| picture.tier).min()?;
        let worst_rival = best.max(Tier::Plain);
        // Plain numbers have no rival in other types of the same rank or a later one.
        let has_plain = self.ranked.iter().any(|picture| picture.is_plain && picture.tier == best);
        let is_rival =
            |picture: &&Picture<'s>| picture.tier <= worst_rival && (picture.is_plain || !has_plain);
        let mut rivals = self.ranked.iter().filter(is_rival);
        let first = rivals.next()?;
        // What lies in another file may be the picture.
        let is_alone = rivals.next().is_none() && (best <= Tier::Plain || self.errors.is_empty());
        (first.tier <= Tier::Named || is_alone).then_some(first)
    }

    /// The errors of the objects that the search could not read. One of those may have been a better picture.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }
}

impl fmt::Debug for Pictures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(Picture::path)).finish()
    }
}

/// `object` as a picture, if it could be one.
fn candidate<'s>(
    object: &Object<'s>,
    neighbors: &mut Neighbors<'s>,
    search: &mut Search<'s>,
) -> Result<Option<Picture<'s>>> {
    let metered = neighbors.metering(object);
    if object.kind() != ObjectKind::Dataset {
        let is_exchange = Role::of(&metered)? == Role::Exchange;
        return is_exchange.then(|| Picture::read(object, neighbors)).transpose();
    }
    let stored = metered.clone().into_dataset()?;
    if stored.element_count() == 0 || is_below(object.path(), &ObjectPath::new(exchange::PATH)) {
        return Ok(None);
    }
    let dataset = stored.unfolded()?;
    let rank = dataset.shape().len() - usize::from(dataset.has_named_colors());
    if rank < 2 || dataset.element_type().sample_type().is_none() {
        return search.look_into(&dataset.read_through(object.file()), neighbors);
    }
    (Role::of(&metered)? != Role::Palette).then(|| Picture::read(object, neighbors)).transpose()
}

/// Whether `path` is that of a part of one of the `masters`, whose stacks stand for their parts.
fn is_part(path: &ObjectPath, masters: &BTreeSet<ObjectPath>) -> bool {
    let group = || ObjectPath::new(path.as_bytes().strip_suffix(path.name()).unwrap_or_default());
    part_number(path.name()).is_some() && masters.contains(&group())
}

/// Whether `path` is `top`, or leads through it.
fn is_below(path: &ObjectPath, top: &ObjectPath) -> bool {
    matches!(path.as_bytes().strip_prefix(top.as_bytes()), Some([] | [b'/', ..]))
}

/// `default_object` is what the file marks as the one to plot: a picture, or a group that holds it.
fn compare(a: &Picture<'_>, b: &Picture<'_>, default_object: Option<&ObjectPath>) -> Ordering {
    let key = |picture: &Picture<'_>| {
        let is_led =
            picture.tier <= Tier::Named && default_object.is_some_and(|top| is_below(picture.path(), top));
        let size = if picture.tier.goes_by_size() { picture.sample_count() } else { 0 };
        (!is_led, picture.tier, !picture.is_plain, Reverse(size))
    };
    key(a).cmp(&key(b)).then_with(|| counting_order(a.path(), b.path()))
}
