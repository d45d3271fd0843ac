//! The files that external links and virtual datasets lead to. They share the first file's limits on memory and
//! work, and a small pool of open files.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use super::{IS_BUILT, Resolver};
use crate::read::File;
use crate::read::file::Shared;
use crate::resources::reclaim::{Guarded, HAS_CACHES};
use crate::{ReadAt, Result, ensure, error};

/// No more files than this are kept open, however many objects of theirs are alive.
const MOST_OPEN: usize = 32;
/// To look for a file counts as this many bytes of metadata, beyond its name.
const SEARCH_BYTES: u64 = 1024;

/// The first file's resolver, and the pool of files that are open through it, the most recently used last.
pub(crate) struct LinkedFiles {
    resolver: Arc<dyn Resolver>,
    open: Guarded<Vec<(u32, Arc<dyn ReadAt>)>>,
}

/// How an open file relates to the other files that were reached from the same first file.
#[derive(Clone, Default)]
pub(crate) struct LinkContext<'s> {
    pub linked_files: Option<Arc<LinkedFiles>>,
    /// The file in which the paths of its objects start, if they lead here through an external link.
    pub origin: Option<File<'s>>,
    /// How many virtual datasets are being read through it, each a source of the one before.
    pub nesting: u8,
}

impl LinkedFiles {
    pub fn new(resolver: Arc<dyn Resolver>) -> Arc<Self> {
        Arc::new(Self { resolver, open: Guarded::default() })
    }

    /// The bytes of file `number`, which stays open until others need its place.
    fn source(&self, number: u32) -> Result<Arc<dyn ReadAt>> {
        let kept = self.open.with(|open| {
            let place = open.iter().rposition(|(file, _)| *file == number)?;
            open.get_mut(place..)?.rotate_left(1);
            Some(open.last()?.1.clone())
        });
        if let Some(source) = kept.flatten() {
            return Ok(source);
        }
        let source: Arc<dyn ReadAt> = self.resolver.open(number)?.into();
        self.open.with(|open| {
            open.push((number, source.clone()));
            open.drain(..open.len().saturating_sub(MOST_OPEN));
        });
        Ok(source)
    }
}

/// A file that is opened again whenever the pool has closed it.
struct PooledFile {
    linked_files: Arc<LinkedFiles>,
    number: u32,
}

impl ReadAt for PooledFile {
    fn size(&self) -> Result<u64> {
        self.linked_files.source(self.number)?.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.linked_files.source(self.number)?.read_at(offset, buffer)
    }

    fn wants_prefetch(&self) -> bool {
        self.linked_files.source(self.number).is_ok_and(|source| source.wants_prefetch())
    }

    fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        self.linked_files.source(self.number)?.prefetch(ranges)
    }
}

impl<'s> File<'s> {
    /// Whether it was opened with a [`Resolver`].
    #[inline]
    pub fn follows_links(&self) -> bool {
        IS_BUILT && self.0.link_context.linked_files.is_some()
    }

    /// The file in which the [paths](crate::Object::path) of its objects start: itself, unless they were
    /// reached through an external link.
    #[must_use]
    pub fn origin(&self) -> Self {
        self.0.link_context.origin.as_ref().map_or_else(|| self.clone(), |origin| origin.counted_as(self))
    }

    /// What the resolver calls it; `None` if it is the first file.
    pub(crate) fn number(&self) -> Option<u32> {
        self.store().file_id.file
    }

    /// The same file, with its reads counted as those of `other`.
    pub(crate) fn counted_as(&self, other: &File<'_>) -> Self {
        if self.store().work.shares_count(&other.store().work) {
            return self.clone();
        }
        self.changed(&|shared| shared.store.work = shared.store.work.counted_as(&other.store().work))
    }

    /// The same file, for objects whose paths start in `origin`, or else in itself.
    pub(crate) fn with_origin(&self, origin: Option<Self>) -> Self {
        if origin.is_none() && self.0.link_context.origin.is_none() {
            return self.clone();
        }
        self.changed(&|shared| shared.link_context.origin.clone_from(&origin))
    }

    pub(crate) fn changed(&self, change: &dyn Fn(&mut Shared<'s>)) -> Self {
        let mut shared = Shared::clone(&self.0);
        change(&mut shared);
        Self(Arc::new(shared))
    }

    fn linked_files(&self) -> Result<&Arc<LinkedFiles>> {
        let linked_files = self.0.link_context.linked_files.as_ref().filter(|_| IS_BUILT);
        linked_files
            .ok_or_else(|| error!(Unsupported(OtherFile), "it is in another file, which is not opened"))
    }

    /// The number of the file that this one calls `name`.
    pub(super) fn find(&self, name: &[u8]) -> Result<u32> {
        self.store().spend(SEARCH_BYTES + name.len() as u64)?;
        self.linked_files()?.resolver.find(name, self.number())
    }

    /// The bytes of file `number`, whose size now raises the work limit too.
    pub(super) fn bytes_of(&self, number: u32) -> Result<Box<dyn ReadAt>> {
        let linked_files = self.linked_files()?;
        let open = || {
            let source: Box<dyn ReadAt> = if HAS_CACHES {
                Box::new(PooledFile { linked_files: linked_files.clone(), number })
            } else {
                linked_files.resolver.open(number)?
            };
            self.store().work.credit(number, source.size()?);
            Ok::<_, crate::Error>(source)
        };
        open().map_err(|error| error.with_context(linked_files.resolver.name(number)))
    }

    /// The HDF5 file that this one calls `name`.
    pub(crate) fn linked(&self, name: &[u8]) -> Result<Self> {
        self.file_by_number(Some(self.find(name)?))
    }

    /// The HDF5 file that has this [number](Self::number).
    pub(crate) fn file_by_number(&self, number: Option<u32>) -> Result<Self> {
        let Some(number) = number.filter(|_| number != self.number()) else {
            ensure!(number == self.number(), InvalidRequest, "the object is in another file");
            return Ok(self.with_origin(None));
        };
        let name = self.linked_files()?.resolver.name(number);
        let mut shared = Shared::read(self.bytes_of(number)?, self.budget().clone(), Some(&name))
            .map_err(|error| error.with_context(&name))?;
        shared.store.file_id.file = Some(number);
        shared.store.work = shared.store.work.counted_as(&self.store().work);
        shared.codecs.clone_from(&self.0.codecs);
        shared.extension = self.0.extension;
        shared.link_context = LinkContext { origin: None, ..self.0.link_context.clone() };
        Ok(Self(Arc::new(shared)))
    }
}
