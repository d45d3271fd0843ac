//! `import --exchange`: stacks the inputs into `/image_exchange`.
//!
//! The inputs are gone through twice: once for their sizes, which the group states first, and once for their
//! samples.

use std::path::Path;

use h5img::exchange::{ExchangeSpec, PATH};
use h5img::format::{Escaped, ObjectPath};
use h5img::{Limits, Writer};

use super::Arguments;
use super::layers::{Layer, Source};
use super::meta::Meta;
use crate::failure::{Failure, Outcome, refusal};
use crate::name::{Name, is_dash};
use crate::{console, input};

pub fn write(arguments: &Arguments, writer: &mut Writer<'_>, limits: &Limits) -> Outcome {
    let (inputs, target) = (&arguments.inputs, arguments.output.path.as_ref().map(ObjectPath::new));
    if target.is_some_and(|target| !target.name().is_empty() && target.as_bytes() != PATH.as_bytes()) {
        return Err(Failure::usage(format!("--exchange always writes {PATH}; name the file alone")));
    }
    writer.check_free(PATH)?;
    let mut meta = arguments.meta.as_ref().map(|name| Meta::read(&name.file, limits)).transpose()?;

    let (mut stack, mut pipes) = (Stack::default(), Vec::new());
    for name in inputs {
        let source = Source::open(name, limits)?;
        let label = input::label(&name.file);
        stack.add(&source, &label).map_err(|failure| failure.in_file(&label))?;
        if let (Source::Group(group), 1) = (&source, inputs.len()) {
            meta.get_or_insert_with(|| Meta::carried(group.metadata(), label));
        }
        // Files are opened again, since there may be more than can be open at once.
        pipes.push((is_dash(&name.file) || !name.file.is_file()).then_some(source));
    }
    let Some((layer, _)) = stack.first else { return Err(refusal("the inputs hold no frames").into()) };
    let sizes = layer.shape.iter().rev().copied().chain((stack.count > 1).then_some(stack.count));
    let metadata = meta.unwrap_or_default().fit(sizes.collect(), layer.is_complex, file_names(inputs))?;

    let spec = ExchangeSpec::new(metadata, layer.sample).with_compression(arguments.compression());
    let mut samples = spec.begin(writer)?;
    for (name, pipe) in inputs.iter().zip(pipes) {
        pipe.map_or_else(|| Source::open(name, limits), Ok)?.copy(&mut samples)?;
    }
    Ok(samples.finish()?)
}

/// The layers so far, which are all like the first.
#[derive(Default)]
struct Stack {
    /// With its file's label.
    first: Option<(Layer, String)>,
    count: u64,
    has_warned: bool,
}

impl Stack {
    fn add(&mut self, source: &Source, label: &str) -> Outcome {
        let mut number = 0;
        source.survey(&mut |layer| {
            let (first, first_label) = self.first.get_or_insert_with(|| (layer.clone(), label.into()));
            let it = if number == 0 { "it".into() } else { format!("its frame {number}") };
            if !layer.is_like(first) {
                return Err(refusal(format!("{it} is {layer}, but the first, in {first_label}, is {first}")));
            }
            if let (Some(own), Some(other)) = (layer.maxval, first.maxval)
                && own != other
                && !std::mem::replace(&mut self.has_warned, true)
            {
                let warning =
                    format!("{it} has the maxval {own} and the first has {other}; none is rescaled");
                console::warn(Escaped::new(label), [warning]);
            }
            (number, self.count) = (number + 1, self.count + 1);
            Ok(())
        })?;
        Ok(())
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
