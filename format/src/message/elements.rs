//! The elements that a datatype describes, as an attribute or a small dataset stores them.

use alloc::vec::Vec;

use super::datatype::{Class, Datatype, NewDatatype};
use crate::disk::fields::{Address, Cursor};
use crate::disk::output::Output;
use crate::disk::store::Store;
use crate::structure::global_heap::GlobalHeap;
use crate::types::region::volume;
use crate::types::value::Items;
use crate::{ElementType, ObjectId, Result, Value, ensure, error};

impl Value {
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
                    Ok(decode_reference(datatype.class, element?)?
                        .map(|address| store.file_id.object_id(address)))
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
                    let is_ours = reference.is_none_or(|id| id.file_id == output.file_id);
                    ensure!(
                        is_ours,
                        InvalidRequest,
                        "it refers to an object of another file, or another opening of this one"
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

pub(crate) fn unsupported_type(element: ElementType) -> crate::Error {
    error!(Unsupported, "elements of type {element} are not supported")
}

/// The first reference in each of the sequences at the start of `stored`, which take `size` bytes each.
pub(crate) fn decode_first_references(
    store: &Store<'_>,
    (size, item): (u64, Datatype),
    shape: &[u64],
    mut stored: Cursor<'_>,
) -> Result<Vec<Option<ObjectId>>> {
    let count =
        if matches!(item.class, Class::OldReference | Class::NewReference) { volume(shape) } else { 0 };
    let stored = stored.part(count.saturating_mul(size))?;
    let _lease = store.budget.lease(count * size_of::<Option<ObjectId>>() as u64, "a value")?;
    let mut heap = GlobalHeap::new(store);
    let first = |index| {
        let mut element = stored.item(index, size)?;
        if element.u32()? == 0 {
            return Ok(None);
        }
        let address = decode_reference(item.class, heap.object(&mut element)?)?;
        Ok(address.map(|address| store.file_id.object_id(address)))
    };
    (0..count).map(first).collect()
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
