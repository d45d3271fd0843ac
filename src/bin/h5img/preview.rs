//! `h5img preview`: the picture of any file, as it shows best.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use h5img::exchange::Part;
use h5img::formats::OutputFormat;
use h5img::picture::{Picture, Preview, PreviewOptions};
use h5img::rows::RowSource;
use h5img::{File, Limits};

use crate::failure::{Failure, Outcome};
use crate::name::{Name, is_dash};
use crate::output::{self, Output};
use crate::progress::{self, Tracked};
use crate::showing::{self, Showing};
use crate::{console, input, json, select, values};

/// Make a picture to look at, of any file
///
/// It finds the file's picture, its axes and what is not data, by the conventions of NeXus, Dectris, CXI, ODIM,
/// netCDF, MATLAB and others, or else by shape. Then it picks a frame, a range and a scale that bring out the
/// content. The result has 8 bits, and is transparent where there is no data. `h5img ls --pictures` lists the
/// other pictures.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img preview scan.nxs scan.png
  h5img preview radar.h5:/dataset3/data1/data sweep.png --colormap turbo
  h5img preview stack.h5 sheet.png --all --size 2048
  h5img preview cube.h5:/data slice.png --axes x.y --frame 40 --range 0,500 --scale sqrt")]
pub struct Arguments {
    /// The file, or a group or a dataset in it; - is standard input
    #[arg(value_name = "IN.h5[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// The picture to write, or - for standard output
    #[arg(value_name = "OUT", value_hint = clap::ValueHint::FilePath)]
    output: PathBuf,

    /// [default: as OUT's extension says; pnm for standard output]
    #[arg(long, value_parser = format(), ignore_case = true)]
    format: Option<OutputFormat>,

    /// Average the picture down until its longer side is at most this [default: 1024]
    #[arg(long, value_name = "N|full", value_parser = values::side)]
    size: Option<u64>,

    /// Show this frame, counted from 0 [default: the middle one, unless that is flat]
    #[arg(long, value_name = "N")]
    frame: Option<u64>,

    /// Show the frames side by side, on one range
    #[arg(long, conflicts_with = "frame")]
    all: bool,

    /// Show this part of complex samples [default: magnitude]
    #[arg(long, value_parser = values::part(), ignore_case = true)]
    part: Option<Part>,

    /// Say what was chosen as JSON, on standard output
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    showing: Showing,
}

fn format() -> impl TypedValueParser<Value = OutputFormat> {
    PossibleValuesParser::new(OutputFormat::all().iter().copied().map(values::output_format))
        .try_map(|name| name.parse())
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let format = arguments.format()?;
    let options = arguments.options(format, limits)?;
    output::check_differs(&arguments.output, &arguments.input.file)?;
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let label = file.name().unwrap_or_default();
    progress::begin(h5img::format::Escaped::new(label), None);
    let mut preview = make(&file, &arguments.input, &options)?;

    let output = Output { replaces: true, seeks: false, is_text: false };
    output.write(&arguments.output, |out| Ok(format.write(out, &mut Tracked::new(&mut preview, label))?))?;
    let warnings = preview.take_warnings();
    console::warn_of(preview.picture().object(), warnings);
    if preview.needs_resolver() {
        console::say(format_args!("{}", crate::failure::FOLLOW_ADVICE));
    }
    report(&preview, arguments.json)
}

fn make<'s>(file: &File<'s>, name: &Name, options: &PreviewOptions) -> Outcome<Preview<'s>> {
    let group = match select::named(file, name)? {
        Some(object) if !select::is_folder(&object)? => {
            return Ok(Picture::from_object(object)?.preview(options)?);
        }
        Some(group) => group.into_group()?,
        None => file.root()?,
    };
    Preview::below(&group, options).map_err(select::with_advice)
}

fn report(preview: &Preview<'_>, as_json: bool) -> Outcome {
    let (picture, layout) = (preview.picture(), preview.layout());
    if !as_json {
        let family = picture.convention().map(|name| format!(" ({name})")).unwrap_or_default();
        let size = console::sizes(&[layout.width(), layout.height()]);
        console::say(format_args!("{}{family}: {size}, {}", picture.path(), showing::choices(preview)));
        return Ok(());
    }
    Ok(json::print(&h5img::describe::preview(preview).into())?)
}

impl Arguments {
    fn format(&self) -> Outcome<OutputFormat> {
        if is_dash(&self.output) && self.json {
            return Err(Failure::usage("--json needs standard output, so the picture must go to a file"));
        }
        let for_pipe = is_dash(&self.output).then_some(OutputFormat::PNM);
        self.format.or(for_pipe).or_else(|| OutputFormat::for_path(&self.output)).ok_or_else(|| {
            let known: Vec<_> = OutputFormat::all().iter().map(|format| format!(".{format}")).collect();
            Failure::usage(format!(
                "{} ends in none of {}; give --format",
                self.output.display(),
                known.join(" ")
            ))
        })
    }

    fn options(&self, format: OutputFormat, limits: &Limits) -> Outcome<PreviewOptions> {
        let mut options = self.showing.options(limits)?;
        if let Some(size) = self.size {
            options = options.with_size(size);
        }
        if let Some(frame) = self.frame {
            options = options.with_frame(frame);
        }
        if let Some(part) = self.part {
            options = options.with_part(part);
        }
        if self.all {
            options = options.with_contact_sheet();
        }
        Ok(if format.has_alpha() { options } else { options.without_transparency() })
    }
}
