//! The one error type of both crates.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use core::fmt;

use crate::{Escaped, ObjectPath};

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The storage failed: a missing file, a full disk, a closed pipe.
    Io,
    /// The input is not in the format that was asked for.
    WrongFormat,
    /// The input ends before its contents do.
    Truncated,
    /// Stored bytes do not match their checksum.
    Checksum,
    /// The input breaks the rules of its format.
    Damaged,
    /// The input is valid, but uses something outside the supported subset.
    Unsupported,
    /// The input asks for more than the [`Limits`](crate::Limits) allow.
    Limit,
    /// Nothing has the name that was asked for.
    NotFound,
    /// The name that was to be created is taken.
    AlreadyExists,
    /// The request cannot be met: a region outside the image, a buffer of the wrong size.
    InvalidRequest,
}

/// What exactly went wrong, where a program may want to act on more than the [`ErrorKind`].
///
/// ```
/// use h5img_format::{Limits, Reason};
///
/// let error = Limits::new().with_max_pixels(100).check_pixels(20, 20).unwrap_err();
/// assert_eq!(error.reason(), Some(Reason::PixelLimit));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// [`Limits::with_max_memory`](crate::Limits::with_max_memory) would be passed.
    MemoryLimit,
    /// [`Limits::with_max_pixels`](crate::Limits::with_max_pixels) would be passed.
    PixelLimit,
    /// [`Limits::with_max_work`](crate::Limits::with_max_work) would be passed.
    WorkLimit,
    /// [`Limits::with_max_group_depth`](crate::Limits::with_max_group_depth) would be passed.
    GroupDepthLimit,
    /// [`Limits::with_max_soft_links`](crate::Limits::with_max_soft_links) would be passed.
    SoftLinkLimit,
    /// A path goes through a link to another file, and there is no [`Resolver`](crate::Resolver).
    ExternalLink,
    /// The file is in a known format that is not read, such as HDF4. The message names it.
    OtherFormat,
    /// An array is sound, but cannot be an image: it is complex, or has fewer than two dimensions.
    NotAnImage,
    /// A virtual dataset or external storage needs other files, and there is no [`Resolver`](crate::Resolver).
    OtherFile,
    /// Frames cannot be added to a dataset: its size is fixed, or its index, its type or one of its filters is
    /// not written.
    NotExtendable,
    /// The samples are in a colour model that the output cannot state.
    OtherColorModel,
    /// A frame has no position, and its stack needs one for each.
    NoPosition,
}

/// A failure: its [kind](Self::kind) and [reason](Self::reason), and the file, object and offset where they
/// are known.
///
/// It displays as one line, with any control characters from the input escaped.
///
/// ```
/// use h5img_format::{ErrorKind, File};
///
/// let error = File::new(b"CDF\x01").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::WrongFormat);
/// assert!(error.to_string().starts_with("not an HDF5 file: it is classic netCDF"));
/// ```
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Details>);

#[derive(Debug, thiserror::Error)]
struct Details {
    kind: ErrorKind,
    reason: Option<Reason>,
    message: String,
    file: Option<String>,
    object: Option<ObjectPath>,
    offset: Option<u64>,
    #[cfg(feature = "std")]
    io: Option<std::io::Error>,
}

impl Error {
    /// An error whose message is a phrase in lower case, without a full stop.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            reason: None,
            message: message.into(),
            file: None,
            object: None,
            offset: None,
            #[cfg(feature = "std")]
            io: None,
        }))
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What exactly went wrong, if it is one of the [`Reason`]s. The message's wording may change; this does not.
    // `cause` would hide the method of that name in `std::error::Error`.
    pub fn reason(&self) -> Option<Reason> {
        self.0.reason
    }

    /// The cause alone, without its place. Unlike the error's display, it is not escaped.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the file, where it has one. It is not escaped.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The HDF5 object that was being read or written.
    pub fn object(&self) -> Option<&ObjectPath> {
        self.0.object.as_ref()
    }

    /// Where the fault is, in bytes from the start of the input.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The operating system's error, if that is the cause.
    #[cfg(feature = "std")]
    pub fn io_error(&self) -> Option<&std::io::Error> {
        self.0.io.as_ref()
    }

    /// Records the reason.
    #[must_use]
    pub fn because(mut self, reason: Reason) -> Self {
        self.0.reason = Some(reason);
        self
    }

    /// Puts `context` and a colon before the message, and keeps everything else.
    #[must_use]
    pub fn with_context(mut self, context: impl fmt::Display) -> Self {
        self.0.message = alloc::format!("{context}: {}", self.0.message);
        self
    }

    /// Forgets the file and the object, so that it can be told of another.
    pub(crate) fn unlocated(mut self) -> Self {
        (self.0.file, self.0.object) = (None, None);
        self
    }

    /// The same cause again, without its object or the system's error.
    pub(crate) fn duplicate(&self) -> Self {
        let mut error = Self::new(self.kind(), self.message());
        (error.0.reason, error.0.offset) = (self.reason(), self.offset());
        error
    }

    /// Records the offset, unless one is known already.
    #[must_use]
    pub fn at(mut self, offset: u64) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Records the object, unless one is known already.
    #[must_use]
    pub fn in_object(mut self, path: &ObjectPath) -> Self {
        self.0.object.get_or_insert_with(|| path.clone());
        self
    }

    /// Records the file's name, unless one is known already.
    #[must_use]
    pub fn in_file(mut self, name: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| name.to_string());
        self
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_deref().map(Escaped::new), &self.object) {
            (Some(file), Some(object)) => write!(f, "{file}:{object}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(object)) => write!(f, "{object}: ")?,
            (None, None) => {}
        }
        write!(f, "{}", Escaped::new(&self.message))?;
        self.offset.map_or(Ok(()), |offset| write!(f, " (at byte {offset})"))
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(io: std::io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, io.to_string());
        error.0.io = Some(io);
        error
    }
}

/// So that `?` works in a function that returns an [`io::Result`](std::io::Result). It is the inner error.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind as Io;
        let kind = match error.kind() {
            ErrorKind::Io => error.io_error().map_or(Io::Other, Self::kind),
            ErrorKind::WrongFormat | ErrorKind::Checksum | ErrorKind::Damaged => Io::InvalidData,
            ErrorKind::Truncated => Io::UnexpectedEof,
            ErrorKind::Unsupported => Io::Unsupported,
            ErrorKind::Limit => Io::QuotaExceeded,
            ErrorKind::NotFound => Io::NotFound,
            ErrorKind::AlreadyExists => Io::AlreadyExists,
            ErrorKind::InvalidRequest => Io::InvalidInput,
        };
        Self::new(kind, error)
    }
}

/// What `error!` calls, so that its hundreds of uses share the code that builds a string.
#[cold]
#[inline(never)]
pub fn format_error(kind: ErrorKind, message: fmt::Arguments<'_>) -> Error {
    Error::new(kind, alloc::fmt::format(message))
}

/// Builds an [`Error`] from the name of an [`ErrorKind`] and a format string. A [`Reason`] may follow the
/// kind, as in `Limit(PixelLimit)`.
#[doc(hidden)]
#[macro_export]
macro_rules! error {
    ($kind:ident($reason:ident), $($message:tt)+) => {
        $crate::error!($kind, $($message)+).because($crate::Reason::$reason)
    };
    ($kind:ident, $($message:tt)+) => {
        $crate::internal::format_error($crate::ErrorKind::$kind, format_args!($($message)+))
    };
}

/// Returns an [`error!`] unless a condition holds.
#[doc(hidden)]
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error!($($error)+));
        }
    };
}
