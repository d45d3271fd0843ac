//! A file as a tree that is read a page at a time, and a search of its paths.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Range;

use h5img_format::{
    Dataset, ElementType, Entry, File, Group, Lease, Link, LinkTarget, Object, ObjectKind, ObjectPath,
    Result, decode_text,
};
use serde_json::{Value, json};

use super::{Members, add, members, value};
use crate::Role;
use crate::picture::is_fatal;

/// A row shows no more of a text than this many characters.
const MOST_CHARACTERS: usize = 200;
/// An element that is stored in more bytes than this is not read for its row.
const MOST_VALUE_BYTES: u64 = 4096;

/// The members of one group, by name. Only those that are asked for are read.
///
/// ```
/// let file = h5img::File::open("golden/gray.h5")?;
/// let children = h5img::describe::Children::of(&file.root()?)?;
/// assert_eq!((children.count(), children.position("image")), (1, Some(0)));
/// assert_eq!(children.rows(0..100).next().unwrap()["kind"], "image");
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Children<'s> {
    group: Group<'s>,
    links: Vec<Link>,
    _lease: Lease,
}

impl<'s> Children<'s> {
    /// Reads the names in `group`. They count against the file's memory limit while they are kept.
    pub fn of(group: &Group<'s>) -> Result<Self> {
        let links = group.links()?;
        let bytes = links.iter().map(|link| (size_of::<Link>() + link.name().len()) as u64).sum();
        let lease = group.file().budget().lease(bytes, "a group's links").map_err(|it| group.locate(it))?;
        Ok(Self { group: group.clone(), links, _lease: lease })
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.links.len()
    }

    /// The index of the member whose row has this `name`.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.links.iter().position(|link| ObjectPath::new(link.name()).to_text().get(1..) == Some(name))
    }

    /// A row for each member whose index is in `places`. Indices past the last member are ignored.
    ///
    /// It has `path` and `kind`: `group`, `link` for one that leads nowhere, or the [name](Role::name) of a role.
    /// Where they apply, it has `shape`, `dtype`, the `value` of a single number or text, the `target` of a soft
    /// or an external link, and `error`.
    pub fn rows(&self, places: Range<usize>) -> impl Iterator<Item = Members> {
        self.links.iter().take(places.end).skip(places.start).map(|link| self.row(link))
    }

    fn row(&self, link: &Link) -> Members {
        let target = Some(link.target()).filter(|target| *target != LinkTarget::Hard);
        let kind = if target.is_some() { "link" } else { Role::Other.name() };
        let mut row = members(json!({"path": self.group.path().join(link.name()).to_text(), "kind": kind}));
        let error = self.group.target_of(link).and_then(|object| describe(&object, &mut row)).err();
        let target = target.map(|target| target.to_string());
        add(&mut row, json!({"target": target, "error": error.as_ref().map(|error| error.message())}));
        row
    }
}

fn describe(object: &Object<'_>, row: &mut Members) -> Result<()> {
    let object = object.through(&object.file().metered());
    let role = Role::of(&object)?;
    let is_plain_group = role == Role::Other && object.kind() == ObjectKind::Group;
    row.insert("kind".into(), if is_plain_group { "group" } else { role.name() }.into());
    if object.kind() == ObjectKind::Dataset {
        let dataset = object.into_dataset()?;
        row.insert("shape".into(), json!((!dataset.is_null()).then(|| dataset.shape())));
        add(row, json!({"dtype": dataset.element_type().to_string(), "value": single_value(&dataset)}));
    }
    Ok(())
}

fn single_value(dataset: &Dataset<'_>) -> Option<Value> {
    let is_small = dataset.element_count() == 1 && dataset.unfiltered_bytes() <= MOST_VALUE_BYTES;
    let value = is_small.then(|| dataset.value().ok())??;
    match value.element_type() {
        ElementType::Bool => Some((value.numbers().next()? != 0.into()).into()),
        ElementType::Number(sample) => Some(value::number(value.numbers().next()?, sample)),
        _ => Some(value.texts().next()?.chars().take(MOST_CHARACTERS).collect::<String>().into()),
    }
}

/// Every path of a file. Making it walks the file once, and a search then reads nothing.
///
/// ```
/// let index = h5img::describe::PathIndex::of(&h5img::File::open("golden/gray.h5")?)?;
/// assert_eq!(index.search("IMA").map(|path| path.to_text()).collect::<Vec<_>>(), ["/image"]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct PathIndex {
    paths: Vec<ObjectPath>,
    _lease: Lease,
}

impl PathIndex {
    /// It counts against the file's memory limit while it lives.
    pub fn of(file: &File<'_>) -> Result<Self> {
        let (mut paths, mut lease) = (Vec::new(), file.budget().lease(0, "a listing")?);
        for entry in file.walk()?.with_links() {
            let path = match entry {
                Ok(Entry::Object(ref object)) => Some(object.path()),
                Ok(Entry::Link(ref link)) => Some(link.path()),
                Err(error) if is_fatal(&error) => return Err(error),
                Err(ref error) => error.object(),
            };
            // A group whose links cannot be read comes twice.
            if let Some(path) = path.filter(|&path| paths.last() != Some(path)) {
                let bytes = 2 * size_of::<ObjectPath>() + path.as_bytes().len();
                lease.grow(bytes as u64, "a listing").map_err(|error| file.locate(error))?;
                paths.push(path.clone());
            }
        }
        Ok(Self { paths, _lease: lease })
    }

    /// The paths that hold each word of `words`, depth first by name. ASCII letters match in either case.
    pub fn search(&self, words: &str) -> impl Iterator<Item = &ObjectPath> {
        self.paths.iter().filter(move |path| {
            let text = decode_text(path.as_bytes());
            words.split(' ').map(str::as_bytes).all(|word| {
                word.is_empty() || text.as_bytes().windows(word.len()).any(|it| it.eq_ignore_ascii_case(word))
            })
        })
    }
}
