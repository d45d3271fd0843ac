//! The whole content of an attribute or a small dataset, read or to be written.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use crate::fields::{Address, Cursor};
use crate::message::dataspace::MOST_DIMENSIONS;
use crate::message::datatype::{Class, Datatype, NewDatatype};
use crate::output::Output;
use crate::region::volume;
use crate::store::Store;
use crate::structure::global_heap::GlobalHeap;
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
    element: ElementType,
    shape: Vec<u64>,
    items: Items,
}

#[derive(Clone, Debug, PartialEq)]
enum Items {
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
            crate::with_sample!(sample, T => T::from_number(number).map(|sample| bytes.extend(sample.to_ne_bytes())))
                .ok_or_else(|| misfit(number, sample))?;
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

    fn strings(&self) -> impl Iterator<Item = &[u8]> {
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

    /// Decodes the elements at the start of `stored`.
    pub(crate) fn decode(
        store: &Store<'_>,
        datatype: Datatype,
        shape: &[u64],
        mut stored: Cursor<'_>,
    ) -> Result<Self> {
        let count = volume(shape);
        let stored = stored.part(count.saturating_mul(datatype.size))?;
        let elements = (0..count).map(|index| stored.item(index, datatype.size));
        let mut lease = store.budget.lease(0, "a value")?;
        let items = match (datatype.class, datatype.numbers()) {
            (_, Some((format, parts))) => {
                let mut bytes = store.budget.vec(count * parts * format.sample.size() as u64, "a value")?;
                bytes.iter_mut().zip(stored.rest()).for_each(|(slot, byte)| *slot = *byte);
                format.unpack(&mut bytes);
                Items::Packed(bytes)
            }
            (Class::FixedString { space_padded }, _) => {
                lease.grow(count * datatype.size, "a value")?;
                let mut bytes = stored.rest().to_vec();
                for string in bytes.chunks_mut(datatype.size as usize).filter(|_| space_padded) {
                    string.iter_mut().rev().take_while(|byte| **byte == b' ').for_each(|byte| *byte = 0);
                }
                Items::Packed(bytes)
            }
            (Class::VariableString, _) => {
                let mut heap = GlobalHeap::new(store);
                let strings = elements.map(|element| {
                    let mut element = element?;
                    let length = u64::from(element.u32()?);
                    let bytes = if length == 0 { &[] } else { heap.object(&mut element)?.take(length)? };
                    lease.grow(length + size_of::<Vec<u8>>() as u64, "a string")?;
                    Ok(bytes.to_vec())
                });
                Items::Strings(strings.collect::<Result<_>>()?)
            }
            (Class::OldReference | Class::NewReference, _) => {
                lease.grow(count * size_of::<Option<ObjectId>>() as u64, "a value")?;
                let references = elements.map(|element| {
                    Ok(decode_reference(datatype.class, element?)?.map(|address| store.issuer.id(address)))
                });
                Items::References(references.collect::<Result<_>>()?)
            }
            _ => return Err(unsupported_type(datatype.element_type())),
        };
        Ok(Self { element: datatype.element_type(), shape: shape.to_vec(), items })
    }

    /// The type and the bytes to store. Variable-length strings become fixed, and booleans `int8`.
    pub(crate) fn encode(&self, output: &Output<'_>) -> Result<(NewDatatype, Vec<u8>)> {
        let mut fields = output.fields();
        let datatype = match (&self.items, self.element) {
            (_, ElementType::Complex(_)) => {
                return Err(error!(Unsupported, "complex values cannot be written"));
            }
            (Items::References(references), _) => {
                for reference in references {
                    let is_ours = reference.is_none_or(|id| id.issuer == output.issuer);
                    ensure!(
                        is_ours,
                        InvalidRequest,
                        "it refers to an object of another file; write a copy of that first"
                    );
                    fields
                        .uint(reference.map_or(0, |id| id.address.0), NewDatatype::reference_bytes(&fields));
                }
                NewDatatype::Reference
            }
            (_, element) if let Some(sample) = element.sample_type() => {
                sample.swap_if_big_endian(&mut fields.put(self.as_bytes()).bytes);
                NewDatatype::Number(sample)
            }
            (_, element) => {
                let size = match element {
                    ElementType::FixedString(size) => size,
                    _ => self.strings().map(<[u8]>::len).max().unwrap_or(0) + 1,
                };
                for string in self.strings() {
                    let end = fields.len() + size as u64;
                    fields.put(string).fill_to(end, 0);
                }
                let is_terminated = fields.bytes.chunks(size).all(|string| string.contains(&0));
                let size =
                    u32::try_from(size).map_err(|_| error!(InvalidRequest, "a string is over 4 GiB"))?;
                NewDatatype::String { size, is_terminated, is_ascii: fields.bytes.is_ascii() }
            }
        };
        Ok((datatype, fields.bytes))
    }
}

/// Firmware is not told the number: the code that prints a float would be a quarter of all that it needs.
fn misfit(number: Number, sample: SampleType) -> crate::Error {
    if crate::target::HAS_ROOM {
        error!(InvalidRequest, "{number} does not fit in {sample}")
    } else {
        error!(InvalidRequest, "a number does not fit in {sample}")
    }
}

pub(crate) fn unsupported_type(element: ElementType) -> crate::Error {
    error!(Unsupported, "elements of type {element} are not supported")
}

fn decode_reference(class: Class, mut fields: Cursor<'_>) -> Result<Option<Address>> {
    const TO_OBJECT: u8 = 2;
    const IN_ANOTHER_FILE: u8 = 0x01;
    if matches!(class, Class::NewReference) {
        if fields.u8()? != TO_OBJECT || fields.u8()? & IN_ANOTHER_FILE != 0 {
            return Ok(None);
        }
        fields.skip(1)?; // The token's size; the token is an address.
    }
    Ok(fields.optional_address()?.filter(|address| address.0 != 0))
}
