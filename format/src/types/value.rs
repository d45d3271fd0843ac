//! The whole content of an attribute or a small dataset, read or to be written.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use crate::types::region::{MOST_DIMENSIONS, volume};
use crate::{ElementType, Number, ObjectId, Result, Sample, SampleType, decode_text, ensure, error};

/// An array of numbers, strings or references, held in memory.
///
/// ```
/// use h5img_format::Value;
///
/// assert_eq!(Value::text("IMAGE").texts().collect::<Vec<_>>(), ["IMAGE"]);
/// assert_eq!(Value::array(&[0_u16, 4095]).shape(), [2]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub(crate) element: ElementType,
    pub(crate) shape: Vec<u64>,
    pub(crate) items: Items,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Items {
    /// Samples in the machine's order, or fixed-length strings, end to end.
    Packed(Vec<u8>),
    Strings(Vec<Vec<u8>>),
    References(Vec<Option<ObjectId>>),
}

impl Value {
    /// One number.
    pub fn scalar<T: Sample>(sample: T) -> Self {
        Self { shape: Vec::new(), ..Self::array(&[sample]) }
    }

    /// A list of numbers.
    pub fn array<T: Sample>(samples: &[T]) -> Self {
        Self::list(
            ElementType::Number(T::TYPE),
            samples.len(),
            Items::Packed(bytemuck::cast_slice(samples).to_vec()),
        )
    }

    /// A list of numbers of a type chosen at run time, each converted as [`Sample::from_number`] does.
    pub fn from_numbers(sample: SampleType, numbers: impl IntoIterator<Item = Number>) -> Result<Self> {
        let mut bytes = Vec::new();
        for number in numbers {
            let stored = crate::with_sample!(sample, T => {
                T::from_number(number).map(|sample| bytes.extend(sample.to_ne_bytes()))
            });
            stored.ok_or_else(|| misfit(number, sample))?;
        }
        Ok(Self::list(ElementType::Number(sample), bytes.len() / sample.size(), Items::Packed(bytes)))
    }

    /// One string, stored with a terminating NUL.
    pub fn text(text: &str) -> Self {
        let bytes = [text.as_bytes(), &[0]].concat();
        Self {
            element: ElementType::FixedString(bytes.len()),
            shape: Vec::new(),
            items: Items::Packed(bytes),
        }
    }

    /// A list of strings, each padded with NULs to `size` bytes. Each must leave room for one NUL.
    pub fn from_texts(texts: impl IntoIterator<Item = impl AsRef<[u8]>>, size: usize) -> Result<Self> {
        let (mut bytes, mut count) = (Vec::new(), 0);
        for text in texts {
            let text = text.as_ref();
            ensure!(
                text.len() < size,
                InvalidRequest,
                "a string of {} bytes and its NUL exceed {size}",
                text.len()
            );
            ensure!(!text.contains(&0), InvalidRequest, "a string cannot contain NUL");
            bytes.extend_from_slice(text);
            count += 1;
            bytes.resize(count * size, 0);
        }
        Ok(Self::list(ElementType::FixedString(size.max(1)), count, Items::Packed(bytes)))
    }

    /// A list of references to [objects](ObjectId) in the file that it will be written to. `None` is null.
    pub fn from_references(objects: impl IntoIterator<Item: Into<Option<ObjectId>>>) -> Self {
        let references: Vec<_> = objects.into_iter().map(Into::into).collect();
        Self::list(ElementType::Reference, references.len(), Items::References(references))
    }

    fn list(element: ElementType, count: usize, items: Items) -> Self {
        Self { element, shape: alloc::vec![count as u64], items }
    }

    /// The same elements in another shape. An empty shape is a scalar.
    pub fn with_shape(self, shape: &[u64]) -> Result<Self> {
        let count = self.element_count();
        let fits = volume(shape) == count && shape.len() <= MOST_DIMENSIONS;
        ensure!(fits, InvalidRequest, "{count} elements cannot have the shape {shape:?}");
        Ok(Self { shape: shape.to_vec(), ..self })
    }

    /// What its elements are.
    pub fn element_type(&self) -> ElementType {
        self.element
    }

    /// Its size in each dimension, slowest first. Empty for a scalar.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// The product of its shape.
    pub fn element_count(&self) -> u64 {
        volume(&self.shape)
    }

    /// Its samples in the machine's byte order, or its fixed-length strings with their padding.
    pub fn as_bytes(&self) -> &[u8] {
        match &self.items {
            Items::Packed(bytes) => bytes,
            _ => &[],
        }
    }

    /// Its numbers; none if it is not numeric.
    pub fn numbers(&self) -> impl ExactSizeIterator<Item = Number> + Clone {
        let sample = self.element.sample_type();
        sample.unwrap_or(SampleType::U8).numbers(sample.map_or(&[], |_| self.as_bytes()))
    }

    /// Its strings without their padding, as [`decode_text`] reads them; none if it is not text.
    pub fn texts(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.strings().map(decode_text)
    }

    pub(crate) fn strings(&self) -> impl Iterator<Item = &[u8]> {
        let (fixed, variable) = match (&self.items, self.element) {
            (Items::Packed(bytes), ElementType::FixedString(size)) => (bytes.chunks(size), &[][..]),
            (Items::Strings(strings), _) => ([].chunks(1), strings.as_slice()),
            _ => ([].chunks(1), &[][..]),
        };
        fixed.chain(variable.iter().map(Vec::as_slice))
    }

    /// Its references; none if it has another type. `None` is null, or leads to no object of this file.
    pub fn references(&self) -> &[Option<ObjectId>] {
        match &self.items {
            Items::References(references) => references,
            _ => &[],
        }
    }
}

/// Firmware is not told the number: the code that prints a float would be a quarter of all that it needs.
fn misfit(number: Number, sample: SampleType) -> crate::Error {
    if crate::base::target::HAS_ROOM {
        error!(InvalidRequest, "{number} does not fit in {sample}")
    } else {
        error!(InvalidRequest, "a number does not fit in {sample}")
    }
}
