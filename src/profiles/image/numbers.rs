//! A dataset of any type that is made of numbers, as one of real numbers.

use h5img_format::internal::HAS_ROOM;
use h5img_format::{Dataset, ElementType, Result, error};

use crate::profiles::frame::Part;

#[derive(Clone, Debug)]
pub(crate) struct Numbers<'s> {
    /// The dimensions of an array type, or the colours of a compound, are the last of its own.
    pub dataset: Dataset<'s>,
    /// The complex numbers that it is a part of.
    complex: Option<(Dataset<'s>, Part)>,
}

impl<'s> Numbers<'s> {
    /// Complex numbers come as their magnitude. A type that is not made of numbers stays as it is.
    pub fn of(dataset: &Dataset<'s>) -> Result<Self> {
        let dataset = dataset.unfolded()?;
        Ok(Self::part_of(&dataset, Part::Magnitude).unwrap_or(Self { dataset, complex: None }))
    }

    pub fn part(&self) -> Option<Part> {
        self.complex.as_ref().map(|&(_, part)| part)
    }

    pub fn with_part(&self, part: Part) -> Result<Self> {
        let numbers = self.complex.as_ref().and_then(|(pairs, _)| Self::part_of(pairs, part));
        numbers.ok_or_else(|| self.dataset.locate(error!(InvalidRequest, "only complex samples have parts")))
    }

    fn part_of(pairs: &Dataset<'s>, part: Part) -> Option<Self> {
        let (true, ElementType::Complex(stored)) = (HAS_ROOM, pairs.element_type()) else { return None };
        let dataset =
            pairs.mapped(part.sample_type(stored), move |pairs, out| part.extract(stored, pairs, out));
        Some(Self { dataset, complex: Some((pairs.clone(), part)) })
    }
}
