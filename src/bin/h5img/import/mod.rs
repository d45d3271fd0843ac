//! `h5img import`: pictures, arrays and datasets into an HDF5 file.

mod exchange;
mod images;
mod live;
mod names;
mod reserve;
mod source;
mod stack;

use h5img::format::Escaped;
use h5img::formats::{Folder, InputFormat};
use h5img::record::Durability;
use h5img::stack::Positions;
use h5img::{
    Colormap, Compression, ErrorKind, Interlace, Limits, OpenOptions, Origin, Role, SampleType, Writer,
};

pub use reserve::Reserving;

use crate::failure::{Failure, Outcome};
use crate::name::{Name, is_dash};
use crate::output::{self, Output};
use crate::{append, console, values};

/// Put pictures into an HDF5 file
///
/// An input is a picture or a NumPy array, in a format listed below, or any dataset as FILE.h5:/PATH. Samples
/// are never rescaled. One input goes to PATH, or to /image. Several are named after their files, in the group PATH.
/// A folder stands for its pictures, in counting order: f2 comes before f10.
#[derive(Clone, clap::Args)]
#[command(override_usage = "h5img import [OPTIONS] <IN>... <OUT.h5[:/PATH]>")]
#[command(after_help = "Examples:
  h5img import photo.ppm photo.h5 --deflate 6
  h5img import *.png album.h5:/2026
  h5img import heat.pgm heat.h5 --colormap viridis
  h5img import classes.pgm map.h5 --palette legend.csv
  h5img import --stack frame_*.pgm scan.h5:/frames --shuffle --deflate 4
  h5img import --stack pages.tif scan.h5:/frames
  h5img import --stack --append --live more.pgm scan.h5:/frames
  h5img import --exchange --meta scan.json frame_*.pgm scan.h5
  h5img import --exchange counts.npy counts.h5 --compress bitshuffle
  h5img import --append dark.pgm scan.h5:/calibration/dark
  h5img import old.h5:/scan/frame repaired.h5 --shuffle --deflate 4")]
#[command(group(clap::ArgGroup::new("stacking").args(["stack", "exchange"])))]
pub struct Arguments {
    #[arg(help = inputs_help(), value_name = "FILE", required = true, value_hint = clap::ValueHint::AnyPath)]
    inputs: Vec<Name>,

    #[arg(skip)]
    output: Name,

    /// Whether an input was a folder, which its pictures have replaced.
    #[arg(skip)]
    had_folder: bool,

    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,

    /// Add to OUT in place if it exists, and to its stack or exchange group; whatever fails, it keeps all that it
    /// had
    #[arg(long, conflicts_with = "force")]
    append: bool,

    /// Compress, from 1 (fastest) to 9 (smallest); 0 only stores
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(..=9))]
    #[arg(help_heading = "Storage")]
    deflate: Option<u8>,

    /// Compress much faster than deflate does; libhdf5 reads the result only with that filter's plugin
    #[arg(
        long,
        value_name = "FILTER",
        conflicts_with = "deflate",
        ignore_case = true,
        help_heading = "Storage"
    )]
    compress: Option<Plugin>,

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

    /// Attach a palette: a picture of one row, a text table, ImageJ's .lut, or FILE.h5:/PATH; may be repeated
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath, help_heading = "Images")]
    palette: Vec<Name>,

    /// Attach viridis, magma, inferno, turbo, cividis, gray or RdBu, from the darkest sample to the brightest;
    /// _r after the name reverses it
    #[arg(long, value_name = "NAME", conflicts_with = "indexed", help_heading = "Images")]
    colormap: Option<Colormap>,

    /// Store all the frames in one dataset that can grow: [frames, height, width], and then any colours
    #[arg(long, conflicts_with_all = ["interlace", "origin", "indexed", "palette", "colormap"])]
    #[arg(help_heading = "Stacks")]
    stack: bool,

    /// Keep each frame as it comes, within a second; Ctrl-C or a failure loses none that is on disk
    #[arg(long, requires = "stacking", help_heading = "Stacks")]
    live: bool,

    /// Give each frame a position: a list as 280,281.5,284, or start=280,step=0.5, or time for the clock's
    #[arg(long, value_name = "POSITIONS", requires = "stacking", value_parser = values::positions)]
    #[arg(allow_hyphen_values = true, help_heading = "Stacks")]
    positions: Option<Positions>,

    /// Stack the inputs into /image_exchange: gray frames of one size, or arrays of any rank, real or complex
    #[arg(long, conflicts_with_all = ["chunk", "interlace", "origin", "indexed", "palette", "colormap"])]
    #[arg(help_heading = "Exchange")]
    exchange: bool,

    /// The axes and notes, as `h5img info --json` prints them
    #[arg(long, value_name = "META.json", requires = "exchange", value_hint = clap::ValueHint::FilePath)]
    #[arg(help_heading = "Exchange")]
    meta: Option<Name>,
}

fn inputs_help() -> String {
    let formats: Vec<_> = InputFormat::all().iter().map(InputFormat::to_string).collect();
    let files = "The files or folders to read, and last the file to write; - is standard input or output";
    format!("{files} [formats: {}]", formats.join(", "))
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Plugin {
    Lz4,
    Zstd,
    Bitshuffle,
}

/// The default of Zstandard itself, and of its plugin.
const ZSTD_LEVEL: u8 = 3;

impl Arguments {
    /// Takes the last name for the output. Left to clap, no option could stand between the names.
    pub fn split_names(&mut self) {
        self.output = self.inputs.pop().unwrap_or_default();
    }

    /// The same, with the pictures of each folder in its place.
    fn with_folders_listed(&self) -> Outcome<Self> {
        let others = self.palette.iter().chain(&self.meta).chain([&self.output]);
        let others: Vec<_> = others.map(|name| name.file.as_path()).collect();
        let mut listed = Self { inputs: Vec::new(), ..self.clone() };
        for name in &self.inputs {
            if name.path.is_some() || is_dash(&name.file) || !name.file.is_dir() {
                listed.inputs.push(name.clone());
                continue;
            }
            let folder = Folder::read(&name.file, &others)?;
            console::warn(Escaped::new(name.file.as_os_str().as_encoded_bytes()), folder.warnings());
            listed
                .inputs
                .extend(folder.pictures().iter().map(|file| Name { file: file.clone(), path: None }));
            listed.had_folder = true;
        }
        Ok(listed)
    }

    fn compression(&self) -> Compression {
        let mut compression = match self.compress {
            Some(Plugin::Lz4) => Compression::new().with_lz4(),
            Some(Plugin::Zstd) => Compression::new().with_zstd(ZSTD_LEVEL),
            Some(Plugin::Bitshuffle) => Compression::new().with_bitshuffle(),
            None => Compression::new(),
        };
        if let Some(level) = self.deflate {
            compression = compression.with_deflate(level);
        }
        if self.shuffle {
            compression = compression.with_shuffle();
        }
        if self.fletcher32 { compression.with_fletcher32() } else { compression }
    }

    /// The warning for samples of this type, if `--shuffle` does nothing to them.
    fn idle_shuffle(&self, sample: SampleType) -> Option<&'static str> {
        (self.shuffle && sample.size() == 1)
            .then_some("--shuffle changes nothing: a sample has only one byte")
    }

    fn sources(&self) -> impl Iterator<Item = &Name> {
        self.inputs.iter().chain(&self.palette).chain(&self.meta)
    }

    /// Writes every input, into a new file or an old one.
    fn write(&self, writer: &mut Writer<'_>, limits: &Limits) -> Outcome {
        let write = if self.exchange { exchange::write } else { images::write };
        write(self, writer, limits).inspect(|()| self.warn_of_shuffle())
    }

    /// Whether the frames are recorded even where there is no stack yet, and not written as a whole.
    fn records(&self) -> bool {
        self.stack || self.live || self.positions.is_some()
    }

    fn warn_of_shuffle(&self) {
        if self.shuffle && self.deflate.unwrap_or(0) == 0 && self.compress.is_none() {
            console::say("warning: --shuffle saves nothing without --deflate 1 or more, or --compress");
        } else if self.shuffle && self.compress == Some(Plugin::Bitshuffle) {
            console::say("warning: bitshuffle does its own shuffling, and does it better without --shuffle");
        }
    }
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let path = &arguments.output.file;
    if arguments.inputs.is_empty() {
        return Err(Failure::usage("name the files to read, and then the HDF5 file to write: IN... OUT.h5"));
    }
    // `h5img import *.png`, with the output forgotten, must not cost a picture.
    if InputFormat::for_path(path).is_some() {
        let message = format!("the last name is the HDF5 file to write, but it is {}", path.display());
        return Err(Failure::usage(message));
    }
    if arguments.sources().filter(|name| is_dash(&name.file)).count() > 1 {
        return Err(Failure::usage("standard input can be read only once"));
    }
    let arguments = &arguments.with_folders_listed()?;
    if arguments.append && (is_dash(path) || path.exists()) {
        return add_to_file(arguments, limits);
    }
    arguments.sources().try_for_each(|name| output::check_differs(path, &name.file))?;
    if !arguments.force && !is_dash(path) && path.is_file() {
        return Err(output::exists("--force replaces it, and --append adds to it").in_file(path.display()));
    }
    write_file(arguments, limits).map_err(|failure| failure.in_file(path.display()))
}

fn add_to_file(arguments: &Arguments, limits: &Limits) -> Outcome {
    let path = &arguments.output.file;
    if arguments.live {
        let recorded = live::record(arguments, append::open(path, limits)?, None, limits);
        return recorded.map_err(|failure| failure.in_file(path.display()));
    }
    append::hand_over(path, limits, |mut appender| {
        if arguments.records() || arguments.exchange && appender.file().object(h5img::exchange::PATH).is_ok()
        {
            return stack::write(arguments, appender, Durability::Synced, limits);
        }
        let target = appender.file().dataset(names::of_stack(&arguments.output));
        let is_stack = target
            .is_ok_and(|dataset| dataset.shape().len() > 2 && Role::of(&dataset).ok() == Some(Role::Dataset));
        arguments.write(appender.writer(), limits).map_err(|failure| match failure {
            Failure::Error(error) if is_stack && error.kind() == ErrorKind::AlreadyExists => {
                Failure::advised(error, "--stack adds frames to it")
            }
            other => other,
        })?;
        Ok(appender.commit()?)
    })
}

fn write_file(arguments: &Arguments, limits: &Limits) -> Outcome {
    let (path, output) =
        (&arguments.output.file, Output { replaces: arguments.force, seeks: true, is_text: false });
    let options = OpenOptions::new().with_limits(limits);
    if arguments.live {
        if is_dash(path) {
            return Err(Failure::usage("--live records into a file, not a pipe"));
        }
        let draft = output.draft(path)?;
        Writer::new(draft.file.as_file()).finish()?;
        let appender = options.with_name(path.display().to_string()).append(draft.file.path())?;
        return live::record(arguments, appender, Some(draft), limits);
    }
    output.write(path, |file| {
        let mut writer = Writer::with_limits(file, limits);
        if !arguments.records() {
            arguments.write(&mut writer, limits)?;
            return Ok(writer.finish()?);
        }
        writer.finish()?;
        // The file gets its name only when it is whole, so it has nothing to lose to a crash.
        stack::write(arguments, options.append_to(Reserving::new(file))?, Durability::Ordered, limits)
    })
}
