//! What a preview's colours mean: its colour bar, and a colour for no-data.

use alloc::vec::Vec;

use super::Preview;
use crate::profiles::color::quantize;

/// The colours along a bar.
const BAR_COLORS: usize = 256;
/// Ticks are at least this share of the bar apart.
const LEAST_GAP: f64 = 0.08;
/// A linear scale is cut into at most this many steps.
const MOST_STEPS: f64 = 7.0;
/// A curved scale has ticks in no more decades than this.
const MOST_DECADES: i32 = 40;
/// What is tried for no-data, the least obtrusive first: two grays, slate blue, plum, green and magenta.
const BACKDROPS: [[u8; 3]; 6] =
    [[112, 112, 112], [214, 214, 214], [50, 78, 140], [150, 84, 140], [0, 170, 70], [255, 0, 255]];
/// Colours are easily told apart if a component differs by more than this.
const CLEAR_DIFFERENCE: u8 = 40;

/// The colours of a preview's range, and round values to label them with.
///
/// ```
/// use h5img::picture::{Preview, PreviewOptions, Range};
///
/// let options = PreviewOptions::new().with_range(Range::Between(0.into(), 400.into()));
/// let preview = Preview::of(&h5img::File::open("golden/gray-12-bit.h5")?, &options)?;
/// let bar = preview.color_bar().expect("gray has one");
/// assert_eq!(bar.ticks().collect::<Vec<_>>()[..2], [(0.0, 0.0), (0.25, 100.0)]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ColorBar {
    colors: Vec<[u8; 3]>,
    ticks: Vec<(f64, f64)>,
}

impl ColorBar {
    /// Red, green and blue at even steps along it, from the low end of the range to the high one.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.colors
    }

    /// For each tick, its place from 0 to 1, and the value there in the picture's
    /// [units](crate::picture::Picture::units). They come in order of place.
    pub fn ticks(&self) -> impl ExactSizeIterator<Item = (f64, f64)> {
        self.ticks.iter().copied()
    }
}

impl Preview<'_> {
    /// `None` if it has no [range](Self::range), or colours of its own in each pixel.
    pub fn color_bar(&self) -> Option<ColorBar> {
        let (min, max) = self.range().filter(|_| self.painter.components == 1)?;
        let colors = (0..BAR_COLORS).map(|step| self.bar_color(step as f64 / (BAR_COLORS - 1) as f64));
        Some(ColorBar { colors: colors.collect(), ticks: self.ticks(min.to_f64(), max.to_f64()) })
    }

    /// A colour to show behind its no-data: one that is not on its colour bar or, if it has none, among `pixels`,
    /// which [`read_rgba8`](Self::read_rgba8) gave.
    ///
    /// `None` if it has only data, if its pixels have an alpha of their own, or if they use every colour.
    pub fn no_data_color(&self, pixels: &[u8]) -> Option<[u8; 3]> {
        if !self.painter.has_alpha {
            return None;
        }
        if let Some(bar) = self.color_bar() {
            return unused_color(bar.colors.as_flattened(), 3);
        }
        let is_translucent =
            pixels.as_chunks().0.iter().any(|&[_, _, _, alpha]| alpha != 0 && alpha != u8::MAX);
        if is_translucent || self.picture.components() > 3 { None } else { unused_color(pixels, 4) }
    }

    fn bar_color(&self, place: f64) -> [u8; 3] {
        let unit = if self.painter.curve.inverts { 1.0 - place } else { place };
        let narrow = |share: f64| quantize(share, u8::MAX.into()) as u8;
        let Some(colors) = &self.painter.colors else { return [narrow(unit); 3] };
        let entry = colors.get((unit * colors.len() as f64) as usize).or(colors.last());
        entry
            .copied()
            .unwrap_or_default()
            .map(|level| narrow(f64::from(level) / f64::from(self.painter.maxval)))
    }

    /// The roundest values between two samples that leave each other room.
    fn ticks(&self, min: f64, max: f64) -> Vec<(f64, f64)> {
        let factor = self.picture.scale_factor().filter(|&factor| factor != 0.0).unwrap_or(1.0);
        let offset = self.picture.offset().unwrap_or(0.0);
        let (one, other) = (min * factor + offset, max * factor + offset);
        let (low, high) = (one.min(other), one.max(other));
        let mut ticks: Vec<(f64, f64)> = Vec::new();
        let place_of = |value: f64| self.painter.curve.place((value - offset) / factor);
        let mut offer = |value: f64| {
            let place = place_of(value);
            if (low..=high).contains(&value)
                && ticks.iter().all(|(other, _)| (place - other).abs() >= LEAST_GAP)
            {
                ticks.insert(ticks.iter().filter(|(other, _)| *other < place).count(), (place, value));
            }
        };
        let is_whole = !self.picture.sample_type().is_float() && factor == 1.0;
        // A logarithm of less than a decade is nearly straight, and decades do not label what is below zero.
        let is_curved = self.scale() != super::Scale::Linear && low.abs() < high / 10.0;
        if is_curved {
            let top = decade(high.abs().max(low.abs()));
            let bottom = if is_whole { 0 } else { top - MOST_DECADES };
            // Within a decade, there is either room for both 2 and 5, or for neither.
            let has_room = (place_of(high) - place_of(high / 2.0)).abs() >= 1.5 * LEAST_GAP;
            for digit in [1.0, 0.0, 5.0, 2.0].into_iter().take(if has_room { 4 } else { 2 }) {
                for power in (bottom..=top).rev() {
                    // Zero is a better label than a small number in its place.
                    let value = scientific(digit, power);
                    let gap = place_of(value) - place_of(0.0);
                    if digit == 0.0 || low > 0.0 || gap.abs() >= LEAST_GAP {
                        offer(value);
                    }
                }
            }
        } else if high > low {
            let least = (high / MOST_STEPS - low / MOST_STEPS).max(if is_whole { 1.0 } else { 0.0 });
            let power = decade(least);
            let digit =
                [1.0, 2.0, 5.0].into_iter().find(|&it| scientific(it, power) >= least).unwrap_or(10.0);
            let first = libm::floor(low / scientific(digit, power));
            (0..=MOST_STEPS as u8 + 1)
                .for_each(|step| offer(scientific((first + f64::from(step)) * digit, power)));
        }
        if ticks.is_empty() {
            ticks.push((0.0, one));
        }
        ticks
    }
}

/// `digits` times ten to the `power`: the float that is nearest to it, for the powers that floats hold exactly.
fn scientific(digits: f64, power: i32) -> f64 {
    let ten_to = (0..power.unsigned_abs()).fold(1.0, |product, _| product * 10.0);
    if power < 0 { digits / ten_to } else { digits * ten_to }
}

/// The greatest power of ten that is at most `value`.
fn decade(value: f64) -> i32 {
    let (mut power, upward) = (0, value >= 1.0);
    while upward && power < f64::MAX_10_EXP && scientific(1.0, power + 1) <= value {
        power += 1;
    }
    while power > f64::MIN_10_EXP && scientific(1.0, power) > value {
        power -= 1;
    }
    power
}

/// A colour that none of `pixels` has, each of `size` bytes; and if it can be, one that is far from all of them.
fn unused_color(pixels: &[u8], size: usize) -> Option<[u8; 3]> {
    let is_clear = |backdrop: &[u8; 3]| {
        pixels.chunks_exact(size).all(|pixel| {
            pixel.iter().zip(backdrop).any(|(level, other)| level.abs_diff(*other) > CLEAR_DIFFERENCE)
        })
    };
    if let Some(backdrop) = BACKDROPS.into_iter().find(is_clear) {
        return Some(backdrop);
    }
    // A bit for each of the 2^24 colours.
    let mut used = alloc::vec![0_u8; 1 << 21];
    for pixel in pixels.chunks_exact(size) {
        let number = pixel.iter().take(3).fold(0, |number, &level| number << 8 | usize::from(level));
        *used.get_mut(number / 8)? |= 1 << (number % 8);
    }
    // The search starts at magenta, which few pictures come near.
    let magenta = 0xff00ff_usize;
    let mut numbers = (0..8 * used.len()).map(|step| step ^ magenta);
    let free =
        numbers.find(|number| used.get(number / 8).is_some_and(|bits| bits >> (number % 8) & 1 == 0))?;
    let [_, red, green, blue] = (free as u32).to_be_bytes();
    Some([red, green, blue])
}
