//! ImageJ's binary `.lut`: all the reds, then the greens, then the blues, perhaps under NIH Image's header.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Limits, Result, ensure, error};

use super::Palette;

const ENTRIES: usize = 256;
/// The sizes at which ImageJ takes a file without a header for a table. The longer has notes at its end.
const BARE_BYTES: [usize; 2] = [3 * ENTRIES, 970];
const HEADER_BYTES: usize = 32;

impl Palette {
    /// Reads a table of colours, as text or as ImageJ saves it. What it had to assume goes to `warnings`.
    pub(crate) fn from_file(bytes: &[u8], limits: &Limits, warnings: &mut Vec<String>) -> Result<Self> {
        match *bytes {
            [b'I', b'C', b'O', b'L', _, _, high, low, ..] if high <= 1 => {
                let planes = bytes.get(HEADER_BYTES..).unwrap_or_default();
                from_planes(planes, u16::from_be_bytes([high, low]).into())
            }
            _ if Self::is_bare_lut(bytes) => {
                ensure!(
                    !is_interleaved(bytes.get(..3 * ENTRIES).unwrap_or_default()),
                    Unsupported,
                    "its bytes look like one colour after another, not like ImageJ's planes; \
                     save the colours as a text table"
                );
                from_planes(bytes, ENTRIES)
            }
            _ => Self::from_text_noting(bytes, limits, warnings),
        }
    }

    /// Whether it has the size of a table without a header, and is not text that happens to.
    pub(crate) fn is_bare_lut(bytes: &[u8]) -> bool {
        let is_text = |text: &str| {
            let is_stray =
                |character: char| character.is_ascii_control() && !"\t\n\r\x1a".contains(character);
            text.contains(['\n', '\r'])
                && text.contains(|it: char| it.is_ascii_digit())
                && !text.contains(is_stray)
        };
        // Any bytes decode as UTF-16, but hardly to ASCII.
        let is_mostly_ascii =
            |text: &str| 2 * text.chars().filter(char::is_ascii).count() > text.chars().count();
        BARE_BYTES.contains(&bytes.len())
            && !crate::text::decode_roughly(bytes).is_ok_and(|text| is_text(&text) && is_mostly_ascii(&text))
    }
}

/// Spreads `count` colours over 256 entries, as ImageJ does.
fn from_planes(planes: &[u8], count: usize) -> Result<Palette> {
    ensure!(
        (1..=ENTRIES).contains(&count),
        Damaged,
        "the lookup table has {count} colours, not 1 to {ENTRIES}"
    );
    let planes = planes.get(..3 * count).ok_or_else(|| error!(Truncated, "the lookup table is truncated"))?;
    let level = |plane: &[u8], entry: usize| {
        let (below, weight) = (entry * count / ENTRIES, entry * count % ENTRIES);
        let at = |index: usize| usize::from(plane.get(index).or(plane.last()).copied().unwrap_or(0));
        ((at(below) * (ENTRIES - weight) + at(below + 1) * weight) / ENTRIES) as u8
    };
    let levels = (0..ENTRIES).flat_map(|entry| planes.chunks(count).map(move |plane| level(plane, entry)));
    Palette::new(crate::ColorModel::Rgb, &levels.collect::<Vec<_>>())
}

/// Whether the bytes are plainly red, green and blue in turn, as in Photoshop's tables of the same size.
fn is_interleaved(bytes: &[u8]) -> bool {
    let change = |distance: usize| -> u32 {
        bytes
            .iter()
            .zip(bytes.iter().skip(distance))
            .map(|(one, other)| u32::from(one.abs_diff(*other)))
            .sum()
    };
    let is_gray = bytes.as_chunks().0.iter().all(|[red, green, blue]| red == green && green == blue);
    2 * change(3) < change(1) || (is_gray && change(1) > 0)
}
