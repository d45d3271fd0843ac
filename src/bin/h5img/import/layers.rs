//! An input of `import --exchange`, as layers of a stack: each picture is one, and so is a whole array.

use std::fmt;

use h5img::exchange::Exchange;
use h5img::format::{Dataset, ElementType, Escaped, Region};
use h5img::rows::{self, Layout, RowSink, RowSource};
use h5img::{Error, Image, Limits, Origin, Result, Role, SampleType, npy, png, pnm};

use super::gray::{not_gray, with_gray};
use crate::failure::{Outcome, refusal};
use crate::input::{Input, Kind};
use crate::name::Name;
use crate::{console, pictures, progress, select};

/// A NumPy array crosses in pieces of this size, which holds whole samples of any type.
const PIECE_BYTES: u64 = 512 << 10;

#[derive(Clone)]
pub struct Layer {
    /// Slowest first.
    pub shape: Vec<u64>,
    pub sample: SampleType,
    pub is_complex: bool,
    pub maxval: Option<u16>,
}

impl Layer {
    fn array(shape: &[u64], sample: SampleType, is_complex: bool) -> Result<Self> {
        if shape.contains(&0) {
            return Err(refusal("it has no samples: a dimension is zero"));
        }
        Ok(Self { shape: shape.to_vec(), sample, is_complex, maxval: None })
    }

    fn picture(picture: &mut dyn RowSource) -> Result<Self> {
        let layout = with_gray(picture, |gray| Ok(Layout::clone(gray.layout())))?;
        let layer = Self::array(&[layout.height(), layout.width()], layout.sample_type(), false)?;
        Ok(Self { maxval: layout.maxval(), ..layer })
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (&self.shape, self.sample, self.is_complex) == (&other.shape, other.sample, other.is_complex)
    }
}

/// Its sizes, fastest first, and its type.
impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes: Vec<_> = self.shape.iter().rev().copied().collect();
        let sizes = if sizes.is_empty() { "one".into() } else { console::sizes(&sizes) };
        let element = if self.is_complex { ElementType::Complex } else { ElementType::Number };
        write!(f, "{sizes} {}", element(self.sample))
    }
}

pub enum Source {
    /// Pictures, or a NumPy array.
    Stream(Input),
    Dataset(Dataset<'static>),
    Group(Exchange<'static>),
}

impl Source {
    pub fn open(name: &Name, limits: &Limits) -> Outcome<Self> {
        let mut input = Input::open(&name.file, limits)?;
        if name.path.is_none() && input.kind() != Kind::Other {
            input.keep()?;
            return Ok(Self::Stream(input));
        }
        let object = select::one(&pictures::or_hdf5(input)?, name)?;
        Ok(match Role::of(&object)? {
            Role::Exchange => Self::Group(Exchange::from_group(object.into_group()?)?),
            _ => Self::Dataset(object.into_dataset()?),
        })
    }

    /// Describes each of its layers to `take`.
    pub fn survey(&self, take: &mut dyn FnMut(Layer) -> Result<()>) -> Result<()> {
        match self {
            Self::Stream(input) if input.kind() == Kind::Npy => {
                let array = npy::Reader::with_limits(input.bytes()?, &input.limits)?;
                let is_complex = matches!(array.element_type(), ElementType::Complex(_));
                take(Layer::array(array.shape(), array.sample_type(), is_complex)?)
            }
            Self::Stream(input) if input.kind() == Kind::Png => {
                take(Layer::picture(&mut png::Reader::with_limits(input.bytes()?, &input.limits)?)?)
            }
            Self::Stream(input) => {
                let mut reader = pnm::Reader::with_limits(input.bytes()?, &input.limits);
                while let Some(mut picture) = reader.next_image()? {
                    take(Layer::picture(&mut picture)?)?;
                }
                Ok(())
            }
            Self::Dataset(dataset) => {
                dataset_layer(dataset).and_then(take).map_err(|error| dataset.locate(error))
            }
            Self::Group(group) => {
                console::warn_of(group.group(), group.warnings());
                take(Layer::array(&group.shape(), group.sample_type(), group.is_complex())?)
            }
        }
    }

    /// Writes the samples of all its layers, complex ones as pairs.
    pub fn copy(&self, sink: &mut dyn RowSink) -> Result<()> {
        let mut take = |samples: &[u8]| {
            progress::advance(samples.len());
            sink.write_rows(samples)
        };
        match self {
            Self::Stream(input) if input.kind() == Kind::Npy => {
                let named = |error: Error| error.in_file(&input.label);
                let mut array = npy::Reader::with_limits(input.bytes()?, &input.limits).map_err(named)?;
                let (total, mut piece) = (array.data_bytes(), Vec::new());
                progress::begin(Escaped::new(&input.label), Some(total));
                (0..total).step_by(PIECE_BYTES as usize).try_for_each(|done| {
                    piece.resize((total - done).min(PIECE_BYTES) as usize, 0);
                    array.read_bytes(&mut piece).map_err(named)?;
                    take(&piece)
                })
            }
            Self::Stream(input) => pictures::for_each(input, &mut |picture| {
                with_gray(picture, |gray| rows::copy(gray, sink))?;
                console::warn(Escaped::new(&input.label), picture.take_warnings());
                Ok(())
            }),
            Self::Dataset(dataset) => {
                progress::begin(dataset.path(), Some(dataset.unfiltered_bytes()));
                dataset.for_each_band(&Region::whole(dataset.shape()), &mut take)
            }
            Self::Group(group) => {
                progress::begin(group.group().path(), group.dataset().map(Dataset::unfiltered_bytes));
                group.for_each_band(None, group.bounds(), &mut take)
            }
        }
    }
}

fn dataset_layer(dataset: &Dataset<'_>) -> Result<Layer> {
    dataset.check_supported()?;
    let element = dataset.element_type();
    let sample =
        element.sample_type().ok_or_else(|| refusal(format!("it holds the type {element}, not numbers")))?;
    if Role::of(dataset)? != Role::Image {
        return Layer::array(dataset.shape(), sample, matches!(element, ElementType::Complex(_)));
    }
    let image = Image::from_dataset(dataset.clone())?;
    if image.components() != 1 {
        return Err(not_gray());
    }
    let lost = [
        ("palette", image.palette_count() > 0),
        ("white-is-zero", image.properties().white_is_zero == Some(true)),
        ("origin", image.properties().origin.is_some_and(|origin| origin != Origin::UpperLeft)),
    ];
    let lost = lost.iter().filter(|(_, is_lost)| *is_lost);
    console::warn_of(
        dataset,
        lost.map(|(what, _)| format!("the samples go in as they are stored, without its {what}")),
    );
    Layer::array(&[image.stack_shape(), &[image.height(), image.width()]].concat(), sample, false)
}
