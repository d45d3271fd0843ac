//! An input of `import --exchange`, as layers of a stack: each picture is one, and so is a whole array.

use std::fmt;

use h5img::exchange::Exchange;
use h5img::format::{Dataset, ElementType, Escaped, Region};
use h5img::rows::{self, Channels, Layout, RowSink, RowSource, Widen};
use h5img::{Error, Image, Limits, Origin, Result, Role, SampleType, npy, png, pnm};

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
        let sizes: Vec<_> = self.shape.iter().rev().map(u64::to_string).collect();
        let element = if self.is_complex { ElementType::Complex } else { ElementType::Number };
        write!(
            f,
            "{} {}",
            if sizes.is_empty() { "one".into() } else { sizes.join("x") },
            element(self.sample)
        )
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
            Role::Exchange => Self::Group(Exchange::new(object.into_group()?)?),
            _ => Self::Dataset(object.into_dataset()?),
        })
    }

    /// Describes each of its layers to `take`.
    pub fn survey(&self, label: &str, take: &mut dyn FnMut(Layer) -> Result<()>) -> Result<()> {
        match self {
            Self::Stream(input) if input.kind() == Kind::Npy => {
                let array = npy::Reader::with_limits(input.bytes()?, &input.limits)?;
                take(Layer::array(array.shape(), array.sample_type(), array.is_complex())?)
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
                dataset_layer(dataset, label).and_then(take).map_err(|error| dataset.locate(error))
            }
            Self::Group(group) => {
                console::warn(
                    format_args!("{}:{}", Escaped::new(label), group.group().path()),
                    group.warnings(),
                );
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
                    array.read(&mut piece).map_err(named)?;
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
                dataset.read_slabs(&Region::whole(dataset.shape()), &mut take)
            }
            Self::Group(group) => {
                progress::begin(group.group().path(), group.dataset().map(Dataset::unfiltered_bytes));
                group.for_each_band(None, group.bounds(), &mut take)
            }
        }
    }
}

/// Lends `picture` as gray. The format cannot say that 1 is black or an index, so those become levels.
fn with_gray<T>(
    picture: &mut dyn RowSource,
    work: impl FnOnce(&mut dyn RowSource) -> Result<T>,
) -> Result<T> {
    match picture.layout().channels() {
        Channels::Gray => work(picture),
        Channels::Indexed => work(&mut GrayEntries::new(picture)?),
        _ => work(&mut Widen::new(picture, Channels::Gray).map_err(|_| not_gray())?),
    }
}

/// A picture of 8-bit indices whose colours are all gray, as optimisers save a gray PNG.
struct GrayEntries<'a> {
    picture: &'a mut dyn RowSource,
    layout: Layout,
}

impl<'a> GrayEntries<'a> {
    fn new(picture: &'a mut dyn RowSource) -> Result<Self> {
        let indexed = picture.layout();
        let is_gray = indexed.colors().iter().all(|&[red, green, blue]| red == green && green == blue);
        if !is_gray || indexed.sample_type() != SampleType::U8 {
            return Err(not_gray());
        }
        Ok(Self {
            layout: Layout::new(indexed.width(), indexed.height(), Channels::Gray, SampleType::U8)?,
            picture,
        })
    }
}

impl RowSource for GrayEntries<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.picture.read_rows(rows)?;
        let colors = self.picture.layout().colors();
        rows.iter_mut().try_for_each(|sample| {
            let missing = || refusal(format!("a frame has the index {sample}, which its palette lacks"));
            [*sample, _, _] = *colors.get(usize::from(*sample)).ok_or_else(missing)?;
            Ok(())
        })
    }
}

fn not_gray() -> Error {
    refusal("it has colour or alpha, and a frame of the exchange format has one sample a pixel; make it gray")
}

fn dataset_layer(dataset: &Dataset<'_>, label: &str) -> Result<Layer> {
    dataset.check_supported()?;
    let element = dataset.element_type();
    let sample =
        element.sample_type().ok_or_else(|| refusal(format!("it holds the type {element}, not numbers")))?;
    if Role::of(dataset)? != Role::Image {
        return Layer::array(dataset.shape(), sample, matches!(element, ElementType::Complex(_)));
    }
    let image = Image::new(dataset.clone())?;
    if image.components() != 1 {
        return Err(not_gray());
    }
    let lost = [
        ("palette", image.palette_count() > 0),
        ("white-is-zero", image.properties().white_is_zero == Some(true)),
        ("origin", image.properties().origin.is_some_and(|origin| origin != Origin::UpperLeft)),
    ];
    let lost = lost.iter().filter(|(_, is_lost)| *is_lost);
    console::warn(
        format_args!("{}:{}", Escaped::new(label), dataset.path()),
        lost.map(|(what, _)| format!("the samples go in as they are stored, without its {what}")),
    );
    Layer::array(&[image.stack_shape(), &[image.height(), image.width()]].concat(), sample, false)
}
