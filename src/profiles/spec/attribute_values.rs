//! The values of the specification's attributes on one object, read as leniently as real files need.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img_format::{ElementType, ErrorKind, Number, Object, Result, Sample, Value};

use super::{Attribute, CLASS, Class, Keyword};
use crate::text::phrases::{quote, type_name};

pub(crate) struct AttributeValues {
    /// `None` stands for a value of a type that cannot be read.
    values: Vec<(&'static Attribute, Option<Value>)>,
    /// One for each attribute that was asked for and made no sense.
    pub warnings: Vec<String>,
}

impl AttributeValues {
    pub fn read(object: &Object<'_>, table: &[&'static Attribute]) -> Result<Self> {
        let present = object.attributes()?;
        let named = |name: &str| present.iter().find(|attribute| attribute.name() == name.as_bytes());
        let mut values = Vec::new();
        for &attribute in table {
            match named(attribute.name).or_else(|| named(attribute.alias?)).map(|found| found.value()) {
                Some(Ok(value)) => values.push((attribute, Some(value))),
                Some(Err(error)) if error.kind() == ErrorKind::Unsupported => values.push((attribute, None)),
                Some(Err(error)) => return Err(error),
                None => {}
            }
        }
        Ok(Self { values, warnings: Vec::new() })
    }

    pub fn has(&self, attribute: &Attribute) -> bool {
        self.values.iter().any(|(known, _)| known.name == attribute.name)
    }

    pub fn value(&self, attribute: &Attribute) -> Option<&Value> {
        self.values.iter().find(|(known, _)| known.name == attribute.name)?.1.as_ref()
    }

    /// What `attribute` holds, in a few words.
    pub fn describe(&self, attribute: &Attribute) -> String {
        const MOST_SHOWN: usize = 4;
        let Some(value) = self.value(attribute) else { return "a value of another type".into() };
        let texts = value.texts().map(|text| quote(&text));
        let items = texts.chain(value.numbers().map(|number| number.to_string()));
        let items = items.take(MOST_SHOWN).collect::<Vec<_>>().join(", ");
        let kind = type_name(value.element_type());
        let shape = if value.shape().is_empty() { "scalar ".into() } else { format!("{:?} ", value.shape()) };
        format!("{shape}{kind} {items}").trim_end().into()
    }

    /// What `read` makes of `attribute`. If it is there but makes no sense, that is a warning.
    pub fn get<T>(&mut self, attribute: &Attribute, read: impl FnOnce(&Value) -> Option<T>) -> Option<T> {
        let outcome = self.value(attribute).and_then(read);
        if outcome.is_none() && self.has(attribute) {
            self.warnings.push(format!("{} is ignored: it is {}", attribute.name, self.describe(attribute)));
        }
        outcome
    }

    pub fn keyword<K: Keyword>(&mut self, attribute: &Attribute) -> Option<K> {
        self.get(attribute, |value| K::parse(&value.texts().next()?))
    }

    /// A version, which some files store as a number.
    pub fn version(&mut self, attribute: &Attribute) -> Option<String> {
        self.get(attribute, |value| match value.texts().next() {
            Some(text) => Some(text.trim().into()),
            None => Some(Number::Float(round_to_thousandths(value.numbers().next()?.to_f64())).to_string()),
        })
    }

    /// One finite number, stored in any type, or as text.
    pub fn number(&mut self, attribute: &Attribute) -> Option<Number> {
        self.get(attribute, single)
    }

    /// One number that `T` can hold.
    pub fn sample<T: Sample>(&mut self, attribute: &Attribute) -> Option<T> {
        self.get(attribute, |value| T::from_number(single(value)?))
    }

    /// One whole number above zero.
    pub fn positive(&mut self, attribute: &Attribute) -> Option<u32> {
        self.get(attribute, |value| u32::from_number(single(value)?).filter(|&number| number > 0))
    }

    /// Two finite numbers, the least first.
    pub fn range(&mut self, attribute: &Attribute) -> Option<(Number, Number)> {
        self.get(attribute, |value| {
            let mut numbers = value.numbers().filter(|number| number.to_f64().is_finite());
            Some((numbers.next()?, numbers.next()?))
                .filter(|(min, max)| value.element_count() == 2 && min <= max)
        })
    }
}

impl Class {
    /// What the `CLASS` of `object` says, if it is one of ours.
    pub fn of(object: &Object<'_>) -> Result<Option<Self>> {
        let is_text = |element| matches!(element, ElementType::FixedString(_) | ElementType::VariableString);
        match object.attribute(CLASS.name)? {
            Some(class) if is_text(class.element_type()?) => {
                Ok(class.value()?.texts().next().and_then(|text| Self::parse(&text)))
            }
            _ => Ok(None),
        }
    }
}

fn single(value: &Value) -> Option<Number> {
    let from_text = || parse_decimal(value.texts().next()?.trim());
    let number = value.numbers().next().or_else(from_text);
    number.filter(|number| value.element_count() == 1 && number.to_f64().is_finite())
}

/// A number such as `-3` or `2.2`. The standard library's parser of floats would cost firmware 20 KiB.
fn parse_decimal(text: &str) -> Option<Number> {
    let Some((whole, fraction)) = text.split_once('.') else { return text.parse().ok().map(Number::Int) };
    let digits: i64 = [whole, fraction].concat().parse().ok()?;
    let is_plain = fraction.bytes().all(|byte| byte.is_ascii_digit());
    is_plain.then(|| Number::Float(digits as f64 / fraction.bytes().fold(1.0, |scale, _| scale * 10.0)))
}

/// Hides the error of a float that was stored in 32 bits.
fn round_to_thousandths(number: f64) -> f64 {
    (number * 1000.0 + 0.5) as i64 as f64 / 1000.0
}
