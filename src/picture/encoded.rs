//! Encoded pictures: the search for them, and what follows from frames that differ.

use alloc::boxed::Box;

use h5img_format::{Dataset, ElementType, ErrorKind, File, Result};

use super::Picture;
use super::conventions::Neighbors;
use super::open::Source;
use crate::Frame;
use crate::profiles::image::Encoded;

/// A block of up to this size costs no more to look into than the dataset's header did.
const SMALL_BLOCK_BYTES: u64 = 16 << 10;
/// Once this much of larger blocks has been read in vain, no more of them are.
const MOST_WASTED_BYTES: u64 = 64 << 20;

/// Looks into the datasets that could hold encoded pictures. It has a work limit of its own, so that it cannot
/// keep a file's other pictures from being found.
pub(super) struct Search<'s> {
    meter: File<'s>,
    wasted_bytes: u64,
}

impl<'s> Search<'s> {
    pub fn new(file: &File<'s>) -> Self {
        Self { meter: file.metered(), wasted_bytes: 0 }
    }

    /// The picture in `dataset`, if its first bytes are those of one.
    pub fn look_into(
        &mut self,
        dataset: &Dataset<'s>,
        neighbors: &mut Neighbors<'s>,
    ) -> Result<Option<Picture<'s>>> {
        let metered = dataset.read_through(&self.meter);
        match self.starts_as_picture(&metered) {
            Ok(true) => Picture::read(&metered, neighbors)?.through(dataset.file()).map(Some),
            Err(error) if error.kind() == ErrorKind::Io => Err(error),
            // Nothing says that bytes which cannot be read are a picture.
            _ => Ok(None),
        }
    }

    fn starts_as_picture(&mut self, dataset: &Dataset<'s>) -> Result<bool> {
        // libhdf5 cuts these at the first zero byte, and every picture has one.
        if dataset.element_type() == ElementType::VariableString {
            return Ok(false);
        }
        let Some(encoded) = Encoded::of(dataset)? else { return Ok(false) };
        let cost = Some(encoded.blobs.block_bytes()).filter(|&bytes| bytes > SMALL_BLOCK_BYTES).unwrap_or(0);
        if cost > 0 && self.wasted_bytes >= MOST_WASTED_BYTES {
            return Ok(false);
        }
        let is_picture = encoded.starts_as_picture();
        if !matches!(is_picture, Ok(true)) {
            self.wasted_bytes = self.wasted_bytes.saturating_add(cost);
        }
        is_picture
    }
}

impl<'s> Picture<'s> {
    /// Frame number `index`, unless it is encoded and was never written.
    pub(super) fn written_frame(&self, index: u64) -> Result<Option<Frame<'s>>> {
        match self.frame(index) {
            Err(error) if error.kind() == ErrorKind::NotFound && self.encoding().is_some() => Ok(None),
            frame => frame.map(Some),
        }
    }

    /// The picture in a form in which `frames` can show together, and the size that holds each of them.
    pub(super) fn for_sheet(&self, frames: &[u64]) -> Result<(Self, (u64, u64))> {
        let mut size = (self.width(), self.height());
        let Source::Encoded(image) = &self.source else { return Ok((self.clone(), size)) };
        let (first, mut is_mixed) = (self.frame(self.first_frame())?, false);
        for &index in frames {
            let Some(frame) = self.written_frame(index)? else { continue };
            size = (size.0.max(frame.width), size.1.max(frame.height));
            is_mixed |= (frame.components, frame.sample, &frame.properties, &frame.palettes)
                != (first.components, first.sample, &first.properties, &first.palettes);
        }
        let mut picture = self.clone();
        if is_mixed {
            picture.source = Source::Encoded(Box::new(image.widened()?));
        }
        Ok((picture, size))
    }
}
