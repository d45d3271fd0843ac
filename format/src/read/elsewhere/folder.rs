//! The resolver for files on disk, which stays in one folder.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Resolver;
use super::resolver::{SHARES_LAST_PART, is_absolute, last_part};
use crate::io::pages::Paged;
use crate::{Escaped, ReadAt, Result, ensure, error};

/// A [`Resolver`] that opens only regular files in or below one folder, once symbolic links are resolved.
///
/// A relative name is taken from the folder of the file that has it. An absolute name that leads elsewhere is
/// tried by its last part in this folder, since files move between machines.
///
/// ```no_run
/// use h5img_format::{Folder, OpenOptions};
///
/// let path = "run/master.h5";
/// let file = OpenOptions::new().with_resolver(Folder::around(path)?).open(path)?;
/// let first_part = file.dataset("/entry/data/data_000001")?;
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Debug)]
pub struct Folder {
    /// As it was given, for messages.
    shown: PathBuf,
    /// Absolute, and without symbolic links.
    real: PathBuf,
    found: Mutex<Found>,
}

#[derive(Debug, Default)]
struct Found {
    files: Vec<Member>,
    numbers: BTreeMap<PathBuf, u32>,
}

#[derive(Clone, Debug)]
struct Member {
    real: PathBuf,
    identity: Identity,
    /// The absolute name that it stands in for, if it was found by the last part of one.
    stands_for: Option<Vec<u8>>,
}

impl Folder {
    /// The folder that `first_file` is named in. If that file is a symbolic link, it is the link's folder.
    pub fn around(first_file: impl AsRef<Path>) -> Result<Self> {
        let shown = first_file.as_ref().parent().unwrap_or(Path::new("")).to_path_buf();
        Ok(Self { real: Path::new(".").join(&shown).canonicalize()?, shown, found: Mutex::default() })
    }

    /// Whether `path` leads to a file that has been asked for. A program can refuse to write over one.
    pub fn has_found(&self, path: impl AsRef<Path>) -> bool {
        path.as_ref().canonicalize().is_ok_and(|real| self.found().numbers.contains_key(&real))
    }

    fn found(&self) -> MutexGuard<'_, Found> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn member(&self, file: u32) -> Result<Member> {
        self.found().files.get(file as usize).cloned().ok_or_else(|| error!(NotFound, "no such file"))
    }

    /// The file at `path`, if it may be opened.
    fn allowed_file(&self, path: &Path) -> Option<Member> {
        let real = path.canonicalize().ok().filter(|real| real.starts_with(&self.real))?;
        let metadata = real.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
        Some(Member { real, identity: identity(&metadata), stands_for: None })
    }

    fn look_up(&self, name: &[u8], from: &Path) -> Option<Member> {
        let relative = |name| as_path(name).filter(|path| !path.components().any(is_root));
        if !is_absolute(name) {
            return self.allowed_file(&from.join(relative(name)?));
        }
        // Even to look at any other absolute name could mount a disk or call a server.
        let as_given = as_path(name).filter(|path| path.starts_with(&self.real));
        as_given.and_then(|path| self.allowed_file(path)).or_else(|| {
            let member = self.allowed_file(&self.real.join(relative(last_part(name))?))?;
            Some(Member { stands_for: Some(name.into()), ..member })
        })
    }
}

impl Resolver for Folder {
    fn find(&self, name: &[u8], from: Option<u32>) -> Result<u32> {
        let from = from.map(|file| self.member(file)).transpose()?;
        let from = from.as_ref().and_then(|member| member.real.parent()).unwrap_or(&self.real);
        // One message for every cause, so that a file cannot learn what exists outside.
        let member = self.look_up(name, from).ok_or_else(|| {
            let folder = if self.shown.as_os_str().is_empty() { Path::new(".") } else { &self.shown };
            let (name, folder) = (Escaped::new(name), folder.display());
            error!(NotFound, "{name} is missing, or is not a regular file in or below the folder {folder}")
        })?;
        let Found { files, numbers } = &mut *self.found();
        let next = u32::try_from(files.len()).map_err(|_| error!(Limit, "it names too many files"))?;
        let number = *numbers.entry(member.real.clone()).or_insert(next);
        match (files.get_mut(number as usize), &member.stands_for) {
            (None, _) => files.push(member),
            (Some(known), Some(name)) => {
                let is_same = known.stands_for.get_or_insert_with(|| name.clone()) == name;
                ensure!(is_same, Unsupported, "{} {SHARES_LAST_PART}", Escaped::new(name));
            }
            (Some(_), None) => {}
        }
        Ok(number)
    }

    fn open(&self, file: u32) -> Result<Box<dyn ReadAt>> {
        let (member, mut options) = (self.member(file)?, fs::File::options());
        // A pipe that has taken the file's place would block.
        #[cfg(target_os = "linux")]
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOFOLLOW | libc::O_NONBLOCK);
        let file = options.read(true).open(&member.real)?;
        let metadata = file.metadata()?;
        let is_same = metadata.is_file() && identity(&metadata) == member.identity;
        ensure!(is_same, Io, "another file has taken its place");
        Ok(Box::new(Paged::new(file)?))
    }

    fn name(&self, file: u32) -> String {
        let real = self.member(file).map(|member| member.real).unwrap_or_default();
        self.shown.join(real.strip_prefix(&self.real).unwrap_or(&real)).display().to_string()
    }
}

fn is_root(component: Component<'_>) -> bool {
    matches!(component, Component::Prefix(_) | Component::RootDir)
}

cfg_select! {
    unix => {
        use std::os::unix::ffi::OsStrExt;
        use std::os::unix::fs::MetadataExt;

        type Identity = (u64, u64);

        fn identity(metadata: &fs::Metadata) -> Identity {
            (metadata.dev(), metadata.ino())
        }

        fn as_path(name: &[u8]) -> Option<&Path> {
            (!name.is_empty()).then(|| Path::new(std::ffi::OsStr::from_bytes(name)))
        }
    }
    _ => {
        type Identity = Option<std::time::SystemTime>;

        fn identity(metadata: &fs::Metadata) -> Identity {
            metadata.created().ok()
        }

        fn as_path(name: &[u8]) -> Option<&Path> {
            str::from_utf8(name).ok().map(Path::new)
        }
    }
}
