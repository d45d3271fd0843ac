//! Where bytes come from and go to.

#[cfg(all(feature = "std", target_os = "linux"))]
pub(crate) mod locks;
#[cfg(all(feature = "std", any(unix, windows)))]
pub(crate) mod pages;
pub(crate) mod positioned;
mod sequential;

pub use positioned::{ReadAt, WriteAt};
pub use sequential::{ByteSink, ByteSource};
