//! `h5img export`: an image out of an HDF5 file, as a picture or as its samples.

mod all;
mod exchange;
mod format;
mod picture;
mod samples;
mod spectrum;

use std::path::{Path, PathBuf};

use h5img::exchange::{Exchange, Part};
use h5img::format::{Escaped, Object};
use h5img::{Depth, Image, Limits, Number, Rect, Role};

use crate::failure::{Failure, Outcome, refusal};
use crate::name::Name;
use crate::output::{self, Output};
use crate::values::{self, PaletteChoice};
use crate::{console, input, select};
use format::Format;
pub use samples::little_endian;

/// Take an image out of an HDF5 file
///
/// A picture shows the image as its attributes say: upright, over its range, in its palette. The formats
/// npy and raw (little-endian) hold the samples as they are stored, of any numeric dataset. With no PATH,
/// the file's only image is taken. The exchange group also leaves as csv: a spectrum, or each frame's mean.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img export photo.h5 photo.png
  h5img export scan.h5:/entry/data frame.pgm --frame 12 --range 0,4095 --depth 8
  h5img export scan.h5:/entry/data corner.npy --region 0,0,64,64
  h5img export stack.h5:/image_exchange spectrum.csv --region 300,220,40,40
  h5img export album.h5 pictures --all")]
pub struct Arguments {
    /// The image to read; - is standard input
    #[arg(value_name = "IN.h5[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// The file to write, or - for standard output
    #[arg(value_name = "OUT", value_hint = clap::ValueHint::AnyPath)]
    output: PathBuf,

    /// [default: as OUT's extension says; pnm for standard output; png with --all]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,

    /// Write every image and every frame, into the folder OUT
    #[arg(long)]
    all: bool,

    /// Let --all replace files that exist, as a single OUT always does
    #[arg(long)]
    force: bool,

    /// Take this frame of a stack, counted from 0
    #[arg(long, value_name = "N")]
    frame: Option<u64>,

    /// Take only this rectangle
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region)]
    region: Option<Rect>,

    /// Take this part of a complex exchange group [default: magnitude, except in npy and raw]
    #[arg(long, value_parser = values::part(), ignore_case = true)]
    part: Option<Part>,

    /// Write PBM, PGM or PPM as decimal text
    #[arg(long, help_heading = "Pictures")]
    plain: bool,

    /// Use another of the image's palettes, counted from 0, or none
    #[arg(long, value_name = "N|none", value_parser = values::palette, help_heading = "Pictures")]
    palette: Option<PaletteChoice>,

    /// The samples that show as darkest and brightest
    #[arg(long, value_name = "MIN,MAX", value_parser = values::range, allow_hyphen_values = true, help_heading = "Pictures")]
    range: Option<(Number, Number)>,

    /// Scale the picture to this many bits
    #[arg(long, value_parser = values::depth(), help_heading = "Pictures")]
    depth: Option<Depth>,
}

/// The arguments, with the format that they come to.
struct Export<'a> {
    arguments: &'a Arguments,
    format: Format,
}

/// An object to export, opened once for all its frames.
enum Subject<'s> {
    Exchange(Exchange<'s>),
    Other(Object<'s>),
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let export = Export { arguments, format: Format::choose(arguments)? };
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    if arguments.all {
        return all::run(&export, &file);
    }
    let object = select::one(&file, &arguments.input)?;
    let subject = export.open(&object)?;
    if arguments.frame.is_none()
        && let frames @ 2.. = export.frames(&subject)?
    {
        export.warn(
            &object,
            [format!("this is the first of {frames} frames; --frame picks one, and --all takes all")],
        );
    }
    export.write(&subject, arguments.frame, &arguments.output)
}

impl Export<'_> {
    fn open<'s>(&self, object: &Object<'s>) -> Outcome<Subject<'s>> {
        let option = match Role::of(object)? {
            Role::Exchange => return Ok(Subject::Exchange(exchange::open(self, object)?)),
            _ if self.format == Format::Csv => "the format csv",
            _ if self.arguments.part.is_some() && !self.arguments.all => "--part",
            _ => return Ok(Subject::Other(object.clone())),
        };
        let error = object.locate(refusal(format!("{option} applies only to the exchange group")));
        Err(Failure::advised(error, "`h5img import --exchange` makes one of any dataset"))
    }

    /// How many files it takes to hold `subject`.
    fn frames(&self, subject: &Subject<'_>) -> Outcome<u64> {
        Ok(match subject {
            _ if !self.format.is_picture() => 1,
            Subject::Exchange(exchange) => exchange.frame_count(),
            Subject::Other(object) if Role::of(object)? == Role::Palette => 1,
            Subject::Other(object) => Image::new(object.clone().into_dataset()?)?.frame_count(),
        })
    }

    /// Writes one file, of one frame or of all that the format holds.
    fn write(&self, subject: &Subject<'_>, frame: Option<u64>, path: &Path) -> Outcome {
        let Arguments { input, all, force, plain, .. } = self.arguments;
        output::check_differs(path, &input.file)?;
        let output =
            Output { replaces: !all || *force, seeks: false, is_text: *plain || self.format == Format::Csv };
        output.write(path, |file| match subject {
            Subject::Exchange(exchange) => exchange::write(self, exchange, frame, file),
            Subject::Other(object) if self.format.is_picture() => {
                picture::write(self, object, frame.unwrap_or(0), file)
            }
            Subject::Other(object) => samples::write(self, object, frame, file),
        })
    }

    /// What messages call the input; not escaped.
    fn label(&self) -> String {
        input::label(&self.arguments.input.file)
    }

    fn warn(&self, object: &Object<'_>, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
        console::warn(format_args!("{}:{}", Escaped::new(&self.label()), object.path()), warnings);
    }
}

impl Arguments {
    /// Refuses an option that would do nothing in `format`.
    fn check_options(&self, format: Format) -> Outcome {
        let options = [
            ("--plain", self.plain && !format.has_plain_form()),
            ("--frame", self.frame.is_some() && format == Format::Csv),
            ("--palette", self.palette.is_some() && !format.is_picture()),
            ("--range", self.range.is_some() && !format.is_picture()),
            ("--depth", self.depth.is_some() && !format.is_picture()),
        ];
        match options.into_iter().find(|(_, is_idle)| *is_idle) {
            Some((option, _)) => {
                Err(Failure::usage(format!("{option} does not apply to the format {format}")))
            }
            None => Ok(()),
        }
    }
}
