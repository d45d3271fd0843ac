//! Tells a slow source which bytes a read will need, before it asks for the first.

use alloc::vec::Vec;
use core::ops::Range;

use super::Dataset;
use crate::disk::fields::Address;
use crate::message::layout::Layout;
use crate::types::region::volume;
use crate::{Region, Result};

/// Rows with no more than this between them are announced as one stretch.
const CLOSE_BYTES: u64 = 16 << 10;
const MOST_STRETCHES: u64 = 1 << 16;

impl Dataset<'_> {
    /// Says that all of `region` is about to be read, in several parts. Only a failure of the source is an
    /// error: a fault in the file is left for the read that meets it.
    #[doc(hidden)]
    pub fn prefetch(&self, region: &Region) -> Result<()> {
        self.prefetch_all(&mut core::iter::once_with(|| region.clone()))
    }

    /// The same for several regions, which are not even made unless the source is slow.
    #[doc(hidden)]
    pub fn prefetch_all(&self, regions: &mut dyn Iterator<Item = Region>) -> Result<()> {
        let (store, mut ranges) = (self.file.store(), Vec::new());
        if !store.wants_prefetch() {
            return Ok(());
        }
        if let Some((view, source)) = self.view().zip(self.source()) {
            return source.prefetch_all(&mut regions.map(|region| view.in_source(&region)));
        }
        for region in regions.take(MOST_STRETCHES as usize) {
            let more = match &self.info.layout {
                _ if region.element_count() == 0 || region.check_within(self.shape()).is_err() => break,
                Layout::Contiguous { address: Some(address), .. } => self.byte_ranges(*address, &region),
                Layout::Chunked(chunking) => self.chunks(chunking).and_then(|it| it.byte_ranges(&region)),
                _ => break,
            };
            match more {
                Ok(more) if (ranges.len() as u64) < MOST_STRETCHES => ranges.extend(more),
                _ => break,
            }
        }
        store.prefetch(&ranges).map_err(|error| self.locate(error))
    }

    /// Where `region` lies in the file, if the dataset is one block at `address`.
    fn byte_ranges(&self, address: Address, region: &Region) -> Result<Vec<Range<u64>>> {
        let start = self.file.store().locate(address, self.unfiltered_bytes(), "dataset")?;
        let (whole, element_bytes) = (Region::whole(self.shape()), self.info.datatype.size);
        // `firsts` has the first element of each stretch.
        let (mut firsts, mut length, mut is_joined) = (region.clone(), element_bytes, true);
        for (axis, count) in firsts.count.iter_mut().enumerate().rev() {
            let stride = volume(self.shape().get(axis + 1..).unwrap_or_default()) * element_bytes;
            is_joined &= stride - length <= CLOSE_BYTES;
            if is_joined {
                length += (core::mem::replace(count, 1) - 1) * stride;
            }
        }
        let stretch = |rank| {
            let first = start + whole.rank_of(&firsts.point_at(rank)) * element_bytes;
            first..first + length
        };
        Ok((0..firsts.element_count().min(MOST_STRETCHES)).map(stretch).collect())
    }
}
