//! Where or when each frame was taken.

use alloc::string::String;
use alloc::vec::Vec;
use std::time::{SystemTime, UNIX_EPOCH};

use h5img_format::{Dataset, Result, error};

use super::exchange::input::Source;
use crate::profiles::exchange::{StackInput, Unit};
use crate::record::positions_of;

/// The position or the time of each frame that is added.
#[derive(Clone, Debug, PartialEq)]
pub struct Positions(Rule);

#[derive(Clone, Debug, PartialEq)]
enum Rule {
    Listed(Vec<f64>),
    Steps { start: f64, step: f64 },
    Time,
}

impl Positions {
    /// One for each frame. There must be as many frames.
    pub fn listed(positions: impl Into<Vec<f64>>) -> Self {
        Self(Rule::Listed(positions.into()))
    }

    /// Evenly spaced, for any number of frames.
    pub fn steps(start: f64, step: f64) -> Self {
        Self(Rule::Steps { start, step })
    }

    /// The time at which each frame is stored, in seconds since 1970 began in UTC.
    pub fn time() -> Self {
        Self(Rule::Time)
    }

    /// The units that go without saying.
    pub(super) fn units(&self) -> Option<Unit> {
        (self.0 == Rule::Time).then_some(Unit::Seconds)
    }

    /// How many there are, unless they never end.
    pub(super) fn count(&self) -> Option<u64> {
        if let Rule::Listed(list) = &self.0 { Some(list.len() as u64) } else { None }
    }

    /// Makes a list longer.
    pub(super) fn extend(&mut self, more: &[f64]) {
        if let Rule::Listed(list) = &mut self.0 {
            list.extend_from_slice(more);
        }
    }

    /// That of added frame number `index`.
    pub(super) fn at(&self, index: u64) -> Result<f64> {
        match &self.0 {
            Rule::Listed(list) => usize::try_from(index)
                .ok()
                .and_then(|index| list.get(index).copied())
                .ok_or_else(|| error!(InvalidRequest, "there are only {} positions", list.len())),
            Rule::Steps { start, step } => Ok(start + step * index as f64),
            Rule::Time => Ok(match SystemTime::now().duration_since(UNIX_EPOCH) {
                Ok(since) => since.as_secs_f64(),
                Err(before) => -before.duration().as_secs_f64(),
            }),
        }
    }
}

/// The positions that an input has for its own frames.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub values: Vec<f64>,
    pub units: String,
}

impl Series {
    pub fn of(input: &StackInput<'_>) -> Result<Option<Self>> {
        match &input.source {
            Source::File(_) => Ok(None),
            Source::Dataset(dataset) => Self::beside(dataset),
            Source::Group(group) => {
                let axes: Vec<_> = group.metadata().axes().filter(|axis| !axis.is_complex).collect();
                let [_, _, frames] = axes.as_slice() else { return Ok(None) };
                let units = frames.unit.map_or("", Unit::name).into();
                Ok(frames.positions.map(|values| Self { values: values.to_vec(), units }))
            }
        }
    }

    /// Those that a recorder keeps beside `stack`.
    fn beside(stack: &Dataset<'_>) -> Result<Option<Self>> {
        let Some(dataset) = positions_of(stack)? else { return Ok(None) };
        Ok(Some(Self { values: dataset.read()?, units: units_of(&dataset)? }))
    }
}

pub(super) fn units_of(positions: &Dataset<'_>) -> Result<String> {
    let value = positions.attribute("units")?.map(|units| units.value()).transpose()?;
    Ok(value.and_then(|value| value.texts().next().map(Into::into)).unwrap_or_default())
}
