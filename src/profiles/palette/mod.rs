//! Palettes: tables of colours, in any type, length and colour model.

#[cfg(feature = "pictures")]
mod colormap;
mod colors;
mod infer;
mod links;
#[cfg(feature = "std")]
mod lut;
mod read;
mod scales;
mod table;
mod write;

use alloc::vec::Vec;

use h5img_format::{Number, ObjectId, Result, Sample, SampleType, Value, ensure};

use crate::ColorModel;
use crate::profiles::spec::range_value;
use crate::rows::{self, Channels, RowSource, Widen};
#[cfg(feature = "pictures")]
pub use colormap::Colormap;
pub(crate) use links::{PaletteLinks, check_number};
pub(crate) use read::read_table;

/// A palette in a file. Any number of that file's images can share it.
///
/// As with an [`ObjectId`], another file's writer refuses it. [`Palette::write`] makes a copy there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PaletteId(pub(crate) ObjectId);

impl From<PaletteId> for ObjectId {
    fn from(palette: PaletteId) -> Self {
        palette.0
    }
}

/// A table of colours, held in memory.
///
/// ```
/// use h5img::{ColorModel, Palette};
///
/// let inks = Palette::new(ColorModel::Cmy, &[0.0_f32, 0.0, 0.0, 1.0, 0.0, 1.0])?;
/// assert_eq!(inks.colors().collect::<Vec<_>>(), [[255, 255, 255], [0, 255, 0]]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    model: ColorModel,
    sample: SampleType,
    /// `[entries][components]`, with as many components as the model has.
    table: Value,
    range: Option<(Number, Number)>,
    range_index: Option<Value>,
    id: Option<PaletteId>,
}

impl Palette {
    /// A palette of 8-bit red, green and blue.
    pub fn rgb(colors: &[[u8; 3]]) -> Result<Self> {
        Self::new(ColorModel::Rgb, colors.as_flattened())
    }

    /// A palette from the components of its entries, end to end.
    pub fn new<T: Sample>(model: ColorModel, components: &[T]) -> Result<Self> {
        Self::from_value(model, T::TYPE, Value::array(components))
    }

    /// As [`new`](Self::new), in a type chosen at run time.
    pub fn from_numbers(
        model: ColorModel,
        sample: SampleType,
        components: impl IntoIterator<Item = Number>,
    ) -> Result<Self> {
        Self::from_value(model, sample, Value::from_numbers(sample, components)?)
    }

    /// The palette whose entries are the pixels of a picture that is one row high or one column wide.
    pub fn from_picture(source: &mut dyn RowSource) -> Result<Self> {
        const MOST_ENTRIES: u64 = 1 << 24;
        let (width, height) = (source.layout().width(), source.layout().height());
        let is_strip = width.min(height) == 1 && width.max(height) <= MOST_ENTRIES;
        ensure!(
            is_strip,
            InvalidRequest,
            "a picture that is a palette has one row, but this is {width}x{height}"
        );
        let (mut source, mut bytes) = (Widen::new(source, Channels::Rgb)?, Vec::new());
        rows::copy(&mut source, &mut bytes)?;
        let sample = source.layout().sample_type();
        let palette = Self::from_numbers(ColorModel::Rgb, sample, sample.numbers(&bytes))?;
        Ok(Self {
            range: source.layout().partial_maxval().map(|maxval| (0.into(), maxval.into())),
            ..palette
        })
    }

    fn from_value(model: ColorModel, sample: SampleType, table: Value) -> Result<Self> {
        let (count, components) = (table.element_count(), model.components() as u64);
        let is_whole = count > 0 && count % components == 0;
        ensure!(
            is_whole,
            InvalidRequest,
            "{count} numbers are not whole {model} colours of {components} components"
        );
        let table = table.with_shape(&[count / components, components])?;
        Ok(Self { model, sample, table, range: None, range_index: None, id: None })
    }

    /// Sets the component values that mean zero and full intensity, in place of the type's whole range.
    pub fn with_range(self, min: impl Into<Number>, max: impl Into<Number>) -> Result<Self> {
        let (min, max) = (min.into(), max.into());
        range_value(self.sample, min, max)?;
        Ok(Self { range: Some((min, max)), ..self })
    }

    /// Makes it a range index, which the specification deprecates: a sample takes the first entry whose
    /// bound is not below it, or else the last. There is one ascending bound fewer than there are entries.
    pub fn with_range_index<T: Sample>(self, bounds: &[T]) -> Result<Self> {
        self.with_bounds(Value::array(bounds))
    }

    fn with_bounds(self, bounds: Value) -> Result<Self> {
        let (found, needed) = (bounds.numbers().len(), self.entry_count() - 1);
        ensure!(found == needed, InvalidRequest, "its range index has {found} bounds, not {needed}");
        ensure!(ascends(&bounds), InvalidRequest, "the bounds of its range index do not ascend");
        Ok(Self { range_index: Some(bounds.with_shape(&[found as u64])?), ..self })
    }

    /// The number of colours; at least one.
    pub fn entry_count(&self) -> usize {
        self.table.element_count() as usize / self.model.components()
    }

    /// What its components mean.
    pub fn color_model(&self) -> ColorModel {
        self.model
    }

    /// The type of its components.
    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    /// Its components as they are stored, in the shape `[entries, components]`.
    pub fn table(&self) -> &Value {
        &self.table
    }

    /// The component values that mean zero and full intensity, if it states them.
    pub fn range(&self) -> Option<(Number, Number)> {
        self.range
    }

    /// The bounds between its entries, if it is a range index.
    pub fn range_index(&self) -> Option<&Value> {
        self.range_index.as_ref()
    }

    /// The dataset that it was read from, if any.
    pub fn id(&self) -> Option<PaletteId> {
        self.id
    }
}

/// Whether `bounds` are in the order that a range index needs.
pub(crate) fn ascends(bounds: &Value) -> bool {
    bounds.numbers().is_sorted() && bounds.numbers().all(|bound| !bound.to_f64().is_nan())
}
