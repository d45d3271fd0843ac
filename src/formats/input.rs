//! Reading pictures in whichever format their first bytes show.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use h5img_format::{Budget, Error, ErrorKind, File, Limits, Reason, Result, error};

use super::INPUTS;
use crate::codecs::io::{OnPicture, ReadSeek};
use crate::rows::{Layout, RowSource};

/// What a format's reader is given: the file, from its start.
pub(crate) type Bytes<'a> = BufReader<&'a mut dyn ReadSeek>;
/// A format's reader. It returns the warnings that belong to no one picture.
type Decode = fn(Bytes<'_>, &Limits, OnPicture<'_>) -> Result<Vec<String>>;

/// A format that pictures can be read from.
#[derive(Clone, Copy)]
pub struct InputFormat {
    /// What messages call it.
    pub(super) name: &'static str,
    /// Without the dot, in lower case.
    pub(super) extensions: &'static [&'static str],
    /// Whether a file that starts with these bytes is in this format.
    pub(super) recognize: fn(&[u8]) -> bool,
    pub(super) decode: Decode,
    /// Whether `decode` seeks, so that a pipe must first be read into memory.
    pub(super) seeks: bool,
}

impl InputFormat {
    /// How many of a file's first bytes are enough to tell its format, even after some comments.
    pub const START_BYTES: usize = 4096;

    /// Every format that the enabled features can read.
    pub fn all() -> &'static [Self] {
        INPUTS
    }

    /// The format of a file that begins with `start`. If it is in none, the error names its kind where possible.
    pub fn of(start: &[u8]) -> Result<Self> {
        if let Some(format) = INPUTS.iter().find(|format| (format.recognize)(start)) {
            return Ok(*format);
        }
        Err(match File::new(start) {
            _ if start.is_empty() => error!(WrongFormat, "the file is empty"),
            Err(error) if error.reason() == Some(Reason::OtherFormat) => error,
            Err(error) if error.kind() == ErrorKind::WrongFormat => {
                let names: Vec<_> = INPUTS.iter().map(|format| format.name).collect();
                let (last, others) = names.split_last().unwrap_or((&"", &[]));
                error!(WrongFormat, "{}, nor is it {} or {last}", error.message(), others.join(", "))
            }
            _ => error!(WrongFormat, "this is HDF5, which opens as a `File`"),
        })
    }

    /// Reads the first bytes of `source`, for [`of`](Self::of). It waits for no more of a pipe than it takes to
    /// tell the format, since a small frame may be all that there is for now.
    pub fn read_start(mut source: impl Read) -> Result<Vec<u8>> {
        /// No picture is shorter, and no signature longer.
        const LEAST_BYTES: usize = 8;
        let (mut start, mut piece) = (Vec::new(), [0; Self::START_BYTES]);
        while start.len() < LEAST_BYTES || !INPUTS.iter().any(|format| (format.recognize)(&start)) {
            let room = piece.get_mut(start.len()..).unwrap_or_default();
            match if room.is_empty() { Ok(0) } else { source.read(room) } {
                Ok(0) => break,
                Ok(count) => start.extend(room.iter().take(count)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(start)
    }

    /// The format that the extension of `path` suggests, in any letter case.
    pub fn for_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        let has_it = |format: &&Self| format.extensions.iter().any(|it| extension.eq_ignore_ascii_case(it));
        INPUTS.iter().find(has_it).copied()
    }

    /// Whether it is read out of order, so that [a stream](Input::from_stream) of it is held in memory.
    pub fn seeks(self) -> bool {
        self.seeks
    }
}

impl PartialEq for InputFormat {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for InputFormat {}

/// What people call it.
impl fmt::Display for InputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for InputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "InputFormat({})", self.name)
    }
}

/// A file that is not HDF5, to be read as pictures or as a palette. Its content tells its format.
///
/// ```
/// use h5img::formats::Input;
/// use h5img::{Import, Limits, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// let mut input = Input::open("golden/truecolor.ppm", &Limits::default())?;
/// input.for_each_picture(|picture| Import::new().write(&mut writer, "/image", picture).map(drop))?;
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
pub struct Input<'a> {
    source: Box<dyn ReadSeek + 'a>,
    is_stream: bool,
    start: Vec<u8>,
    name: Option<String>,
    limits: Limits,
    pub(super) warnings: Vec<String>,
}

impl Input<'static> {
    /// Opens the file at `path`. Errors carry that path.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let name = path.as_ref().display();
        let open = || {
            let file = std::fs::File::open(&path)?;
            if file.metadata()?.is_file() { Self::new(file, limits) } else { Self::from_stream(file, limits) }
        };
        open().map(|input| input.with_name(&name)).map_err(|error| error.in_file(name))
    }
}

impl<'a> Input<'a> {
    /// Reads `source` from its start, any number of times. Reads are buffered.
    pub fn new(mut source: impl Read + Seek + 'a, limits: &Limits) -> Result<Self> {
        source.rewind()?;
        let start = InputFormat::read_start(&mut source)?;
        Ok(Self {
            source: Box::new(source),
            is_stream: false,
            start,
            name: None,
            limits: limits.clone(),
            warnings: Vec::new(),
        })
    }

    /// Reads a stream that cannot seek, such as a pipe, from where it stands. It can be read only once.
    pub fn from_stream(mut stream: impl Read + 'a, limits: &Limits) -> Result<Self> {
        let start = InputFormat::read_start(&mut stream)?;
        let source = Box::new(Once { bytes: io::Cursor::new(start.clone()).chain(stream), has_begun: false });
        Ok(Self { source, is_stream: true, start, name: None, limits: limits.clone(), warnings: Vec::new() })
    }

    /// Sets the file name that errors carry.
    #[must_use]
    pub fn with_name(self, name: impl fmt::Display) -> Self {
        Self { name: Some(name.to_string()), ..self }
    }

    /// The format of its pictures. If it is in none, the error names its kind where possible.
    pub fn format(&self) -> Result<InputFormat> {
        InputFormat::of(&self.start).map_err(|error| self.locate(error))
    }

    /// Passes each of its pictures to `take`, which need not read them. The errors of `take` come back
    /// unchanged.
    pub fn for_each_picture(&mut self, mut take: impl FnMut(&mut dyn RowSource) -> Result<()>) -> Result<()> {
        let format = self.format()?;
        if format.seeks && self.is_stream {
            self.hold().map_err(|error| self.locate(error))?;
        }
        let (name, limits, mut is_callers) = (self.name.clone(), self.limits.clone(), false);
        let warnings = (format.decode)(self.bytes()?, &limits, &mut |picture| {
            take(&mut Named { picture, name: name.as_deref() }).inspect_err(|_| is_callers = true)
        });
        self.warnings.extend(warnings.map_err(|error| if is_callers { error } else { self.locate(error) })?);
        Ok(())
    }

    /// Reads all of a stream into memory, which then counts against its limit.
    fn hold(&mut self) -> Result<()> {
        let most = self.limits.max_memory();
        let bytes = self.read_up_to(most)?;
        Budget::new(&self.limits).lease(bytes.len() as u64, "a stream that is read out of order")?;
        self.limits = self.limits.clone().with_max_memory(most - bytes.len() as u64);
        (self.source, self.is_stream) = (Box::new(io::Cursor::new(bytes)), false);
        Ok(())
    }

    /// Returns and clears the warnings so far. Each picture has warnings of its own.
    pub fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(super) fn start(&self) -> &[u8] {
        &self.start
    }

    pub(crate) fn locate(&self, error: Error) -> Error {
        with_file_name(error, self.name())
    }

    /// Its bytes from the start.
    pub(crate) fn bytes(&mut self) -> Result<Bytes<'_>> {
        self.source.rewind().map_err(|error| self.locate(error.into()))?;
        Ok(BufReader::new(&mut *self.source))
    }

    /// Its bytes, but only one more than `most`, which shows that there are too many.
    pub(crate) fn read_up_to(&mut self, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.bytes()?.take(most.saturating_add(1)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Adds the name of its file to `error`, if the file has one.
pub(crate) fn with_file_name(error: Error, name: Option<&str>) -> Error {
    name.into_iter().fold(error, Error::in_file)
}

/// A stream, which can go to its start only while it is still there.
struct Once<R> {
    bytes: R,
    has_begun: bool,
}

impl<R: Read> Read for Once<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.has_begun = true;
        self.bytes.read(buffer)
    }
}

impl<R> Seek for Once<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::Start(0) if !self.has_begun => Ok(0),
            _ => Err(io::Error::new(
                io::ErrorKind::NotSeekable,
                "a stream can be read only once, and in order",
            )),
        }
    }
}

/// A picture whose errors name its file.
struct Named<'a> {
    picture: &'a mut dyn RowSource,
    name: Option<&'a str>,
}

impl RowSource for Named<'_> {
    fn layout(&self) -> &Layout {
        self.picture.layout()
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.picture.read_rows(rows).map_err(|error| with_file_name(error, self.name))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.picture.take_warnings()
    }
}
