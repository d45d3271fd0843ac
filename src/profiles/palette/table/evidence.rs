//! What the rows of a table show, one after another, about how their numbers are meant.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use h5img_format::{Error, Number, Result, Sample, ensure, error};

use super::cells;
use super::columns::Index;
use crate::text::phrases::quote;

/// The numbers of the index column so far.
#[derive(Default)]
pub(super) struct Numbering {
    /// The entries that the rows have named, in the rows' order.
    pub(super) entries: Vec<u16>,
    pub(super) starts_at_one: bool,
    pub(super) grouping: Grouping,
    taken: BTreeSet<u16>,
    /// The number that the next row must have, if they only count.
    next: Option<f64>,
}

impl Numbering {
    pub(super) fn note(&mut self, kind: Index, cell: &str, index: Number, line: usize) -> Result<()> {
        if kind == Index::Places {
            self.grouping.large_integer = true;
            self.grouping.note(cell, index, line);
            let entry = u16::from_number(index).ok_or_else(|| {
                error!(
                    Damaged,
                    "line {line}: the index {} is not a whole number from 0 to 65535",
                    quote(cell)
                )
            })?;
            ensure!(self.taken.insert(entry), Damaged, "line {line}: the index {entry} has a colour already");
            self.entries.push(entry);
            return Ok(());
        }
        let index = index.to_f64();
        self.starts_at_one |= self.next.is_none() && index == 1.0;
        let due = self.next.unwrap_or(u8::from(self.starts_at_one).into());
        ensure!(
            index == due,
            Damaged,
            "line {line}: the index is {index}, where {due} is due; a column headed \"value\" may have gaps"
        );
        self.next = Some(due + 1.0);
        Ok(())
    }
}

/// The number that means all of a column's component.
pub(super) struct Unit {
    /// By its heading.
    pub(super) stated: Option<f64>,
    /// By the sign after its numbers, or their lack of one, once a cell has shown which.
    pub(super) signed: Option<Option<f64>>,
}

impl Unit {
    pub(super) fn stated(stated: Option<f64>) -> Self {
        Self { stated, signed: None }
    }

    pub(super) fn note(&mut self, cell: &str, value: Number, line: usize) -> Result<()> {
        let full = cells::full_scale(cell).or(self.stated);
        // Zero is zero in any unit, so people leave its sign out.
        if full.is_some() || value.to_f64() != 0.0 {
            let is_alike =
                *self.signed.get_or_insert(full) == full && self.stated.is_none_or(|it| Some(it) == full);
            ensure!(is_alike, Damaged, "line {line}: {} is not in the unit of its column", quote(cell));
        }
        Ok(())
    }
}

/// The evidence on whether marks in the numbers part thousands rather than fractions.
#[derive(Default)]
pub(super) struct Grouping {
    suspect: Option<Error>,
    sure_fraction: bool,
    large_integer: bool,
}

impl Grouping {
    pub(super) fn note(&mut self, cell: &str, value: Number, line: usize) {
        match value {
            Number::Int(int) => self.large_integer |= int > 1,
            Number::Float(_) if !cells::may_be_grouped(cell) => self.sure_fraction = true,
            Number::Float(float) => {
                self.large_integer |= float > 1.0;
                self.suspect.get_or_insert_with(|| {
                    error!(
                        Damaged,
                        "line {line}: \"{cell}\" could be a fraction or thousands; write it another way"
                    )
                });
            }
        }
    }

    pub(super) fn check(self) -> Result<()> {
        self.suspect.filter(|_| self.large_integer && !self.sure_fraction).map_or(Ok(()), Err)
    }
}
