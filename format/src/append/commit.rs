//! Applies patches in their order, and takes everything back if one fails.

use alloc::sync::Arc;

use super::Editable;
use crate::Result;
use crate::disk::plan::Patch;

/// A file that has grown. Unless the change is committed, dropping this cuts the new bytes off.
pub(crate) struct Transaction<'s> {
    pub storage: Arc<dyn Editable + 's>,
    /// What to cut the file back to, for as long as nothing in it leads past that.
    original_size: Option<u64>,
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub locked: Option<Arc<super::locked::LockedFile>>,
}

impl<'s> Transaction<'s> {
    pub fn new(storage: Arc<dyn Editable + 's>, original_size: u64) -> Self {
        Self {
            storage,
            original_size: Some(original_size),
            #[cfg(all(feature = "std", any(unix, windows)))]
            locked: None,
        }
    }

    /// Has a change that is given up leave the file `size` bytes long.
    pub fn restore_to(&mut self, size: u64) {
        self.original_size = Some(size);
    }

    /// Lets other programs read the file, if it is under a lock.
    pub fn allow_readers(&self) {
        #[cfg(all(feature = "std", any(unix, windows)))]
        self.locked.iter().for_each(|locked| locked.allow_readers());
    }

    /// Keeps the new bytes from here on, as the old ones are about to change. Returns the file's old size.
    pub fn begin(&mut self) -> Result<Option<u64>> {
        #[cfg(all(feature = "std", any(unix, windows)))]
        self.locked.as_ref().map_or(Ok(()), |locked| locked.begin_commit())?;
        Ok(self.original_size.take())
    }

    /// Makes the file `size` bytes long, and then applies `steps`, each of which is synced before the next.
    pub fn commit(mut self, size: u64, steps: &[&[Patch]]) -> Result<()> {
        if self.storage.size()? < size {
            self.storage.set_size(size)?;
        }
        self.storage.sync()?;
        let original_size = self.begin()?;
        for (index, step) in steps.iter().enumerate() {
            if let Err(error) = self.write(step, |patch| &patch.new) {
                // Going back passes through the same sound states, so it too may stop anywhere.
                let mut begun = steps.iter().take(index + 1).rev();
                if begun.try_for_each(|step| self.write(step, |patch| &patch.old)).is_ok() {
                    self.original_size = original_size;
                }
                return Err(error);
            }
        }
        Ok(())
    }

    fn write(&self, step: &[Patch], bytes: fn(&Patch) -> &[u8]) -> Result<()> {
        step.iter().try_for_each(|patch| self.storage.store_at(patch.offset, bytes(patch)))?;
        if step.is_empty() { Ok(()) } else { self.storage.sync() }
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if let Some(size) = self.original_size.filter(|&size| self.storage.size().ok() != Some(size)) {
            // If this fails, bytes trail the file's end, where no reader looks.
            let _ = self.storage.set_size(size);
        }
        #[cfg(all(feature = "std", any(unix, windows)))]
        self.locked.iter().for_each(|locked| locked.release());
    }
}
