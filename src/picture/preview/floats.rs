//! Rows of floats that draw on a file's memory limit.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use h5img_format::{Budget, Lease, Result};

pub(super) struct Floats {
    values: Vec<f64>,
    _lease: Lease,
}

impl Floats {
    /// `count` zeros.
    pub fn new(budget: &Budget, count: u64) -> Result<Self> {
        let values = budget.vec(count, "a preview")?;
        Ok(Self { _lease: budget.lease(size_of_val(&values[..]) as u64, "a preview")?, values })
    }
}

impl Deref for Floats {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values
    }
}

impl DerefMut for Floats {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }
}
