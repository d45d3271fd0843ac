//! The array of an object as the file stores it, without a look at what it means.

use h5img::format::{Dataset, Object, Value};
use h5img::{Result, Role};

const EXCHANGE_ITEM: &str = "image";

pub enum Stored<'s> {
    Dataset(Dataset<'s>),
    /// An exchange group may keep its samples in an attribute.
    Attribute(Value),
}

impl<'s> Stored<'s> {
    /// The dataset `object`, or the samples of an exchange group, however malformed its other items are.
    pub fn of(object: &Object<'s>, role: Role) -> Result<Self> {
        if role != Role::Exchange {
            return object.clone().into_dataset().map(Self::Dataset);
        }
        match object.clone().into_group()?.object(EXCHANGE_ITEM).and_then(Object::into_dataset) {
            Ok(dataset) => Ok(Self::Dataset(dataset)),
            Err(error) => object.attribute(EXCHANGE_ITEM)?.ok_or(error)?.value().map(Self::Attribute),
        }
    }
}
