//! One picture of a file, with what its conventions say of it.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::volume;
use h5img_format::{Dataset, ElementType, File, Object, ObjectPath, Result, SampleType, ensure, error};

use super::conventions::{Hints, Neighbors};
use super::rank::{LEAST_SIDE, Tier, names_auxiliary_data};
use super::raster::{Array, ArrayRaster};
use super::{Axes, NoData};
use crate::profiles::exchange::{Exchange, Part};
use crate::profiles::frame::check_frame;
use crate::profiles::image::Numbers;
use crate::profiles::palette::PaletteLinks;
use crate::{Frame, Image, Origin, Properties, Role, Subclass};

/// A picture or a stack of frames, as the conventions of its file describe it. Opening it decodes no pixels.
///
/// Where an [`Image`] follows the image specification alone, this also knows labelled axes, padding, which way
/// is north, and what is not data.
///
/// ```
/// use h5img::picture::Picture;
/// use h5img::{File, SampleType, Writer, format::DatasetSpec};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.write_dataset("/classes", &DatasetSpec::new(SampleType::U8, &[20, 30, 2]), &[0_u8; 1200])?;
/// writer.finish()?;
///
/// let picture = Picture::open(&File::new(&bytes)?, "/classes")?;
/// assert_eq!((picture.width(), picture.height(), picture.frame_count()), (30, 20, 2));
/// assert_eq!(picture.axes().to_string(), "yx.");
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture<'s> {
    pub(super) source: Source<'s>,
    pub(super) hints: Hints,
    pub(super) tier: Tier,
    /// Whether the file stores it as plain numbers, and not as arrays, compounds, bit fields or files.
    pub(super) is_plain: bool,
    /// What its array is a part of, if its samples are complex.
    complex: Option<Box<Numbers<'s>>>,
    properties: Properties,
    palettes: PaletteLinks,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Source<'s> {
    Array(Array<'s>),
    Exchange(Exchange<'s>, Option<Part>),
    Encoded(Box<Image<'s>>),
}

impl<'s> Picture<'s> {
    /// The dataset or the exchange group at `path`.
    pub fn open(file: &File<'s>, path: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_object(file.object(path)?)
    }

    /// A dataset that opens as an [`Image`], the exchange group, or the group of a
    /// [Dectris master file](super::master_stack), as a picture.
    pub fn from_object(object: Object<'s>) -> Result<Self> {
        let object = super::master_stack(&object)?.map_or(object, |stack| Object::clone(&stack));
        Self::read(&object, &mut Neighbors::new(object.file()))
    }

    pub(super) fn read(object: &Object<'s>, neighbors: &mut Neighbors<'s>) -> Result<Self> {
        match Role::of(&neighbors.metering(object))? {
            Role::Exchange => {
                Self::of_exchange(Exchange::from_group(object.clone().into_group()?)?, neighbors)
            }
            role => Self::of_dataset(object.clone().into_dataset()?, role == Role::Image, neighbors),
        }
        .map_err(|error| object.locate(error))
    }

    fn of_exchange(exchange: Exchange<'s>, neighbors: &mut Neighbors<'s>) -> Result<Self> {
        let stated = exchange.dataset().map(|dataset| neighbors.hints(dataset)).transpose()?;
        let mut hints = Hints::default();
        // What the file says of stored samples does not hold for the parts of complex ones.
        if let Some(stated) = stated.filter(|_| !exchange.is_complex()) {
            hints.no_data = stated.no_data;
        }
        hints.convention = Some("exchange");
        let part = exchange.is_complex().then_some(Part::Magnitude);
        let exchange = part.map_or(Ok(exchange.clone()), |part| exchange.part(part))?;
        hints.no_data.add_flags_of(exchange.sample_type());
        Ok(Self {
            hints,
            tier: if exchange.height() > 1 { Tier::Marked } else { Tier::Table },
            is_plain: true,
            complex: None,
            properties: Properties::default(),
            palettes: PaletteLinks::default(),
            warnings: exchange.warnings().to_vec(),
            source: Source::Exchange(exchange, part),
        })
    }

    fn of_dataset(dataset: Dataset<'s>, is_marked: bool, neighbors: &mut Neighbors<'s>) -> Result<Self> {
        let mut hints = neighbors.hints(&dataset)?;
        let image = Image::from_dataset(dataset.clone())?;
        if image.encoding().is_some() {
            return Ok(Self::of_encoded(image, hints, is_marked));
        }
        let is_plain = matches!(dataset.element_type(), ElementType::Number(_) | ElementType::Bool);
        let (mut shape, rank) = (hints.shape(&dataset), dataset.shape().len());
        let dataset = image.dataset().clone();
        let inner = dataset.shape().get(rank..).unwrap_or_default();
        shape.extend(inner);
        hints.axes = hints.axes.map(|axes| axes.with_inner(inner));
        if image.part().is_some() {
            // What the file says of stored samples does not hold for the parts of complex ones.
            (hints.no_data, hints.is_unsigned, hints.scale_factor, hints.offset) = Default::default();
        }
        let (properties, sample) = (image.properties().clone(), hints.sample(image.sample_type()));
        // Booleans count as a bitmap without any attribute.
        let is_mask = dataset.element_type() == ElementType::Bool;
        let states_axes =
            properties.interlace.is_some() || properties.subclass.is_some() && (is_marked || !is_mask);
        let axes = match hints.axes {
            // Named colours are the only colours.
            Some(axes) if !dataset.has_named_colors() || axes.color == Some(shape.len() - 1) => axes,
            _ if states_axes => Axes::of_geometry(&image.geometry),
            _ => Axes::of_shape(&shape, sample),
        };
        let array = Array { dataset, axes, shape, sample };
        if array.components() == 1 && image.palette_count() == 0 {
            hints.no_data.add(properties.transparent.map(Into::into));
        }
        let complex = image.part().map(|_| Box::new(image.numbers.clone()));
        let picture = Self {
            source: Source::Array(array),
            hints,
            tier: Tier::Plain,
            is_plain,
            complex,
            properties,
            warnings: image.warnings().to_vec(),
            palettes: image.palettes,
        };
        Ok(picture.ranked(is_marked, is_mask))
    }

    /// Of the `hints`, which speak of the stored bytes, only the choice of what to plot holds.
    fn of_encoded(image: Image<'s>, hints: Hints, is_marked: bool) -> Self {
        let picture = Self {
            hints: Hints { convention: hints.convention, tier: hints.tier, ..Hints::default() },
            tier: Tier::Plain,
            is_plain: false,
            complex: None,
            properties: Properties::default(),
            palettes: PaletteLinks::default(),
            warnings: image.warnings().to_vec(),
            source: Source::Encoded(Box::new(image)),
        };
        picture.ranked(is_marked, false)
    }

    fn ranked(mut self, is_marked: bool, is_mask: bool) -> Self {
        let side = self.width().min(self.height());
        self.tier = match self.hints.tier {
            Some(tier) if side > 1 => tier,
            _ if is_marked && !names_auxiliary_data(self.path()) => Tier::Marked,
            _ if side < LEAST_SIDE => Tier::Table,
            _ if is_mask || names_auxiliary_data(self.path()) => Tier::Auxiliary,
            _ => Tier::Plain,
        };
        self.hints.convention = self.hints.convention.or(is_marked.then_some("image"));
        self
    }

    /// The same samples, with another meaning for their dimensions.
    pub fn with_axes(mut self, axes: Axes) -> Result<Self> {
        let own = self.axes();
        let changed = match &mut self.source {
            Source::Array(array) => axes.check(array.dataset.shape()).map(|()| array.axes = axes),
            _ if axes == own => Ok(()),
            Source::Encoded(_) => {
                Err(error!(InvalidRequest, "its frames are encoded, with the axes \"{own}\""))
            }
            Source::Exchange(..) => {
                Err(error!(InvalidRequest, "the exchange group's axes are always \"{own}\""))
            }
        };
        changed.map_err(|error| self.object().locate(error))?;
        Ok(self)
    }

    /// One part of its complex samples, which otherwise show their magnitude.
    pub fn with_part(mut self, part: Part) -> Result<Self> {
        match (&mut self.source, &mut self.complex) {
            (Source::Exchange(exchange, chosen), _) => {
                (*exchange, *chosen) = (exchange.part(part)?, Some(part))
            }
            (Source::Array(array), Some(numbers)) => {
                **numbers = numbers.with_part(part)?;
                array.dataset = numbers.dataset.read_through(array.dataset.file());
                array.sample = array.dataset.element_type().sample_type().unwrap_or(array.sample);
            }
            _ => return Err(self.object().locate(error!(InvalidRequest, "only complex samples have parts"))),
        }
        Ok(self)
    }

    /// The part of its complex samples that it shows. `None` if they are real.
    pub fn part(&self) -> Option<Part> {
        match &self.source {
            Source::Exchange(_, part) => *part,
            _ => self.complex.as_ref().and_then(|numbers| numbers.part()),
        }
    }

    /// `png` or `jpeg`, if its frames are stored as such files. Each [frame](Self::frame) then has its own size,
    /// components and type, and the picture has those of its first.
    pub fn encoding(&self) -> Option<&'static str> {
        if let Source::Encoded(image) = &self.source { image.encoding() } else { None }
    }

    /// The first frame that holds a picture.
    pub(super) fn first_frame(&self) -> u64 {
        if let Source::Encoded(image) = &self.source { image.described_frame() } else { 0 }
    }

    /// The same picture, read through `file`, which is its own file with another account of work.
    pub(super) fn through(&self, file: &File<'s>) -> Result<Self> {
        let source = match &self.source {
            Source::Array(array) => {
                Source::Array(Array { dataset: array.dataset.read_through(file), ..array.clone() })
            }
            Source::Encoded(image) => Source::Encoded(Box::new(image.through(file))),
            Source::Exchange(_, part) => {
                let whole = Exchange::from_group(self.object().through(file).into_group()?)?;
                Source::Exchange(part.map_or(Ok(whole.clone()), |part| whole.part(part))?, *part)
            }
        };
        Ok(Self { source, ..self.clone() })
    }

    /// The dataset or the group that it is.
    pub fn object(&self) -> &Object<'s> {
        match &self.source {
            Source::Array(array) => &array.dataset,
            Source::Exchange(exchange, _) => exchange.group(),
            Source::Encoded(image) => image.dataset(),
        }
    }

    /// The dataset that holds its samples. `None` if an exchange group has them in an attribute.
    pub fn dataset(&self) -> Option<&Dataset<'s>> {
        match &self.source {
            Source::Array(array) => Some(&array.dataset),
            Source::Exchange(exchange, _) => exchange.dataset(),
            Source::Encoded(image) => Some(image.dataset()),
        }
    }

    /// Where it is in its file.
    pub fn path(&self) -> &ObjectPath {
        self.object().path()
    }

    /// The meaning of its stored dimensions.
    pub fn axes(&self) -> Axes {
        match &self.source {
            Source::Array(array) => array.axes,
            Source::Exchange(exchange, _) => Axes::last_two(exchange.shape().len().max(2)),
            Source::Encoded(image) => Axes::of_geometry(&image.geometry),
        }
    }

    /// Pixels in a row.
    pub fn width(&self) -> u64 {
        match &self.source {
            Source::Array(array) => array.size(array.axes.x),
            Source::Exchange(exchange, _) => exchange.width(),
            Source::Encoded(image) => image.width(),
        }
    }

    /// Rows in a frame.
    pub fn height(&self) -> u64 {
        match &self.source {
            Source::Array(array) => array.size(array.axes.y),
            Source::Exchange(exchange, _) => exchange.height(),
            Source::Encoded(image) => image.height(),
        }
    }

    /// Samples in a pixel: 1, or 3 for colour, or 4 for colour and alpha.
    pub fn components(&self) -> u64 {
        match &self.source {
            Source::Array(array) => array.components(),
            Source::Exchange(..) => 1,
            Source::Encoded(image) => image.components(),
        }
    }

    /// The number of frames. Several dimensions count them together, slowest first.
    pub fn frame_count(&self) -> u64 {
        match &self.source {
            Source::Array(array) => array.frames(),
            Source::Exchange(exchange, _) => exchange.frame_count(),
            Source::Encoded(image) => image.frame_count(),
        }
    }

    /// The type of its samples: unsigned, if the file marks its signed integers as unsigned.
    pub fn sample_type(&self) -> SampleType {
        match &self.source {
            Source::Array(array) => array.sample,
            Source::Exchange(exchange, _) => exchange.sample_type(),
            Source::Encoded(image) => image.sample_type(),
        }
    }

    /// The samples that are not data.
    pub fn no_data(&self) -> &NoData {
        &self.hints.no_data
    }

    /// What a sample is multiplied by to give a value in its [units](Self::units), if the file says.
    pub fn scale_factor(&self) -> Option<f64> {
        self.hints.scale_factor
    }

    /// What is added after that, if the file says.
    pub fn offset(&self) -> Option<f64> {
        self.hints.offset
    }

    /// The units of its values, if the file says.
    pub fn units(&self) -> Option<&str> {
        self.hints.units.as_deref()
    }

    /// The convention that describes it, such as `nexus`, `odim` or `image`. `None` if there is only its shape.
    pub fn convention(&self) -> Option<&'static str> {
        self.hints.convention
    }

    /// The attributes that were ignored, and why.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Frame number `index`, counted from 0. Its rows are in stored order, and rendering turns them upright.
    pub fn frame(&self, index: u64) -> Result<Frame<'s>> {
        let array = match &self.source {
            Source::Array(array) => array,
            Source::Exchange(exchange, _) => return exchange.frame(index),
            Source::Encoded(image) => {
                // The levels of a picture file are meant to be seen as they are.
                let mut frame = image.frame(index)?;
                let Properties { subclass, range, .. } = &mut frame.properties;
                *range = range.or((*subclass == Some(Subclass::Gray)).then(|| frame.sample.range()));
                return Ok(frame);
            }
        };
        let checked = || {
            ensure!(self.sample_count() > 0, Unsupported, "it has no pixels: a dimension is zero");
            check_frame(index, self.frame_count())?;
            self.hints.runs_upward(array.axes.y, array.dataset.file())
        };
        let runs_upward = checked().map_err(|error| array.dataset.locate(error))?;
        let mut properties = self.properties.clone();
        properties.origin = properties.origin.or(runs_upward.then_some(Origin::LowerLeft));
        let raster = ArrayRaster { array: array.clone(), index };
        Ok(Frame {
            components: array.components(),
            properties,
            palettes: self.palettes.clone(),
            ..Frame::gray(&array.dataset, self.width(), self.height(), array.sample, raster)?
        })
    }

    /// The samples in all its frames.
    pub(super) fn sample_count(&self) -> u64 {
        volume(&[self.frame_count(), self.height(), self.width(), self.components()])
    }

    /// Passes on the samples of all frames of the exchange group, if that is what it is.
    pub(super) fn for_each_exchange_band(&self, take: &mut dyn FnMut(&[u8])) -> Result<()> {
        let Source::Exchange(exchange, _) = &self.source else { return Ok(()) };
        exchange.for_each_band(None, exchange.bounds(), |band| {
            take(band);
            Ok(())
        })
    }

    /// Fails as reading it would, if it needs a filter or a kind of storage that is not supported.
    pub(crate) fn check_supported(&self) -> Result<()> {
        // The header of an encoded picture has been read already.
        self.dataset().filter(|_| self.encoding().is_none()).map_or(Ok(()), Dataset::check_supported)
    }
}
