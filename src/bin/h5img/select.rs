//! Finds the objects that a command is about, when it is given a file alone.

use h5img::format::{Group, Object, ObjectKind};
use h5img::picture::{Pictures, master_stack};
use h5img::{Error, ErrorKind, File, Marked, Reason, Result, Role};

use crate::console;
use crate::failure::{Failure, Outcome, limit_advice, refusal};
use crate::name::Name;

/// An error lists no more choices than this.
const MOST_CHOICES: usize = 20;
const CHOOSE: &str = "name one of these, as FILE:/PATH:";

/// The images and the exchange group in `group`, or else in the file.
pub fn marked<'s>(file: &File<'s>, group: Option<&Object<'s>>) -> Result<Marked<'s>> {
    Marked::below(&or_root(file, group)?)
}

fn or_root<'s>(file: &File<'s>, group: Option<&Object<'s>>) -> Result<Group<'s>> {
    group.map_or_else(|| file.root(), |group| group.clone().into_group())
}

/// Whether `object` is a group that only holds other objects.
pub fn is_folder(object: &Object<'_>) -> Result<bool> {
    Ok(object.kind() == ObjectKind::Group && Role::of(object)? != Role::Exchange)
}

/// The object that `name` names, or else the only picture in the file or the group that it names.
pub fn one<'s>(file: &File<'s>, name: &Name) -> Outcome<Object<'s>> {
    let group = match named(file, name)? {
        Some(object) if !is_folder(&object)? => return Ok(object),
        group => group,
    };
    let mut found = marked(file, group.as_ref())?;
    let mut way_out = None;
    let problem = match (found.objects.len(), found.errors.is_empty()) {
        (0, false) => return Err(found.errors.swap_remove(0).into()),
        (1, _) => {
            found.errors.iter().for_each(|error| console::say(format_args!("warning: {error}")));
            return Ok(found.objects.swap_remove(0));
        }
        (0, true) => {
            let ranked = Pictures::below(&or_root(file, group.as_ref())?)?;
            found.objects = ranked.iter().map(|picture| picture.object().clone()).collect();
            way_out = ranked
                .errors()
                .iter()
                .find(|error| error.reason() == Some(Reason::ExternalLink))
                .map(|error| format!("{error}{}", limit_advice(error)));
            "nothing in it is marked as an image".into()
        }
        (count, _) => format!("it has {count} images"),
    };
    let error = group.map_or_else(|| file.locate(refusal(&problem)), |group| group.locate(refusal(&problem)));
    Err(Failure::Advised(error, choices(&found.objects).into_iter().chain(way_out).collect()))
}

/// As [`one`]; but where that fails for want of a single image, the picture that the file names or its only
/// one, and then true beside it.
pub fn one_or_evident<'s>(file: &File<'s>, name: &Name) -> Outcome<(Object<'s>, bool)> {
    let failure = match one(file, name) {
        Ok(object) => return Ok((object, false)),
        Err(failure) => failure,
    };
    match (evident(file, named(file, name)?.as_ref()), failure) {
        (Ok(Some(object)), _) => Ok((object, true)),
        (_, Failure::Advised(error, mut advice)) if advice.first().is_some_and(|first| first == CHOOSE) => {
            advice.push("or let `h5img preview` choose".into());
            Err(Failure::Advised(error, advice))
        }
        (_, failure) => Err(failure),
    }
}

/// The picture that leaves no doubt, in `group` or else in the file.
pub fn evident<'s>(file: &File<'s>, group: Option<&Object<'s>>) -> Result<Option<Object<'s>>> {
    let pictures = Pictures::below(&or_root(file, group)?)?;
    let evident = pictures.evident().map(|picture| picture.object().clone());
    if evident.is_some() {
        pictures
            .errors()
            .iter()
            .for_each(|error| console::say(format_args!("warning: {error}{}", limit_advice(error))));
    }
    Ok(evident)
}

/// Says where to look, if `error` is that something is not there.
pub fn with_advice(error: Error) -> Failure {
    match error.kind() {
        ErrorKind::NotFound => Failure::advised(error, "`h5img ls --all` lists what there is"),
        _ => error.into(),
    }
}

/// The object that `name` names, if it names one. The group of a master's parts stands for their stack.
pub fn named<'s>(file: &File<'s>, name: &Name) -> Outcome<Option<Object<'s>>> {
    let Some(object) = name.object(file).map_err(with_advice)? else { return Ok(None) };
    Ok(Some(master_stack(&object)?.map_or(object, |stack| Object::clone(&stack))))
}

fn choices(objects: &[Object<'_>]) -> Vec<String> {
    if objects.is_empty() {
        return vec!["`h5img ls --all` lists its datasets".into()];
    }
    let mut lines = vec![CHOOSE.into()];
    lines.extend(objects.iter().take(MOST_CHOICES).map(|object| format!("  {}", object.path())));
    if let Some(more @ 1..) = objects.len().checked_sub(MOST_CHOICES) {
        lines.push(format!("  and {more} more, which `h5img ls --all` lists"));
    }
    lines
}
