//! Names and paths. HDF5 stores them as bytes, so they are bytes here, escaped when shown.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::base::text::{Escaped, escape};

/// The absolute path of an object in a file, such as `/images/moon`.
///
/// It need not be UTF-8. It displays as [`Escaped`] does.
///
/// ```
/// let path = h5img_format::ObjectPath::new("images/").join("moon");
/// assert_eq!((path.as_bytes(), path.name()), (&b"/images/moon"[..], &b"moon"[..]));
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectPath(Vec<u8>);

impl ObjectPath {
    /// The root group, `/`.
    pub fn root() -> Self {
        Self(alloc::vec![b'/'])
    }

    /// `path`, taken from the root, without its `.` parts and doubled or trailing slashes.
    pub fn new(path: impl AsRef<[u8]>) -> Self {
        Self::root().join(path)
    }

    /// This path, followed by the parts of `relative`.
    #[must_use]
    pub fn join(&self, relative: impl AsRef<[u8]>) -> Self {
        components(relative.as_ref()).fold(self.clone(), Self::child)
    }

    /// This path and one more name, exactly as a file spells it.
    pub(crate) fn child(mut self, name: &[u8]) -> Self {
        if self.0.len() > 1 {
            self.0.push(b'/');
        }
        self.0.extend_from_slice(name);
        self
    }

    /// As [`child`](Self::child), in one allocation, where this path is still needed.
    pub(crate) fn to_child(&self, name: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(self.0.len() + 1 + name.len());
        bytes.extend_from_slice(&self.0);
        Self(bytes).child(name)
    }

    /// The last part; empty for the root.
    pub fn name(&self) -> &[u8] {
        self.0.rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }

    /// The path as the file spells it.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The path for JSON or a web page: unchanged, but for `\xNN` in place of bytes that are not UTF-8.
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = escape(&self.0, &mut text, |_| false);
        text
    }
}

impl AsRef<[u8]> for ObjectPath {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for ObjectPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped::new(&self.0).fmt(f)
    }
}

impl fmt::Debug for ObjectPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

/// The names along `path`.
pub(crate) fn components(path: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').filter(|name| !matches!(*name, b"" | b"."))
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::ToString;

    #[test]
    fn paths_are_normalised() {
        assert_eq!(ObjectPath::new("a//./b/").as_bytes(), b"/a/b");
        assert_eq!(ObjectPath::new("").as_bytes(), b"/");
    }

    #[test]
    fn display_hides_controls_and_text_hides_only_invalid_bytes() {
        let path = ObjectPath::new(b"\x1b[2J\xc2\xb5\xff\xc2\x9b");
        assert_eq!(path.to_string(), "/\\x1b[2Jµ\\xff\\xc2\\x9b");
        assert_eq!(path.to_text(), "/\u{1b}[2Jµ\\xff\u{9b}");
    }
}
