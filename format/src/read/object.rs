//! What groups, datasets and named types have in common: a place, a header and attributes.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::dataset::Info;
use super::{Attribute, Dataset, File, Group};
use crate::disk::fields::{Address, Cursor};
use crate::disk::store::Traversal;
use crate::message::attribute::AttributeParts;
use crate::message::{MessageType, flag};
use crate::object::dense::{DenseInfo, Members};
use crate::object::header::ObjectHeader;
use crate::object::shared;
use crate::structure::btree2::record::AttributeLocation;
use crate::{Error, ObjectId, ObjectPath, Result, error};

/// What an [`Object`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ObjectKind {
    /// It holds links to other objects.
    Group,
    /// It holds an array.
    Dataset,
    /// A named datatype, or anything else.
    Other,
}

/// A group, a dataset or a named type.
///
/// ```
/// use h5img_format::{File, ObjectKind};
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut bytes);
/// # writer.write_value("/scan/counts", &h5img_format::Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
///
/// let object = File::new(&bytes)?.object("/scan/counts")?;
/// assert_eq!(object.kind(), ObjectKind::Dataset);
/// assert_eq!(object.into_dataset()?.shape(), [3]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone)]
pub struct Object<'s> {
    pub(crate) file: File<'s>,
    pub(crate) path: ObjectPath,
    pub(crate) address: Address,
    pub(crate) header: Arc<ObjectHeader>,
    /// The dataset that a group stands for, once its members are [concatenated](Group::concatenate).
    pub(super) stack: Option<Arc<Info>>,
}

impl<'s> Object<'s> {
    pub(crate) fn read(file: &File<'s>, address: Address, path: ObjectPath) -> Result<Self> {
        Self::read_on(&mut file.store().start_traversal(), file, address, path)
    }

    /// Reads the object as one step of a longer traversal.
    pub(crate) fn read_on(
        traversal: &mut Traversal,
        file: &File<'s>,
        address: Address,
        path: ObjectPath,
    ) -> Result<Self> {
        let header = ObjectHeader::read(file.store(), address, traversal)
            .map_err(|error| file.locate(error.in_object(&path)))?;
        Ok(Self { file: file.clone(), path, address, header: Arc::new(header), stack: None })
    }

    /// The file that it is in.
    pub fn file(&self) -> &File<'s> {
        &self.file
    }

    /// The path that it was reached by, which starts in its file's [origin](File::origin).
    pub fn path(&self) -> &ObjectPath {
        &self.path
    }

    /// Its identity in the file.
    pub fn id(&self) -> ObjectId {
        self.file.store().file_id.object_id(self.address)
    }

    /// Whether it is a group, a dataset or something else.
    pub fn kind(&self) -> ObjectKind {
        let has = |kind| self.header.find(kind).is_some();
        if self.stack.is_some() {
            ObjectKind::Dataset
        } else if has(MessageType::SYMBOL_TABLE) || has(MessageType::LINK_INFO) {
            ObjectKind::Group
        } else if has(MessageType::DATASPACE) || has(MessageType::LAYOUT) {
            ObjectKind::Dataset
        } else {
            ObjectKind::Other
        }
    }

    /// Converts it to a [`Group`]. Fails if it is not one.
    pub fn into_group(self) -> Result<Group<'s>> {
        match self.kind() {
            ObjectKind::Group => Ok(Group(self)),
            _ => Err(self.locate(error!(InvalidRequest, "it is not a group"))),
        }
    }

    /// Converts it to a [`Dataset`]. Fails if it is not one.
    pub fn into_dataset(self) -> Result<Dataset<'s>> {
        match self.kind() {
            ObjectKind::Dataset => Dataset::new(self),
            ObjectKind::Group => Err(self.locate(error!(InvalidRequest, "it is a group, not a dataset"))),
            ObjectKind::Other => Err(self.locate(error!(InvalidRequest, "it is not a dataset"))),
        }
    }

    /// All its attributes, in no particular order. Their values are decoded when asked for.
    pub fn attributes(&self) -> Result<Vec<Attribute<'s>>> {
        self.locating(|| self.read_attributes(None))
    }

    /// The attribute called `name`, if it has one.
    pub fn attribute(&self, name: impl AsRef<[u8]>) -> Result<Option<Attribute<'s>>> {
        self.locating(|| Ok(self.read_attributes(Some(name.as_ref()))?.pop()))
    }

    /// Adds this object's path and its file's name to `error`.
    pub fn locate(&self, error: Error) -> Error {
        self.file.locate(error.in_object(&self.path))
    }

    pub(crate) fn locating<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| self.locate(error))
    }

    /// The same object, with its reads counted as those of `file`, which may be
    /// [metered](File::metered). It stays in its own file.
    #[doc(hidden)]
    #[must_use]
    pub fn through(&self, file: &File<'s>) -> Self {
        Self { file: self.file.counted_as(file), ..self.clone() }
    }

    /// The same object, for one call that may read much.
    pub(crate) fn metered(&self) -> Self {
        Self { file: self.file.metered(), ..self.clone() }
    }

    /// Counts the work of searching its header.
    pub(crate) fn spend_on_search(&self) -> Result<()> {
        self.file.store().spend(size_of_val(&self.header.messages[..]) as u64)
    }

    fn read_attributes(&self, name: Option<&[u8]>) -> Result<Vec<Attribute<'s>>> {
        let (store, kind) = (&self.file.store().metered(), MessageType::ATTRIBUTE);
        let table = self.file.0.shared_table;
        let mut attributes = Vec::new();
        let mut lease = store.budget.lease(0, "attributes")?;
        // Every attribute keeps the path, so they share one.
        let mut owner = None;
        let mut keep = |fields: Cursor<'_>| {
            let fields = fields.named(kind.name());
            let parts = AttributeParts::decode(fields.clone())?;
            if name.is_none_or(|wanted| wanted == parts.name) {
                let owner = owner.get_or_insert_with(|| Arc::new(self.clone()));
                lease.grow(2 * size_of::<Attribute<'_>>() as u64, "attributes")?;
                attributes.push(Attribute::new(owner.clone(), fields, &parts)?);
            }
            Ok(())
        };
        for message in self.header.all(kind) {
            let body = self.header.body(message)?;
            match message.flags & flag::SHARED {
                0 => keep(body)?,
                _ => keep(shared::resolve(store, table, kind, body)?.cursor())?,
            }
        }
        if let Some(info) = self
            .message(MessageType::ATTRIBUTE_INFO, |fields| DenseInfo::decode(Members::Attributes, fields))?
        {
            info.visit(store, name, &mut store.start_traversal(), &mut |mut record, heap, traversal| {
                let AttributeLocation { heap_id: id, flags } = AttributeLocation::decode(&mut record)?;
                let block = match flags & flag::SHARED {
                    0 => heap.object(id, traversal)?,
                    _ => shared::from_heap(store, table, kind, id)?,
                };
                keep(block.cursor())
            })?;
        }
        Ok(attributes)
    }

    /// Decodes the first message of type `kind`, if there is one.
    pub(crate) fn message<T>(
        &self,
        kind: MessageType,
        decode: impl FnOnce(Cursor<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.spend_on_search()?;
        let Some(message) = self.header.find(kind) else { return Ok(None) };
        self.resolve(kind, (self.header.body(message)?, message.flags & flag::SHARED != 0), decode).map(Some)
    }

    /// Decodes `body`, or the message that it points to if it is shared.
    pub(crate) fn resolve<T>(
        &self,
        kind: MessageType,
        (body, is_shared): (Cursor<'_>, bool),
        decode: impl FnOnce(Cursor<'_>) -> Result<T>,
    ) -> Result<T> {
        let shared = is_shared
            .then(|| shared::resolve(self.file.store(), self.file.0.shared_table, kind, body.clone()));
        let shared = shared.transpose()?;
        decode(shared.as_ref().map_or(body, |block| block.cursor()).named(kind.name()))
    }
}

impl fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object").field("path", &self.path).field("kind", &self.kind()).finish_non_exhaustive()
    }
}
