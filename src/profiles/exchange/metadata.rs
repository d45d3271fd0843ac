//! Everything in the group but its samples.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Result, ensure, error};

use super::items::{COMPLEX_INDEX, Count, DIMENSIONS, N_DIMENSIONS, POSITIONS, TEXT_ITEMS};
use super::{ImageType, Timestamp, Unit};

/// Far more than can have a size above 1.
pub(super) const MOST_DIMENSIONS: usize = 256;

/// The items of an exchange group, under the format's own names. An empty list is an absent item.
///
/// With the feature `serde` it is one map with these keys and `n_dimensions`; any other key is an error.
///
/// ```
/// use h5img::exchange::{ImageType, Metadata};
///
/// let mut metadata = Metadata::new([640, 480, 120]);
/// metadata.image_type = Some(ImageType::Transmission);
/// metadata.specimen_names.push("diatom".into());
/// metadata.collection_systime = Some("2009-01-22 16:43:42 UTC-5".parse()?);
/// metadata.validate()?;
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// The sizes, fastest first. The complex axis is one of them.
    pub dimensions: Vec<u64>,
    /// The dimension that holds real and imaginary parts. Its size is 2.
    pub complex_index: Option<usize>,
    /// The format's version. Without one, `1.0` is written.
    pub image_exchange_version: Option<String>,
    /// What the samples measure.
    pub image_type: Option<ImageType>,
    /// A name for each dimension.
    pub position_names: Vec<String>,
    /// A unit for each dimension.
    pub position_units: Vec<Unit>,
    /// The centre of every point of every dimension, end to end. [`axes`](Self::axes) cuts it up.
    pub positions: Vec<f64>,
    /// What was measured.
    pub specimen_names: Vec<String>,
    /// What measured it.
    pub instrument_names: Vec<String>,
    /// Who measured it.
    pub experimenter_names: Vec<String>,
    /// The files that the data came from.
    pub original_filenames: Vec<String>,
    /// Notes.
    pub comment_strings: Vec<String>,
    /// What has been done to the data.
    pub processing_strings: Vec<String>,
    /// When it was measured.
    pub collection_systime: Option<Timestamp>,
    /// An `n_dimensions` that came without `dimensions`, and must agree with them once they are set.
    pub(super) stated_rank: Option<u64>,
}

/// What [`Metadata`] says of one dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis<'m> {
    /// The number of points.
    pub size: u64,
    /// Its name.
    pub name: Option<&'m str>,
    /// The unit of its positions.
    pub unit: Option<&'m Unit>,
    /// The centre of each point.
    pub positions: Option<&'m [f64]>,
    /// Whether its two points are the real and the imaginary part. The rest then means nothing.
    pub is_complex: bool,
}

impl Metadata {
    /// Real data of these sizes, fastest first, and nothing else.
    pub fn new(dimensions: impl Into<Vec<u64>>) -> Self {
        Self { dimensions: dimensions.into(), ..Self::default() }
    }

    /// Describes the next dimension, fastest first, with a point at each of `positions`. It is added, unless
    /// [`new`](Self::new) has given its size already.
    #[must_use]
    pub fn with_axis(mut self, name: &str, unit: Unit, positions: impl IntoIterator<Item = f64>) -> Self {
        let before = self.positions.len();
        self.positions.extend(positions);
        let size = (self.positions.len() - before) as u64;
        if self.dimensions.get(self.position_names.len()) != Some(&size) {
            self.dimensions.push(size);
        }
        self.position_names.push(name.into());
        self.position_units.push(unit);
        self
    }

    /// Makes the data complex, with its parts along a new dimension number `index`: 0 for pairs that lie
    /// together. A complex axis that it has already is moved there. Names, units and positions follow.
    pub fn with_complex_axis(mut self, index: usize) -> Result<Self> {
        fn place<T>(list: &mut Vec<T>, from: Option<usize>, to: usize, new: impl IntoIterator<Item = T>) {
            if !list.is_empty() {
                let mut moved: Vec<T> = new.into_iter().collect();
                if let Some(from) = from {
                    moved = list.drain(from..from + moved.len()).collect();
                }
                list.splice(to..to, moved);
            }
        }
        self.check_counts()?;
        let from = self.complex_index;
        let real: Vec<u64> = self.real_sizes().collect();
        ensure!(index <= real.len(), InvalidRequest, "{COMPLEX_INDEX} can be {} at most", real.len());
        let offset =
            |index: usize| real.iter().take(index).fold(0, |sum, &size| size.saturating_add(sum)) as usize;
        place(&mut self.positions, from.map(offset), offset(index), [0.0, 1.0]);
        place(&mut self.position_names, from, index, ["complex".into()]);
        place(&mut self.position_units, from, index, [Unit::Other(String::new())]);
        place(&mut self.dimensions, from, index, [2]);
        Ok(Self { complex_index: Some(index), stated_rank: None, ..self })
    }

    /// Its dimensions, fastest first.
    pub fn axes(&self) -> impl Iterator<Item = Axis<'_>> {
        let mut rest =
            if self.positions.len() as u64 == self.point_count() { &self.positions[..] } else { &[] };
        self.dimensions.iter().enumerate().map(move |(index, &size)| Axis {
            size,
            name: self.position_names.get(index).map(String::as_str),
            unit: self.position_units.get(index),
            positions: usize::try_from(size).ok().and_then(|size| rest.split_off(..size)),
            is_complex: self.complex_index == Some(index),
        })
    }

    /// Says which item keeps it from being written, if one does.
    pub fn validate(&self) -> Result<()> {
        self.check_counts()?;
        for item in TEXT_ITEMS {
            let (name, texts) = (item.name, (item.get)(self));
            ensure!(!texts.iter().any(|text| text.contains('\0')), InvalidRequest, "{name} contains a NUL");
            if let Some((text, allowed)) = item.stray(&texts, self.complex_index) {
                return Err(error!(InvalidRequest, "{name} has \"{text}\", which is not {allowed}"));
            }
        }
        Ok(())
    }

    fn check_counts(&self) -> Result<()> {
        let (sizes, rank) = (&self.dimensions, self.dimensions.len());
        ensure!(
            (1..=MOST_DIMENSIONS).contains(&rank),
            InvalidRequest,
            "{DIMENSIONS} needs 1 to {MOST_DIMENSIONS} sizes, not {rank}"
        );
        ensure!(!sizes.contains(&0), InvalidRequest, "{DIMENSIONS} {sizes:?} has a size of 0");
        self.check_stated_rank()?;
        if let Some(index) = self.complex_index {
            let missing =
                || error!(InvalidRequest, "{COMPLEX_INDEX} is {index}, but {DIMENSIONS} is {sizes:?}");
            let size = *sizes.get(index).ok_or_else(missing)?;
            ensure!(size == 2, InvalidRequest, "{COMPLEX_INDEX} is {index}, but that size is {size}, not 2");
        }
        let per_axis = TEXT_ITEMS.iter().filter(|item| item.count == Count::PerAxis);
        let counts = per_axis.map(|item| (item.name, (item.get)(self).len(), rank as u64));
        for (name, count, needed) in counts.chain([(POSITIONS, self.positions.len(), self.point_count())]) {
            ensure!(
                count == 0 || count as u64 == needed,
                InvalidRequest,
                "{name} has {count} values, but the {DIMENSIONS} {sizes:?} need {needed}"
            );
        }
        Ok(())
    }

    pub(super) fn check_stated_rank(&self) -> Result<()> {
        match (self.stated_rank, &self.dimensions) {
            (Some(rank), sizes) if rank != sizes.len() as u64 => {
                Err(error!(InvalidRequest, "{N_DIMENSIONS} is {rank}, but {DIMENSIONS} is {sizes:?}"))
            }
            _ => Ok(()),
        }
    }

    /// The sizes without the complex axis.
    pub(crate) fn real_sizes(&self) -> impl Iterator<Item = u64> {
        self.axes().filter(|axis| !axis.is_complex).map(|axis| axis.size)
    }

    /// The sum of the sizes: how many positions there should be.
    pub(crate) fn point_count(&self) -> u64 {
        self.dimensions.iter().fold(0, |sum, &size| size.saturating_add(sum))
    }
}
