//! A row for each object of a file.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use h5img_format::{
    Dataset, ElementType, Entry, Error, File, Lease, LinkTarget, Object, ObjectId, ObjectKind, ObjectPath,
    Result, SymbolicLink, decode_text,
};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::facts::Facts;
use super::{Members, members};
use crate::Role;
use crate::picture::master_stack;

/// About what a row takes as JSON, without its paths.
const ROW_BYTES: u64 = 1024;

type Progress = dyn Fn(&Dataset<'_>, usize) + Send + Sync;

/// What a [`Listing`] holds beyond the shapes and types of the images, the palettes and the exchange group.
#[derive(Clone, Default)]
#[must_use]
pub struct ListOptions {
    has_datasets: bool,
    has_soft_links: bool,
    has_external_links: bool,
    pub(super) has_storage: bool,
    /// Continues a CRC. A program that never asks for one is then built without its 16 KiB of tables.
    pub(super) crc: Option<fn(u32, &[u8]) -> u32>,
    pub(super) progress: Option<Arc<Progress>>,
}

impl ListOptions {
    /// Nothing more.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to list every other dataset too.
    pub fn with_datasets(self, has_datasets: bool) -> Self {
        Self { has_datasets, ..self }
    }

    /// Whether to list the links to paths in this file.
    pub fn with_soft_links(self, has_soft_links: bool) -> Self {
        Self { has_soft_links, ..self }
    }

    /// Whether to list the links that leave the file: external and user-defined ones. In a file that has a
    /// [resolver](crate::OpenOptions::with_resolver), an external link is listed as the object that it leads to.
    pub fn with_external_links(self, has_external_links: bool) -> Self {
        Self { has_external_links, ..self }
    }

    /// Whether to find [`Row::storage`] and [`Row::ratio`], which reads each index of chunks.
    pub fn with_storage(self, has_storage: bool) -> Self {
        Self { has_storage, ..self }
    }

    /// Whether to find [`Row::crc32`], which reads every sample.
    pub fn with_crc32(self, has_crc: bool) -> Self {
        let continued = |crc, bytes: &[u8]| {
            let mut hasher = crc32fast::Hasher::new_with_initial(crc);
            hasher.update(bytes);
            hasher.finalize()
        };
        Self { crc: has_crc.then_some(continued), ..self }
    }

    /// Calls `progress` with 0 before a dataset's samples are read, and then with the bytes of each band.
    pub fn with_progress(self, progress: impl Fn(&Dataset<'_>, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }
}

impl fmt::Debug for ListOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ListOptions").finish_non_exhaustive()
    }
}

/// What `h5img ls` lists: depth first by name, with a row for every hard link, and one for each object that
/// cannot be read. It counts against the file's memory limit while it lives.
#[derive(Debug)]
pub struct Listing<'s> {
    rows: Vec<Row<'s>>,
    unlisted_datasets: u64,
    unlisted_external_links: u64,
    lease: Lease,
}

impl<'s> Listing<'s> {
    /// Of all that is in `file`.
    pub fn of_file(file: &File<'s>, options: &ListOptions) -> Result<Self> {
        Self::of(&file.object("/")?, options)
    }

    /// Lists `start` and every object below it.
    pub fn of(start: &Object<'s>, options: &ListOptions) -> Result<Self> {
        let file = start.file();
        let lease = file.budget().lease(0, "a listing")?;
        let mut listing = Self { rows: Vec::new(), unlisted_datasets: 0, unlisted_external_links: 0, lease };
        let below = start.clone().into_group().ok().map(|group| group.walk().with_links());
        let mut known = BTreeMap::new();
        for entry in [Ok(Entry::Object(start.clone()))].into_iter().chain(below.into_iter().flatten()) {
            let row = entry.and_then(|entry| match entry {
                Entry::Object(object) => {
                    let stack = master_stack(&object)?;
                    listing.object(stack.as_deref().unwrap_or(&object), options, &mut known)
                }
                Entry::Link(link) => Ok(listing.link(link, options)),
            });
            if let Some(row) = row.unwrap_or_else(|error| Some(Row::unreadable(error))) {
                listing.lease.grow(row.bytes(), "a listing").map_err(|error| file.locate(error))?;
                listing.rows.push(row);
            }
        }
        Ok(listing)
    }

    /// Its rows.
    pub fn rows(&self) -> &[Row<'s>] {
        &self.rows
    }

    /// How many more rows [`ListOptions::with_datasets`] would give.
    pub fn unlisted_datasets(&self) -> u64 {
        self.unlisted_datasets
    }

    /// How many more rows [`ListOptions::with_external_links`] would give.
    pub fn unlisted_external_links(&self) -> u64 {
        self.unlisted_external_links
    }

    /// `known` spares a dataset with many paths from being read for each.
    fn object(
        &mut self,
        object: &Object<'s>,
        options: &ListOptions,
        known: &mut BTreeMap<ObjectId, (Role, Option<Facts>)>,
    ) -> Result<Option<Row<'s>>> {
        let (role, facts) = match known.get(&object.id()) {
            Some(found) => found.clone(),
            None => {
                let role = Role::of(object)?;
                let is_listed = role != Role::Other && (options.has_datasets || role != Role::Dataset);
                let facts = is_listed.then(|| Facts::of(object, role, options));
                if object.kind() == ObjectKind::Dataset {
                    known.insert(object.id(), (role, facts.clone()));
                }
                (role, facts)
            }
        };
        self.unlisted_datasets += u64::from(role == Role::Dataset && facts.is_none());
        Ok(facts.map(|facts| Row { path: object.path().clone(), role, facts, link: None }))
    }

    fn link(&mut self, link: SymbolicLink<'s>, options: &ListOptions) -> Option<Row<'s>> {
        let is_soft = matches!(link.target(), LinkTarget::Soft { .. });
        let is_listed = if is_soft { options.has_soft_links } else { options.has_external_links };
        self.unlisted_external_links += u64::from(!is_soft && !is_listed);
        let path = link.path().clone();
        is_listed.then(|| Row { path, role: Role::Other, facts: Facts::default(), link: Some(link) })
    }
}

/// As an array of its rows.
impl Serialize for Listing<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows.iter().map(Row::to_json))
    }
}

/// One path of a [`Listing`]. For the exchange group, it describes the item `image`.
#[derive(Clone, Debug)]
pub struct Row<'s> {
    path: ObjectPath,
    role: Role,
    facts: Facts,
    link: Option<SymbolicLink<'s>>,
}

impl Row<'_> {
    fn unreadable(error: Error) -> Self {
        let path = error.object().cloned().unwrap_or_else(ObjectPath::root);
        Self { path, role: Role::Other, facts: Facts::unreadable(error), link: None }
    }

    fn bytes(&self) -> u64 {
        let target = self.target().map_or(0, |target| target.to_string().len());
        ROW_BYTES + 2 * (self.path.as_bytes().len() + target) as u64
    }

    /// The object's path in the file.
    pub fn path(&self) -> &ObjectPath {
        &self.path
    }

    /// `link`, or the [name](Role::name) of its role.
    pub fn kind(&self) -> &'static str {
        if self.link.is_some() { "link" } else { self.role.name() }
    }

    /// Its size in each dimension, slowest first. Empty for a scalar, and `None` for a null dataspace.
    pub fn shape(&self) -> Option<&[u64]> {
        self.facts.shape.as_deref()
    }

    /// What its elements are.
    pub fn element_type(&self) -> Option<ElementType> {
        self.facts.element
    }

    /// Its layout, chunks and filters, in words that are safe on a terminal: `chunked 64x64 deflate`.
    pub fn storage(&self) -> Option<&str> {
        self.facts.storage.as_deref()
    }

    /// The compression ratio: the size of its samples divided by their size in the file.
    pub fn ratio(&self) -> Option<f64> {
        self.facts.ratio
    }

    /// The CRC-32 of its little-endian samples, in row-major order.
    pub fn crc32(&self) -> Option<u32> {
        self.facts.crc
    }

    /// What it leads to, if it is a link.
    pub fn target(&self) -> Option<LinkTarget<'_>> {
        self.link.as_ref().map(SymbolicLink::target)
    }

    /// Why it cannot be read.
    pub fn error(&self) -> Option<&Error> {
        self.facts.error.as_deref()
    }

    /// Its entry in `h5img ls --json`.
    pub fn to_json(&self) -> Members {
        let dtype = self.element_type().map(|element| element.to_string());
        let mut row = members(
            json!({"path": self.path.to_text(), "kind": self.kind(), "shape": self.shape(), "dtype": dtype}),
        );
        let more = json!({
            "crc32": self.crc32().map(|crc| format!("{crc:08x}")),
            "target": self.target().map(target),
            "error": self.error().map(cause),
        });
        super::add(&mut row, more);
        row
    }
}

fn target(target: LinkTarget<'_>) -> Value {
    match target {
        LinkTarget::Soft { path, .. } => json!({"path": decode_text(path)}),
        LinkTarget::External { file, path, .. } => {
            json!({"file": decode_text(file), "path": ObjectPath::new(path).to_text()})
        }
        LinkTarget::UserDefined(number) => json!({"type": number}),
        _ => Value::Null,
    }
}

/// The error's words, without the file and the object, which the row has.
fn cause(error: &Error) -> String {
    match error.offset() {
        Some(offset) => format!("{} (at byte {offset})", error.message()),
        None => error.message().into(),
    }
}
