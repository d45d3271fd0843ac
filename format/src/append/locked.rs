//! A file on disk, under the lock that libhdf5 takes, and a way to cancel the change from another thread.

use alloc::sync::Arc;
use std::fs::TryLockError;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Editable;
use crate::{ReadAt, Result, ensure, error};

#[derive(Debug)]
pub(crate) struct LockedFile {
    file: std::fs::File,
    original_size: u64,
    /// Held during each change, so that none can follow a cancellation.
    stage: Mutex<Stage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Extending,
    Committing,
    Cancelled,
}

impl LockedFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::lock(std::fs::File::options().read(true).write(true).open(path)?)
    }

    /// Makes the file, unless there is an empty one, and returns once its name would outlast a power cut.
    pub fn create(path: &Path) -> Result<Self> {
        let file = std::fs::File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let locked = Self::lock(file)?;
        // Not every system can open or sync a folder. Those that cannot do not need it.
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let _ = std::fs::File::open(folder).and_then(|folder| folder.sync_all());
        Ok(locked)
    }

    fn lock(file: std::fs::File) -> Result<Self> {
        ensure!(file.metadata()?.is_file(), InvalidRequest, "only a regular file can be added to");
        match if is_locking_off() { Ok(()) } else { file.try_lock() } {
            Err(TryLockError::WouldBlock) => {
                return Err(error!(
                    Io,
                    "another program has the file open, and locked; close it there first"
                ));
            }
            // Like libhdf5, go on where the file system has no locks at all.
            Err(TryLockError::Error(error)) if error.kind() != std::io::ErrorKind::Unsupported => {
                return Err(error.into());
            }
            _ => {}
        }
        Ok(Self { original_size: file.size()?, file, stage: Mutex::new(Stage::Extending) })
    }

    /// Lets readers in, and goes on keeping writers out. On Windows a shared lock would bar our own writes.
    pub fn allow_readers(&self) {
        if cfg!(unix) && !is_locking_off() {
            // If this fails, the file system has no locks.
            let _ = self.file.try_lock_shared();
        }
    }

    /// Ends the time in which the change can be cancelled.
    pub fn begin_commit(&self) -> Result<()> {
        *self.unless_cancelled()? = Stage::Committing;
        Ok(())
    }

    /// Gives the file up, though objects that were read from it may keep it open.
    pub fn release(&self) {
        let mut stage = self.stage();
        if *stage == Stage::Extending {
            *stage = Stage::Cancelled;
        }
        // If this fails, the lock goes when the file is closed.
        let _ = self.file.unlock();
    }

    fn stage(&self) -> MutexGuard<'_, Stage> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn unless_cancelled(&self) -> Result<MutexGuard<'_, Stage>> {
        let stage = self.stage();
        ensure!(*stage != Stage::Cancelled, Io, "the change was cancelled");
        Ok(stage)
    }
}

/// libhdf5's own switch, for file systems whose locks do not work.
fn is_locking_off() -> bool {
    std::env::var_os("HDF5_USE_FILE_LOCKING").is_some_and(|value| value == "FALSE" || value == "0")
}

impl ReadAt for LockedFile {
    fn size(&self) -> Result<u64> {
        self.file.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.file.read_at(offset, buffer)
    }
}

impl Editable for LockedFile {
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let _stage = self.unless_cancelled()?;
        self.file.store_at(offset, bytes)
    }

    fn set_size(&self, size: u64) -> Result<()> {
        let _stage = self.unless_cancelled()?;
        self.file.set_size(size)
    }

    fn sync(&self) -> Result<()> {
        self.file.sync()
    }
}

/// Cancels an [`Appender`](crate::Appender)'s change from another thread, such as one that waits for Ctrl-C.
#[derive(Clone, Debug)]
pub struct Canceller(pub(super) Arc<LockedFile>);

impl Canceller {
    /// Restores the file, and makes every later write of the appender fail.
    ///
    /// Returns `false`, having done nothing, once the commit has begun to change the old part of the file.
    /// That takes a few writes more, and the file is sound even if the process ends among them.
    pub fn cancel(&self) -> Result<bool> {
        let LockedFile { file, original_size, .. } = &*self.0;
        let mut stage = self.0.stage();
        if *stage == Stage::Extending {
            *stage = Stage::Cancelled;
            if file.size()? > *original_size {
                file.set_len(*original_size)?;
            }
        }
        Ok(*stage == Stage::Cancelled)
    }
}
