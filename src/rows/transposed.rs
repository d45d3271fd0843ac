//! A picture whose stored rows are its columns.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Budget, Buffer, Result};

use super::{Layout, RowCounter, RowSource};

/// Gives the columns of a source as rows, and keeps the rest of its layout. It holds the whole picture, from the
/// first read on.
pub(crate) struct Transposed<'a> {
    source: &'a mut dyn RowSource,
    layout: Layout,
    counter: RowCounter,
    budget: Budget,
    stored: Option<Buffer>,
}

impl<'a> Transposed<'a> {
    pub(crate) fn new(source: &'a mut dyn RowSource, budget: &Budget) -> Result<Self> {
        let layout = source.layout().clone().transposed()?;
        layout.check(budget)?;
        Ok(Self { source, counter: RowCounter::new(&layout), layout, budget: budget.clone(), stored: None })
    }

    fn load(&mut self) -> Result<Buffer> {
        let bytes = self.layout.height() * self.layout.row_bytes() as u64;
        let mut stored = self.budget.buffer(bytes, "a picture that is stored on its side")?;
        self.source.read_rows(&mut stored).map(|()| stored)
    }
}

impl RowSource for Transposed<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let columns = self.counter.advance(rows.len())?;
        let stored = self.stored.take().map_or_else(|| self.load(), Ok)?;
        let (stored, size) = (self.stored.insert(stored), self.layout.pixel_bytes());
        for (x, row) in columns.map(|x| x as usize).zip(rows.chunks_mut(self.layout.row_bytes())) {
            for (pixel, line) in row.chunks_mut(size).zip(stored.chunks(self.source.layout().row_bytes())) {
                checked::copy(pixel, checked::part(line, x * size..(x + 1) * size)?)?;
            }
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.source.take_warnings()
    }
}
