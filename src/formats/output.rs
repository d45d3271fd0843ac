//! Writing a picture in a format that is chosen at run time.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;
use std::io::Write;
use std::path::Path;

use h5img_format::{Error, Result, ensure, error};

use super::OUTPUTS;
use super::sequence::Capacity;
use crate::Origin;
use crate::rows::{self, Layout, RowSink, RowSource};

/// A format's own writer.
pub(super) trait Encoder: RowSink {
    fn finish(self: Box<Self>) -> Result<()>;
}

type Start = for<'a> fn(&'a mut dyn Write, &Layout) -> Result<Box<dyn Encoder + 'a>>;

/// A format that a picture can be written in.
#[derive(Clone, Copy)]
pub struct OutputFormat {
    /// The usual one comes first.
    extensions: &'static [&'static str],
    has_alpha: bool,
    holds_stored_samples: bool,
    pub(super) capacity: Capacity,
    start: Start,
    /// Starts its text form, if it has one.
    start_plain: Option<Start>,
    is_plain: bool,
}

impl OutputFormat {
    pub(super) const fn new(extensions: &'static [&'static str], start: Start) -> Self {
        Self {
            extensions,
            has_alpha: false,
            holds_stored_samples: false,
            capacity: Capacity::One,
            start,
            start_plain: None,
            is_plain: false,
        }
    }

    pub(super) const fn with_alpha(self) -> Self {
        Self { has_alpha: true, ..self }
    }

    /// Lets a file be several, end to end.
    pub(super) const fn with_streams(self) -> Self {
        Self { capacity: Capacity::Stream, ..self }
    }

    #[cfg_attr(not(feature = "tiff"), allow(dead_code))]
    pub(super) const fn with_pages(self, start: super::sequence::StartPages) -> Self {
        Self { capacity: Capacity::Pages(start), ..self }
    }

    #[cfg_attr(not(feature = "tiff"), allow(dead_code))]
    pub(super) const fn with_stored_samples(self) -> Self {
        Self { holds_stored_samples: true, ..self }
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
        self.extensions.first().copied().unwrap_or_default()
    }

    /// Every ending that names it, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.extensions
    }

    /// Whether it can hold a frame's [stored rows](crate::Frame::stored_rows): samples of any type, from any origin.
    pub fn holds_stored_samples(self) -> bool {
        self.holds_stored_samples
    }

    /// Whether it can hold transparency.
    pub fn has_alpha(self) -> bool {
        self.has_alpha
    }

    /// Its form whose samples are decimal text, if it has one.
    pub fn plain(self) -> Option<Self> {
        self.start_plain.map(|start| Self { start, is_plain: true, ..self })
    }

    /// Writes all of `picture`. Writes are buffered.
    pub fn write(self, mut sink: impl Write, picture: &mut dyn RowSource) -> Result<()> {
        let mut writer = self.writer(&mut sink, picture.layout())?;
        rows::copy(picture, &mut writer)?;
        writer.finish()
    }

    /// Starts a picture whose rows the caller supplies. A layout that the format cannot hold is an error.
    pub fn writer<'a>(self, sink: &'a mut dyn Write, layout: &Layout) -> Result<PictureWriter<'a>> {
        let origin = layout.origin();
        ensure!(
            origin == Origin::UpperLeft || self.holds_stored_samples,
            InvalidRequest,
            "{self} cannot say that a picture's origin is {origin}; import it, and render the image"
        );
        (self.start)(sink, layout).map(PictureWriter)
    }
}

impl PartialEq for OutputFormat {
    fn eq(&self, other: &Self) -> bool {
        (self.extensions, self.is_plain) == (other.extensions, other.is_plain)
    }
}

impl Eq for OutputFormat {}

/// Reads an extension, in any letter case.
impl FromStr for OutputFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let has_it = |format: &&Self| format.extensions.iter().any(|it| it.eq_ignore_ascii_case(text));
        OUTPUTS.iter().find(has_it).copied().ok_or_else(|| {
            let names: Vec<_> = OUTPUTS.iter().map(|format| format.extension()).collect();
            error!(InvalidRequest, "\"{text}\" is none of the picture formats {}", names.join(", "))
        })
    }
}

/// Its extension.
impl fmt::Display for OutputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.extension())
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
    /// Checks that every row was written, ends the file and flushes the sink.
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
