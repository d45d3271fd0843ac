//! Whether a program has the file open for writing.

use core::fmt;

use super::File;
use crate::structure::superblock::Mark;

/// What shows that a file is open for writing. It displays as a warning for the user.
///
/// Such a file reads, but what its writer has not flushed is missing, or reads as zeros or as the fill value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WriterSign {
    /// libhdf5 had marked the superblock when the file was opened. The mark outlasts a writer that crashes.
    Mark,
    /// Another process holds a lock for writing on it.
    Lock,
}

impl fmt::Display for WriterSign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = match self {
            Self::Mark => {
                "it is marked as open for writing, by a program that is running or did not close it"
            }
            Self::Lock => "another program has locked it for writing",
        };
        write!(f, "{sign}; what was not flushed is missing or reads as zeros")
    }
}

impl File<'_> {
    /// What shows that a program is writing it, if anything does. This neither takes a lock nor waits for one.
    ///
    /// A lock is seen only on Linux, in a file from [`open`](crate::OpenOptions::open) or
    /// [`open_file`](crate::OpenOptions::open_file). The kernel may take some milliseconds to list its locks.
    ///
    /// ```
    /// # let mut bytes = Vec::new();
    /// # h5img_format::Writer::new(&mut bytes).finish()?;
    /// let file = h5img_format::File::new(&bytes)?;
    /// if let Some(sign) = file.writer_sign() {
    ///     eprintln!("warning: {sign}");
    /// }
    /// # Ok::<(), h5img_format::Error>(())
    /// ```
    pub fn writer_sign(&self) -> Option<WriterSign> {
        if self.0.superblock.mark != Mark::Closed {
            return Some(WriterSign::Mark);
        }
        #[cfg(all(feature = "std", target_os = "linux"))]
        if self.0.on_disk.as_deref().is_some_and(crate::io::locks::is_locked_by_writer) {
            return Some(WriterSign::Lock);
        }
        None
    }
}
