//! `h5img import`: pictures, arrays and datasets into an HDF5 file.

mod exchange;
mod gray;
mod images;
mod layers;
mod meta;
mod names;

use h5img::{Compression, Interlace, Limits, Origin, Writer};

use crate::failure::{Failure, Outcome};
use crate::name::{Name, has_extension, is_dash};
use crate::output::{self, Output};
use crate::{append, values};

/// Put pictures into an HDF5 file
///
/// An input is PBM, PGM, PPM, PAM, PNG, NumPy's .npy, or any dataset as FILE.h5:/PATH. Samples are never
/// rescaled. One input goes to PATH, or to /image. Several are named after their files, in the group PATH.
#[derive(clap::Args)]
#[command(override_usage = "h5img import [OPTIONS] <IN>... <OUT.h5[:/PATH]>")]
#[command(after_help = "Examples:
  h5img import photo.ppm photo.h5 --deflate 6
  h5img import *.png album.h5:/2026
  h5img import heat.pgm heat.h5 --palette viridis.csv
  h5img import --exchange --meta scan.json frame_*.pgm scan.h5
  h5img import --append dark.pgm scan.h5:/calibration/dark
  h5img import old.h5:/scan/frame repaired.h5 --shuffle --deflate 4")]
pub struct Arguments {
    /// The files to read, and last the file to write; - is standard input or output
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    inputs: Vec<Name>,

    #[arg(skip)]
    output: Name,

    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,

    /// Add to OUT in place if it exists; whatever fails, it keeps all that it had
    #[arg(long, conflicts_with = "force")]
    append: bool,

    /// Compress, from 1 (fastest) to 9 (smallest); 0 only stores
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(..=9))]
    #[arg(help_heading = "Storage")]
    deflate: Option<u8>,

    /// Group the samples' bytes by significance, which helps samples of 16 bits or more to compress
    #[arg(long, help_heading = "Storage")]
    shuffle: bool,

    /// Give each chunk a checksum
    #[arg(long, help_heading = "Storage")]
    fletcher32: bool,

    /// Store in chunks of this many pixels
    #[arg(long, value_name = "W,H", value_parser = values::chunk, help_heading = "Storage")]
    chunk: Option<(u64, u64)>,

    /// Keep a colour pixel's components together, or in planes of their own
    #[arg(long, value_parser = values::interlace(), ignore_case = true, help_heading = "Images")]
    interlace: Option<Interlace>,

    /// Declare the corner where the first pixel shows; the samples keep their order
    #[arg(long, value_parser = values::origin(), ignore_case = true, help_heading = "Images")]
    origin: Option<Origin>,

    /// Store indices and a palette, with no loss; a picture may have up to 65,536 colours
    #[arg(long, conflicts_with = "palette", help_heading = "Images")]
    indexed: bool,

    /// Attach a palette: a picture of one row, a text table of numbers, or FILE.h5:/PATH; may be repeated
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath, help_heading = "Images")]
    palette: Vec<Name>,

    /// Stack the inputs into /image_exchange: gray frames of one size, or arrays of any rank, real or complex
    #[arg(long, conflicts_with_all = ["chunk", "interlace", "origin", "indexed", "palette"])]
    #[arg(help_heading = "Exchange")]
    exchange: bool,

    /// The axes and notes, as `h5img info --json` prints them
    #[arg(long, value_name = "META.json", requires = "exchange", value_hint = clap::ValueHint::FilePath)]
    #[arg(help_heading = "Exchange")]
    meta: Option<Name>,
}

impl Arguments {
    /// Takes the last name for the output. Left to clap, no option could stand between the names.
    pub fn split_names(&mut self) {
        self.output = self.inputs.pop().unwrap_or_default();
    }

    fn compression(&self) -> Compression {
        let mut compression = Compression::new();
        if let Some(level) = self.deflate {
            compression = compression.with_deflate(level);
        }
        if self.shuffle {
            compression = compression.with_shuffle();
        }
        if self.fletcher32 { compression.with_fletcher32() } else { compression }
    }

    fn sources(&self) -> impl Iterator<Item = &Name> {
        self.inputs.iter().chain(&self.palette).chain(&self.meta)
    }

    /// Writes every input, into a new file or an old one.
    fn write(&self, writer: &mut Writer<'_>, limits: &Limits) -> Outcome {
        if self.exchange {
            exchange::write(self, writer, limits)
        } else {
            images::write(self, writer, limits)
        }
    }
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let path = &arguments.output.file;
    if arguments.inputs.is_empty() {
        return Err(Failure::usage("name the files to read, and then the HDF5 file to write: IN... OUT.h5"));
    }
    // `h5img import *.png`, with the output forgotten, must not cost a picture.
    if has_extension(path, &["pbm", "pgm", "ppm", "pnm", "pam", "png", "npy"]) {
        let message = format!("the last name is the HDF5 file to write, but it is {}", path.display());
        return Err(Failure::usage(message));
    }
    if arguments.sources().filter(|name| is_dash(&name.file)).count() > 1 {
        return Err(Failure::usage("standard input can be read only once"));
    }
    if arguments.append && (is_dash(path) || path.exists()) {
        return append::edit(path, limits, |appender| arguments.write(appender.writer(), limits));
    }
    arguments.sources().try_for_each(|name| output::check_differs(path, &name.file))?;
    if !arguments.force && !is_dash(path) && path.is_file() {
        return Err(output::exists("--force replaces it, and --append adds to it").in_file(path.display()));
    }
    Output { replaces: arguments.force, seeks: true, is_text: false }.write(path, |file| {
        let mut writer = Writer::with_limits(file, limits);
        arguments.write(&mut writer, limits)?;
        Ok(writer.finish()?)
    })
}
