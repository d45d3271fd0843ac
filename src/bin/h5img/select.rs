//! Finds the objects that a command is about, when it is given a file alone.

use std::collections::BTreeSet;

use h5img::format::{Lease, Object, ObjectKind, ObjectPath};
use h5img::{Error, ErrorKind, File, Result, Role, picture};

use crate::console;
use crate::failure::{Failure, Outcome, refusal};
use crate::name::Name;

/// An error lists no more choices than this.
const MOST_CHOICES: usize = 20;

/// The images and the exchange group at or below some path, each once.
pub struct Pictures<'s> {
    pub objects: Vec<Object<'s>>,
    /// What could not be read on the way, and may have held more.
    pub errors: Vec<Error>,
    lease: Lease,
}

impl<'s> Pictures<'s> {
    pub fn find(file: &File<'s>, below: Option<&Object<'s>>) -> Result<Self> {
        Self::matching(file, below, |_, role| matches!(role, Role::Image | Role::Exchange))
    }

    fn matching(
        file: &File<'s>,
        below: Option<&Object<'s>>,
        is_wanted: fn(&Object<'_>, Role) -> bool,
    ) -> Result<Self> {
        let mut found =
            Self { objects: Vec::new(), errors: Vec::new(), lease: file.budget().lease(0, "a listing")? };
        let mut seen = BTreeSet::new();
        for object in walk(file, below)? {
            let bytes =
                (size_of::<Object<'_>>() + path_of(&object).map_or(0, |it| it.as_bytes().len())) as u64;
            match object.and_then(|object| Ok((Role::of(&object)?, object))) {
                Ok((role, object)) if is_wanted(&object, role) && seen.insert(object.id()) => {
                    found.objects.push(object)
                }
                Ok(_) => continue,
                Err(error) => found.errors.push(error),
            }
            found.lease.grow(bytes, "a listing").map_err(|error| file.locate(error))?;
        }
        Ok(found)
    }
}

/// `start` and the objects below it, or else all those of the file.
pub fn walk<'s>(
    file: &File<'s>,
    start: Option<&Object<'s>>,
) -> Result<impl Iterator<Item = Result<Object<'s>>>> {
    let below = match start {
        Some(object) => object.clone().into_group().ok().map(|group| group.walk()),
        None => Some(file.walk()?),
    };
    Ok(start.cloned().map(Ok).into_iter().chain(below.into_iter().flatten()))
}

fn path_of<'a>(object: &'a Result<Object<'_>>) -> Option<&'a ObjectPath> {
    object.as_ref().map_or_else(Error::object, |object| Some(object.path()))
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
    let mut found = Pictures::find(file, group.as_ref())?;
    let problem = match (found.objects.len(), found.errors.is_empty()) {
        (0, false) => return Err(found.errors.swap_remove(0).into()),
        (1, _) => {
            found.errors.iter().for_each(|error| console::say(format_args!("warning: {error}")));
            return Ok(found.objects.swap_remove(0));
        }
        (0, true) => {
            found = Pictures::matching(file, group.as_ref(), |object, role| {
                role != Role::Palette && could_be_image(object)
            })?;
            "nothing in it is marked as an image".into()
        }
        (count, _) => format!("it has {count} images"),
    };
    let error = group.map_or_else(|| file.locate(refusal(&problem)), |group| group.locate(refusal(&problem)));
    Err(Failure::Advised(error, choices(&found.objects)))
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
        (_, Failure::Advised(error, mut advice)) if advice.len() > 1 => {
            advice.push("or let `h5img preview` choose".into());
            Err(Failure::Advised(error, advice))
        }
        (_, failure) => Err(failure),
    }
}

/// The picture that leaves no doubt, in `group` or else in the file.
pub fn evident<'s>(file: &File<'s>, group: Option<&Object<'s>>) -> Result<Option<Object<'s>>> {
    let group = group.map_or_else(|| file.root(), |group| group.clone().into_group())?;
    let pictures = picture::Pictures::below(&group)?;
    let evident = pictures.evident().map(|picture| picture.object().clone());
    if evident.is_some() {
        pictures.errors().iter().for_each(|error| console::say(format_args!("warning: {error}")));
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

/// The object that `name` names, if it names one.
pub fn named<'s>(file: &File<'s>, name: &Name) -> Outcome<Option<Object<'s>>> {
    name.object(file).map_err(with_advice)
}

fn could_be_image(object: &Object<'_>) -> bool {
    let dataset = object.clone().into_dataset();
    dataset.is_ok_and(|dataset| dataset.shape().len() >= 2 && dataset.element_type().sample_type().is_some())
}

fn choices(objects: &[Object<'_>]) -> Vec<String> {
    if objects.is_empty() {
        return vec!["`h5img ls --all` lists its datasets".into()];
    }
    let mut lines = vec!["name one of these, as FILE:/PATH:".into()];
    lines.extend(objects.iter().take(MOST_CHOICES).map(|object| format!("  {}", object.path())));
    if let Some(more @ 1..) = objects.len().checked_sub(MOST_CHOICES) {
        lines.push(format!("  and {more} more, which `h5img ls --all` lists"));
    }
    lines
}
