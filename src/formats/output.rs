//! Writing a picture in a format that is chosen at run time.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;
use std::io::Write;
use std::path::Path;

use h5img_format::{Error, Result, error};

use super::OUTPUTS;
use crate::rows::{self, Layout, RowSink, RowSource};

/// A format's own writer.
pub(super) trait Encoder: RowSink {
    fn finish(self: Box<Self>) -> Result<()>;
}

type Start = for<'a> fn(&'a mut dyn Write, &Layout) -> Result<Box<dyn Encoder + 'a>>;

/// A format that a picture can be written in.
#[derive(Clone, Copy)]
pub struct OutputFormat {
    /// Its usual extension.
    name: &'static str,
    has_alpha: bool,
    start: Start,
    /// Starts its text form, if it has one.
    start_plain: Option<Start>,
    is_plain: bool,
}

impl OutputFormat {
    pub(super) const fn new(name: &'static str, start: Start) -> Self {
        Self { name, has_alpha: false, start, start_plain: None, is_plain: false }
    }

    pub(super) const fn with_alpha(self) -> Self {
        Self { has_alpha: true, ..self }
    }

    pub(super) const fn with_plain_form(self, start: Start) -> Self {
        Self { start_plain: Some(start), ..self }
    }

    /// Every format that the enabled features can write.
    pub fn all() -> &'static [Self] {
        OUTPUTS
    }

    /// The format that the extension of `path` names, in any letter case.
    pub fn for_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    /// The usual ending of a file's name, without the dot. It is also the format's name.
    pub fn extension(self) -> &'static str {
        self.name
    }

    /// Whether it can hold transparency.
    pub fn has_alpha(self) -> bool {
        self.has_alpha
    }

    /// Its form whose samples are decimal text, if it has one.
    pub fn plain(self) -> Option<Self> {
        self.start_plain.map(|start| Self { start, is_plain: true, ..self })
    }

    /// Writes all of `picture`. The sink needs no buffer of its own.
    pub fn write(self, mut sink: impl Write, picture: &mut dyn RowSource) -> Result<()> {
        let mut writer = self.writer(&mut sink, picture.layout())?;
        rows::copy(picture, &mut writer)?;
        writer.finish()
    }

    /// Starts a picture whose rows the caller supplies. A layout that the format cannot hold is an error.
    pub fn writer<'a>(self, sink: &'a mut dyn Write, layout: &Layout) -> Result<PictureWriter<'a>> {
        (self.start)(sink, layout).map(PictureWriter)
    }
}

impl PartialEq for OutputFormat {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.is_plain) == (other.name, other.is_plain)
    }
}

impl Eq for OutputFormat {}

/// Reads an extension, in any letter case.
impl FromStr for OutputFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        OUTPUTS.iter().find(|format| format.name.eq_ignore_ascii_case(text)).copied().ok_or_else(|| {
            let names: Vec<_> = OUTPUTS.iter().map(|format| format.name).collect();
            error!(InvalidRequest, "\"{text}\" is none of the picture formats {}", names.join(", "))
        })
    }
}

/// Its extension.
impl fmt::Display for OutputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for OutputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OutputFormat({}{self})", if self.is_plain { "plain " } else { "" })
    }
}

/// A picture being written in an [`OutputFormat`]. The file is complete after [`finish`](Self::finish).
pub struct PictureWriter<'a>(Box<dyn Encoder + 'a>);

impl PictureWriter<'_> {
    /// Checks that every row has come, ends the file and flushes the sink.
    pub fn finish(self) -> Result<()> {
        self.0.finish()
    }
}

impl RowSink for PictureWriter<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.0.write_rows(rows)
    }
}

impl fmt::Debug for PictureWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PictureWriter").finish_non_exhaustive()
    }
}
