//! `h5img info`: everything about one object, as JSON or as an outline of the same.

use h5img::describe::{Describer, Description};
use h5img::format::{Escaped, Object};
use h5img::{Limits, Role};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::select;
use crate::{console, input, json, progress, table};

/// Describe an image, a palette, the exchange group or any other object
///
/// With no PATH, it describes each image in the file, and its exchange group. It shows the value of a dataset
/// that holds one element, or strings.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img info photo.h5
  h5img info scan.h5:/entry/data --stats
  h5img info scan.h5:/image_exchange --json")]
pub struct Arguments {
    /// The file, or an object in it; - is standard input
    #[arg(value_name = "FILE[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// Read the samples, and give the least, the greatest, the mean and the count of no-data. If nothing is
    /// marked as an image and there is no PATH, it takes the file's likeliest picture
    #[arg(long)]
    stats: bool,

    /// Print an object; or an array, if there is no PATH and not exactly one thing to describe. The exchange
    /// group's object is what `import --meta` takes
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let (mut objects, mut errors) = match select::named(&file, &arguments.input)? {
        Some(object) => (vec![object], Vec::new()),
        None => select::marked(&file, None).map(|found| (found.objects, found.errors))?,
    };
    if arguments.stats && objects.is_empty() && errors.is_empty() {
        objects.push(h5img::picture::Pictures::find(&file)?.into_best()?.object().clone());
    }
    let is_alone = objects.len() + errors.len() == 1;
    let mut describer = Describer::new(&file);
    let mut described = Vec::new();
    for object in &objects {
        match arguments.describe(&mut describer, object) {
            Ok(description) => {
                console::warn_of(object, description.warnings());
                described.push((object, description));
            }
            Err(error) => errors.push(error),
        }
    }
    if described.is_empty() && errors.is_empty() {
        let label = input::label(&arguments.input.file);
        console::say(format_args!(
            "{}: no images; `h5img ls --all` lists its datasets",
            Escaped::new(&label)
        ));
    }
    if !arguments.json {
        console::print(|out| {
            described.into_iter().enumerate().try_for_each(|(index, (_, description))| {
                write!(out, "{}", if index == 0 { "" } else { "\n" })?;
                table::outline(out, &description.into_json(), 0)
            })
        })?;
    } else if !is_alone {
        json::print(&described.into_iter().map(array_item).collect())?;
    } else if let Some((_, only)) = described.pop() {
        json::print(&only.into_json().into())?;
    }
    let outcome = if errors.is_empty() { Ok(()) } else { Err(Failure::Reported) };
    for error in errors {
        Failure::from(error).report();
    }
    outcome
}

impl Arguments {
    fn describe(&self, describer: &mut Describer<'_>, object: &Object<'_>) -> h5img::Result<Description> {
        let description =
            if self.json { describer.describe(object)? } else { describer.describe_for_people(object)? };
        if !self.stats {
            return Ok(description);
        }
        progress::begin(object.path(), None);
        description.with_statistics_of(object)
    }
}

/// The exchange group gains a `path` and a `kind`. Any other object has its own, which replace these.
fn array_item((object, description): (&Object<'_>, Description)) -> Value {
    let mut item = json::members(json!({"path": object.path().to_text(), "kind": Role::Exchange}));
    item.extend(description.into_json());
    item.into()
}
