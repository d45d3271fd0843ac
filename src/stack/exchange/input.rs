//! An input of a stack, as layers: each picture is one, and so is a whole array.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use h5img_format::{Dataset, ElementType, Error, Region, Result, SampleType, Value, ensure, error};

use super::attributes;
use super::gray::{not_gray, with_gray};
use super::work::{spend_on_dataset, spend_on_group};
use crate::formats::{Input, with_file_name};
use crate::profiles::exchange::{Exchange, Metadata};
use crate::rows::{self, BATCH_BYTES, Layout, RowSink, RowSource};
use crate::{Image, Origin, Role};

#[derive(Clone, Debug)]
pub(super) struct Layer {
    /// Slowest first.
    pub shape: Vec<u64>,
    pub sample: SampleType,
    pub is_complex: bool,
    pub maxval: Option<u16>,
    /// What its source says of its looks, which the format has no place for.
    pub lost: Vec<&'static str>,
    pub description: Option<String>,
}

impl Layer {
    fn array(shape: &[u64], sample: SampleType, is_complex: bool) -> Result<Self> {
        ensure!(!shape.contains(&0), InvalidRequest, "it has no samples: a dimension is zero");
        Ok(Self {
            shape: shape.to_vec(),
            sample,
            is_complex,
            maxval: None,
            lost: Vec::new(),
            description: None,
        })
    }

    fn picture(picture: &mut dyn RowSource) -> Result<Self> {
        let gray = with_gray(picture, |gray| Ok(Layout::clone(gray.layout())))?;
        let layer = Self::array(&[gray.height(), gray.width()], gray.sample_type(), false)?;
        let layout = picture.layout();
        let description = layout.description().map(Into::into);
        Ok(Self { maxval: gray.maxval(), description, ..layer }.without([
            ("white-is-zero", layout.is_white_zero()),
            ("origin", layout.origin() != Origin::UpperLeft),
            ("transparency", layout.transparent().is_some()),
            ("background", layout.background().is_some()),
            ("gamma", layout.gamma().is_some()),
            ("aspect ratio", layout.aspect_ratio().is_some_and(|ratio| ratio != 1)),
        ]))
    }

    fn dataset(dataset: &Dataset<'_>) -> Result<Self> {
        dataset.check_supported()?;
        let element = dataset.element_type();
        let not_numbers = || error!(InvalidRequest, "it holds the type {element}, not numbers");
        let sample = element.sample_type().ok_or_else(not_numbers)?;
        let is_complex = matches!(element, ElementType::Complex(_));
        if is_complex || Role::of(dataset)? != Role::Image && !dataset.has_named_colors() {
            return Self::array(dataset.shape(), sample, is_complex);
        }
        let image = Image::from_dataset(dataset.clone())?;
        if image.components() != 1 {
            return Err(not_gray());
        }
        let shape = [image.stack_shape(), &[image.height(), image.width()]].concat();
        let properties = image.properties();
        Ok(Self::array(&shape, sample, false)?.without([
            ("palette", image.palette_count() > 0),
            ("white-is-zero", properties.white_is_zero == Some(true)),
            ("origin", properties.origin.is_some_and(|origin| origin != Origin::UpperLeft)),
            ("range", properties.range.is_some() || properties.maxval.is_some()),
            ("transparency", properties.transparent.is_some()),
            ("background", properties.background.is_some()),
            ("gamma", properties.gamma.is_some()),
            ("aspect ratio", properties.aspect_ratio.is_some_and(|ratio| ratio != 1)),
        ]))
    }

    fn without(self, looks: impl IntoIterator<Item = (&'static str, bool)>) -> Self {
        Self { lost: looks.into_iter().filter_map(|(what, has)| has.then_some(what)).collect(), ..self }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (&self.shape, self.sample, self.is_complex) == (&other.shape, other.sample, other.is_complex)
    }
}

/// Its sizes, fastest first, and its type.
impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes: Vec<_> = self.shape.iter().rev().map(u64::to_string).collect();
        let sizes = if sizes.is_empty() { "one".into() } else { sizes.join("x") };
        let element = if self.is_complex { ElementType::Complex } else { ElementType::Number };
        write!(f, "{sizes} {}", element(self.sample))
    }
}

/// One input of a [`Stack`](super::Stack): an [`Input`], a [`Dataset`] or an [`Exchange`], through `From`.
#[derive(Debug)]
pub struct StackInput<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) warnings: Vec<String>,
}

#[derive(Debug)]
pub(crate) enum Source<'a> {
    File(Input<'a>),
    Dataset(Dataset<'a>),
    Group(Exchange<'a>),
}

impl<'a> From<Input<'a>> for StackInput<'a> {
    fn from(input: Input<'a>) -> Self {
        Self { source: Source::File(input), warnings: Vec::new() }
    }
}

impl<'a> From<Dataset<'a>> for StackInput<'a> {
    fn from(dataset: Dataset<'a>) -> Self {
        // A type that cannot be unfolded is refused when it is read.
        Self { source: Source::Dataset(dataset.unfolded().unwrap_or(dataset)), warnings: Vec::new() }
    }
}

impl<'a> From<Exchange<'a>> for StackInput<'a> {
    fn from(group: Exchange<'a>) -> Self {
        Self { source: Source::Group(group), warnings: Vec::new() }
    }
}

impl StackInput<'_> {
    /// Writes all its samples to `sink`, complex ones as pairs.
    pub fn copy_to(&mut self, sink: &mut dyn RowSink) -> Result<()> {
        match &mut self.source {
            Source::File(input) if input.is_array() => copy_array(input, sink),
            Source::File(input) => {
                input.for_each_picture(|picture| {
                    with_gray(picture, |gray| rows::copy(gray, sink))?;
                    self.warnings.extend(picture.take_warnings());
                    Ok(())
                })?;
                self.warnings.extend(input.take_warnings());
                Ok(())
            }
            Source::Dataset(dataset) if let Some(image) = encoded(dataset)? => {
                for_each_frame(&image, &mut |picture| with_gray(picture, |gray| rows::copy(gray, sink)))
            }
            Source::Dataset(dataset) => {
                dataset.for_each_band(&Region::whole(dataset.shape()), |band| sink.write_rows(band))
            }
            Source::Group(group) => group.for_each_band(None, group.bounds(), |band| sink.write_rows(band)),
        }
    }

    /// Returns and clears the warnings so far: about oddities in the input, and what could not be copied.
    pub fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }

    /// Describes each of its layers to `take`.
    pub(super) fn for_each_layer(&mut self, take: &mut dyn FnMut(Layer) -> Result<()>) -> Result<()> {
        let outcome = match &mut self.source {
            Source::File(input) if input.is_array() => input.array().and_then(|array| {
                let is_complex = matches!(array.element_type(), ElementType::Complex(_));
                take(Layer::array(array.shape(), array.sample_type(), is_complex)?)
            }),
            Source::File(input) => {
                let outcome = input.for_each_picture(|picture| take(Layer::picture(picture)?));
                // They come again when it is copied.
                input.take_warnings();
                outcome
            }
            Source::Dataset(dataset) if let Some(image) = encoded(dataset)? => {
                for_each_frame(&image, &mut |picture| take(Layer::picture(picture)?))
            }
            Source::Dataset(dataset) => {
                Layer::dataset(dataset).and_then(|layer| spend_on_dataset(dataset).and_then(|()| take(layer)))
            }
            Source::Group(group) => {
                spend_on_group(group)?;
                self.warnings.extend_from_slice(group.warnings());
                Layer::array(&group.shape(), group.sample_type(), group.is_complex()).and_then(take)
            }
        };
        outcome.map_err(|error| self.locate(error))
    }

    /// The attributes that it has for `image`.
    pub(super) fn attributes(&self, warnings: &mut Vec<String>) -> Result<Vec<(String, Value)>> {
        let dataset = match &self.source {
            Source::File(_) => None,
            Source::Dataset(dataset) => Some(dataset),
            Source::Group(group) => {
                attributes::warn_of_extras(group.group(), warnings)?;
                group.dataset()
            }
        };
        warnings.extend(dataset.and_then(Dataset::filter_warning).map(String::from));
        dataset.map_or(Ok(Vec::new()), |dataset| attributes::of_dataset(dataset, warnings))
    }

    pub(super) fn metadata(&self) -> Option<&Metadata> {
        if let Source::Group(group) = &self.source { Some(group.metadata()) } else { None }
    }

    pub(crate) fn file_name(&self) -> Option<String> {
        let name = match &self.source {
            Source::File(input) => input.name(),
            Source::Dataset(dataset) => dataset.file().name(),
            Source::Group(group) => group.group().file().name(),
        };
        name.map(Into::into)
    }

    fn locate(&self, error: Error) -> Error {
        match &self.source {
            Source::File(input) => input.locate(error),
            Source::Dataset(dataset) => dataset.locate(error),
            Source::Group(group) => group.group().locate(error),
        }
    }
}

/// `dataset` as an image, if it holds PNG or JPEG files. A row of bytes that is not marked as one is an array.
fn encoded<'a>(dataset: &Dataset<'a>) -> Result<Option<Image<'a>>> {
    if dataset.element_type().sample_type().is_some() && Role::of(dataset)? != Role::Image {
        return Ok(None);
    }
    Ok(Image::from_dataset(dataset.clone()).ok().filter(|image| image.encoding().is_some()))
}

fn for_each_frame(image: &Image<'_>, take: &mut dyn FnMut(&mut dyn RowSource) -> Result<()>) -> Result<()> {
    (0..image.frame_count()).try_for_each(|index| {
        let frame = image.frame(index)?;
        take(&mut frame.stored_rows(frame.bounds())?)
    })
}

fn copy_array(input: &mut Input<'_>, sink: &mut dyn RowSink) -> Result<()> {
    let name = input.name().map(String::from);
    let locate = |error| with_file_name(error, name.as_deref());
    let mut array = input.array().map_err(locate)?;
    let (total, mut piece) = (array.data_bytes(), Vec::new());
    // A batch holds whole samples of any type.
    (0..total).step_by(BATCH_BYTES).try_for_each(|done| {
        piece.resize((total - done).min(BATCH_BYTES as u64) as usize, 0);
        array.read_bytes(&mut piece).map_err(locate)?;
        sink.write_rows(&piece)
    })
}
