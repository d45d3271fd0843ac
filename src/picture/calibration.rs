//! What a file says its dimensions and its values stand for: names, units and positions.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Dataset, ElementType, Lease, Object, Result};

use super::Picture;
use super::conventions::{Neighbors, tolerate};
use super::open::Source;
use crate::profiles::exchange::{Metadata, Unit};

/// A longer dimension is given no positions.
const MOST_POSITIONS: u64 = 1 << 24;
/// Longer text than this is no name or unit.
const MOST_LABEL_BYTES: usize = 256;

/// The names, units and positions that a file states for a [`Picture`] or a [`Line`](super::Line).
///
/// ```
/// let file = h5img::File::open("golden/exchange-stack.h5")?;
/// let picture = h5img::picture::Picture::open(&file, "/image_exchange")?;
/// let calibration = picture.calibration()?;
/// let slowest = &calibration.dimensions()[0];
/// assert_eq!((slowest.size(), slowest.frame_stride()), (picture.frame_count(), Some(1)));
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Calibration {
    dimensions: Vec<Dimension>,
    quantity: Option<String>,
    lease: Lease,
}

/// One stored dimension of a [`Calibration`].
#[derive(Debug, Default)]
pub struct Dimension {
    size: u64,
    frame_stride: Option<u64>,
    name: Option<String>,
    units: Option<String>,
    positions: Option<Vec<f64>>,
}

impl Dimension {
    /// The number of its points.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// What a step along it adds to a frame's number. `None` unless it counts frames.
    pub fn frame_stride(&self) -> Option<u64> {
        self.frame_stride
    }

    /// Its name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The units of its positions.
    pub fn units(&self) -> Option<&str> {
        self.units.as_deref()
    }

    /// The position of each point, in stored order. Where the file has the edges of bins, these are their centres.
    pub fn positions(&self) -> Option<&[f64]> {
        self.positions.as_deref()
    }
}

impl Picture<'_> {
    /// What its file says of its dimensions and its values. This reads the datasets that hold positions.
    pub fn calibration(&self) -> Result<Calibration> {
        let (axes, mut calibration) = (self.axes(), Calibration::blank(self.object(), &self.shape())?);
        let stated = match &self.source {
            Source::Array(array) => calibration.read(&array.dataset),
            Source::Exchange(exchange, _) => calibration.read_exchange(exchange.metadata()),
            // Its attributes speak of the stored bytes.
            Source::Encoded(_) => Ok(()),
        };
        stated.map_err(|error| self.object().locate(error))?;
        let mut stride = 1_u64;
        for (index, dimension) in calibration.dimensions.iter_mut().enumerate().rev() {
            if axes.counts_frames(index) {
                dimension.frame_stride = Some(stride);
                stride = stride.saturating_mul(dimension.size);
            }
        }
        Ok(calibration)
    }

    /// A size for each letter of its axes.
    pub(super) fn shape(&self) -> Vec<u64> {
        match &self.source {
            Source::Array(array) => array.shape.clone(),
            Source::Encoded(image) => image.geometry.shape(),
            Source::Exchange(exchange, _) if exchange.shape().len() < 2 => alloc::vec![1, exchange.width()],
            Source::Exchange(exchange, _) => exchange.shape(),
        }
    }
}

impl Calibration {
    /// Its dimensions, slowest first: one for each letter of a picture's [axes](Picture::axes).
    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    /// The name of what the values measure.
    pub fn quantity(&self) -> Option<&str> {
        self.quantity.as_deref()
    }

    pub(super) fn blank(object: &Object<'_>, shape: &[u64]) -> Result<Self> {
        let dimensions = shape.iter().map(|&size| Dimension { size, ..Dimension::default() }).collect();
        Ok(Self { dimensions, quantity: None, lease: object.file().budget().lease(0, "positions")? })
    }

    pub(super) fn read(&mut self, dataset: &Dataset<'_>) -> Result<()> {
        Neighbors::new(dataset.file()).calibrate(dataset, self)
    }

    fn read_exchange(&mut self, metadata: &Metadata) -> Result<()> {
        self.name_quantity(metadata.image_type.as_ref().map(|kind| kind.name().replace('_', " ")));
        let fastest_first = (0..self.dimensions.len()).rev();
        for (index, axis) in fastest_first.zip(metadata.axes().filter(|axis| !axis.is_complex)) {
            self.name(index, axis.name.map(Into::into));
            if let Some(positions) = axis.positions {
                let at = |point: usize| positions.get(point).copied().unwrap_or(f64::NAN);
                self.place(index, axis.unit.map(|unit| symbol(unit).into()), &at)?;
            }
        }
        Ok(())
    }

    /// Keeps only the dimension `index`.
    pub(super) fn keep_only(&mut self, index: usize) {
        self.dimensions.truncate(index + 1);
        self.dimensions = self.dimensions.pop().into_iter().collect();
    }

    /// Here and below, what a convention has said first stays.
    pub(super) fn name_quantity(&mut self, name: Option<String>) {
        self.quantity = self.quantity.take().or(label(name));
    }

    pub(super) fn name(&mut self, index: usize, name: Option<String>) {
        if let Some(dimension) = self.dimensions.get_mut(index) {
            dimension.name = dimension.name.take().or(label(name));
        }
    }

    /// Puts the points of a dimension `step` apart, if that is a distance.
    pub(super) fn space(&mut self, index: usize, units: Option<String>, first: f64, step: f64) -> Result<()> {
        if !(step > 0.0 && step.is_finite()) {
            return Ok(());
        }
        self.place(index, units, &|point| first + point as f64 * step)
    }

    /// Takes the positions of a dimension from `scale`, and tells whether that has one for each point or edge.
    pub(super) fn list(&mut self, index: usize, units: Option<String>, scale: &Dataset<'_>) -> Result<bool> {
        let size = self.dimensions.get(index).map_or(0, |dimension| dimension.size);
        let (&[count], ElementType::Number(_)) = (scale.shape(), scale.element_type()) else {
            return Ok(false);
        };
        let Some(further @ (0 | 1)) = count.checked_sub(size).filter(|_| size <= MOST_POSITIONS) else {
            return Ok(false);
        };
        let Some(stated) = tolerate(scale.read::<f64>())? else { return Ok(false) };
        let half = |point: usize| stated.get(point).map_or(f64::NAN, |position| position / 2.0);
        self.place(index, units, &|point| half(point) + half(point + further as usize))?;
        Ok(true)
    }

    /// Applies a packed coordinate's factor and offset.
    pub(super) fn unpack(&mut self, index: usize, factor: f64, offset: f64) {
        let positions = self.dimensions.get_mut(index).and_then(|dimension| dimension.positions.as_mut());
        positions.into_iter().flatten().for_each(|position| *position = *position * factor + offset);
    }

    pub(super) fn is_placed(&self, index: usize) -> bool {
        self.dimensions.get(index).is_none_or(|dimension| dimension.positions.is_some())
    }

    fn place(&mut self, index: usize, units: Option<String>, at: &dyn Fn(usize) -> f64) -> Result<()> {
        let Some(dimension) = self.dimensions.get_mut(index) else { return Ok(()) };
        if dimension.positions.is_none() && dimension.size <= MOST_POSITIONS {
            self.lease.grow(dimension.size * size_of::<f64>() as u64, "positions")?;
            dimension.positions = Some((0..dimension.size as usize).map(at).collect());
            dimension.units = label(units);
        }
        Ok(())
    }
}

fn label(text: Option<String>) -> Option<String> {
    text.filter(|text| (1..=MOST_LABEL_BYTES).contains(&text.len()))
}

/// The exchange format spells its units out.
fn symbol(unit: &Unit) -> &str {
    match unit.name() {
        "ev" => "eV",
        "microns" => "µm",
        "radians" => "rad",
        "seconds" => "s",
        other => other,
    }
}
