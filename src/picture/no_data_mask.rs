//! Tells data from no-data, a row of samples at a time.

use alloc::vec::Vec;

use h5img_format::{Number, Sample, SampleType, with_sample};

use super::NoData;
use crate::rows::kernels::samples;

/// What an [undetected](NoData::undetected) sample becomes. No-data becomes NaN, so only data is finite.
pub(super) const UNDETECTED: f64 = f64::NEG_INFINITY;

/// Samples are converted this many at a time.
const PIECE: usize = 1024;

/// A sample of any type, in the first bytes.
type Bits = [u8; 8];

/// Converts samples to floats, with NaN for those that a [`NoData`] excludes. It is made for one sample type.
#[derive(Clone)]
pub(super) struct NoDataMask {
    pub sample: SampleType,
    least: Bits,
    greatest: Bits,
    /// The special values between the bounds, each with the float that replaces it.
    marks: Vec<(Bits, f64)>,
}

impl NoDataMask {
    pub fn new(sample: SampleType, no_data: &NoData) -> Self {
        let (mut least, mut greatest) = bounds(sample, no_data);
        let mut values = no_data.values.clone();
        // A value at an end of an integer range only moves that end, which saves a pass.
        let mut take = |end: i128| {
            let count = values.len();
            values.retain(|&value| value != Number::Int(end));
            values.len() < count
        };
        if let (Number::Int(least), Number::Int(greatest)) = (&mut least, &mut greatest) {
            while least < greatest && take(*greatest) {
                *greatest -= 1;
            }
            while least < greatest && take(*least) {
                *least += 1;
            }
        }
        let undetected = no_data.undetected.filter(|value| !no_data.values.contains(value));
        let marks = undetected.map(|value| (value, UNDETECTED)).into_iter();
        let marks = marks.chain(values.into_iter().map(|value| (value, f64::NAN)));
        Self {
            sample,
            least: bits(sample, least).unwrap_or_default(),
            greatest: bits(sample, greatest).unwrap_or_default(),
            marks: marks.filter_map(|(value, mark)| Some((bits(sample, value)?, mark))).collect(),
        }
    }

    /// Fills the start of `values` with the samples of `bytes`, NaN where they are not data.
    pub fn load(&self, bytes: &[u8], values: &mut [f64]) {
        load(self, bytes, values);
    }

    /// Loads `bytes` a piece at a time, and passes each piece's values to `take`.
    pub fn pieces(&self, bytes: &[u8], mut take: impl FnMut(&[f64])) {
        let mut values = [0.0; PIECE];
        for bytes in bytes.chunks(PIECE * self.sample.size()) {
            self.load(bytes, &mut values);
            take(values.get(..bytes.len() / self.sample.size()).unwrap_or_default());
        }
    }

    /// Whether it passes every finite sample.
    pub fn passes_all(&self) -> bool {
        let (min, max) = self.sample.range();
        self.marks.is_empty()
            && (Some(self.least), Some(self.greatest)) == (bits(self.sample, min), bits(self.sample, max))
    }

    /// Whether it has only its bounds and perhaps one value of no-data, so that [`simple_test`](Self::simple_test)
    /// says all.
    pub fn is_simple(&self) -> bool {
        matches!(self.marks[..], [] | [_]) && self.marks.iter().all(|(_, mark)| mark.is_nan())
    }

    /// Tells whether a sample of its own type is data.
    #[inline(always)]
    pub fn simple_test<T: Sample>(&self) -> impl Fn(T) -> bool + Copy {
        let (least, greatest) = (typed::<T>(&self.least), typed::<T>(&self.greatest));
        let (is_unmarked, marked) =
            self.marks.first().map_or((true, least), |(bits, _)| (false, typed(bits)));
        move |sample| (sample >= least) & (sample <= greatest) & ((sample != marked) | is_unmarked)
    }
}

/// The least and the greatest sample that can be data, both of the type's own kind.
fn bounds(sample: SampleType, no_data: &NoData) -> (Number, Number) {
    let all @ (min, max) = sample.range();
    let inward = |bound: Number, round: fn(f64) -> f64| match bound {
        _ if sample.is_float() => Number::Float(bound.to_f64()),
        Number::Float(bound) => Number::Int(round(bound) as i128),
        whole => whole,
    };
    let least = no_data.valid_min.filter(|&bound| bound > min).map_or(min, |it| inward(it, libm::ceil));
    let greatest = no_data.valid_max.filter(|&bound| bound < max).map_or(max, |it| inward(it, libm::floor));
    // Bounds that leave nothing are a broken hint.
    if least <= greatest { (least, greatest) } else { all }
}

fn bits(sample: SampleType, number: Number) -> Option<Bits> {
    let mut bits = Bits::default();
    with_sample!(sample, T => {
        let value = T::from_number(number)?;
        bits.iter_mut().zip(bytemuck::bytes_of(&value)).for_each(|(slot, byte)| *slot = *byte);
    });
    Some(bits)
}

#[inline(always)]
fn typed<T: Sample>(bits: &Bits) -> T {
    samples(bits).next().unwrap_or_else(T::zeroed)
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn load(mask: &NoDataMask, bytes: &[u8], values: &mut [f64]) {
    with_sample!(mask.sample, T => {
        let (least, greatest) = (typed::<T>(&mask.least), typed::<T>(&mask.greatest));
        for (slot, sample) in values.iter_mut().zip(samples::<T>(bytes)) {
            *slot = if (sample >= least) & (sample <= greatest) { sample.to_number().to_f64() } else { f64::NAN };
        }
        for (marked, mark) in &mask.marks {
            let marked = typed::<T>(marked);
            for (slot, sample) in values.iter_mut().zip(samples::<T>(bytes)) {
                *slot = if sample == marked { *mark } else { *slot };
            }
        }
    });
}
