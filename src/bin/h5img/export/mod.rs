//! `h5img export`: an image out of an HDF5 file, as a picture or as its samples.

mod all;
mod encoded;
mod exchange;
mod format;
mod frames;
mod picture;
mod samples;
mod spectrum;
mod subject;
mod writer_thread;

use std::io::Write;
use std::path::{Path, PathBuf};

use h5img::exchange::Part;
use h5img::format::{Dataset, Object};
use h5img::formats::SequenceWriter;
use h5img::picture::PreviewOptions;
use h5img::{Depth, Limits, Rect};

use crate::failure::{Failure, Outcome, refusal};
use crate::name::{Name, is_dash};
use crate::output::{self, Output};
use crate::showing::Showing;
use crate::values::{self, PaletteChoice};
use crate::{console, input, select};
use format::Format;
use frames::{FrameChoice, Frames};
use subject::Subject;

/// Take an image out of an HDF5 file
///
/// A picture shows the image as its attributes say: upright, over its range, in its palette. The formats
/// npy and raw (little-endian) hold the samples as they are stored, of any numeric dataset. Where a
/// dataset holds PNG or JPEG files, raw gives a frame's file back. The exchange group also leaves as csv: a
/// spectrum, or each frame's mean.
///
/// TIFF gets a page for each frame. It holds the stored samples in their own type, unless an option under
/// Pictures asks for the picture.
///
/// With no PATH, it takes the file's only image, or else the picture that the file names, or its only one. Such
/// a picture shows as in `h5img preview`, but at full size. So does any with --axes, --scale, --colormap,
/// --nodata, or a range of auto or full.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img export photo.h5 photo.png
  h5img export scan.h5:/entry/data frame.pgm --frame 12 --range 0,4095 --depth 8
  h5img export scan.h5:/entry/data frame.png --range auto --colormap viridis
  h5img export scan.h5:/entry/data corner.npy --region 0,0,64,64
  h5img export scan.h5:/entry/data part.npy --frame 10:13
  h5img export scan.h5:/entry/data frames.tif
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

    /// Take this frame of a stack, counted from 0; A:B takes A and those after it, but stops before B, and
    /// either may be left out
    #[arg(long, value_name = "N")]
    frame: Option<FrameChoice>,

    /// Take only this rectangle
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region)]
    region: Option<Rect>,

    /// Take this part of complex samples [default: magnitude, except in npy and raw]
    #[arg(long, value_parser = values::part(), ignore_case = true)]
    part: Option<Part>,

    /// Write PBM, PGM or PPM as decimal text
    #[arg(long, help_heading = "Pictures")]
    plain: bool,

    /// Use another of the image's palettes, counted from 0, or none
    #[arg(long, value_name = "N|none", value_parser = values::palette, help_heading = "Pictures")]
    #[arg(conflicts_with = "colormap")]
    palette: Option<PaletteChoice>,

    /// Scale the picture to this many bits
    #[arg(long, value_parser = values::depth(), help_heading = "Pictures")]
    depth: Option<Depth>,

    #[command(flatten)]
    showing: Showing,
}

/// The arguments, with the format that they come to.
struct Export<'a> {
    arguments: &'a Arguments,
    format: Format,
    /// What the options come to, for a picture that shows by the rules of a preview.
    preview: PreviewOptions,
    /// Whether the object was neither named nor the only image, and the conventions had to find it.
    is_found: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let (format, preview) = (Format::choose(arguments)?, arguments.showing.options(limits)?);
    let mut export = Export { arguments, format, preview, is_found: false };
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    if arguments.all {
        return all::run(export, &file);
    }
    let object;
    (object, export.is_found) = select::one_or_evident(&file, &arguments.input)?;
    let subject = Subject::open(&export, &object)?;
    // A preview that chooses its frame says which.
    let chooses_frame = export.is_found && matches!(subject, Subject::Picture(_));
    if arguments.frame.is_none()
        && !chooses_frame
        && !format.holds_stored_samples()
        && let frames @ 2.. = export.files_for(&subject)
    {
        let advice = "--frame picks one, and --all takes all";
        console::warn_of(&object, [format!("this is the first of {frames} frames; {advice}")]);
    }
    let frames = export.frames(&subject, &object)?;
    if format.is_picture()
        && let count @ 2.. = frames.count(1)
    {
        if !format.holds_several_pictures() {
            let advice = "--all writes a file for each, and --format pnm a stream of them";
            return Err(Failure::usage(format!("{format} holds one picture, not {count}; {advice}")));
        }
        export.begin_outputs(&subject, &object, count)?;
    }
    export.write(&subject, &frames, &arguments.output)
}

impl Export<'_> {
    /// How many files it takes to hold `subject`.
    fn files_for(&self, subject: &Subject<'_>) -> u64 {
        match subject {
            Subject::Exchange(exchange) if self.format.is_picture() => exchange.frame_count(),
            Subject::Image(image) => image.frame_count(),
            Subject::Encoded(image) if self.format == Format::Raw || self.arguments.all => {
                image.frame_count()
            }
            Subject::Picture(picture) => picture.frame_count(),
            _ => 1,
        }
    }

    /// Whether frames leave as they are stored: the format can hold that, and no option asks for a picture.
    fn keeps_samples(&self) -> bool {
        let Arguments { palette, depth, showing, .. } = self.arguments;
        let asks_for_picture = palette.is_some()
            || depth.is_some()
            || showing.range.is_some()
            || showing.option_of_preview().is_some();
        self.format.holds_stored_samples() && !asks_for_picture
    }

    /// The frame at which a run of pictures starts.
    fn first_frame(&self) -> u64 {
        self.arguments.frame.map_or(0, FrameChoice::first)
    }

    /// What `--frame` comes to in `subject`, which is `object` opened.
    fn frames(&self, subject: &Subject<'_>, object: &Object<'_>) -> h5img::Result<Frames> {
        let whole = self.format.holds_stored_samples().then_some(FrameChoice::Range { start: 0, end: None });
        let Some(choice) = self.arguments.frame.or(whole) else { return Ok(Frames::Unchosen) };
        choice.among(|| subject.frame_count()).map_err(|error| object.locate(error))
    }

    /// Prepares for `count` outputs in a row: files with `--all`, or else the pictures of a stream. It refuses
    /// at once an object whose frames are far more, or far larger, than the file could hold.
    fn begin_outputs(&self, subject: &Subject<'_>, object: &Object<'_>, count: u64) -> h5img::Result<()> {
        /// Making a file takes as long as decoding this many bytes.
        const WORK_PER_FILE: u64 = 128 << 10;
        const WORK_PER_PICTURE: u64 = 4 << 10;
        let least = if self.arguments.all { WORK_PER_FILE } else { WORK_PER_PICTURE };
        let bytes = subject.dataset().map_or(0, Dataset::unfiltered_bytes) / self.files_for(subject).max(1);
        let work = count.saturating_mul(least.max(bytes));
        object.file().spend(work, "all its frames").map_err(|error| object.locate(error))?;
        if count > 1 {
            subject.dataset().into_iter().for_each(Dataset::advise_sequential);
        }
        Ok(())
    }

    /// Writes one file.
    fn write(&self, subject: &Subject<'_>, frames: &Frames, path: &Path) -> Outcome {
        let Arguments { input, all, force, plain, .. } = self.arguments;
        output::check_differs(path, &input.file)?;
        let output =
            Output { replaces: !all || *force, seeks: false, is_text: *plain || self.format == Format::Csv };
        output.write(path, |mut file| match subject {
            Subject::Samples(dataset) => samples::write(self, dataset, frames, file),
            Subject::Encoded(image) => encoded::write(self, image, frames, file),
            Subject::Exchange(exchange) if !self.format.is_picture() => {
                exchange::write(self, exchange, frames, file)
            }
            // Stored samples take longer to write than to read.
            _ if self.keeps_samples()
                && frames.count(1) > 1
                && !is_dash(path)
                && file.metadata()?.is_file() =>
            {
                writer_thread::write(file, |sink| self.write_pictures(subject, frames, sink))
            }
            _ => self.write_pictures(subject, frames, &mut file),
        })
    }

    fn write_pictures(&self, subject: &Subject<'_>, frames: &Frames, sink: &mut dyn Write) -> Outcome {
        let mut pictures = self.format.picture(self.arguments.plain)?.sequence(sink, frames.count(1))?;
        frames.each().try_for_each(|frame| self.write_picture(subject, frame, &mut pictures))?;
        Ok(pictures.finish()?)
    }

    /// Adds one picture to `file`.
    fn write_picture(
        &self,
        subject: &Subject<'_>,
        frame: Option<u64>,
        file: &mut SequenceWriter<'_>,
    ) -> Outcome {
        let (index, is_stored) = (frame.unwrap_or(0), self.keeps_samples());
        let write = if is_stored { picture::write_stored } else { picture::write_frame };
        match subject {
            Subject::Exchange(exchange) => {
                write(self, exchange.group(), (index, &exchange.frame(index)?), file)
            }
            Subject::Image(image) | Subject::Encoded(image) => {
                write(self, image.dataset(), (index, &image.frame(index)?), file)
            }
            Subject::Picture(picture) if is_stored => {
                write(self, picture.object(), (index, &picture.frame(index)?), file)
            }
            Subject::Picture(picture) => {
                picture::write_preview(self, picture, frame.or((!self.is_found).then_some(0)), file)
            }
            Subject::Palette(palette) => picture::write_palette(palette, file),
            Subject::Samples(dataset) => Err(dataset.locate(refusal("it is not a picture")).into()),
        }
    }
}

impl Arguments {
    /// Refuses an option that would do nothing in `format`.
    fn check_options(&self, format: Format) -> Outcome {
        let of_preview = self.showing.option_of_preview();
        let options = [
            ("--plain", self.plain && !format.has_plain_form()),
            ("--frame", self.frame.is_some() && format == Format::Csv),
            ("--palette", self.palette.is_some() && !format.is_picture()),
            ("--range", self.showing.range.is_some() && !format.is_picture()),
            (of_preview.unwrap_or_default(), of_preview.is_some() && !format.is_picture()),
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
