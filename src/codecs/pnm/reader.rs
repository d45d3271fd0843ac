//! The images of a stream, one after another.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Budget, ByteSource, Limits, Result, ensure, error};

use super::header::{self, Magic};
use super::input::Input;
use super::raster::Raster;
use crate::rows::{Layout, RowSource};

/// Reads the PBM, PGM, PPM and PAM images in a stream. It does its own buffering.
///
/// ```
/// use h5img::rows::RowSource;
///
/// let mut reader = h5img::pnm::Reader::new(&b"P1 3 1 010  P2 1 1 255 7"[..]);
/// let mut widths = Vec::new();
/// while let Some(image) = reader.next_image()? {
///     widths.push(image.layout().width());
/// }
/// assert_eq!(widths, [3, 1]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<S> {
    stream: Stream<S>,
    /// The image that was found last.
    raster: Option<Raster>,
    budget: Budget,
}

/// One image of a [`Reader`], ready to give its rows.
#[derive(Debug)]
pub struct Rows<'a, S> {
    stream: &'a mut Stream<S>,
    raster: &'a mut Raster,
}

#[derive(Debug)]
struct Stream<S> {
    input: Input<S>,
    state: State,
    /// Images found so far.
    images: u64,
    warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Open,
    Ended,
    Failed,
}

impl<S: ByteSource> Reader<S> {
    /// A reader under the default [`Limits`].
    pub fn new(source: S) -> Self {
        Self::with_limits(source, &Limits::default())
    }

    /// A reader that refuses images past `limits`.
    pub fn with_limits(source: S, limits: &Limits) -> Self {
        let stream =
            Stream { input: Input::new(source), state: State::Open, images: 0, warnings: Vec::new() };
        Self { stream, raster: None, budget: Budget::new(limits) }
    }

    /// Moves to the next image, past any unread rows of the last. A stream with no image is an error.
    pub fn next_image(&mut self) -> Result<Option<Rows<'_, S>>> {
        let Self { stream, raster, budget } = self;
        if stream.state == State::Ended {
            return Ok(None);
        }
        if let Some(raster) = raster.as_mut().filter(|raster| raster.counter.left() > 0) {
            let mut row = budget.buffer(raster.layout.row_bytes() as u64, "a row")?;
            for _ in 0..raster.counter.left() {
                Rows { stream, raster }.read_rows(&mut row)?;
            }
        }
        let in_text = raster.as_ref().is_none_or(|raster| raster.magic.plain);
        *raster = stream.attempt(|stream| stream.next_header(in_text, budget))?;
        Ok(raster.as_mut().map(|raster| Rows { stream, raster }))
    }

    /// Returns and clears the warnings so far. Stray bytes after the last image are noticed by the call of
    /// [`next_image`](Self::next_image) that returns `None`.
    pub fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.stream.warnings)
    }
}

impl<S: ByteSource> Stream<S> {
    /// Runs one step of reading. After a failure the position is lost, so no further step may run.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        ensure!(self.state != State::Failed, InvalidRequest, "reading cannot go on after an error");
        step(self).map_err(|error| {
            self.state = State::Failed;
            match error.offset() {
                Some(_) if self.images > 1 => error.with_context(format_args!("image {}", self.images)),
                _ => error,
            }
        })
    }

    fn next_header(&mut self, in_text: bool, budget: &Budget) -> Result<Option<Raster>> {
        if let Some(magic) = Magic::find(&mut self.input, in_text)? {
            self.images += 1;
            return Ok(Some(Raster::new(magic, header::decode(&mut self.input, magic, budget)?)));
        }
        let (offset, stray) = (self.input.offset(), self.input.peek()?.is_some());
        if self.images == 0 {
            ensure!(stray || offset > 0, Truncated, "the file is empty");
            return Err(error!(WrongFormat, "this is not a PBM, PGM, PPM or PAM image"));
        }
        if stray {
            self.warnings.push(format!("what follows the last image, from byte {offset} on, was ignored"));
        }
        self.state = State::Ended;
        Ok(None)
    }
}

impl<S: ByteSource> RowSource for Rows<'_, S> {
    fn layout(&self) -> &Layout {
        &self.raster.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let top = self.raster.counter.advance(rows.len())?.start;
        self.stream.attempt(|stream| self.raster.read(&mut stream.input, top, rows))
    }
}
