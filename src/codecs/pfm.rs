//! The portable float map: a header like PNM's, then rows of `f32` from the bottom up.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io::{Read, Seek, SeekFrom};

use h5img_format::{Budget, Limits, Result, SampleType, ensure, error};

use crate::rows::{Channels, Layout, RowCounter, RowSource};
use crate::text::UTF8_MARK;

/// With its comments, a header is no longer than this.
const MOST_HEADER_BYTES: u64 = 64 << 10;

/// Whether a file that begins with `start` is PFM.
pub(crate) fn recognize(start: &[u8]) -> bool {
    let mut words = Words::new(start);
    channels(words.next()).is_some() && words.next().first().is_none_or(u8::is_ascii_digit)
}

fn channels(magic: &[u8]) -> Option<Channels> {
    match magic {
        b"Pf" => Some(Channels::Gray),
        b"PF" => Some(Channels::Rgb),
        b"PF4" => Some(Channels::Rgba),
        _ => None,
    }
}

/// What is left of a header.
struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    fn new(start: &'a [u8]) -> Self {
        Self(start.strip_prefix(UTF8_MARK).unwrap_or(start))
    }

    /// The next word, which is empty at the end.
    fn next(&mut self) -> &'a [u8] {
        self.0 = self.0.trim_ascii_start();
        while self.0.starts_with(b"#") {
            self.take_until(|byte| matches!(byte, b'\n' | b'\r'));
            self.0 = self.0.trim_ascii_start();
        }
        self.take_until(|byte| byte.is_ascii_whitespace() || *byte == b'#')
    }

    fn take_until(&mut self, ends: fn(&u8) -> bool) -> &'a [u8] {
        let length = self.0.iter().position(ends).unwrap_or(self.0.len());
        self.0.split_off(..length).unwrap_or_default()
    }

    fn number<T: core::str::FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.next();
        ensure!(!self.0.is_empty(), Truncated, "the PFM is truncated in its header");
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| error!(Damaged, "the PFM's {what} is not a valid number"))
    }
}

/// Reads a PFM from its top row down. Its scale gives only the byte order: no sample is multiplied by it.
pub(crate) struct Reader<R> {
    source: R,
    layout: Layout,
    counter: RowCounter,
    /// Where the samples start.
    offset: u64,
    is_big_endian: bool,
    warnings: Vec<String>,
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(mut source: R, limits: &Limits) -> Result<Self> {
        let (mut start, mut warnings) = (Vec::new(), Vec::new());
        source.by_ref().take(MOST_HEADER_BYTES).read_to_end(&mut start)?;
        let mut words = Words::new(&start);
        let channels = channels(words.next()).ok_or_else(|| error!(WrongFormat, "this is not a PFM"))?;
        let (width, height) = (words.number("width")?, words.number("height")?);
        let scale: f64 = words.number("scale")?;
        ensure!(scale.is_normal(), Damaged, "the PFM's scale of {scale} does not give a byte order");
        limits.check_pixels(width, height)?;
        let layout = Layout::new(width, height, channels, SampleType::F32)?;
        layout.check(&Budget::new(limits))?;

        let header = (start.len() - words.0.len()) as u64;
        let after_header = source.seek(SeekFrom::End(0))?.saturating_sub(header);
        let surplus =
            after_header.checked_sub(height * layout.row_bytes() as u64).filter(|&surplus| surplus > 0);
        let surplus =
            surplus.ok_or_else(|| error!(Truncated, "the PFM is truncated: it lacks some of its rows"))?;
        let gap = gap(words.0, surplus)?;
        if surplus > gap {
            warnings.push(format!("{} bytes after the picture are ignored", surplus - gap));
        }
        if scale.abs() != 1.0 {
            warnings.push(format!("the samples are not multiplied by its scale of {}", scale.abs()));
        }
        let counter = RowCounter::new(&layout);
        Ok(Self { source, layout, counter, offset: header + gap, is_big_endian: scale > 0.0, warnings })
    }
}

/// How many bytes of `rest` lie between the scale and the samples, in a file that has `surplus` bytes besides them.
///
/// That should be one. Where the line ends in more, a sample could start with the same bytes, so the size decides.
fn gap(rest: &[u8], surplus: u64) -> Result<u64> {
    ensure!(
        rest.first().is_some_and(u8::is_ascii_whitespace),
        Damaged,
        "the PFM has a comment after its scale"
    );
    let blanks = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r')).count();
    let line = if rest.get(blanks) == Some(&b'\n') { blanks as u64 + 1 } else { 1 };
    let is_all_blank = rest.iter().take_while(|byte| byte.is_ascii_whitespace()).count() as u64 >= surplus;
    match surplus {
        _ if surplus == line || surplus == 1 => Ok(surplus),
        _ if line == 1 && !is_all_blank && rest.starts_with(b"\n") => Ok(line),
        _ => Err(error!(
            Damaged,
            "the PFM is longer than its header says, so the start of its samples is in doubt; it may have been copied as text"
        )),
    }
}

impl<R: Read + Seek> RowSource for Reader<R> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let row_bytes = self.layout.row_bytes();
        let below = self.layout.height() - self.counter.advance(rows.len())?.end;
        self.source.seek(SeekFrom::Start(self.offset + below * row_bytes as u64))?;
        self.source.read_exact(rows)?;
        if self.is_big_endian != cfg!(target_endian = "big") {
            SampleType::F32.swap_bytes(rows);
        }
        let mut lines = rows.chunks_exact_mut(row_bytes);
        while let (Some(first), Some(last)) = (lines.next(), lines.next_back()) {
            first.swap_with_slice(last);
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }
}
