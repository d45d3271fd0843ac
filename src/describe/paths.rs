//! The paths that references lead to.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::string::String;

use h5img_format::{File, Lease, ObjectId, Result};

/// The first path of each object. The file is walked once, when a reference first needs it.
pub(super) struct Paths<'s> {
    file: File<'s>,
    known: Option<(BTreeMap<ObjectId, String>, Lease)>,
}

impl<'s> Paths<'s> {
    pub fn new(file: &File<'s>) -> Self {
        Self { file: file.clone(), known: None }
    }

    pub fn of(&mut self, id: ObjectId) -> Result<Option<&str>> {
        let (paths, _) = match self.known.take() {
            Some(known) => self.known.insert(known),
            None => self.known.insert(walk(&self.file)?),
        };
        Ok(paths.get(&id).map(String::as_str))
    }
}

fn walk(file: &File<'_>) -> Result<(BTreeMap<ObjectId, String>, Lease)> {
    let (mut paths, mut lease) = (BTreeMap::new(), file.budget().lease(0, "a description")?);
    paths.insert(file.root()?.id(), "/".into());
    for object in file.walk()?.flatten() {
        if let Entry::Vacant(entry) = paths.entry(object.id()) {
            lease.grow(2 * object.path().as_bytes().len() as u64, "a description")?;
            entry.insert(object.path().to_text());
        }
    }
    Ok((paths, lease))
}
