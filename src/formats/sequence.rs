//! Writing several pictures into one file.

use alloc::boxed::Box;
use core::fmt;
use std::io::Write;

use h5img_format::{Result, ensure};

use super::OutputFormat;
use super::output::Encoder;
use crate::rows::{self, Layout, RowSource};

/// The writer of a format whose file has pages.
pub(super) trait PageEncoder: Encoder {
    fn begin_page(&mut self, layout: &Layout) -> Result<()>;
}

/// Starts a file of so many pages.
pub(super) type StartPages = for<'a> fn(&'a mut dyn Write, u64) -> Box<dyn PageEncoder + 'a>;

/// How many pictures a format's file can hold.
#[derive(Clone, Copy)]
pub(super) enum Capacity {
    One,
    /// Any number, as whole files end to end.
    Stream,
    Pages(StartPages),
}

/// Pictures being written into one file, which is complete after [`finish`](Self::finish).
///
/// ```
/// use h5img::formats::OutputFormat;
/// use h5img::{File, Image, RenderOptions};
///
/// let frame = Image::open(&File::open("golden/gray.h5")?, "/image")?.frame(0)?;
/// let mut file = Vec::new();
/// let mut pictures = OutputFormat::PGM.sequence(&mut file, 2)?;
/// pictures.write(&mut frame.render(&RenderOptions::new())?)?;
/// pictures.write(&mut frame.render(&RenderOptions::new().with_range(0, 13))?)?;
/// pictures.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
pub struct SequenceWriter<'a> {
    target: Target<'a>,
    left: u64,
}

enum Target<'a> {
    Stream(OutputFormat, &'a mut dyn Write),
    Pages(Box<dyn PageEncoder + 'a>),
}

impl OutputFormat {
    /// Whether one file can hold more than one picture.
    pub fn holds_several_pictures(self) -> bool {
        !matches!(self.capacity, Capacity::One)
    }

    /// Starts a file of `count` pictures, which may differ in every way. Writes are buffered.
    pub fn sequence(self, sink: &mut dyn Write, count: u64) -> Result<SequenceWriter<'_>> {
        ensure!(count > 0, InvalidRequest, "a file needs at least one picture");
        ensure!(
            count == 1 || self.holds_several_pictures(),
            InvalidRequest,
            "{self} holds one picture, not {count}"
        );
        let target = match self.capacity {
            Capacity::Pages(start) => Target::Pages(start(sink, count)),
            _ => Target::Stream(self, sink),
        };
        Ok(SequenceWriter { target, left: count })
    }
}

impl SequenceWriter<'_> {
    /// Writes all of the next picture.
    pub fn write(&mut self, picture: &mut dyn RowSource) -> Result<()> {
        ensure!(self.left > 0, InvalidRequest, "the file has all its pictures");
        match &mut self.target {
            Target::Stream(format, sink) => format.write(&mut **sink, picture)?,
            Target::Pages(pages) => {
                pages.begin_page(picture.layout())?;
                rows::copy(picture, &mut **pages)?;
            }
        }
        self.left -= 1;
        Ok(())
    }

    /// Checks that every picture was written, ends the file and flushes the sink.
    pub fn finish(self) -> Result<()> {
        ensure!(self.left == 0, InvalidRequest, "{} of the file's pictures were not written", self.left);
        match self.target {
            Target::Stream(..) => Ok(()),
            Target::Pages(pages) => pages.finish(),
        }
    }
}

impl fmt::Debug for SequenceWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SequenceWriter").field("left", &self.left).finish_non_exhaustive()
    }
}
