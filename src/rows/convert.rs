//! The conversion of pixels to more channels or another maxval, which every picture writer shares.

use alloc::vec::Vec;
use core::array;

use h5img_format::internal::checked;
use h5img_format::{Result, SampleType, ensure, error};

use super::kernels::{SampleBytes, first_above};
use super::{Channels, Layout, type_for};

/// Fraction bits of the scale factor: enough that every 16-bit sample rounds as exact division would.
const FRACTION_BITS: u32 = 40;

/// Turns the pixels of one layout into those of another, any number at a time. In the result, 0 is black.
#[derive(Debug)]
pub(crate) struct Converter {
    from: Layout,
    to: Layout,
    /// The greatest sample that the input may hold.
    most: u16,
    method: Method,
}

#[derive(Debug)]
enum Method {
    Copy,
    /// The output pixel of each sample, padded to a word.
    Lookup(Vec<[u8; 4]>),
    Spread(Spread),
}

impl Converter {
    /// Keeps the samples' type and maxval, where they are intensities already.
    pub(crate) fn new(from: &Layout, channels: Channels) -> Result<Self> {
        match from.channels() {
            Channels::Bitmap | Channels::Indexed if channels != from.channels() => {
                Self::scaling(from, channels, u8::MAX.into())
            }
            _ => Self::build(from, channels, from.sample_type(), maxval_of(from)?),
        }
    }

    /// Scales to `maxval`, in the smallest type that holds it. Bits and indices scale to 255 at most.
    pub(crate) fn scaling(from: &Layout, channels: Channels, maxval: u16) -> Result<Self> {
        Self::build(from, channels, type_for(maxval), maxval)
    }

    fn build(from: &Layout, channels: Channels, sample: SampleType, maxval: u16) -> Result<Self> {
        let (narrow, from_maxval) = (from.channels(), maxval_of(from)?);
        ensure!(
            channels.holds(narrow),
            InvalidRequest,
            "{} pixels cannot hold {} ones",
            channels.name(),
            narrow.name()
        );
        let most = if narrow == Channels::Indexed {
            let last = from.colors().len().checked_sub(1);
            let last = last.ok_or_else(|| error!(InvalidRequest, "the indexed picture has no colours"))?;
            u16::try_from(last).unwrap_or(u16::MAX)
        } else {
            from_maxval
        };
        let same_channels = narrow == channels;
        let method = match narrow {
            _ if from.is_white_zero() => Method::Spread(Spread::new(from_maxval, maxval, from.transparent())),
            _ if same_channels && (sample, maxval) == (from.sample_type(), from_maxval) => Method::Copy,
            Channels::Indexed if same_channels => Method::Spread(Spread::new(maxval, maxval, None)),
            Channels::Indexed => Method::Lookup(table(from, from.colors(), channels, maxval)),
            Channels::Bitmap => Method::Lookup(table(from, &[[u8::MAX; 3], [0; 3]], channels, maxval)),
            _ => Method::Spread(Spread::new(from_maxval, maxval, from.transparent())),
        };
        let mut to = Layout::new(from.width(), from.height(), channels, sample)?
            .with_maxval(maxval)?
            .with_gamma(from.gamma())
            .with_aspect_ratio(from.aspect_ratio())
            .with_origin(from.origin())
            .with_description(from.description().map(Into::into));
        if same_channels {
            let carry = |hint: Option<u32>| match &method {
                Method::Spread(spread) => u16::try_from(hint?)
                    .ok()
                    .filter(|&hint| hint <= most)
                    .map(|hint| spread.scale(hint))
                    .map(|level| if from.is_white_zero() { maxval - level } else { level }.into()),
                _ => hint,
            };
            to = to
                .with_colors(from.colors().to_vec())
                .with_transparent(carry(from.transparent()))
                .with_background(carry(from.background()));
        }
        Ok(Self { from: from.clone(), to, most, method })
    }

    /// What it produces.
    pub(crate) fn layout(&self) -> &Layout {
        &self.to
    }

    pub(crate) fn changes_nothing(&self) -> bool {
        matches!(self.method, Method::Copy)
    }

    /// Bytes in a pixel of the input.
    pub(crate) fn input_pixel_bytes(&self) -> usize {
        self.from.pixel_bytes()
    }

    /// The converted `input`: itself if nothing changes, or else a copy made in `scratch`.
    pub(crate) fn apply<'a>(&self, input: &'a [u8], scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        if self.changes_nothing() {
            self.check(input)?;
            return Ok(input);
        }
        scratch.resize(input.len() / self.from.pixel_bytes() * self.to.pixel_bytes(), 0);
        self.convert(input, scratch)?;
        Ok(scratch)
    }

    /// Converts `input` into `output`, which has room for exactly as many pixels.
    pub(crate) fn convert(&self, input: &[u8], output: &mut [u8]) -> Result<()> {
        self.check(input)?;
        let counts = (self.from.channels().count(), self.to.channels().count());
        match (&self.method, self.from.sample_type().size(), self.to.sample_type().size()) {
            (Method::Copy, ..) => checked::copy(output, input)?,
            (Method::Lookup(table), 1, _) => look_up::<[u8; 1]>(table, counts.1, input, output),
            (Method::Lookup(table), ..) => look_up::<[u8; 2]>(table, counts.1, input, output),
            (Method::Spread(spread), 1, 1) => spread.run::<[u8; 1], [u8; 1]>(counts, input, output),
            (Method::Spread(spread), 1, _) => spread.run::<[u8; 1], [u8; 2]>(counts, input, output),
            (Method::Spread(spread), _, 1) => spread.run::<[u8; 2], [u8; 1]>(counts, input, output),
            (Method::Spread(spread), ..) => spread.run::<[u8; 2], [u8; 2]>(counts, input, output),
        }
        if self.from.is_white_zero() {
            invert(&self.to, output);
        }
        Ok(())
    }

    fn check(&self, input: &[u8]) -> Result<()> {
        match first_above(self.from.sample_type(), input, self.most) {
            None => Ok(()),
            Some((_, index)) if self.from.channels() == Channels::Indexed => {
                let count = self.from.colors().len();
                Err(error!(InvalidRequest, "the index {index} is outside the palette of {count} colours"))
            }
            Some((_, sample)) => {
                Err(error!(InvalidRequest, "the sample {sample} is above the maxval {}", self.most))
            }
        }
    }
}

/// The maxval of a picture that can be shown as it is, or the error for one that cannot.
pub(crate) fn maxval_of(layout: &Layout) -> Result<u16> {
    let sample = layout.sample_type();
    layout
        .maxval()
        .ok_or_else(|| error!(InvalidRequest, "{sample} samples must be rendered to uint8 or uint16 first"))
}

/// Exchanges black and white in `pixels`, and leaves their alpha.
fn invert(layout: &Layout, pixels: &mut [u8]) {
    let (maxval, size) = (layout.maxval().unwrap_or(0), layout.sample_type().size());
    let colors = if Channels::GrayAlpha.holds(layout.channels()) { 1 } else { Channels::Rgb.count() };
    for pixel in pixels.chunks_mut(layout.pixel_bytes()) {
        for sample in pixel.chunks_mut(size).take(colors) {
            match sample {
                [level] => *level = maxval as u8 - *level,
                [a, b] => [*a, *b] = (maxval - u16::from_ne_bytes([*a, *b])).to_ne_bytes(),
                _ => {}
            }
        }
    }
}

/// Each of `colors` as a pixel of `channels`.
fn table(from: &Layout, colors: &[[u8; 3]], channels: Channels, maxval: u16) -> Vec<[u8; 4]> {
    let spread = Spread::new(u8::MAX.into(), maxval, None);
    let entry = |(color, index): (&[u8; 3], u16)| {
        let alpha = if from.transparent() == Some(index.into()) { 0 } else { maxval as u8 };
        let [red, green, blue] = color.map(|part| spread.scale(part.into()) as u8);
        if channels == Channels::GrayAlpha { [red, alpha, 0, 0] } else { [red, green, blue, alpha] }
    };
    let mut table: Vec<_> = colors.iter().zip(0..=u16::MAX).map(entry).collect();
    // With an entry for every byte, the lookup of 8-bit indices needs no bounds check.
    table.resize(table.len().max(1 << u8::BITS), [0; 4]);
    table
}

fn look_up<I: SampleBytes>(table: &[[u8; 4]], count: usize, input: &[u8], output: &mut [u8]) {
    let indices = bytemuck::cast_slice::<_, I>(input);
    match count {
        1 => look_up_pixels::<I, 1>(table, indices, output),
        2 => look_up_pixels::<I, 2>(table, indices, output),
        3 => look_up_pixels::<I, 3>(table, indices, output),
        _ => look_up_pixels::<I, 4>(table, indices, output),
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn look_up_pixels<I: SampleBytes, const COUNT: usize>(table: &[[u8; 4]], indices: &[I], output: &mut [u8]) {
    if table.len() < 1 << u8::BITS {
        return;
    }
    for (pixel, index) in output.as_chunks_mut::<COUNT>().0.iter_mut().zip(indices) {
        if let Some(entry) = table.get(usize::from(index.get())).and_then(|entry| entry.first_chunk()) {
            *pixel = *entry;
        }
    }
}

/// Scales intensities, repeats gray as red, green and blue, and adds alpha.
#[derive(Clone, Copy, Debug)]
struct Spread {
    factor: u64,
    opaque: u16,
    transparent: Option<u32>,
}

impl Spread {
    fn new(from: u16, to: u16, transparent: Option<u32>) -> Self {
        Self { factor: (u64::from(to) << FRACTION_BITS).div_ceil(from.into()), opaque: to, transparent }
    }

    #[inline]
    fn scale(self, sample: u16) -> u16 {
        ((u64::from(sample) * self.factor + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS) as u16
    }

    fn run<I: SampleBytes, O: SampleBytes>(self, counts: (usize, usize), input: &[u8], output: &mut [u8]) {
        let (input, output) = (bytemuck::cast_slice(input), bytemuck::cast_slice_mut(output));
        match counts {
            (1, 2) => self.pixels::<I, O, 1, 2>(input, output),
            (1, 3) => self.pixels::<I, O, 1, 3>(input, output),
            (1, 4) => self.pixels::<I, O, 1, 4>(input, output),
            (2, 4) => self.pixels::<I, O, 2, 4>(input, output),
            (3, 4) => self.pixels::<I, O, 3, 4>(input, output),
            _ => self.pixels::<I, O, 1, 1>(input, output),
        }
    }

    #[expect(
        clippy::indexing_slicing,
        reason = "a pixel kernel, whose indices are all known when it compiles"
    )]
    #[cfg_attr(h5img_hot_loops, optimize(speed), inline(never))]
    fn pixels<I: SampleBytes, O: SampleBytes, const FROM: usize, const TO: usize>(
        self,
        input: &[I],
        output: &mut [O],
    ) {
        let has_alpha = |count: usize| count.is_multiple_of(2);
        for (wide, narrow) in output.as_chunks_mut::<TO>().0.iter_mut().zip(input.as_chunks::<FROM>().0) {
            let scaled = narrow.map(|sample| self.scale(sample.get()));
            let alpha = match FROM {
                1 if self.transparent == Some(narrow[0].get().into()) => 0,
                _ if has_alpha(FROM) => scaled[FROM - 1],
                _ => self.opaque,
            };
            let color = |channel| scaled[if FROM == Channels::Rgb.count() { channel } else { 0 }];
            *wide =
                array::from_fn(|at| O::new(if has_alpha(TO) && at == TO - 1 { alpha } else { color(at) }));
        }
    }
}
