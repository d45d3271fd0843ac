//! What opening a file reads: the superblock, and what that says of the file as a whole.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::elsewhere::LinkContext;
use super::file::Shared;
use crate::disk::store::Store;
use crate::message::MessageType;
use crate::object::header::ObjectHeader;
use crate::object::shared_table::SharedTable;
use crate::structure::driver::{Driver, later_file_hint};
use crate::structure::superblock::{Mark, Superblock};
use crate::{Budget, Error, ErrorKind, ReadAt, Result, ensure, error};

impl<'s> Shared<'s> {
    pub(super) fn read(source: Box<dyn ReadAt + 's>, budget: Budget, name: Option<&str>) -> Result<Self> {
        let mut store = Store::new(source, budget)?;
        let superblock =
            store.patiently(|| Superblock::find(&store)).map_err(|error| with_hint(error, name))?;
        (store.base, store.sizes) = (superblock.offset, superblock.sizes);
        // Its error waits: the cause may be that the file is truncated, or is one of several.
        let extension =
            superblock.extension.map(|at| ObjectHeader::read(&store, at, &mut store.start_traversal()));
        let driver = find_driver(&store, &superblock, extension.as_ref().and_then(|it| it.as_ref().ok()));
        // A recorder may have made the file longer, and said so, since its size was taken.
        if superblock.end.plus(superblock.offset).0 > store.size {
            store.refresh();
        }
        match (&driver, superblock.check_size(store.present_size())) {
            (Some(family @ Driver::Family { member_bytes }), Err(_)) if superblock.end.0 > *member_bytes => {
                return Err(family.refusal(name));
            }
            // What this one holds can be read: as a rule, all but the samples.
            (Some(multi @ Driver::Multi { .. }), size)
                if size.is_ok() || Driver::is_in_later_file(superblock.end) =>
            {
                if superblock.extension.is_some_and(Driver::is_in_later_file) {
                    return Err(multi.refusal(name));
                }
                store.other_files = Some(multi.refusal(name).message().into());
            }
            // Such a writer may announce a new end before the file has grown to it.
            _ if superblock.mark == Mark::Swmr => {}
            (_, size) => size?,
        }
        let shared_table = extension.map(|header| read_extension(&header?)).transpose()?.flatten();
        Ok(Self {
            store,
            superblock,
            driver,
            shared_table,
            codecs: Vec::new(),
            extension: None,
            link_context: LinkContext::default(),
            name: name.map(Arc::from),
            #[cfg(all(feature = "std", target_os = "linux"))]
            on_disk: None,
        })
    }
}

/// The driver that spread the container over several files, if one did.
fn find_driver(
    store: &Store<'_>,
    superblock: &Superblock,
    extension: Option<&ObjectHeader>,
) -> Option<Driver> {
    let found = match (superblock.driver, extension) {
        (Some(address), _) => Driver::read(store, address),
        (None, Some(header)) => header.body(header.find(MessageType::DRIVER)?).and_then(Driver::decode),
        (None, None) => return Driver::is_in_later_file(superblock.extension?).then(Driver::of_many_files),
    };
    // Nothing else needs the information, so damage to it does not stop a file from being read.
    Some(found.unwrap_or(Driver::Unknown))
}

/// Refuses what the superblock's extension makes unreadable, and returns its table of shared messages.
fn read_extension(header: &ObjectHeader) -> Result<Option<SharedTable>> {
    // Until libhdf5 writes the image back, the structures in it are stale or absent in the file.
    let has_image = header.find(MessageType::CACHE_IMAGE).is_some();
    ensure!(!has_image, Unsupported, "a metadata cache image is not supported; `h5clear -m` removes it");
    let table = header.find(MessageType::SHARED_TABLE);
    table.map(|message| SharedTable::decode(header.body(message)?)).transpose()
}

/// Only the first file of a set has a superblock, so its name is all that can tell a later one.
fn with_hint(error: Error, name: Option<&str>) -> Error {
    match name.and_then(later_file_hint) {
        Some(hint) if error.kind() == ErrorKind::WrongFormat && error.reason().is_none() => {
            error!(WrongFormat, "{}; {hint}", error.message())
        }
        _ => error,
    }
}
