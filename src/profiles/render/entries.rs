//! Paints samples that pick the entries of a palette.

use alloc::vec::Vec;

use h5img_format::{Number, SampleType};

use super::{PIECE_PIXELS, store};
use crate::profiles::color::{Scale, to_floats};

/// How a sample picks its entry.
pub(super) enum Pick {
    /// An integer is the entry's number.
    Direct,
    /// A float's range is spread evenly over the entries, perhaps from the last one.
    Spread { scale: Scale, inverts: bool },
    /// The first entry whose bound is not below the sample.
    Bounds(Vec<Number>),
}

pub(super) struct Entries {
    pub input: SampleType,
    pub pick: Pick,
    pub count: usize,
    /// A transparent index beyond the palette. It takes an entry of its own, after the `count` others.
    pub extra_transparent: Option<u32>,
    pub output: SampleType,
    /// Each entry's red, green, blue and alpha, and how many of those to give. `None` gives the entry's
    /// number.
    pub colors: Option<(Vec<[u16; 4]>, usize)>,
    /// The pixels so far whose index was outside the palette.
    pub out_of_range_count: u64,
}

impl Entries {
    /// Paints up to [`PIECE_PIXELS`].
    pub fn paint(&mut self, pixels: &[u8], out: &mut [u8]) {
        let last = self.count - 1;
        if let (Pick::Direct, SampleType::U8, SampleType::U8, None) =
            (&self.pick, self.input, self.output, &self.colors)
            && self.extra_transparent.is_none()
        {
            self.out_of_range_count += clamp_bytes(last as u8, pixels, out);
            return;
        }
        let (mut values, mut entries) = ([0.0; PIECE_PIXELS], [0; PIECE_PIXELS]);
        let entries = entries.get_mut(..pixels.len() / self.input.size()).unwrap_or_default();
        match &self.pick {
            Pick::Direct => {
                to_floats(self.input, 0, pixels, &mut values);
                let extra_transparent = self.extra_transparent.map_or(f64::NAN, f64::from);
                let is_out_of_range =
                    |index: f64| (index < 0.0 || index > last as f64) && index != extra_transparent;
                self.out_of_range_count +=
                    values.iter().filter(|&&index| is_out_of_range(index)).count() as u64;
                let pick = |index: f64| {
                    if index == extra_transparent { self.count } else { (index as usize).min(last) }
                };
                entries.iter_mut().zip(values).for_each(|(entry, index)| *entry = pick(index));
            }
            Pick::Spread { scale, inverts } => {
                scale.to_units(pixels, &mut values);
                let spread = |unit: f64| {
                    ((if *inverts { 1.0 - unit } else { unit } * self.count as f64) as usize).min(last)
                };
                entries.iter_mut().zip(values).for_each(|(entry, unit)| *entry = spread(unit));
            }
            Pick::Bounds(bounds) => {
                let samples = entries.iter_mut().zip(self.input.numbers(pixels));
                samples.for_each(|(entry, sample)| *entry = bounds.partition_point(|bound| *bound < sample));
            }
        }
        match &self.colors {
            None => store(self.output, entries.iter().map(|&entry| entry as u16), out),
            Some((colors, channels)) => {
                let colors = entries.iter().filter_map(|&entry| colors.get(entry));
                store(self.output, colors.flat_map(|color| color.iter().take(*channels).copied()), out);
            }
        }
    }
}

/// Copies indices, none above `last`, and returns how many were.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn clamp_bytes(last: u8, indices: &[u8], out: &mut [u8]) -> u64 {
    out.iter_mut().zip(indices).for_each(|(slot, &index)| *slot = index.min(last));
    indices.iter().map(|&index| u32::from(index > last)).sum::<u32>().into()
}
