//! An item as the file has it: a dataset in the group, or else an attribute on it.

use alloc::format;
use alloc::string::String;

use h5img_format::internal::volume;
use h5img_format::{Dataset, ElementType, ErrorKind, Group, ObjectKind, Result, Value};

use crate::text::phrases::type_name;

#[derive(Clone, Debug)]
pub(crate) enum ItemData<'s> {
    Dataset(Dataset<'s>),
    Attribute(Value),
}

impl<'s> ItemData<'s> {
    pub fn find(group: &Group<'s>, name: &str) -> Result<Option<Self>> {
        let other = match group.object(name) {
            Ok(object) if object.kind() == ObjectKind::Dataset => {
                return Ok(Some(Self::Dataset(object.into_dataset()?)));
            }
            Ok(object) => object.into_dataset().err(),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => Some(error),
        };
        match group.attribute(name)? {
            Some(attribute) => Ok(Some(Self::Attribute(attribute.value()?))),
            None => other.map_or(Ok(None), Err),
        }
    }

    pub fn element_type(&self) -> ElementType {
        match self {
            Self::Dataset(dataset) => dataset.element_type(),
            Self::Attribute(value) => value.element_type(),
        }
    }

    pub fn shape(&self) -> &[u64] {
        match self {
            Self::Dataset(dataset) => dataset.shape(),
            Self::Attribute(value) => value.shape(),
        }
    }

    pub fn element_count(&self) -> u64 {
        volume(self.shape())
    }

    /// The bytes that its elements take in the file, without filters.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Dataset(dataset) => dataset.unfiltered_bytes(),
            Self::Attribute(value) => value.as_bytes().len() as u64,
        }
    }

    pub fn value(&self) -> Result<Value> {
        match self {
            Self::Dataset(dataset) => dataset.value(),
            Self::Attribute(value) => Ok(value.clone()),
        }
    }

    /// Its shape and type, in a few words.
    pub fn describe(&self) -> String {
        let kind = type_name(self.element_type());
        match self.shape() {
            [] => format!("a scalar {kind}"),
            shape => format!("{shape:?} {kind}"),
        }
    }
}
