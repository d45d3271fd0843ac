//! Reads the group's items as leniently as real files need, and notes each departure from the format.
//!
//! The reader turns the notes that matter into warnings and errors; `check` reports them all.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Display;

use h5img_format::internal::volume;
use h5img_format::{ElementType, Error, ErrorKind, Group, Lease, Result};

use super::Metadata;
use super::item_data::ItemData;
use super::items::{COMPLEX_INDEX, DIMENSIONS, IMAGE, N_DIMENSIONS, POSITIONS};
use super::metadata::MOST_DIMENSIONS;

/// How serious a departure from the format is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultLevel {
    /// The format's text can be read as allowing it.
    Doubtful,
    /// It does not conform, but its meaning is clear.
    Tolerated,
    /// The item, or something about it, is lost.
    Malformed,
    /// The samples cannot be read.
    Fatal,
}

#[derive(Debug)]
pub(crate) struct Fault {
    pub level: FaultLevel,
    pub rule: &'static str,
    pub item: &'static str,
    pub found: String,
    pub required: String,
}

impl Display for Fault {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{}: found {}; required: {}", self.item, self.found, self.required)
    }
}

/// What could be read of an exchange group, and what is wrong with it.
pub(crate) struct ParsedGroup<'s> {
    pub(super) group: Group<'s>,
    pub(super) metadata: Metadata,
    /// Set only if no fault is fatal.
    pub(super) image: Option<ItemData<'s>>,
    pub faults: Vec<Fault>,
    /// Counts the metadata against the memory limit.
    pub(super) lease: Lease,
}

impl<'s> ParsedGroup<'s> {
    /// The error is for storage that fails, or a limit that a required item passes.
    pub fn of(group: &Group<'s>) -> Result<Self> {
        let lease = group.file().budget().lease(0, "the metadata")?;
        let (metadata, faults) = Default::default();
        let mut parsed = Self { group: group.clone(), metadata, image: None, faults, lease };
        parsed.dimensions()?;
        parsed.complex_index()?;
        parsed.positions()?;
        parsed.texts()?;
        parsed.image()?;
        Ok(parsed)
    }

    pub(super) fn note(
        &mut self,
        level: FaultLevel,
        rule: &'static str,
        item: &'static str,
        found: impl Display,
        required: impl Display,
    ) {
        self.faults.push(Fault {
            level,
            rule,
            item,
            found: found.to_string(),
            required: required.to_string(),
        });
    }

    /// What `outcome` holds. A failure that is the item's own becomes a fault of this level.
    pub(super) fn attempt<T>(
        &mut self,
        level: FaultLevel,
        item: &'static str,
        outcome: Result<T>,
    ) -> Result<Option<T>> {
        let is_passed_on = |error: &Error| {
            error.kind() == ErrorKind::Io || (error.kind() == ErrorKind::Limit && level == FaultLevel::Fatal)
        };
        match outcome {
            Err(error) if !is_passed_on(&error) => {
                self.note(
                    level,
                    "unreadable",
                    item,
                    format_args!("that {}", error.message()),
                    "a readable item",
                );
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    pub(super) fn find(&mut self, level: FaultLevel, item: &'static str) -> Result<Option<ItemData<'s>>> {
        Ok(self.attempt(level, item, ItemData::find(&self.group, item))?.flatten())
    }

    fn require(
        &mut self,
        level: FaultLevel,
        item: &'static str,
        required: &str,
    ) -> Result<Option<ItemData<'s>>> {
        let found = self.attempt(level, item, ItemData::find(&self.group, item))?;
        if let Some(None) = found {
            self.note(level, "item-missing", item, "no such item", required);
        }
        Ok(found.flatten())
    }

    /// Its whole numbers, if it holds from 1 to `most` and nothing else.
    fn integers(
        &mut self,
        level: FaultLevel,
        item: &'static str,
        stored: &ItemData<'_>,
        most: usize,
    ) -> Result<Option<Vec<i128>>> {
        let required = if most == 1 { "one integer".into() } else { format!("1 to {most} integers") };
        let (ElementType::Number(sample), true) =
            (stored.element_type(), (1..=most as u64).contains(&stored.element_count()))
        else {
            self.note(level, "item-type", item, stored.describe(), required);
            return Ok(None);
        };
        let Some(value) = self.attempt(level, item, stored.value())? else { return Ok(None) };
        let integers: Option<Vec<_>> = value.numbers().map(|number| number.to_int()).collect();
        if sample.is_float() {
            let level = if integers.is_some() { FaultLevel::Tolerated } else { level };
            self.note(level, "item-type", item, stored.describe(), required);
        } else if stored.shape().len() != usize::from(most > 1) {
            let required = if most == 1 { "a scalar" } else { "one dimension" };
            self.note(FaultLevel::Doubtful, "item-shape", item, stored.describe(), required);
        }
        Ok(integers)
    }

    fn integer_in(&mut self, item: &'static str, stored: Option<ItemData<'_>>) -> Result<Option<i128>> {
        let Some(stored) = stored else { return Ok(None) };
        Ok(self.integers(FaultLevel::Malformed, item, &stored, 1)?.and_then(|mut integers| integers.pop()))
    }

    /// An optional item that is one integer.
    pub(super) fn integer(&mut self, item: &'static str) -> Result<Option<i128>> {
        let stored = self.find(FaultLevel::Malformed, item)?;
        self.integer_in(item, stored)
    }

    /// Leaves the sizes empty if they make no sense.
    fn dimensions(&mut self) -> Result<()> {
        let rank = self.require(FaultLevel::Malformed, N_DIMENSIONS, "one integer")?;
        let rank = self.integer_in(N_DIMENSIONS, rank)?;
        let Some(stored) = self.require(FaultLevel::Fatal, DIMENSIONS, "the sizes, fastest first")? else {
            return Ok(());
        };
        let Some(sizes) = self.integers(FaultLevel::Fatal, DIMENSIONS, &stored, MOST_DIMENSIONS)? else {
            return Ok(());
        };
        if let Some(rank) = rank.filter(|&rank| rank != sizes.len() as i128) {
            let required = format_args!("{}, for the {DIMENSIONS} {sizes:?}", sizes.len());
            self.note(FaultLevel::Fatal, "item-count", N_DIMENSIONS, rank, required);
        }
        match sizes.iter().map(|&size| u64::try_from(size).ok().filter(|&size| size > 0)).collect() {
            Some(sizes) => self.metadata.dimensions = sizes,
            None => self.note(
                FaultLevel::Fatal,
                "item-value",
                DIMENSIONS,
                format_args!("{sizes:?}"),
                "sizes above 0",
            ),
        }
        Ok(())
    }

    /// Whether frames have been committed since the sizes were read. The group is then read as it was, from the
    /// start of the items that have grown.
    fn is_being_recorded(&self) -> bool {
        // Only a file on disk is seen to change.
        let sizes = self.metadata.dimensions.split_last().filter(|_| cfg!(feature = "std"));
        let Some((&count, frame)) = sizes else { return false };
        let sizes = match ItemData::find(&self.group, DIMENSIONS) {
            Ok(Some(ItemData::Dataset(sizes))) if sizes.element_count() == frame.len() as u64 + 1 => {
                sizes.read::<u64>()
            }
            _ => return false,
        };
        sizes.is_ok_and(|sizes| sizes.starts_with(frame) && sizes.last() > Some(&count))
    }

    fn complex_index(&mut self) -> Result<()> {
        let index = self.integer(COMPLEX_INDEX)?.and_then(|index| usize::try_from(index).ok());
        match index.and_then(|index| Some((index, *self.metadata.dimensions.get(index)?))) {
            Some((index, 2)) => self.metadata.complex_index = Some(index),
            Some((index, size)) => {
                let found = format_args!("{index}, a dimension of size {size}");
                self.note(FaultLevel::Fatal, "complex-axis", COMPLEX_INDEX, found, "a dimension of size 2");
            }
            None => {}
        }
        Ok(())
    }

    fn positions(&mut self) -> Result<()> {
        let Some(stored) = self.find(FaultLevel::Malformed, POSITIONS)? else { return Ok(()) };
        let (count, needed) = (stored.element_count(), self.metadata.point_count());
        if !matches!(stored.element_type(), ElementType::Number(_)) {
            self.note(FaultLevel::Malformed, "item-type", POSITIONS, stored.describe(), "numbers");
        } else if count == needed || (count > needed && self.is_being_recorded()) {
            if stored.shape().len() != 1 {
                self.note(FaultLevel::Doubtful, "item-shape", POSITIONS, stored.describe(), "one dimension");
            }
            let paid = self.lease.grow(count.saturating_mul(size_of::<f64>() as u64), POSITIONS);
            if let Some(value) =
                self.attempt(FaultLevel::Malformed, POSITIONS, paid.and_then(|()| stored.value()))?
            {
                self.metadata.positions =
                    value.numbers().take(needed as usize).map(|it| it.to_f64()).collect();
            }
        } else if needed > 0 {
            let required = format_args!("{needed}, the sum of the {DIMENSIONS}");
            self.note(
                FaultLevel::Malformed,
                "item-count",
                POSITIONS,
                format_args!("{count} values"),
                required,
            );
        }
        Ok(())
    }

    fn image(&mut self) -> Result<()> {
        let Some(image) = self.require(FaultLevel::Fatal, IMAGE, "the samples")? else { return Ok(()) };
        let mut sizes = self.metadata.dimensions.clone();
        let is_paired = matches!(image.element_type(), ElementType::Complex(_));
        match (image.element_type(), self.metadata.complex_index) {
            (ElementType::Number(_), _) => {}
            (ElementType::Bool, _) | (ElementType::Complex(_), None | Some(0)) => {
                self.note(FaultLevel::Tolerated, "item-type", IMAGE, image.describe(), "integers or floats");
            }
            _ => self.note(FaultLevel::Fatal, "item-type", IMAGE, image.describe(), "integers or floats"),
        }
        if is_paired && self.metadata.complex_index == Some(0) {
            sizes = sizes.into_iter().skip(1).collect();
        }
        let (count, needed) = (image.element_count(), volume(&sizes));
        if self.metadata.dimensions.is_empty() {
            return Ok(());
        } else if count != needed && !(count > needed && image.shape().len() == 1 && self.is_being_recorded())
        {
            let required = format_args!("{needed}, the product of the {DIMENSIONS} {sizes:?}");
            self.note(FaultLevel::Fatal, "item-count", IMAGE, format_args!("{count} samples"), required);
        } else if image.bytes() > i64::MAX as u64 {
            self.note(
                FaultLevel::Fatal,
                "item-count",
                IMAGE,
                image.describe(),
                "a size that a file can have",
            );
        } else if image.shape().len() != 1 {
            // A shape in another order, such as fastest first, leaves it open which of the two is right.
            let steps: Vec<u64> = strides(sizes.iter()).collect();
            let agrees = strides(image.shape().iter().rev()).all(|step| step == 1 || steps.contains(&step));
            let level = if agrees { FaultLevel::Tolerated } else { FaultLevel::Fatal };
            let required = format_args!("one dimension of {needed}, for the {DIMENSIONS} {sizes:?}");
            self.note(level, "item-shape", IMAGE, image.describe(), required);
        }
        if self.faults.iter().all(|fault| fault.level != FaultLevel::Fatal) {
            if is_paired && self.metadata.complex_index.is_none() {
                self.metadata = core::mem::take(&mut self.metadata).with_complex_axis(0)?;
            }
            self.image = Some(image);
        }
        Ok(())
    }
}

/// The running products of `sizes`.
fn strides<'a>(sizes: impl Iterator<Item = &'a u64>) -> impl Iterator<Item = u64> {
    sizes.scan(1, |stride, size| {
        *stride = size.saturating_mul(*stride);
        Some(*stride)
    })
}
