//! Addresses, which are what a reference to an object holds.

/// A place in the file, counted from the superblock's base address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address(pub u64);

impl Address {
    /// The address `bytes` further on. An overflow lands past the end of any file, where reads fail.
    pub fn plus(self, bytes: u64) -> Self {
        Self(self.0.saturating_add(bytes))
    }
}
