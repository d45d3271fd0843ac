//! Text from a file: how it is decoded, and how it is shown.

use alloc::borrow::Cow;
use alloc::string::String;
use core::fmt::{self, Write};

/// `bytes` up to their first NUL.
pub(crate) fn until_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// A stored string up to its first NUL, read as UTF-8 if it is that, and otherwise as Latin-1.
pub fn decode_text(stored: &[u8]) -> Cow<'_, str> {
    let bytes = until_nul(stored);
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into(), Cow::from)
}

/// Displays text from a file so that a terminal cannot act on it.
///
/// Control characters, those that reorder text, and bytes that are not UTF-8 become `\xNN`.
///
/// ```
/// assert_eq!(h5img_format::Escaped::new("\x1b[2J").to_string(), r"\x1b[2J");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(&'a [u8]);

impl<'a> Escaped<'a> {
    /// Wraps a string or bytes.
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self(text.as_ref())
    }

    /// Whether `character` is one of those that get escaped.
    pub fn escapes(character: char) -> bool {
        character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        escape(self.0, f, Self::escapes)
    }
}

/// Displays a file's name, escaped, as one argument for a POSIX shell.
pub struct ShellWord<'a>(pub &'a [u8]);

impl fmt::Display for ShellWord<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.starts_with(b"-") {
            // Or it would be an option.
            f.write_str("./")?;
        }
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"%+,-./:@_".contains(byte);
        if !self.0.is_empty() && self.0.iter().all(is_plain) {
            return write!(f, "{}", Escaped(self.0));
        }
        for (index, piece) in self.0.split(|&byte| byte == b'\'').enumerate() {
            write!(f, "{}'{}'", if index == 0 { "" } else { r"\'" }, Escaped(piece))?;
        }
        Ok(())
    }
}

pub(crate) fn escape(text: &[u8], out: &mut dyn Write, hide: fn(char) -> bool) -> fmt::Result {
    let hex =
        |out: &mut dyn Write, bytes: &[u8]| bytes.iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"));
    for piece in text.utf8_chunks() {
        let mut rest = piece.valid();
        while let Some((at, character)) = rest.char_indices().find(|&(_, character)| hide(character)) {
            out.write_str(rest.get(..at).unwrap_or_default())?;
            hex(out, character.encode_utf8(&mut [0; 4]).as_bytes())?;
            rest = rest.get(at + character.len_utf8()..).unwrap_or_default();
        }
        out.write_str(rest)?;
        hex(out, piece.invalid())?;
    }
    Ok(())
}
