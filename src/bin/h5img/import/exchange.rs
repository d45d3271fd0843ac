//! `import --exchange`: stacks the inputs into `/image_exchange`.
//!
//! The inputs are gone through twice: once for their sizes, which the group states first, and once for their
//! samples.

use std::path::Path;

use h5img::exchange::{PATH, Stack};
use h5img::format::ObjectPath;
use h5img::rows::RowSink;
use h5img::{Limits, Result, Writer};

use super::Arguments;
use super::source::Source;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::name::{Name, is_dash};
use crate::{console, progress};

/// A stack without inputs, but with the metadata and the names of the files.
pub fn description(arguments: &Arguments, limits: &Limits) -> Outcome<Stack> {
    let target = arguments.output.path.as_ref().map(ObjectPath::new);
    if target.is_some_and(|target| !target.name().is_empty() && target.as_bytes() != PATH.as_bytes()) {
        return Err(Failure::usage(format!("--exchange always writes {PATH}; name the file alone")));
    }
    let stack = Stack::new().with_file_names(file_names(&arguments.inputs));
    let Some(meta) = &arguments.meta else { return Ok(stack) };
    Ok(stack.with_json(&mut Input::open(&meta.file, limits)?.into_formats()?)?)
}

pub fn write(arguments: &Arguments, writer: &mut Writer<'_>, limits: &Limits) -> Outcome {
    let (inputs, mut stack) = (&arguments.inputs, description(arguments, limits)?);
    writer.check_free(PATH)?;

    let mut pipes = Vec::new();
    for name in inputs {
        let mut source = Source::open_kept(name, limits)?;
        stack.add(&mut source.input)?;
        source.warn();
        pipes.push((!source.can_reopen).then(|| Box::new(source)));
    }
    let spec = stack.spec()?.with_compression(arguments.compression());
    console::warn(PATH, stack.take_warnings());
    console::warn(PATH, stack.sample_type().and_then(|sample| arguments.idle_shuffle(sample)));

    let mut samples = spec.begin(writer)?;
    progress::begin(PATH, Some(stack.data_bytes()));
    for (name, pipe) in inputs.iter().zip(pipes) {
        let mut source = pipe.map_or_else(|| Source::open(name, limits), |source| Ok(*source))?;
        source.input.copy_to(&mut Counted(&mut samples))?;
        source.warn();
    }
    Ok(samples.finish()?)
}

/// A sink whose rows move the progress bar.
struct Counted<'a>(&'a mut dyn RowSink);

impl RowSink for Counted<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        progress::advance(rows.len());
        self.0.write_rows(rows)
    }
}

/// The names of the inputs, without the folder that they share.
fn file_names(inputs: &[Name]) -> Vec<String> {
    let files = || inputs.iter().filter(|name| !is_dash(&name.file));
    let holds_all = |folder: &&Path| files().all(|name| name.file.starts_with(folder));
    let folder = files().next().and_then(|first| first.file.ancestors().skip(1).find(holds_all));
    let text = |name: &Name| {
        let file = folder.and_then(|folder| name.file.strip_prefix(folder).ok()).unwrap_or(&name.file);
        let object = name.path.as_ref().map(|path| format!(":{}", ObjectPath::new(path).to_text()));
        format!("{}{}", file.display(), object.unwrap_or_default())
    };
    files().map(text).collect()
}
