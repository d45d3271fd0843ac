//! Text files as people save them: the one place that works out their encoding.

pub(crate) mod phrases;

use alloc::borrow::Cow;
use alloc::string::String;

use h5img_format::{Result, ensure, error};

pub(crate) const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// What Windows-1252 puts at 0x80 to 0x9F, where Latin-1 has only control codes.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The byte order of UTF-16 text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Utf16 {
    Little,
    Big,
}

impl Utf16 {
    /// Recognises UTF-16 by its byte-order mark, or by the zero half of a first character below U+0100.
    pub(crate) fn detect(start: &[u8]) -> Option<Self> {
        match start {
            [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(Self::Little),
            [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(Self::Big),
            _ => None,
        }
    }

    pub(crate) fn unit(self, pair: [u8; 2]) -> u16 {
        match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        }
    }
}

/// Decodes a text file: UTF-8 or UTF-16, with or without a byte-order mark, and failing that
/// Windows-1252, which includes Latin-1. The mark is dropped; line ends stay as they are.
///
/// It is an error if the bytes are not text, break the encoding that their mark declares, or are plainly
/// in some other code page.
///
/// ```
/// assert_eq!(h5img::text::decode(b"5 \xb5m")?, "5 µm");
/// assert_eq!(h5img::text::decode(b"\xff\xfe5\0 \0\xb5\0m\0")?, "5 µm");
/// # Ok::<(), h5img::Error>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    /// Western words never have this many accented letters in a row; Cyrillic and CJK ones are all such
    /// bytes.
    const FOREIGN_RUN: usize = 5;
    let text = decode_roughly(bytes)?;
    if let (None, Err(fault)) = (Utf16::detect(bytes), core::str::from_utf8(bytes)) {
        let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
        let mostly_utf8 =
            wide.count() >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
        if mostly_utf8 || bytes.split(u8::is_ascii).any(|run| run.len() >= FOREIGN_RUN) {
            let error =
                error!(Unsupported, "the text is not in UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
            return Err(error.at(fault.valid_up_to() as u64));
        }
    }
    Ok(text)
}

/// Like [`decode`], but takes every code page for Windows-1252, so only ASCII is sure to be right.
pub(crate) fn decode_roughly(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let text = if let Some(order) = Utf16::detect(bytes) {
        Cow::Owned(decode_utf16(bytes, order)?)
    } else {
        match core::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text.trim_start_matches('\u{feff}')),
            Err(fault) if bytes.starts_with(UTF8_MARK) => {
                let error = error!(Damaged, "the text is marked as UTF-8, but is not");
                return Err(error.at(fault.valid_up_to() as u64));
            }
            Err(_) => Cow::Owned(bytes.iter().copied().map(windows_1252).collect()),
        }
    };
    ensure!(!text.contains('\0'), WrongFormat, "this is not text in UTF-8, UTF-16 or Windows-1252");
    Ok(text)
}

fn decode_utf16(bytes: &[u8], order: Utf16) -> Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    ensure!(rest.is_empty(), Truncated, "the UTF-16 text ends in the middle of a character");
    let characters = char::decode_utf16(pairs.iter().map(|&pair| order.unit(pair)));
    characters
        .skip_while(|character| *character == Ok('\u{feff}'))
        .collect::<Result<_, _>>()
        .map_err(|_| error!(Damaged, "the UTF-16 text holds half of a surrogate pair"))
}

fn windows_1252(byte: u8) -> char {
    let special = match byte {
        0x80..=0x9f => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)),
        _ => None,
    };
    special.unwrap_or(byte.into())
}
