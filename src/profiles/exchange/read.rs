//! An exchange group in a file: its frames and regions.

use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use h5img_format::internal::{checked, volume};
use h5img_format::{Dataset, File, Group, Lease, Region, Result, Sample, SampleType, error};

use super::item_data::ItemData;
use super::parse::{FaultLevel, ParsedGroup};
use super::samples::{Samples, pieces};
use super::selection::Selection;
use super::{Metadata, PATH, Part};
use crate::profiles::frame::{Raster, check_frame};
use crate::rows::planes;
use crate::{Frame, Rect};

/// The exchange group of a file. Opening it reads no samples, and clones are cheap.
///
/// Without the complex axis, the first two dimensions are x and y, and the rest count frames, fastest first.
/// Data of one dimension is one frame of one row.
///
/// ```
/// use h5img::File;
/// use h5img::exchange::Exchange;
///
/// let stack = Exchange::open(&File::open("golden/exchange-stack.h5")?)?;
/// assert_eq!(stack.shape(), [stack.frame_count(), stack.height(), stack.width()]);
/// let last: Vec<f32> = stack.frame(stack.frame_count() - 1)?.read()?;
/// assert!(stack.read::<f32>()?.ends_with(&last));
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Exchange<'s> {
    shared: Arc<Shared<'s>>,
    part: Option<Part>,
}

#[derive(Debug)]
struct Shared<'s> {
    group: Group<'s>,
    metadata: Metadata,
    samples: Samples<'s>,
    /// The sizes without the complex axis, fastest first.
    sizes: Vec<u64>,
    /// How far each imaginary part lies from its real part.
    pair_stride: Option<u64>,
    warnings: Vec<String>,
    _lease: Lease,
}

impl<'s> Exchange<'s> {
    /// The group `/image_exchange`.
    pub fn open(file: &File<'s>) -> Result<Self> {
        Self::from_group(file.group(PATH)?)
    }

    /// `group`, as an exchange group.
    pub fn from_group(group: Group<'s>) -> Result<Self> {
        let ParsedGroup { metadata, image, faults, lease, .. } =
            ParsedGroup::of(&group).map_err(|error| group.locate(error))?;
        let faults_of =
            |level| faults.iter().filter(move |fault| fault.level == level).map(ToString::to_string);
        let Some((sample, image)) =
            image.and_then(|image| Some((image.element_type().sample_type()?, image)))
        else {
            return Err(group.locate(error!(
                Damaged,
                "{}",
                faults_of(FaultLevel::Fatal).next().unwrap_or_default()
            )));
        };
        let sizes: Vec<u64> = metadata.real_sizes().collect();
        let shared = Shared {
            samples: Samples::new(image, sample, group.file().budget()),
            pair_stride: metadata
                .complex_index
                .map(|index| checked::part(&sizes, ..index).map(volume))
                .transpose()?,
            sizes,
            warnings: faults_of(FaultLevel::Malformed).collect(),
            group,
            metadata,
            _lease: lease,
        };
        Ok(Self { shared: Arc::new(shared), part: None })
    }

    /// The same group, in which reads give one part of each complex sample. Real data has only a real part.
    pub fn part(&self, part: Part) -> Result<Self> {
        match (self.shared.pair_stride, part) {
            (Some(_), _) => Ok(Self { part: Some(part), ..self.clone() }),
            (None, Part::Real) => Ok(self.clone()),
            _ => {
                Err(self.group().locate(error!(InvalidRequest, "the data is real, so it has no {part} part")))
            }
        }
    }

    /// The group, for its path and anything else that it holds.
    pub fn group(&self) -> &Group<'s> {
        &self.shared.group
    }

    /// The dataset `image`, for its storage. `None` if the samples are an attribute.
    pub fn dataset(&self) -> Option<&Dataset<'s>> {
        match &self.shared.samples.stored {
            ItemData::Dataset(dataset) => Some(dataset),
            ItemData::Attribute(_) => None,
        }
    }

    /// What its items say. Names, units and positions are there only if their counts are right.
    pub fn metadata(&self) -> &Metadata {
        &self.shared.metadata
    }

    /// The items that were malformed, and how.
    pub fn warnings(&self) -> &[String] {
        &self.shared.warnings
    }

    /// The type of its samples, or of the [part](Self::part) that was chosen.
    pub fn sample_type(&self) -> SampleType {
        let stored = self.shared.samples.sample;
        self.part.map_or(stored, |part| part.sample_type(stored))
    }

    /// Whether the data is complex and no [part](Self::part) was chosen.
    pub fn is_complex(&self) -> bool {
        self.shared.pair_stride.is_some() && self.part.is_none()
    }

    /// The sizes as NumPy has them: slowest first, without the complex axis.
    pub fn shape(&self) -> Vec<u64> {
        self.shared.sizes.iter().rev().copied().collect()
    }

    /// Pixels in a row.
    pub fn width(&self) -> u64 {
        self.shared.sizes.first().copied().unwrap_or(1)
    }

    /// Rows in a frame.
    pub fn height(&self) -> u64 {
        self.shared.sizes.get(1).copied().unwrap_or(1)
    }

    /// The rectangle that covers a frame.
    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width(), self.height())
    }

    /// The number of frames.
    pub fn frame_count(&self) -> u64 {
        volume(self.shared.sizes.get(2..).unwrap_or_default())
    }

    /// Frame number `index`, counted from 0. Complex data gives its magnitude.
    pub fn frame(&self, index: u64) -> Result<Frame<'s>> {
        let source = self.real_valued();
        source.select(Some(index), self.bounds())?;
        let sample = source.sample_type();
        Frame::gray(self.group(), self.width(), self.height(), sample, FrameRaster { source, index })
    }

    /// All its samples, converted as [`Sample::from_number`] does: x fastest, and complex ones as pairs. They
    /// must fit the memory limit.
    pub fn read<T: Sample>(&self) -> Result<Vec<T>> {
        let read = || {
            let count = volume(&self.shared.sizes).saturating_mul(self.parts());
            let mut samples = self.shared.samples.budget.vec(count, "the samples")?;
            let (sample, mut rest) = (self.sample_type(), &mut samples[..]);
            self.for_each_band(None, self.bounds(), |band| {
                sample.convert(band, rest.split_off_mut(..band.len() / sample.size()).unwrap_or_default())
            })?;
            Ok(samples)
        };
        read().map_err(|error| self.group().locate(error))
    }

    /// Passes the samples of `rect`, in one frame or in all, to `take` a bounded piece at a time: x fastest,
    /// in the machine's byte order. Complex data comes as pairs, the real part first, whichever axis holds
    /// them. Errors from `take` come back unchanged.
    pub fn for_each_band(
        &self,
        frame: Option<u64>,
        rect: Rect,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.read_bands(frame, rect, &mut take)
    }

    fn read_bands(
        &self,
        frame: Option<u64>,
        rect: Rect,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (selection, samples) = (self.select(frame, rect)?, &self.shared.samples);
        self.prefetch(selection)?;
        let size = self.sample_type().size() * self.parts() as usize;
        let step = self.band_pixels().min(selection.count());
        let band = samples.budget.buffer(step * size as u64, "a band of samples");
        let mut band = band.map_err(|error| self.group().locate(error))?;
        pieces(0..selection.count(), step).try_for_each(|pixels| {
            let out = checked::part_mut(&mut band, ..(pixels.end - pixels.start) as usize * size)?;
            self.gather(selection, pixels, out).map_err(|error| self.group().locate(error))?;
            take(out)
        })
    }

    /// Fails as reading `rect` would, in one frame or in all, if that is outside the data.
    pub fn check_region(&self, frame: Option<u64>, rect: Rect) -> Result<()> {
        self.select(frame, rect).map(drop)
    }

    /// The samples in a pixel.
    fn parts(&self) -> u64 {
        if self.is_complex() { 2 } else { 1 }
    }

    pub(super) fn real_valued(&self) -> Self {
        Self { part: self.part.or(self.is_complex().then_some(Part::Magnitude)), ..self.clone() }
    }

    /// The pixels in one window of the samples.
    fn band_pixels(&self) -> u64 {
        self.shared.samples.window.div_ceil(if self.shared.pair_stride == Some(1) { 2 } else { 1 })
    }

    pub(super) fn select(&self, frame: Option<u64>, rect: Rect) -> Result<Selection> {
        let (width, height, count) = (self.width(), self.height(), self.frame_count());
        let checked = check_frame(frame.unwrap_or(0), count).and(rect.check_within(width, height));
        checked.map_err(|error| self.group().locate(error))?;
        Ok(Selection { width, height, rect, first: frame.unwrap_or(0), frames: frame.map_or(count, |_| 1) })
    }

    /// Tells a slow source of all of `selection`, if the dataset is one line of pixels or has their axes.
    fn prefetch(&self, selection: Selection) -> Result<()> {
        let ItemData::Dataset(dataset) = &self.shared.samples.stored else { return Ok(()) };
        if dataset.shape().len() == 1 && self.shared.pair_stride.is_none() {
            let mut runs = selection.runs(0..selection.count()).map(|run| Region::new([run]));
            return dataset.prefetch_all(&mut runs);
        }
        selection.region(dataset.shape()).map_or(Ok(()), |region| dataset.prefetch(&region))
    }

    /// Fills `out` with these pixels of `selection`.
    fn gather(&self, selection: Selection, pixels: Range<u64>, out: &mut [u8]) -> Result<()> {
        let (samples, runs) = (&self.shared.samples, selection.runs(pixels.clone()));
        let Some(stride) = self.shared.pair_stride else { return samples.gather(runs, out) };
        let size = samples.sample.size();
        let scratch = |parts| {
            samples.budget.buffer((pixels.end - pixels.start) * parts * size as u64, "complex samples")
        };
        // Real and imaginary parts alternate in blocks of `stride`.
        let read_plane = |index: usize, out: &mut [u8]| {
            let stored = move |run: Range<u64>| {
                let shift = (run.start / stride + index as u64) * stride;
                run.start + shift..run.end + shift
            };
            samples.gather(runs.clone().flat_map(|run| pieces(run, stride)).map(stored), out)
        };
        let read_pairs = |out: &mut [u8]| {
            if stride == 1 {
                return samples.gather(runs.clone().map(|run| 2 * run.start..2 * run.end), out);
            }
            let mut plane = scratch(1)?;
            (0..2).try_for_each(|index| {
                read_plane(index, &mut plane).map(|()| planes::interleave(size, 2, index, &plane, out))
            })
        };
        match self.part {
            None => read_pairs(out),
            Some(Part::Real) if stride > 1 => read_plane(0, out),
            Some(Part::Imaginary) if stride > 1 => read_plane(1, out),
            Some(part) => {
                let mut pairs = scratch(2)?;
                read_pairs(&mut pairs).map(|()| part.extract(samples.sample, &pairs, out))
            }
        }
    }
}

struct FrameRaster<'s> {
    source: Exchange<'s>,
    index: u64,
}

impl Raster for FrameRaster<'_> {
    fn read(&self, rect: Rect, out: &mut [u8]) -> Result<()> {
        let selection = self.source.select(Some(self.index), rect)?;
        // Only complex data needs room beside `out`.
        let step = self.source.shared.pair_stride.map_or(selection.count(), |_| self.source.band_pixels());
        let bands = out.chunks_mut(step as usize * self.source.sample_type().size());
        pieces(0..selection.count(), step)
            .zip(bands)
            .try_for_each(|(pixels, out)| self.source.gather(selection, pixels, out))
    }

    fn prefetch(&self, rect: Rect) -> Result<()> {
        self.source.prefetch(self.source.select(Some(self.index), rect)?)
    }

    fn band_rows(&self, _width: u64) -> Option<u64> {
        self.source
            .shared
            .samples
            .is_filtered
            .then(|| (self.source.band_pixels() / self.source.width()).max(1))
    }
}
