//! How a program says which other files may be opened.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::{Escaped, ReadAt, Result, ensure, error};

/// Finds the files that external links, virtual datasets and external storage name.
///
/// Without [one](crate::OpenOptions::with_resolver), no second file is opened. `Folder` serves the files on
/// disk around the first, and [`FileSet`] a fixed list of sources.
///
/// A resolver numbers its files from 0, and a number must always mean the same file. The names come from the
/// file being read, so treat them as hostile.
pub trait Resolver: Send + Sync {
    /// The number of the file that `name` means in the file `from`, or else in the first file.
    ///
    /// If there is none, the error's kind must be [`NotFound`](crate::ErrorKind::NotFound): that ends a series
    /// of numbered names.
    fn find(&self, name: &[u8], from: Option<u32>) -> Result<u32>;

    /// The bytes of a file. Few files are kept open, so one may be asked for again.
    fn open(&self, file: u32) -> Result<Box<dyn ReadAt>>;

    /// What errors call a file.
    fn name(&self, file: u32) -> String;
}

impl<T: Resolver + ?Sized> Resolver for Arc<T> {
    fn find(&self, name: &[u8], from: Option<u32>) -> Result<u32> {
        T::find(self, name, from)
    }

    fn open(&self, file: u32) -> Result<Box<dyn ReadAt>> {
        T::open(self, file)
    }

    fn name(&self, file: u32) -> String {
        T::name(self, file)
    }
}

impl fmt::Debug for dyn Resolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Resolver")
    }
}

/// A [`Resolver`] for files that have names but no folder, such as those of one upload.
///
/// A name means the file that has exactly that name, or else the one that is called by its last part. Two
/// names in different folders never mean one file: the second is refused.
///
/// ```
/// use h5img_format::{FileSet, OpenOptions, Value, Writer};
///
/// let mut other = Vec::new();
/// let mut writer = Writer::new(&mut other);
/// writer.write_value("/data", &Value::array(&[3_u8, 1, 4]))?;
/// writer.finish()?;
///
/// # let first = include_bytes!("../../../tests/data/links.h5");
/// let files = FileSet::new().with_file("other.h5", other);
/// let file = OpenOptions::new().with_resolver(files).open_source(first)?;
/// assert_eq!(file.dataset("/external")?.read::<u8>()?, [3, 1, 4]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Default)]
pub struct FileSet(Vec<Member>);

struct Member {
    name: String,
    source: Arc<dyn ReadAt>,
    /// A digest of the folder in which it was first asked for; 0 until then.
    folder: AtomicU32,
}

impl FileSet {
    /// One without files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the file whose bytes `source` gives.
    #[must_use]
    pub fn with_file(mut self, name: impl Into<String>, source: impl ReadAt + 'static) -> Self {
        self.0.push(Member { name: name.into(), source: Arc::new(source), folder: AtomicU32::new(0) });
        self
    }
}

impl Resolver for FileSet {
    fn find(&self, name: &[u8], _from: Option<u32>) -> Result<u32> {
        let (name, shown) = (name.strip_prefix(b"./").unwrap_or(name), Escaped::new(name));
        let called = |name: &[u8]| (0..).zip(&self.0).find(|(_, member)| member.name.as_bytes() == name);
        let (number, member) = called(name)
            .or_else(|| called(last_part(name)))
            .ok_or_else(|| error!(NotFound, "{shown} is not among the files that were given"))?;
        let folder = name.strip_suffix(member.name.as_bytes()).unwrap_or_default();
        if !folder.is_empty() {
            let digest = crate::disk::checksum::lookup3(folder).max(1);
            let first = member.folder.compare_exchange(0, digest, Relaxed, Relaxed).err().unwrap_or(digest);
            ensure!(first == digest, Unsupported, "{shown} {SHARES_LAST_PART}");
        }
        Ok(number)
    }

    fn open(&self, file: u32) -> Result<Box<dyn ReadAt>> {
        let member = self.0.get(file as usize).ok_or_else(|| error!(NotFound, "no such file"))?;
        Ok(Box::new(member.source.clone()))
    }

    fn name(&self, file: u32) -> String {
        self.0.get(file as usize).map(|member| member.name.clone()).unwrap_or_default()
    }
}

impl fmt::Debug for FileSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|member| &member.name)).finish()
    }
}

pub(super) const SHARES_LAST_PART: &str =
    "ends as a name in another folder does, and one file cannot be both";

/// Whether it is so on the system that wrote it, which may not be this one.
pub(super) fn is_absolute(name: &[u8]) -> bool {
    matches!(name, [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..])
}

pub(super) fn last_part(name: &[u8]) -> &[u8] {
    name.rsplit(|byte| matches!(byte, b'/' | b'\\')).next().unwrap_or_default()
}
