//! Data that lies elsewhere: behind an external link, in the sources of a virtual dataset, or in raw files.

#[cfg(all(feature = "std", any(unix, windows)))]
mod folder;
mod gather;
mod grid;
mod linked;
mod raw;
mod refusal;
mod resolver;
mod sources;

#[cfg(all(feature = "std", any(unix, windows)))]
pub use folder::Folder;
pub(super) use linked::{LinkContext, LinkedFiles};
pub use resolver::{FileSet, Resolver};
pub(super) use sources::Sources;

use super::chunks::ReadMode;
use super::{Dataset, Storage};
use crate::{Region, Result};

/// Without the feature, all of it is refused by name, and the code that reads it is left out.
pub(super) const IS_BUILT: bool = cfg!(feature = "links");

impl Dataset<'_> {
    /// Whether its elements are in other datasets or in raw files.
    pub(super) fn is_elsewhere(&self) -> bool {
        matches!(self.storage(), Storage::External | Storage::Virtual)
    }

    /// Fails unless all the datasets and files that hold its elements are there.
    pub(super) fn check_elsewhere(&self) -> Result<()> {
        match self.storage() {
            Storage::External => self.check_raw(),
            Storage::Virtual if !IS_BUILT => Err(self.virtual_refusal()?),
            Storage::Virtual => self.read_through(&self.file.metered()).check_sources(),
            _ => Ok(()),
        }
    }

    /// Fills `out` with the stored elements of `region`, which [are elsewhere](Self::is_elsewhere).
    pub(super) fn read_elsewhere(&self, region: &Region, out: &mut [u8], mode: ReadMode) -> Result<()> {
        if !IS_BUILT {
            return self.check_elsewhere();
        }
        let metered = self.read_through(&self.file.metered());
        match self.storage() {
            Storage::External => metered.read_raw(region, out),
            _ => metered.read_virtual(region, out, mode),
        }
    }
}
