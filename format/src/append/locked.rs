//! A file on disk, under the lock that libhdf5 takes, and a way to call the work off from another thread.

use alloc::sync::Arc;
use std::fs::TryLockError;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Editable;
use crate::{ReadAt, Result, ensure, error};

#[derive(Debug)]
pub(super) struct LockedFile {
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
        let file = std::fs::File::options().read(true).write(true).open(path)?;
        ensure!(file.metadata()?.is_file(), InvalidRequest, "only a regular file can be added to");
        // libhdf5's own switch, for file systems whose locks do not work.
        let is_off =
            std::env::var_os("HDF5_USE_FILE_LOCKING").is_some_and(|value| value == "FALSE" || value == "0");
        match if is_off { Ok(()) } else { file.try_lock() } {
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

    /// Ends the time in which the work can be called off.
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
        Ok(write_all_at(&self.file, bytes, offset)?)
    }

    fn set_size(&self, size: u64) -> Result<()> {
        let _stage = self.unless_cancelled()?;
        Ok(self.file.set_len(size)?)
    }

    fn sync(&self) -> Result<()> {
        Ok(self.file.sync_data()?)
    }
}

// These do not go by the file's cursor, which on Windows another thread's read would move.
#[cfg(unix)]
fn write_all_at(file: &std::fs::File, bytes: &[u8], offset: u64) -> std::io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(windows)]
fn write_all_at(file: &std::fs::File, mut bytes: &[u8], mut offset: u64) -> std::io::Result<()> {
    while !bytes.is_empty() {
        match std::os::windows::fs::FileExt::seek_write(file, bytes, offset)? {
            0 => return Err(std::io::ErrorKind::WriteZero.into()),
            count => (bytes, offset) = (bytes.get(count..).unwrap_or_default(), offset + count as u64),
        }
    }
    Ok(())
}

/// Calls an [`Appender`](crate::Appender)'s work off from another thread, such as one that waits for Ctrl-C.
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
