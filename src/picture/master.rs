//! A Dectris master file, whose frames lie in numbered parts.

use alloc::vec::Vec;

use h5img_format::{Dataset, ErrorKind, LinkTarget, Object, ObjectKind, Result, error};

/// The external links `data_000001`, `data_000002` … of a group, as one stack that has the group's path.
///
/// It is `None` for any other object, and in a file that has no
/// [resolver](crate::OpenOptions::with_resolver). A part that is missing is an error.
///
/// ```no_run
/// use h5img::{OpenOptions, format::Folder, picture::master_stack};
///
/// let path = "run/scan_master.h5";
/// let file = OpenOptions::new().with_resolver(Folder::around(path)?).open(path)?;
/// if let Some(stack) = master_stack(&file.object("/entry/data")?)? {
///     println!("{} frames", stack.shape()[0]);
/// }
/// # Ok::<(), h5img::Error>(())
/// ```
pub fn master_stack<'s>(object: &Object<'s>) -> Result<Option<Dataset<'s>>> {
    if !object.file().follows_links() || object.kind() != ObjectKind::Group {
        return Ok(None);
    }
    let group = object.clone().into_group()?;
    let mut links = group.links()?;
    links.retain(|link| part_number(link.name()).is_some());
    if !links.iter().any(|link| matches!(link.target(), LinkTarget::External { .. })) {
        return Ok(None);
    }
    let names: Vec<_> = links.iter().map(|link| link.name()).collect();
    // Early firmware counts from 0.
    let first = names.first().and_then(|name| part_number(name)).unwrap_or(0).min(1);
    if let Some((number, _)) = (first..).zip(&names).find(|(number, name)| part_number(name) != Some(*number))
    {
        return Err(group.locate(error!(NotFound, "its part data_{number:06} is missing")));
    }
    match group.concatenate(&names) {
        // The parts are no datasets.
        Err(error) if error.kind() == ErrorKind::InvalidRequest => Ok(None),
        stack => Ok(Some(stack?).filter(|stack| stack.shape().len() >= 3)),
    }
}

pub(super) fn part_number(name: &[u8]) -> Option<u32> {
    let digits = name.strip_prefix(b"data_").filter(|digits| digits.len() == 6)?;
    digits.iter().try_fold(0, |number, &digit| Some(10 * number + char::from(digit).to_digit(10)?))
}
