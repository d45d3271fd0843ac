//! A bounded sample of a picture's values, and the range that shows them best.

use alloc::vec::Vec;
use core::ops::Range;

use super::no_data_mask::NoDataMask;

/// The values are cut into this many windows, and each gives one value or two.
const WINDOWS: u64 = 1 << 13;
/// Up to this many values, each is its own window.
const FEW: u64 = 1 << 15;
/// A linear range leaves one value in this many outside each end.
pub(super) const OUTLIER_SHARE: usize = 200;
/// A level that one value in this many has is a class, not the tail of a distribution.
const MANY_SHARE: usize = 10;
/// A search looks at this many values at once, which takes vector instructions.
const SEARCHED: usize = 32;
/// And it converts no more than this many at once.
const MOST_SEARCHED: usize = 256;

/// Fills a buffer with the values from some place on.
type Load<'a> = &'a dyn Fn(usize, &mut [f64]);

/// Values drawn evenly from a picture as it passes. Where the picture is mostly background
/// or no-data, other values are searched for. So it holds two different values exactly if the picture does.
pub(super) struct Subsample {
    window: u64,
    /// How many values of the present window are still to come.
    left: u64,
    /// The place of its pick, counted from its end. Zero once that has passed.
    pick: u64,
    /// The last value that was picked.
    last: f64,
    /// Whether a value other than `last` is to be kept as soon as one passes.
    is_seeking: bool,
    seed: u32,
    values: Vec<f64>,
}

impl Subsample {
    /// For a picture of `count` values.
    pub fn new(count: u64) -> Self {
        let window = if count <= FEW { 1 } else { count.div_ceil(WINDOWS) };
        Self { window, left: 0, pick: 0, last: f64::NAN, is_seeking: true, seed: 0, values: Vec::new() }
    }

    /// Takes the next values. Only the finite ones count.
    pub fn take(&mut self, values: &[f64]) {
        self.take_from(values.len(), &|start, out| load_values(values.get(start..).unwrap_or_default(), out));
    }

    /// Takes the next samples, and converts only those that it looks at.
    pub fn take_samples(&mut self, mask: &NoDataMask, bytes: &[u8]) {
        let size = mask.sample.size();
        self.take_from(bytes.len() / size, &|start, out| {
            mask.load(bytes.get(start * size..).unwrap_or_default(), out)
        });
    }

    fn take_from(&mut self, count: usize, load: Load<'_>) {
        let mut start = 0;
        while start < count {
            if self.left == 0 {
                // A pick at a varying place cannot fall into step with the rows or the components.
                self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (self.left, self.pick) = (self.window, 1 + u64::from(self.seed >> 8) % self.window);
            }
            let length = self.left.min((count - start) as u64);
            if self.pick > self.left - length {
                let mut value = [f64::NAN];
                load(start + (self.left - self.pick) as usize, &mut value);
                self.pick = 0;
                self.keep(value[0]);
            }
            if self.is_seeking && self.window > 1 {
                self.seek(start..start + length as usize, load);
            }
            self.left -= length;
            start += length as usize;
        }
    }

    fn keep(&mut self, value: f64) {
        self.is_seeking |= !value.is_finite() || value == self.last;
        if value.is_finite() {
            self.last = value;
            self.values.push(value);
        }
    }

    #[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
    fn seek(&mut self, mut places: Range<usize>, load: Load<'_>) {
        // What is sought is mostly near.
        let (mut piece, mut step) = ([0.0; MOST_SEARCHED], SEARCHED);
        while !places.is_empty() {
            let piece = piece.get_mut(..step.min(places.len())).unwrap_or_default();
            load(places.start, piece);
            if self.values.is_empty() {
                self.keep(find_other(piece, f64::NAN).unwrap_or(f64::NAN));
            }
            if let Some(other) = find_other(piece, self.last) {
                self.values.push(other);
                self.is_seeking = false;
                return;
            }
            (places.start, step) = (places.start + piece.len(), MOST_SEARCHED);
        }
    }

    pub fn finish(mut self) -> Distribution {
        self.values.sort_unstable_by(f64::total_cmp);
        let runs = self.values.chunk_by(|a, b| a == b);
        let commonest = runs.rev().max_by_key(|run| run.len()).and_then(|run| match run {
            [value, _, ..] => Some(*value),
            _ => None,
        });
        self.values.retain(|&value| Some(value) != commonest);
        Distribution { commonest, others: self.values }
    }
}

#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
fn load_values(values: &[f64], out: &mut [f64]) {
    out.iter_mut().zip(values).for_each(|(slot, value)| *slot = *value);
}

/// The first finite value that is not `usual`.
#[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn find_other(values: &[f64], usual: f64) -> Option<f64> {
    let is_other = |value: f64| (value.abs() < f64::INFINITY) & (value != usual);
    let has_other = |values: &&[f64]| values.iter().fold(false, |found, &value| found | is_other(value));
    values.chunks(SEARCHED).find(has_other)?.iter().copied().find(|&value| is_other(value))
}

/// The distribution of a picture's values, estimated from a [`Subsample`].
pub(super) struct Distribution {
    /// Often a background, or a fill value that the file does not declare.
    commonest: Option<f64>,
    /// Ascending.
    others: Vec<f64>,
}

impl Distribution {
    /// Whether the picture has no two different values.
    pub fn is_flat(&self) -> bool {
        self.others.len() + usize::from(self.commonest.is_some()) < 2
    }

    /// The middle value, the commonest aside.
    pub fn median(&self) -> Option<f64> {
        self.others.get(self.others.len() / 2).copied()
    }

    /// The range that leaves one value in [`OUTLIER_SHARE`] below it, and one in `top_share` above it.
    /// `None` if there is no data.
    pub fn range(&self, top_share: usize) -> Option<(f64, f64)> {
        let count = self.others.len();
        let (Some(&low), Some(&high)) =
            (self.others.get(count / OUTLIER_SHARE), self.others.iter().nth_back(count / top_share))
        else {
            return self.commonest.map(|value| (value, value));
        };
        let Some(commonest) = self.commonest else { return Some((low, high)) };
        // It belongs to the range if it is one of the picture's own levels.
        if low == high || (low - commonest).max(commonest - high) <= high - low {
            return Some((low.min(commonest), high.max(commonest)));
        }
        // Otherwise it shows as an end of the range, and a level that many pixels have must stand out from it.
        let (margin, many) = ((high - low) / 2.0, count / MANY_SHARE);
        let hides_low = commonest < low && self.others.get(many) == Some(&low);
        let hides_high = commonest > high && self.others.iter().nth_back(many) == Some(&high);
        Some((if hides_low { low - margin } else { low }, if hides_high { high + margin } else { high }))
    }

    /// The share of `shown` that the bulk of the values spans.
    pub fn share_of(&self, (min, max): (f64, f64)) -> f64 {
        let (low, high) = self.range(OUTLIER_SHARE).unwrap_or_default();
        let span = high.min(max) / 2.0 - low.max(min) / 2.0;
        if span > 0.0 { span / (max / 2.0 - min / 2.0) } else { 0.0 }
    }
}
