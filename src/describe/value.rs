//! A file's numbers, strings and references as JSON.

use alloc::string::ToString;
use alloc::vec::Vec;

use h5img_format::{ElementType, Error, Lease, Number, ObjectId, Result, SampleType};
use serde_json::{Value, json};

use super::paths::Paths;

/// A number of type `sample`, with no more digits than that has. JSON has no NaN or infinity, so those are
/// text.
pub(super) fn number(number: Number, sample: SampleType) -> Value {
    let real = number.to_f64();
    match number {
        Number::Int(integer) if let Some(exact) = serde_json::Number::from_i128(integer) => exact.into(),
        _ if !real.is_finite() => real.to_string().into(),
        _ if sample.size() <= size_of::<f32>() => (real as f32).to_string().parse().unwrap_or(real).into(),
        _ => real.into(),
    }
}

pub(super) fn range(range: Option<(Number, Number)>, sample: SampleType) -> Value {
    json!(range.map(|(min, max)| [min, max].map(|end| number(end, sample))))
}

/// What stands in the place of a value that cannot be read.
pub(super) fn failure(error: &Error) -> Value {
    json!({"error": error.message()})
}

/// Makes the values of one description, and accounts for their memory.
pub(super) struct Values<'a, 's> {
    pub paths: &'a mut Paths<'s>,
    pub lease: Lease,
}

impl Values<'_, '_> {
    pub fn reserve(&mut self, bytes: u64) -> Result<()> {
        self.lease.grow(bytes, "a description")
    }

    /// A scalar, a list, or for any higher rank a list of the rows of its last dimension.
    pub fn of(&mut self, value: &h5img_format::Value) -> Result<Value> {
        let text_bytes: u64 = value.texts().map(|text| text.len() as u64).sum();
        let item_bytes = value.element_count().saturating_mul(4 * size_of::<Value>() as u64);
        self.reserve(item_bytes.saturating_add(text_bytes))?;
        let mut items: Vec<Value> = match value.element_type() {
            ElementType::Bool => value.numbers().map(|number| (number != 0.into()).into()).collect(),
            ElementType::Reference => {
                value.references().iter().map(|id| self.path(*id)).collect::<Result<_>>()?
            }
            element => match element.sample_type() {
                Some(sample) => value.numbers().map(|item| number(item, sample)).collect(),
                None => value.texts().map(Into::into).collect(),
            },
        };
        Ok(match *value.shape() {
            [] if items.len() <= 1 => items.pop().into(),
            [_, .., row @ (1..)] => {
                items.chunks(row.try_into().unwrap_or(usize::MAX)).map(Value::from).collect()
            }
            _ => items.into(),
        })
    }

    /// Null, if the reference is null or leads to nothing that has a path.
    pub fn path(&mut self, id: Option<ObjectId>) -> Result<Value> {
        let Some(id) = id else { return Ok(Value::Null) };
        let path = self.paths.of(id)?;
        self.lease.grow(path.map_or(0, str::len) as u64, "a description")?;
        Ok(path.into())
    }
}
