//! Finds the frames in each kind of input, and reads them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io::BufRead;

use h5img_format::internal::volume;
use h5img_format::{Dataset, ElementType, Region, Result, SampleType, ensure, error};

use super::Stacking;
use super::exchange::gray::{is_gray, not_gray, with_gray};
use super::exchange::work::{spend_on_dataset, spend_on_group};
use super::feed::Feed;
use super::frames::{FrameType, Frames};
use super::notes::Notes;
use crate::codecs::npy;
use crate::formats::{Bytes, Input, InputFormat};
use crate::profiles::exchange::Exchange;
use crate::profiles::image::Geometry;
use crate::profiles::spec::IMAGE_MINMAXRANGE;
use crate::rows::{Channels, RowSink, RowSource, Widen};
use crate::{Image, Role};

impl<'s> Stacking<'s> {
    pub(super) fn add_file(&mut self, input: &mut Input<'_>) -> Result<()> {
        let limits = input.limits().clone();
        match input.format()? {
            format if format == InputFormat::NPY => self.add_each(input, |stack, bytes| {
                stack.add_array(&mut npy::Reader::with_limits(bytes, &limits).map_err(|it| stack.locate(it))?)
            })?,
            #[cfg(feature = "png")]
            format if format == InputFormat::PNG => self.add_each(input, |stack, bytes| {
                let picture = crate::codecs::png::Reader::with_limits(bytes, &limits);
                stack.add_picture(&mut picture.map_err(|error| stack.locate(error))?)
            })?,
            _ => input.for_each_picture(|picture| self.add_picture(picture))?,
        }
        self.warn(input.take_warnings());
        Ok(())
    }

    /// Has `add` read files of one format that follow each other, as a program writes them into a pipe.
    fn add_each(
        &mut self,
        input: &mut Input<'_>,
        mut add: impl FnMut(&mut Self, &mut Bytes<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut bytes = input.bytes()?;
        let peek = |bytes: &mut Bytes<'_>| Ok(bytes.fill_buf()?.first().copied());
        // The first byte of the signature, which in both formats is no text.
        let start = peek(&mut bytes).map_err(|error| self.locate(error))?;
        loop {
            add(self, &mut bytes)?;
            match peek(&mut bytes).map_err(|error| self.locate(error))? {
                None => return Ok(()),
                next if next == start => {}
                Some(_) => {
                    self.warn(["what follows the last frame was ignored".into()]);
                    return Ok(());
                }
            }
        }
    }

    fn add_picture(&mut self, picture: &mut dyn RowSource) -> Result<()> {
        let (layout, stack) = (picture.layout(), self.target.as_ref());
        let stack_channels = stack.and_then(|stack| stack.form.as_picture()).map(|(_, _, channels)| channels);
        let has_its_palette = || {
            let own = Notes::of_picture(layout);
            stack.zip(own.ok()).is_some_and(|(stack, own)| own.has_palette_of(&stack.notes))
        };
        let channels = match (layout.channels(), stack_channels) {
            _ if self.is_exchange() => Channels::Gray,
            (Channels::Indexed, Some(colour @ (Channels::Rgb | Channels::Rgba))) => colour,
            (Channels::Indexed, _) if is_gray(layout) && !has_its_palette() => Channels::Gray,
            (Channels::Bitmap, _) => Channels::Gray,
            (Channels::GrayAlpha, _) => Channels::Rgba,
            (own, _) => own,
        };
        if channels == layout.channels() {
            self.add_rows(picture)?;
        } else if channels == Channels::Gray {
            let mut has_begun = false;
            let outcome = with_gray(picture, |gray| {
                has_begun = true;
                self.add_rows(gray)
            });
            outcome.map_err(|error| if has_begun { error } else { self.locate(error) })?;
        } else {
            let mut wide = Widen::new(&mut *picture, channels).map_err(|error| self.locate(error))?;
            self.add_rows(&mut wide)?;
        }
        self.warn(picture.take_warnings());
        Ok(())
    }

    fn add_rows(&mut self, picture: &mut dyn RowSource) -> Result<()> {
        let layout = picture.layout();
        let components = layout.channels().count() as u64;
        let form = FrameType::picture(layout.width(), layout.height(), components, layout.sample_type());
        let frames = Notes::of_picture(layout).and_then(|mut notes| {
            // The exchange format has no place for a maxval, and most frames have one.
            notes
                .display_attributes
                .retain(|(name, _)| !self.is_exchange() || name != IMAGE_MINMAXRANGE.name);
            Frames::new(form, 1, notes)
        });
        let (row_bytes, place) = (layout.row_bytes() as u64, self.place.clone());
        let feed = self.admit(frames)?;
        feed.read_frame(row_bytes, &mut |rows| picture.read_rows(rows).map_err(|error| place.locate(error)))
    }

    fn add_array(&mut self, array: &mut npy::Reader<&mut Bytes<'_>>) -> Result<()> {
        let (element, sample) = (array.element_type(), array.sample_type());
        let frames = self.cut(array.shape(), element, sample).and_then(|(form, count)| {
            let notes = (element == ElementType::Bool).then(|| Notes::of_booleans(sample)).transpose()?;
            Frames::new(form, count, notes.unwrap_or_default())
        });
        let (count, place) = (frames.as_ref().map_or(0, |frames| frames.count), self.place.clone());
        let feed = self.admit(frames)?;
        let mut read = |samples: &mut [u8]| array.read_bytes(samples).map_err(|error| place.locate(error));
        (0..count).try_for_each(|_| feed.read_frame(sample.size() as u64, &mut read))
    }

    pub(super) fn add_dataset(&mut self, dataset: &Dataset<'_>) -> Result<()> {
        let is_marked = Role::of(dataset)? == Role::Image;
        let image = match Image::from_dataset(dataset.clone()) {
            Ok(image) if image.encoding().is_some() => return self.add_encoded(&image),
            Ok(image) => Some(image).filter(|image| image.part().is_none()),
            Err(error) if is_marked => return Err(error),
            Err(_) => None,
        };
        let dataset = &dataset.unfolded()?;
        dataset.check_supported()?;
        spend_on_dataset(dataset)?;
        let element = dataset.element_type();
        let not_numbers =
            || dataset.locate(error!(InvalidRequest, "it holds the type {element}, not numbers"));
        let as_array = self.cut(dataset.shape(), element, element.sample_type().ok_or_else(not_numbers)?);

        // Of a bare array, the exchange format or a stack that has a shape knows better what a frame is.
        let is_bare = !is_marked && !dataset.has_named_colors();
        let is_decided = is_bare && (self.is_exchange() || self.has_frames_like(dataset.shape()));
        let agrees = |image: &Image<'_>| {
            !image.geometry.is_planar() && as_array.as_ref().is_ok_and(|(form, _)| form_of(image).fits(form))
        };
        let feed = match image.filter(|image| !is_decided || agrees(image)) {
            Some(image) if image.geometry.is_planar() => {
                let feed = self.admit_image(&image, image.frame_count())?;
                return (0..image.frame_count()).try_for_each(|index| copy_frame(&image, index, feed));
            }
            Some(image) => self.admit_image(&image, image.frame_count())?,
            None => {
                self.warn(dataset.filter_warning().map(String::from));
                self.admit(as_array.and_then(|(form, count)| Frames::new(form, count, Notes::default())))?
            }
        };
        dataset.for_each_band(&Region::whole(dataset.shape()), |band| feed.write_rows(band))
    }

    /// Adds frames that are stored as files, each with a size and a palette of its own.
    fn add_encoded(&mut self, image: &Image<'_>) -> Result<()> {
        (0..image.frame_count()).try_for_each(|index| {
            let image = image.as_in_frame(index)?;
            copy_frame(&image, index, self.admit_image(&image, 1)?)
        })
    }

    fn admit_image(&mut self, image: &Image<'_>, count: u64) -> Result<&mut Feed<'s>> {
        let mut warnings = Vec::new();
        let mut describe = || {
            if self.is_exchange() && image.components() > 1 {
                return Err(not_gray());
            }
            image.dataset().file().budget().limits().check_pixels(image.width(), image.height())?;
            Frames::new(form_of(image), count, Notes::of_image(image, &mut warnings)?)
        };
        let frames = describe();
        self.warn(warnings);
        self.admit(frames)
    }

    pub(super) fn add_group(&mut self, group: &Exchange<'_>) -> Result<()> {
        self.warn(group.warnings().iter().cloned());
        self.warn(group.dataset().and_then(Dataset::filter_warning).map(String::from));
        spend_on_group(group)?;
        let (sample, is_complex) = (group.sample_type(), group.is_complex());
        let cut = if self.is_exchange() {
            let element = if is_complex { ElementType::Complex } else { ElementType::Number };
            self.cut(&group.shape(), element(sample), sample)
        } else {
            self.warn([format!(
                "the items of {} are left out, but for its image",
                crate::profiles::exchange::PATH
            )]);
            let form =
                FrameType { is_complex, ..FrameType::picture(group.width(), group.height(), 1, sample) };
            Ok((form, group.frame_count()))
        };
        let feed = self.admit(cut.and_then(|(form, count)| Frames::new(form, count, Notes::default())))?;
        group.for_each_band(None, group.bounds(), |band| feed.write_rows(band))
    }

    fn has_frames_like(&self, shape: &[u64]) -> bool {
        self.target.as_ref().is_some_and(|stack| shape.ends_with(&stack.form.shape))
    }

    /// The form and the number of the frames in an array of this `shape`.
    fn cut(&self, shape: &[u64], element: ElementType, sample: SampleType) -> Result<(FrameType, u64)> {
        let is_complex = matches!(element, ElementType::Complex(_));
        let rank = match &self.target {
            Some(stack) if self.has_frames_like(shape) => stack.form.shape.len(),
            // One picture, or a list of anything larger.
            _ if self.is_exchange() => shape.len().saturating_sub(1).max(2),
            _ => {
                ensure!(shape.len() >= 2, InvalidRequest(NotAnImage), "a frame needs two dimensions");
                let geometry = Geometry::of(shape, None, None)?;
                let form =
                    FrameType::picture(geometry.width, geometry.height, geometry.component_count(), sample);
                return Ok((FrameType { is_complex, ..form }, geometry.frames()));
            }
        };
        let (stack, frame) = shape.split_at_checked(shape.len().saturating_sub(rank)).unwrap_or_default();
        Ok((FrameType { shape: frame.to_vec(), sample, is_complex }, volume(stack)))
    }
}

fn form_of(image: &Image<'_>) -> FrameType {
    FrameType::picture(image.width(), image.height(), image.components(), image.sample_type())
}

fn copy_frame(image: &Image<'_>, index: u64, feed: &mut Feed<'_>) -> Result<()> {
    image.frame(index)?.for_each_band(image.bounds(), |band| feed.write_rows(band))
}
