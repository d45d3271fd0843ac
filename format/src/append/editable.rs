//! Storage that can be changed in place.

use alloc::sync::Arc;

use crate::{ReadAt, Result, WriteAt};

/// Bytes that an [`Appender`](crate::Appender) can read, overwrite and extend: a file, a flash partition.
///
/// The old content is read while the new is written, so every method takes `&self`.
pub trait Editable: ReadAt {
    /// Writes all of `bytes` at `offset`. A write past the end leaves zeros in the gap.
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()>;

    /// Cuts the bytes off at `size`, or extends them to it with zeros.
    fn set_size(&self, size: u64) -> Result<()>;

    /// Returns once every change so far would outlast a power cut.
    fn sync(&self) -> Result<()>;
}

macro_rules! edit_through {
    ($($type:ty),*) => {$(
        impl<T: Editable + ?Sized> Editable for $type {
            fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
                (**self).store_at(offset, bytes)
            }

            fn set_size(&self, size: u64) -> Result<()> {
                (**self).set_size(size)
            }

            fn sync(&self) -> Result<()> {
                (**self).sync()
            }
        }
    )*};
}

edit_through!(&T, Arc<T>);

/// The storage as a [`Writer`](crate::Writer) sees it.
pub(super) struct Sink<'s>(pub Arc<dyn Editable + 's>);

impl WriteAt for Sink<'_> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.0.store_at(offset, bytes)
    }
}
