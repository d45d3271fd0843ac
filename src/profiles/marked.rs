//! The objects of a file that are marked as pictures.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use h5img_format::{Error, Group, Object, Result};

use crate::Role;

/// The images and the exchange group in a group and below it, each once, in the order of a walk.
///
/// ```
/// let file = h5img::File::open("golden/gray.h5")?;
/// let marked = h5img::Marked::below(&file.root()?)?;
/// assert_eq!(marked.objects[0].path().to_string(), "/image");
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Marked<'s> {
    /// What was found.
    pub objects: Vec<Object<'s>>,
    /// What could not be read on the way, and may have held more.
    pub errors: Vec<Error>,
}

impl<'s> Marked<'s> {
    /// Walks `group`. The list must fit the memory limit.
    pub fn below(group: &Group<'s>) -> Result<Self> {
        let (mut objects, mut errors, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        let mut lease = group.file().budget().lease(0, "a listing")?;
        for object in [Ok(Object::clone(group))].into_iter().chain(group.walk()) {
            let path = match object.and_then(|object| Ok((Role::of(&object)?, object))) {
                Ok((Role::Image | Role::Exchange, object)) if seen.insert(object.id()) => {
                    Some(objects.push_mut(object).path())
                }
                Ok(_) => continue,
                Err(error) => errors.push_mut(error).object(),
            };
            let bytes = size_of::<Object<'_>>() + path.map_or(0, |path| path.as_bytes().len());
            lease.grow(bytes as u64, "a listing").map_err(|error| group.file().locate(error))?;
        }
        Ok(Self { objects, errors })
    }
}
