//! An input file or pipe, recognised by its content.

use std::fs;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use h5img::formats::{self, InputFormat};
use h5img::{Error, ErrorKind, File, Limits, OpenOptions, Result};

use crate::console;
use crate::failure::refusal;
use crate::name::is_dash;

/// In a pipe, the HDF5 signature is looked for after a user block of up to this size.
const MOST_USER_BLOCK_BYTES: u64 = 16 << 20;

pub struct Input {
    /// What messages call it; not escaped.
    pub label: String,
    path: PathBuf,
    limits: Limits,
    file: fs::File,
    /// What has been read from it so far.
    start: Vec<u8>,
    /// Whether it is a whole file, which can be read again and in any order.
    is_file: bool,
}

/// What messages call the input at `path`; not escaped.
pub fn label(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { path.display().to_string() }
}

/// Opens the HDF5 file at `path`, for one pass over it.
pub fn open_hdf5(path: &Path, limits: &Limits) -> Result<File<'static>> {
    let input = Input::open(path, limits)?;
    if input.has_pictures() && !input.is_hdf5() {
        let message = "this is not an HDF5 file, but `h5img import` can make one of it";
        return Err(Error::new(ErrorKind::WrongFormat, message).in_file(&input.label));
    }
    Ok(input.into_hdf5()?.metered())
}

impl Input {
    pub fn open(path: &Path, limits: &Limits) -> Result<Self> {
        let label = label(path);
        let open = || {
            let mut file = if is_dash(path) { console::as_file(io::stdin()) } else { fs::File::open(path) }?;
            if file.is_terminal() {
                return Err(refusal("it is a terminal; name a file, or pipe one in"));
            }
            // Windows fails to describe a pipe, or calls it a file.
            let may_seek = !(cfg!(windows) && is_dash(path));
            let is_file = may_seek && file.metadata()?.is_file() && file.stream_position()? == 0;
            let start = InputFormat::read_start(&file)?;
            Ok(Self { label: label.clone(), path: path.into(), limits: limits.clone(), file, start, is_file })
        };
        open().map_err(|error| error.in_file(&label))
    }

    /// Whether it is in a picture format. If not, it is HDF5 if anything, since that can start with any bytes.
    pub fn has_pictures(&self) -> bool {
        InputFormat::of(&self.start).is_ok()
    }

    /// Whether it has HDF5's signature: anywhere that a file may, or in what has been read of a pipe.
    pub fn is_hdf5(&self) -> bool {
        let opened = if self.is_file { File::new(&self.file) } else { File::new(&self.start) };
        opened.err().is_none_or(|error| error.kind() != ErrorKind::WrongFormat)
    }

    /// Hands it to the library. A pipe can be read only once, unless it has been [kept](Self::keep).
    pub fn into_formats(mut self) -> Result<formats::Input<'static>> {
        if InputFormat::of(&self.start).is_ok_and(InputFormat::seeks) {
            self.keep()?;
        }
        let input = if self.is_file {
            formats::Input::new(self.file, &self.limits)
        } else {
            formats::Input::from_stream(io::Cursor::new(self.start).chain(self.file), &self.limits)
        };
        Ok(input.map_err(|error| error.in_file(&self.label))?.with_name(self.label))
    }

    /// Opens it as HDF5. If it is not, the error also names the picture formats that it could have had.
    pub fn into_hdf5_to_import(self) -> Result<File<'static>> {
        let unknown = InputFormat::of(&self.start).err().map(|error| error.in_file(&self.label));
        self.into_hdf5()
            .map_err(|error| unknown.filter(|_| error.kind() == ErrorKind::WrongFormat).unwrap_or(error))
    }

    /// Saves a pipe in a temporary file.
    pub fn keep(&mut self) -> Result<()> {
        let mut save = || {
            let mut spool = tempfile::tempfile()?;
            spool.write_all(&self.start)?;
            io::copy(&mut self.file, &mut spool).map(|_| spool)
        };
        if !self.is_file {
            (self.file, self.is_file) =
                (save().map_err(|error| Error::from(error).in_file(&self.label))?, true);
        }
        Ok(())
    }

    pub fn into_hdf5(mut self) -> Result<File<'static>> {
        let options = OpenOptions::new().with_limits(&self.limits).with_name(&self.label);
        let options = crate::links::allow(options, &self.path).map_err(|error| error.in_file(&self.label))?;
        if !self.is_file && !self.is_hdf5() {
            let read = (&self.file).take(MOST_USER_BLOCK_BYTES).read_to_end(&mut self.start);
            read.map_err(|error| Error::from(error).in_file(&self.label))?;
            // A pipe of something else may never end.
            if !self.is_hdf5() {
                return options.open_source(self.start);
            }
        }
        self.keep()?;
        options.open_file(self.file).inspect(crate::writers::check)
    }
}
