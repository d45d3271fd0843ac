//! `import --stack`, and an exchange group that grows: the inputs are read once, and recorded as frames.

use std::path::Path;

use h5img::exchange;
use h5img::format::internal::ShellWord;
use h5img::format::{Object, ObjectPath};
use h5img::record::Durability;
use h5img::stack::{StackImport, Stacking};
use h5img::{Appender, Error, Limits, Reason};

use super::source::Source;
use super::{Arguments, names};
use crate::failure::{Failure, Outcome};
use crate::{console, progress};

/// Adds all the inputs to the file of `appender`, or none.
pub fn write(
    arguments: &Arguments,
    appender: Appender<'_>,
    durability: Durability,
    limits: &Limits,
) -> Outcome {
    let mut run = Run::begin(arguments, appender, durability, limits)?;
    run.add_inputs()?;
    run.finish()
}

pub struct Run<'a, 's> {
    pub stack: Stacking<'s>,
    arguments: &'a Arguments,
    limits: &'a Limits,
    path: ObjectPath,
    /// The stack as it was, if the file had it.
    old: Option<Object<'s>>,
    /// The inputs that have been opened and cannot be opened again, by their number.
    pipes: Vec<(usize, Source)>,
}

impl<'a, 's> Run<'a, 's> {
    pub fn begin(
        arguments: &'a Arguments,
        appender: Appender<'s>,
        durability: Durability,
        limits: &'a Limits,
    ) -> Outcome<Self> {
        let path = if arguments.exchange {
            ObjectPath::new(exchange::PATH)
        } else {
            names::of_stack(&arguments.output)
        };
        let mut import = if arguments.exchange {
            StackImport::exchange(super::exchange::description(arguments, limits)?)
        } else {
            StackImport::dataset(&path)
        };
        import = import.with_compression(arguments.compression()).with_durability(durability);
        if let Some((width, height)) = arguments.chunk {
            import = import.with_chunk_size(width, height);
        }
        if let Some(positions) = &arguments.positions {
            import = import.with_positions(positions.clone());
        }
        let old = appender.file().object(&path).ok();
        let pipes = if old.is_none() { survey(arguments, &mut import, limits)? } else { Vec::new() };
        let stack = import.begin(appender).map_err(|error| advise(error, arguments, old.as_ref()))?;
        Ok(Self { stack, arguments, limits, path, old, pipes })
    }

    pub fn add_inputs(&mut self) -> Outcome {
        self.warn();
        progress::begin(&self.path, None);
        let mut pipes = std::mem::take(&mut self.pipes).into_iter().peekable();
        for (number, name) in self.arguments.inputs.iter().enumerate() {
            let opened = pipes.next_if(|(at, _)| *at == number);
            let mut source =
                opened.map_or_else(|| Source::open(name, self.limits), |(_, source)| Ok(source))?;
            let added = self.stack.add(&mut source.input);
            source.warn();
            added.map_err(|error| advise(error, self.arguments, self.old.as_ref()))?;
        }
        if self.old.is_none() {
            let idle = self.stack.sample_type().and_then(|sample| self.arguments.idle_shuffle(sample));
            console::warn(&self.path, idle);
            self.arguments.warn_of_shuffle();
        }
        Ok(())
    }

    pub fn finish(self) -> Outcome {
        Ok(self.stack.finish()?)
    }

    fn warn(&mut self) {
        console::warn(&self.path, self.stack.take_warnings());
    }
}

/// Shows `import` the attributes of the inputs, until one has none to share. Returns those that were pipes.
fn survey(arguments: &Arguments, import: &mut StackImport, limits: &Limits) -> Outcome<Vec<(usize, Source)>> {
    let mut pipes = Vec::new();
    for (number, name) in arguments.inputs.iter().enumerate().filter(|_| arguments.inputs.len() > 1) {
        let source = Source::open(name, limits)?;
        import.survey(&source.input)?;
        let is_hdf5 = source.is_hdf5;
        if !source.can_reopen {
            pipes.push((number, source));
        }
        if !is_hdf5 {
            break;
        }
    }
    Ok(pipes)
}

fn advise(error: Error, arguments: &Arguments, old: Option<&Object<'_>>) -> Failure {
    match (error.reason(), old) {
        (Some(Reason::NotExtendable), Some(old)) => Failure::advised(error, conversion(arguments, old)),
        (Some(Reason::NoPosition), _) => Failure::advised(error, "--positions gives the frames theirs"),
        (Some(Reason::NotAnImage), _) if arguments.stack => Failure::advised(error, "--exchange takes it"),
        _ => error.into(),
    }
}

/// The command line that makes a stack that can grow out of `old`.
fn conversion(arguments: &Arguments, old: &Object<'_>) -> String {
    let file = &arguments.output.file;
    let word = |file: &Path| {
        ShellWord(&[file.as_os_str().as_encoded_bytes(), b":", old.path().as_bytes()].concat()).to_string()
    };
    let stem = file.file_stem().unwrap_or_default();
    let copies = (1..).map(|number| {
        let mut name = stem.to_os_string();
        name.push(if number == 1 { "-stack.h5".into() } else { format!("-stack-{number}.h5") });
        file.with_file_name(name)
    });
    let copy = copies.into_iter().find(|copy| !copy.exists()).unwrap_or_default();
    let samples = if arguments.exchange {
        old.file().dataset(old.path().join("image"))
    } else {
        old.clone().into_dataset()
    };
    let storage = if samples.is_ok_and(|it| !it.filters().is_empty()) { " --deflate 4" } else { "" };
    let kind = if arguments.exchange { "--exchange" } else { "--stack" };
    format!("`h5img import {kind} {} {}{storage}` makes a copy that can grow", word(file), word(&copy))
}
