//! Blobs: the runs of bytes that a dataset holds, such as whole files in some other format.

use super::Dataset;
use super::chunks::ReadMode;
use crate::base::checked::copy;
use crate::disk::fields::Cursor;
use crate::message::MessageType;
use crate::message::datatype::{Class, Datatype};
use crate::structure::global_heap::GlobalHeap;
use crate::{Buffer, Region, Result};

/// A dataset, as a list of blobs.
#[derive(Clone, Debug)]
pub struct Blobs<'s> {
    dataset: Dataset<'s>,
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// One dimension of single bytes, which are one blob.
    Whole,
    /// Each element is one, and may end in this byte as padding.
    Fixed(Option<u8>),
    /// Each element is the length of one, and its place in a global heap.
    Variable,
}

impl<'s> Blobs<'s> {
    /// Those of `dataset`, if it is a row of bytes, or if its elements are opaque, strings or byte sequences.
    pub fn of(dataset: &Dataset<'s>) -> Result<Option<Self>> {
        let Datatype { size, class } = dataset.info.datatype;
        let form = match class {
            _ if dataset.element_count() == 0 => None,
            Class::Bool(_) => None,
            _ if size == 1 => (dataset.shape().len() == 1).then_some(Form::Whole),
            Class::FixedString { space_padded } => {
                Some(Form::Fixed(Some(if space_padded { b' ' } else { 0 })))
            }
            Class::VariableString => Some(Form::Variable),
            Class::Other(_) => {
                let form = |fields: Cursor<'_>| match Datatype::decode_list(fields.clone())? {
                    Some((_, item)) => Ok((item.size == 1).then_some(Form::Variable)),
                    // Opaque elements of one size can hold blobs of several only with padding.
                    None => Ok(Datatype::is_opaque(fields)?
                        .then_some(Form::Fixed((dataset.element_count() > 1).then_some(0)))),
                };
                dataset.locating(|| dataset.message(MessageType::DATATYPE, form))?.flatten()
            }
            _ => None,
        };
        Ok(form.map(|form| Self { dataset: dataset.clone(), form }))
    }

    /// The same blobs, read through another handle on their dataset.
    #[must_use]
    pub fn through(&self, dataset: &Dataset<'s>) -> Self {
        Self { dataset: dataset.clone(), form: self.form }
    }

    /// The dimensions that count them. There are none if there is only the one.
    pub fn shape(&self) -> &[u64] {
        if self.form == Form::Whole { &[] } else { self.dataset.shape() }
    }

    /// The bytes that each may have, if the dataset's type and shape tell.
    pub fn room(&self) -> Option<u64> {
        match self.form {
            Form::Whole => Some(self.dataset.element_count()),
            Form::Fixed(_) => Some(self.dataset.info.datatype.size),
            Form::Variable => None,
        }
    }

    /// The bytes that reading the start of one may read or decode.
    pub fn block_bytes(&self) -> u64 {
        let chunk = self.dataset.chunk_shape().filter(|_| !self.dataset.filters().is_empty());
        chunk.map_or(1, crate::types::region::volume).saturating_mul(self.dataset.info.datatype.size)
    }

    /// Blob number `index`, which must be among them, without padding. It may stop after `enough` bytes.
    pub fn read(&self, index: u64, enough: u64) -> Result<Buffer> {
        const WHAT: &str = "an element";
        let (dataset, store) = (&self.dataset, self.dataset.file.store());
        let ranges = match self.form {
            Form::Whole => alloc::vec![(0, dataset.element_count().min(enough))],
            _ => Region::whole(dataset.shape()).point_at(index).into_iter().map(|at| (at, at + 1)).collect(),
        };
        let region = Region::new(ranges.into_iter().map(|(start, end)| start..end));
        let bytes = region.element_count().saturating_mul(dataset.info.datatype.size);
        store.work.spend(bytes, WHAT)?;
        let mut stored = store.budget.buffer(bytes, WHAT)?;
        dataset.read_stored(&region, &mut stored, ReadMode::Fast)?;

        let mut heap = GlobalHeap::new(store);
        let blob = match self.form {
            Form::Whole | Form::Fixed(None) => return Ok(stored),
            Form::Fixed(Some(padding)) => {
                let length = stored.iter().rposition(|&byte| byte != padding).map_or(0, |last| last + 1);
                stored.get(..length).unwrap_or_default()
            }
            Form::Variable => {
                let mut element = Cursor::new(&stored, store.offset(dataset.address), store.sizes, "dataset");
                match element.u32()? {
                    0 => &[],
                    length => heap.object(&mut element)?.take(length.into())?,
                }
            }
        };
        let mut kept = store.budget.buffer(blob.len() as u64, WHAT)?;
        copy(&mut kept, blob)?;
        Ok(kept)
    }
}
