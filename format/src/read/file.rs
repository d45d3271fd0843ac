//! An open file, and the ways to open one.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;

use super::elsewhere::{LinkContext, LinkedFiles};
use super::{Dataset, Group, Object, Resolver, Walk};
use crate::disk::store::Store;
use crate::filter::{Codec, Handle};
use crate::object::shared_table::SharedTable;
use crate::structure::driver::Driver;
use crate::structure::superblock::Superblock;
use crate::{Budget, Error, Limits, ObjectId, ObjectPath, ReadAt, Result};

type Extension = &'static (dyn Any + Send + Sync);

/// An HDF5 file, open for reading. `'s` is the lifetime of its bytes, if they are borrowed.
///
/// It is `Send + Sync`, and no thread waits while another reads or decodes. Clones are cheap, and every
/// object that it gives out holds one.
///
/// ```
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut bytes);
/// # writer.write_value("/scan/counts", &h5img_format::Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
/// let file = h5img_format::File::new(&bytes)?;
/// assert_eq!(file.dataset("/scan/counts")?.read::<f32>()?, [3.0, 1.0, 4.0]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone)]
pub struct File<'s>(pub(crate) Arc<Shared<'s>>);

#[derive(Clone)]
pub(crate) struct Shared<'s> {
    pub store: Store<'s>,
    pub superblock: Superblock,
    pub driver: Option<Driver>,
    pub shared_table: Option<SharedTable>,
    /// The user's filters.
    pub codecs: Vec<Handle>,
    pub extension: Option<Extension>,
    pub name: Option<Arc<str>>,
    pub link_context: LinkContext<'s>,
    /// What other programs would lock.
    #[cfg(all(feature = "std", target_os = "linux"))]
    pub on_disk: Option<Arc<std::fs::File>>,
}

/// How to open a [`File`], or an [`Appender`](crate::Appender).
///
/// ```
/// use h5img_format::{Limits, OpenOptions};
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut bytes);
/// # writer.write_value("/scan/counts", &h5img_format::Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
///
/// let limits = Limits::new().with_max_memory(64 << 20);
/// let file = OpenOptions::new().with_limits(&limits).with_name("upload").open_source(bytes)?;
/// assert_eq!(file.object("/dark").unwrap_err().to_string(), "upload:/dark: no such object");
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    limits: Limits,
    name: Option<String>,
    codecs: Vec<Handle>,
    extension: Option<Extension>,
    pub(crate) resolver: Option<Arc<dyn Resolver>>,
}

impl OpenOptions {
    /// The default limits, and no name.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits on the memory and the work that reading the file may take.
    #[must_use]
    pub fn with_limits(self, limits: &Limits) -> Self {
        Self { limits: limits.clone(), ..self }
    }

    /// Sets the file's name in error messages. For a file opened by its path, the default is that path.
    #[must_use]
    pub fn with_name(self, name: impl fmt::Display) -> Self {
        Self { name: Some(name.to_string()), ..self }
    }

    /// Uses `codec` to decode the filter that has its [ID](Codec::id), in place of any built-in one.
    #[must_use]
    pub fn with_codec(mut self, codec: impl Codec + 'static) -> Self {
        self.codecs.push(Handle::Registered(Arc::new(codec)));
        self
    }

    /// Leaves a value with the file, for the crates that build on this one.
    #[doc(hidden)]
    #[must_use]
    pub fn with_extension(self, extension: &'static (dyn Any + Send + Sync)) -> Self {
        Self { extension: Some(extension), ..self }
    }

    /// Reads through external links, virtual datasets and external storage, into the files that `resolver`
    /// allows. All of them share these limits and codecs. An [`Appender`](crate::Appender) never uses it.
    #[cfg(feature = "links")]
    #[must_use]
    pub fn with_resolver(self, resolver: impl Resolver + 'static) -> Self {
        Self { resolver: Some(Arc::new(resolver)), ..self }
    }

    /// Opens the file whose bytes `source` gives.
    pub fn open_source<'s>(self, source: impl ReadAt + 's) -> Result<File<'s>> {
        Ok(File(Arc::new(self.read(Box::new(source))?)))
    }

    /// Adds the file's name to `error`.
    #[cfg(feature = "std")]
    pub(crate) fn locate(&self, error: Error) -> Error {
        named(error, self.name.as_deref())
    }

    fn read<'s>(&self, source: Box<dyn ReadAt + 's>) -> Result<Shared<'s>> {
        let name = self.name.as_deref();
        let shared =
            Shared::read(source, Budget::new(&self.limits), name).map_err(|error| named(error, name))?;
        let link_context = LinkContext {
            linked_files: self.resolver.clone().map(LinkedFiles::new),
            ..LinkContext::default()
        };
        Ok(Shared { codecs: self.codecs.clone(), extension: self.extension, link_context, ..shared })
    }

    /// Opens the file at `path`, for positioned reads. Up to 1 MiB of what small reads touch is kept.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub fn open(mut self, path: impl AsRef<std::path::Path>) -> Result<File<'static>> {
        let file = self.with_file(path.as_ref(), |path| Ok(std::fs::File::open(path)?))?;
        self.open_file(file)
    }

    /// As [`open`](Self::open), for a file that is open already.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub fn open_file(self, file: std::fs::File) -> Result<File<'static>> {
        let file = Arc::new(file);
        let source = crate::io::pages::Paged::new(file.clone());
        let shared = self.read(Box::new(source.map_err(|error| named(error, self.name.as_deref()))?))?;
        #[cfg(target_os = "linux")]
        let shared = Shared { on_disk: Some(file), ..shared };
        Ok(File(Arc::new(shared)))
    }

    /// Maps the file at `path` into memory, so that contiguous data is read without a copy.
    ///
    /// # Safety
    ///
    /// Nothing may change the file while it is open. If another process truncates it, this one is killed.
    #[cfg(feature = "mmap")]
    #[expect(unsafe_code, reason = "a map is only as stable as the file under it")]
    pub unsafe fn map(mut self, path: impl AsRef<std::path::Path>) -> Result<File<'static>> {
        let map = self.with_file(path.as_ref(), |path| {
            let file = std::fs::File::open(path)?;
            // SAFETY: the caller vouches that the file stays as it is.
            Ok(unsafe { memmap2::Mmap::map(&file) }?)
        })?;
        self.open_source(crate::io::positioned::Map(map))
    }

    /// Has `open` open `path`, which becomes the file's name unless it has one.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub(crate) fn with_file<T>(
        &mut self,
        path: &std::path::Path,
        open: impl FnOnce(&std::path::Path) -> Result<T>,
    ) -> Result<T> {
        let name = self.name.get_or_insert_with(|| path.display().to_string());
        open(path).map_err(|error| error.in_file(name))
    }
}

fn named(error: Error, name: Option<&str>) -> Error {
    match name {
        Some(name) => error.in_file(name),
        None => error,
    }
}

#[cfg(all(feature = "std", any(unix, windows)))]
impl File<'static> {
    /// Opens the file at `path` with the default [`OpenOptions`].
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        OpenOptions::new().open(path)
    }
}

impl<'s> File<'s> {
    /// Opens the file whose bytes `source` gives, with the default [`OpenOptions`].
    pub fn new(source: impl ReadAt + 's) -> Result<Self> {
        OpenOptions::new().open_source(source)
    }

    /// Its name in error messages, if it has a [name](OpenOptions::with_name). It is not escaped.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The value that it was [opened with](OpenOptions::with_extension), if that is a `T`.
    #[doc(hidden)]
    pub fn extension<T: Any>(&self) -> Option<&'static T> {
        self.0.extension?.downcast_ref()
    }

    /// The root group.
    pub fn root(&self) -> Result<Group<'s>> {
        Object::read(&self.with_origin(None), self.0.superblock.root, ObjectPath::root())?.into_group()
    }

    /// The object at `path`. Soft links are followed. So are external ones, if there is a
    /// [resolver](OpenOptions::with_resolver); if not, the error names their target.
    pub fn object(&self, path: impl AsRef<[u8]>) -> Result<Object<'s>> {
        self.root()?.object(path)
    }

    /// The group at `path`.
    pub fn group(&self, path: impl AsRef<[u8]>) -> Result<Group<'s>> {
        self.object(path)?.into_group()
    }

    /// The dataset at `path`.
    pub fn dataset(&self, path: impl AsRef<[u8]>) -> Result<Dataset<'s>> {
        self.object(path)?.into_dataset()
    }

    /// The object that a reference leads to. Its path is not known, so its ID stands in: `/#1400`.
    pub fn dereference(&self, id: ObjectId) -> Result<Object<'s>> {
        let file = self.file_by_number(id.file_id.file).map_err(|error| self.locate(error))?;
        Object::read(&file, id.address, ObjectPath::new(id.to_string()))
    }

    /// Every object below the root.
    pub fn walk(&self) -> Result<Walk<'s>> {
        Ok(Walk::new(self.root()?))
    }

    /// The memory budget that everything read from this file counts against.
    pub fn budget(&self) -> &Budget {
        &self.store().budget
    }

    /// The same file, for one pass over it: all calls on it and its objects share one
    /// [work limit](Limits::with_max_work), where otherwise each call has its own.
    ///
    /// A loop over an untrusted file's objects or frames needs this, since thousands of them can share one costly
    /// structure. A viewer that reads the same frames again and again must not keep it.
    #[must_use]
    pub fn metered(&self) -> Self {
        Self(Arc::new(Shared { store: self.store().metered(), ..Shared::clone(&self.0) }))
    }

    /// Counts `bytes` against the work limit, before work whose size the file dictates and the user has not
    /// seen, such as a digest of every dataset. `what` names it in the error: "its samples".
    pub fn spend(&self, bytes: u64, what: &str) -> Result<()> {
        self.store().work.spend(bytes, what).map_err(|error| self.locate(error))
    }

    /// Adds this file's name to `error`.
    pub fn locate(&self, error: Error) -> Error {
        match (&self.0.link_context.origin, self.name()) {
            // The paths of its objects mean something only in the file that they start in.
            (Some(origin), Some(name)) if error.file().is_none() => {
                origin.locate(error.with_context(format_args!("in {name}")))
            }
            _ => named(error, self.name()),
        }
    }

    pub(crate) fn store(&self) -> &Store<'s> {
        &self.0.store
    }
}

impl fmt::Debug for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File").field("name", &self.0.name).finish_non_exhaustive()
    }
}
