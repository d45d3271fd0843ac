//! Gathers a region's elements, still as the file stores them, from any layout.

use super::Dataset;
use super::chunks::ReadMode;
use crate::base::checked::{copy, copy_within};
use crate::message::MessageType;
use crate::message::fill_value::FillValue;
use crate::message::layout::Layout;
use crate::parallel::read_in_pieces;
use crate::types::region::{run, run_mut};
use crate::{Region, Result, ensure};

impl Dataset<'_> {
    /// [`read_stored`](Self::read_stored), with every thread and the cache.
    pub(crate) fn read_as_stored(&self, region: &Region, out: &mut [u8]) -> Result<()> {
        self.read_stored(region, out, ReadMode::Fast)
    }

    /// Fills `out`, which has exactly their size, with the stored elements of `region`.
    pub(super) fn read_stored(&self, region: &Region, out: &mut [u8], mode: ReadMode) -> Result<()> {
        if let Some(view) = self.view() {
            return view.read(self, region, out, mode);
        }
        if self.is_elsewhere() {
            return self.read_elsewhere(region, out, mode);
        }
        if out.is_empty() {
            return Ok(());
        }
        let (store, element_bytes, needed) =
            (self.file.store(), self.info.datatype.size, self.unfiltered_bytes());
        let check_size = |size: u64| {
            ensure!(
                size >= needed,
                Damaged,
                "damaged dataset: it stores {size} bytes, but its shape needs {needed}"
            );
            Ok(())
        };
        let whole = Region::whole(self.shape());
        match self.info.layout {
            Layout::Compact(ref bytes) => {
                check_size(bytes.len() as u64)?;
                region.for_each_run(&whole, region, |from, to, length| {
                    copy(run_mut(out, to, length, element_bytes)?, run(bytes, from, length, element_bytes)?)
                })
            }
            Layout::Contiguous { address: Some(address), size } => {
                check_size(size.unwrap_or(needed))?;
                store.locate(address, needed, "dataset")?;
                self.prefetch(region)?;
                region.for_each_run(&whole, region, |from, to, length| {
                    let start = address.plus(from * element_bytes);
                    read_in_pieces(run_mut(out, to, length, element_bytes)?, |offset, piece| {
                        store.read(start.plus(offset), piece, "dataset")
                    })
                })
            }
            Layout::Chunked(ref chunking) => {
                self.chunks(chunking)?.read(region, out, mode, |out| self.fill(out))
            }
            Layout::Contiguous { address: None, .. } | Layout::Virtual(_) => self.fill(out),
        }
    }

    /// Sets every element of `out` to the value of those that were never written.
    pub(crate) fn fill(&self, out: &mut [u8]) -> Result<()> {
        let FillValue { bytes: value } = match self.message(MessageType::FILL_VALUE, FillValue::decode)? {
            Some(value) => value,
            None => self.message(MessageType::OLD_FILL_VALUE, FillValue::decode_old)?.unwrap_or_default(),
        };
        if value.iter().all(|&byte| byte == 0) {
            out.fill(0);
            return Ok(());
        }
        let is_one_element = value.len() as u64 == self.info.datatype.size;
        ensure!(is_one_element, Damaged, "damaged dataset: its fill value is not the size of an element");
        out.iter_mut().zip(&value).for_each(|(slot, byte)| *slot = *byte);
        let mut filled = value.len();
        while filled < out.len() {
            let more = filled.min(out.len() - filled);
            copy_within(out, 0..more, filled)?;
            filled += more;
        }
        Ok(())
    }
}
