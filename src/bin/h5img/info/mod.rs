//! `h5img info`: everything about one object, as JSON or as an outline of the same.

mod describe;
mod exchange;

use h5img::Limits;
use h5img::format::Escaped;

use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::select::{self, Pictures};
use crate::{console, input, json, table};
use describe::Describer;

/// Describe an image, a palette, the exchange group or any other object
///
/// With no PATH, it describes each image in the file, and its exchange group.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img info photo.h5
  h5img info scan.h5:/image_exchange --json")]
pub struct Arguments {
    /// The file, or an object in it; - is standard input
    #[arg(value_name = "FILE[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// Print an object; or an array, if there is no PATH and not exactly one image. The exchange group's
    /// object is what `import --meta` takes
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let mut describer = Describer::new(&file, arguments)?;
    let (mut described, mut errors) = (Vec::new(), Vec::new());
    match select::named(&file, &arguments.input)? {
        Some(object) => described.push(describer.object(&object)?),
        None => {
            let found = Pictures::find(&file, None)?;
            errors = found.errors;
            describer.is_alone = found.objects.len() + errors.len() == 1;
            for object in &found.objects {
                describer.object(object).map_or_else(|error| errors.push(error), |it| described.push(it));
            }
        }
    }
    if described.is_empty() && errors.is_empty() {
        let label = input::label(&arguments.input.file);
        console::say(format_args!(
            "{}: no images; `h5img ls --all` lists its datasets",
            Escaped::new(&label)
        ));
    }
    match (arguments.json, described.len() + errors.len()) {
        (true, 1) => described.pop().map_or(Ok(()), |only| json::print(&only.into()))?,
        (true, _) => json::print(&described.into())?,
        (false, _) => console::print(|out| {
            described.iter().enumerate().try_for_each(|(index, object)| {
                write!(out, "{}", if index == 0 { "" } else { "\n" })?;
                table::outline(out, object, 0)
            })
        })?,
    }
    let outcome = if errors.is_empty() { Ok(()) } else { Err(Failure::Reported) };
    for error in errors {
        Failure::from(error).report();
    }
    outcome
}
