//! `h5img info`: everything about one object, as JSON or as an outline of the same.

mod describe;
mod exchange;

use h5img::Limits;
use h5img::format::Escaped;

use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::select::{self, Pictures};
use crate::{console, input, json, table};
use describe::{Describer, Form};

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

    /// Print an object; or an array, if there is no PATH and not exactly one thing to describe. The exchange
    /// group's object is what `import --meta` takes
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let (objects, mut errors) = match select::named(&file, &arguments.input)? {
        Some(object) => (vec![object], Vec::new()),
        None => Pictures::find(&file, None).map(|found| (found.objects, found.errors))?,
    };
    let form = match objects.len() + errors.len() {
        _ if !arguments.json => Form::Outline,
        1 => Form::JsonAlone,
        _ => Form::JsonItem,
    };
    let (mut describer, mut described) = (Describer::new(&file, form)?, Vec::new());
    for object in &objects {
        describer.object(object).map_or_else(|error| errors.push(error), |it| described.push(it));
    }
    if described.is_empty() && errors.is_empty() {
        let label = input::label(&arguments.input.file);
        console::say(format_args!(
            "{}: no images; `h5img ls --all` lists its datasets",
            Escaped::new(&label)
        ));
    }
    match form {
        Form::JsonAlone => described.pop().map_or(Ok(()), |only| json::print(&only.into()))?,
        Form::JsonItem => json::print(&described.into())?,
        Form::Outline => console::print(|out| {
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
