//! One attribute of an object.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::Object;
use crate::disk::fields::Cursor;
use crate::disk::store::Block;
use crate::message::MessageType;
use crate::message::attribute::AttributeParts;
use crate::message::dataspace::Dataspace;
use crate::message::datatype::Datatype;
use crate::message::elements::decode_first_references;
use crate::{ElementType, Escaped, ObjectId, Result, Value};

/// A named value that is attached to an [`Object`].
///
/// ```
/// use h5img_format::{File, Value};
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img_format::Writer::new(&mut bytes);
/// # let spec = h5img_format::GroupSpec::new().with_attribute("energy", Value::scalar(285.5));
/// # writer.create_group("/scan", &spec)?;
/// # writer.finish()?;
///
/// let energy = File::new(&bytes)?.object("/scan")?.attribute("energy")?;
/// assert_eq!(energy.map(|energy| energy.value()).transpose()?, Some(Value::scalar(285.5)));
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub struct Attribute<'s> {
    owner: Arc<Object<'s>>,
    message: Block<'static>,
    /// Where the name lies in the message.
    name: Range<usize>,
}

impl<'s> Attribute<'s> {
    /// The attribute whose message is in `fields`, and was cut into `parts`.
    pub(super) fn new(
        owner: Arc<Object<'s>>,
        fields: Cursor<'_>,
        parts: &AttributeParts<'_>,
    ) -> Result<Self> {
        let message =
            owner.file.store().block(fields.rest(), fields.offset(), MessageType::ATTRIBUTE.name())?;
        Ok(Self { owner, message, name: parts.name_start..parts.name_start + parts.name.len() })
    }

    /// Its name, which need not be UTF-8.
    pub fn name(&self) -> &[u8] {
        self.message.bytes().get(self.name.clone()).unwrap_or_default()
    }

    /// What its elements are, even if they cannot be read.
    pub fn element_type(&self) -> Result<ElementType> {
        self.owner.locating(|| Ok(self.datatype(&self.parts()?)?.element_type()))
    }

    /// Its elements.
    pub fn value(&self) -> Result<Value> {
        self.owner.locating(|| {
            let parts = self.parts()?;
            let datatype = self.datatype(&parts)?;
            let space = self.owner.resolve(MessageType::DATASPACE, parts.dataspace, Dataspace::decode)?;
            Value::decode(self.owner.file.store(), datatype, &space.shape, parts.elements)
        })
    }

    /// The first object in each element, where elements are lists of references, as in `DIMENSION_LIST`.
    /// Elements of any other type give none.
    #[doc(hidden)]
    pub fn first_references(&self) -> Result<Vec<Option<ObjectId>>> {
        self.owner.locating(|| {
            let parts = self.parts()?;
            let list =
                self.owner.resolve(MessageType::DATATYPE, parts.datatype.clone(), Datatype::decode_list)?;
            let space = self.owner.resolve(MessageType::DATASPACE, parts.dataspace, Dataspace::decode)?;
            let Some(list) = list else { return Ok(Vec::new()) };
            decode_first_references(self.owner.file.store(), list, &space.shape, parts.elements)
        })
    }

    fn parts(&self) -> Result<AttributeParts<'_>> {
        AttributeParts::decode(self.message.cursor())
    }

    fn datatype(&self, parts: &AttributeParts<'_>) -> Result<Datatype> {
        self.owner.resolve(MessageType::DATATYPE, parts.datatype.clone(), Datatype::decode)
    }
}

impl fmt::Debug for Attribute<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Attribute(\"{}\")", Escaped::new(self.name()))
    }
}
