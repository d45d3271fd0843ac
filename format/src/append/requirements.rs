//! Checks that an existing file can be added to, and finds where a new path joins its groups.

use crate::base::path::components;
use crate::disk::fields::Address;
use crate::disk::plan::refusal;
use crate::message::MessageType;
use crate::message::file_space::FileSpace;
use crate::object::header::ObjectHeader;
use crate::read::find_link;
use crate::structure::superblock::{Mark, NodeRanks};
use crate::{File, ObjectKind, ObjectPath, Result, ensure, error};

/// The settings of the file that everything added to it must follow.
pub(super) struct Requirements {
    pub ranks: NodeRanks,
    /// The page size, if the file allocates its space in pages.
    pub page: Option<u64>,
}

impl Requirements {
    pub fn of(file: &File<'_>) -> Result<Self> {
        let (store, superblock) = (file.store(), &file.0.superblock);
        if let Some(driver) = &file.0.driver {
            return Err(driver.refusal(file.name()));
        }
        // libhdf5 sets the mark in every version, but heeds it only from version 3 on.
        ensure!(
            superblock.mark == Mark::Closed || superblock.version < 3,
            Unsupported,
            "it is marked as open for writing; if no program has it open, `h5clear -s FILE` clears the mark"
        );
        let mut requirements = Self { ranks: superblock.ranks, page: None };
        if let Some(address) = superblock.extension {
            let header = ObjectHeader::read(store, address, &mut store.start_traversal())?;
            header.check_writable()?;
            let body = |kind| header.find(kind).map(|message| header.body(message)).transpose();
            let space =
                body(MessageType::FILE_SPACE)?.map(FileSpace::decode).transpose()?.unwrap_or_default();
            if space.is_persistent {
                let reason = "it keeps a record of its free space, which adding to it would make wrong";
                return Err(refusal(reason, "-S FSM_AGGR -P 0 "));
            }
            requirements.page = space.page;
            requirements.ranks =
                body(MessageType::NODE_RANKS)?.map_or(Ok(requirements.ranks), NodeRanks::decode)?;
        }
        Ok(requirements)
    }
}

/// The last group on `path` that is in `file`, by address and by path, and the rest of the path.
pub(super) fn join_point(file: &File<'_>, path: &ObjectPath) -> Result<(Address, ObjectPath, ObjectPath)> {
    let mut group = file.root()?;
    let mut names = components(path.as_bytes()).peekable();
    while let Some(name) = names.next() {
        if find_link(&group, name)?.is_none() {
            group.header.check_writable().map_err(|error| group.locate(error))?;
            let rest = names.fold(ObjectPath::new(name), ObjectPath::child);
            return Ok((group.address, group.path.clone(), rest));
        }
        if names.peek().is_some() {
            let next = group.object(name)?;
            let is_group = next.kind() == ObjectKind::Group;
            ensure!(is_group, InvalidRequest, "{} is in the file, and is not a group", next.path);
            group = next.into_group()?;
        }
    }
    Err(error!(AlreadyExists, "the file already has something at this path"))
}
