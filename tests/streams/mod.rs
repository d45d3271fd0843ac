//! What the tests of the picture and array codecs share.

#![allow(dead_code, reason = "each test file uses its own part")]

use std::io::{self, Read, Write};

use h5img::SampleType;
use h5img::rows::{Channels, Layout, RowSource};
use proptest::test_runner::{Config, RngSeed};

/// A source that gives at most so many bytes at a time, as a pipe may.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(self.1);
        self.0.read(&mut buffer[..count])
    }
}

/// A sink that is full after so many bytes.
pub struct Disk(pub usize);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A whole picture in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub layout: Layout,
    pub samples: Vec<u16>,
}

impl Picture {
    /// Rows of `width`, in the smallest type that holds `maxval`.
    pub fn new(width: u64, channels: Channels, maxval: u16, samples: &[u16]) -> Self {
        let sample = if maxval > 255 { SampleType::U16 } else { SampleType::U8 };
        let height = (samples.len() / channels.count()) as u64 / width;
        let layout = Layout::new(width, height, channels, sample).unwrap().with_maxval(maxval).unwrap();
        Self { layout, samples: samples.to_vec() }
    }

    /// Samples spread over 0 to `maxval` with no pattern, and of every length in digits.
    pub fn noise(width: u64, height: u64, channels: Channels, maxval: u16, mut seed: u64) -> Self {
        let next = |_| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (((seed >> 32) % (u64::from(maxval) + 1)) >> (seed >> 61)) as u16
        };
        let samples: Vec<u16> = (0..width * height * channels.count() as u64).map(next).collect();
        Self::new(width, channels, maxval, &samples)
    }

    pub fn with(self, change: impl FnOnce(Layout) -> Layout) -> Self {
        Self { layout: change(self.layout), ..self }
    }

    pub fn read(source: &mut dyn RowSource) -> h5img::Result<Self> {
        let mut bytes = Vec::new();
        h5img::rows::copy(source, &mut bytes)?;
        let layout = source.layout().clone();
        let samples = layout.sample_type().numbers(&bytes).map(|number| number.to_f64() as u16).collect();
        Ok(Self { layout, samples })
    }

    pub fn bytes(&self) -> Vec<u8> {
        match self.layout.sample_type() {
            SampleType::U8 => self.samples.iter().map(|&sample| sample as u8).collect(),
            _ => self.samples.iter().flat_map(|sample| sample.to_ne_bytes()).collect(),
        }
    }

    pub fn source(&self) -> impl RowSource + use<> {
        Source(self.layout.clone(), io::Cursor::new(self.bytes()))
    }
}

struct Source(Layout, io::Cursor<Vec<u8>>);

impl RowSource for Source {
    fn layout(&self) -> &Layout {
        &self.0
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> h5img::Result<()> {
        Ok(self.1.read_exact(rows)?)
    }
}

/// Property tests that try the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}
