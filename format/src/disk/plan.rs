//! A change to an existing file, worked out in full before any old byte is touched.
//!
//! New structures go past the file's end at once. What must be overwritten is only noted, as patches.

use alloc::vec::Vec;

use crate::disk::fields::Address;
use crate::disk::output::{Output, SECTOR_BYTES};
use crate::disk::store::Store;
use crate::{Error, Lease, Result, ensure, error};

/// Bytes of the old file to overwrite in one write, and what stood there.
pub(crate) struct Patch {
    pub offset: u64,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

impl Patch {
    /// The shortest patch that puts `bytes` at `address`, unless they are there already.
    pub fn new(store: &Store<'_>, address: Address, bytes: &[u8]) -> Result<Option<Self>> {
        let old = store.fetch(address, bytes.len() as u64, "structure")?;
        let differences = || old.bytes().iter().zip(bytes).map(|(old, new)| old != new);
        let (first, last) = (differences().position(|is| is), differences().rposition(|is| is));
        Ok(first.zip(last).map(|(first, last)| {
            let cut = |bytes: &[u8]| bytes.get(first..=last).unwrap_or_default().to_vec();
            Self { offset: store.offset(address) + first as u64, old: cut(old.bytes()), new: cut(bytes) }
        }))
    }

    pub fn end(&self) -> u64 {
        self.offset + self.new.len() as u64
    }

    /// Whether even a power cut cannot leave a part of it written.
    pub fn is_in_one_sector(&self) -> bool {
        self.offset / SECTOR_BYTES == (self.end() - 1) / SECTOR_BYTES
    }
}

/// What every editor of an existing structure works through. Its store always shows the old file.
pub(crate) struct Plan<'a, 'w> {
    pub store: &'a Store<'a>,
    pub output: &'a mut Output<'w>,
    /// Patches that no reader notices, and that may reach the disk in any order.
    pub preparations: Vec<Patch>,
    /// Patches that make the change visible. Each needs all before it to be on the disk.
    pub switches: Vec<Patch>,
    lease: Lease,
}

impl<'a, 'w> Plan<'a, 'w> {
    pub fn new(store: &'a Store<'a>, output: &'a mut Output<'w>) -> Result<Self> {
        let lease = store.budget.lease(0, "changes")?;
        Ok(Self { store, output, preparations: Vec::new(), switches: Vec::new(), lease })
    }

    /// Draws on the file's budget for a structure whose size the file dictates.
    pub fn lease_memory(&mut self, bytes: u64) -> Result<()> {
        self.lease.grow(bytes, "the structures to change")
    }

    pub fn prepare(&mut self, address: Address, bytes: &[u8]) -> Result<()> {
        self.lease_memory(2 * bytes.len() as u64)?;
        self.preparations.extend(Patch::new(self.store, address, bytes)?);
        Ok(())
    }

    pub fn switch(&mut self, address: Address, bytes: &[u8]) -> Result<()> {
        self.lease_memory(2 * bytes.len() as u64)?;
        self.switches.extend(Patch::new(self.store, address, bytes)?);
        Ok(())
    }

    /// Refuses patches that overlap, as those of a sound file never do.
    pub fn check_disjoint(&self) -> Result<()> {
        let patches = self.preparations.iter().chain(&self.switches);
        let mut spans: Vec<_> = patches.map(|patch| (patch.offset, patch.end())).collect();
        spans.sort_unstable();
        let is_disjoint = spans.array_windows().all(|[(_, end), (start, _)]| end <= start);
        ensure!(is_disjoint, Damaged, "damaged file: two of its structures overlap");
        Ok(())
    }
}

/// Says why a file is left alone, and with which options `h5repack` makes a copy that is not.
pub(crate) fn refusal(reason: impl core::fmt::Display, options: &str) -> Error {
    error!(Unsupported, "{reason}; `h5repack {options}FILE COPY` makes a copy that can be added to")
}
