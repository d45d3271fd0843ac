//! `h5img ls --pictures`: a file's pictures, the likeliest first.

use std::io::{self, Write};

use h5img::describe;
use h5img::format::{Escaped, Object};
use h5img::picture::{Picture, Pictures};
use h5img::{Error, ErrorKind, File, Result};
use serde_json::Value;

use crate::failure::{Failure, Outcome, limit_advice};
use crate::{console, input, json, select, table};

/// Lists those at or below `start`, or else all those of the file.
pub fn run(file: &File<'_>, start: Option<&Object<'_>>, arguments: &super::Arguments) -> Outcome {
    if let Some(object) = start
        && !select::is_folder(object)?
    {
        return Ok(print(&[&Picture::from_object(object.clone())?], arguments.json)?);
    }
    let found = below(file, start)?;
    if found.iter().len() == 0 && !arguments.json {
        let label = input::label(&arguments.input.file);
        console::say(format_args!("{}: no pictures; --all lists its datasets", Escaped::new(&label)));
    } else {
        print(&found.iter().collect::<Vec<_>>(), arguments.json)?;
    }
    warn_of_errors(&found);
    // What is merely outside the subset is no fault of the file.
    let is_fault = |error: &Error| error.kind() != ErrorKind::Unsupported;
    if found.errors().iter().any(is_fault) { Err(Failure::Reported) } else { Ok(()) }
}

/// Shows the ranking of a file in which nothing is marked, and says whether it has any pictures. A ranking that
/// fails is only a warning, since the listing that was asked for is complete.
pub fn show_unasked(file: &File<'_>, start: Option<&Object<'_>>) -> Result<bool> {
    if start.is_some_and(|object| object.clone().into_group().is_err()) {
        return Ok(false);
    }
    match below(file, start) {
        Ok(found) if found.iter().len() > 0 => {
            print(&found.iter().collect::<Vec<_>>(), false)?;
            warn_of_errors(&found);
            Ok(true)
        }
        Ok(_) => Ok(false),
        Err(error) => {
            console::say(format_args!("warning: {error}{}", limit_advice(&error)));
            Ok(false)
        }
    }
}

fn below<'s>(file: &File<'s>, start: Option<&Object<'s>>) -> Result<Pictures<'s>> {
    match start {
        Some(object) => Pictures::below(&object.clone().into_group()?),
        None => Pictures::find(file),
    }
}

fn warn_of_errors(found: &Pictures<'_>) {
    found
        .errors()
        .iter()
        .for_each(|error| console::say(format_args!("warning: {error}{}", limit_advice(error))));
}

fn print(pictures: &[&Picture<'_>], is_json: bool) -> Result<()> {
    if is_json {
        return json::print(&pictures.iter().map(|it| Value::from(describe::picture(it))).collect());
    }
    console::print(|out| write(out, pictures))
}

fn write(out: &mut dyn Write, pictures: &[&Picture<'_>]) -> io::Result<()> {
    let heads = ["PATH", "WIDTH", "HEIGHT", "FRAMES", "TYPE", "AXES", "CONVENTION", ""];
    table::write(out, [heads.map(Into::into)].into_iter().chain(pictures.iter().map(|it| cells(it))))
}

fn cells(picture: &Picture<'_>) -> [String; 8] {
    let about = describe::picture(picture);
    let error = about.get("error").and_then(Value::as_str);
    [
        picture.path().to_string(),
        picture.width().to_string(),
        picture.height().to_string(),
        picture.frame_count().to_string(),
        picture.sample_type().to_string(),
        picture.axes().to_string(),
        picture.convention().unwrap_or("-").into(),
        error.map(|cause| format!("({})", Escaped::new(cause))).unwrap_or_default(),
    ]
}
