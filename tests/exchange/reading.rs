//! Frames, regions, parts and spectra.

use std::sync::atomic::{AtomicUsize, Ordering};

use h5img::exchange::{Exchange, Metadata, Part};
use h5img::format::{DatasetSpec, ReadAt, Value};
use h5img::{Compression, ErrorKind, File, Limits, OpenOptions, Rect, RenderOptions, SampleType, Writer};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{open, packed};

fn samples_of(exchange: &Exchange<'_>, frame: Option<u64>, rect: Rect) -> Vec<u32> {
    let mut bytes = Vec::<u8>::new();
    let mut take = |band: &[u8]| {
        bytes.extend(band);
        Ok(())
    };
    exchange.for_each_band(frame, rect, &mut take).unwrap();
    bytemuck::pod_collect_to_vec(&bytes)
}

/// A group whose image is stored as `spec` says. Each sample holds its own index.
fn numbered(dimensions: &[u64], complex: Option<usize>, spec: &DatasetSpec) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let items = [
        ("n_dimensions", Value::scalar(dimensions.len() as u8)),
        ("dimensions", Value::array(dimensions)),
        ("complex_index", Value::scalar(complex.map_or(-1, |index| index as i8))),
    ];
    for (name, value) in items {
        writer.write_value(format!("/image_exchange/{name}"), &value).unwrap();
    }
    let count = dimensions.iter().product::<u64>() as u32;
    writer.write_dataset("/image_exchange/image", spec, &Vec::from_iter(0..count)).unwrap();
    writer.finish().unwrap();
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_region_of_any_layout_holds_the_samples_at_its_coordinates(
        sizes in prop::collection::vec(1..9_u64, 1..5),
        complex in prop::option::of(0..5_usize),
        is_shaped: bool,
        chunk in prop::option::of(1..40_u64),
        corner: [u8; 5],
        memory in prop_oneof![Just(1 << 30), Just(1 << 17)],
    ) {
        let complex = complex.map(|index| index.min(sizes.len()));
        let mut dimensions = sizes.clone();
        complex.inspect(|&index| dimensions.insert(index, 2));
        let shape = if is_shaped { dimensions.iter().rev().copied().collect() } else { vec![dimensions.iter().product()] };
        let mut spec = DatasetSpec::new(SampleType::U32, &shape);
        if let Some(size) = chunk {
            let size = if is_shaped { size % 3 + 3 } else { size + 20 };
            spec = spec.with_chunks(&vec![size; shape.len()], Compression::new().with_fletcher32());
        }
        let bytes = numbered(&dimensions, complex, &spec);
        let options = OpenOptions::new().with_limits(&Limits::new().with_max_memory(memory));
        let exchange = Exchange::open(&options.open_source(&bytes).unwrap()).unwrap();

        let (width, height, frames) = (sizes[0], *sizes.get(1).unwrap_or(&1), sizes.iter().skip(2).product::<u64>());
        let [x, y, w, h, frame] = corner.map(u64::from);
        let (x, y, frame) = (x % width, y % height, frame % frames);
        let rect = Rect::new(x, y, w % (width - x) + 1, h % (height - y) + 1);
        // Walks the stored samples in order, and keeps those whose coordinates are wanted.
        let expected = |part: u64, only: Option<u64>| -> Vec<u32> {
            let is_wanted = |&index: &u32| {
                let mut rest = u64::from(index);
                let mut at: Vec<u64> = dimensions.iter().map(|size| (rest % size, rest /= size).0).collect();
                let own_part = complex.map_or(0, |axis| at.remove(axis));
                let own_frame = at.iter().zip(&sizes).skip(2).rev().fold(0, |sum, (at, size)| sum * size + at);
                (x..x + rect.width).contains(&at[0])
                    && (y..y + rect.height).contains(at.get(1).unwrap_or(&0))
                    && own_part == part
                    && only.is_none_or(|frame| frame == own_frame)
            };
            (0..dimensions.iter().product::<u64>() as u32).filter(is_wanted).collect()
        };

        let real = exchange.part(Part::Real).unwrap();
        prop_assert_eq!(real.frame(frame).unwrap().read_region::<u32>(rect).unwrap(), expected(0, Some(frame)));
        let whole = samples_of(&exchange, None, exchange.bounds());
        prop_assert_eq!(exchange.read::<f64>().unwrap(), Vec::from_iter(whole.into_iter().map(f64::from)));
        let all = expected(0, None);
        prop_assert_eq!(&samples_of(&real, None, rect), &all);
        let each = if sizes.len() == 1 { 1 } else { all.len() / frames as usize };
        let means: Vec<f64> = all.chunks(each).map(|frame| f64::from(frame.iter().sum::<u32>()) / each as f64).collect();
        prop_assert_eq!(real.spectrum(rect).unwrap(), means);
        if complex.is_some() {
            let imaginary = expected(1, None);
            prop_assert_eq!(&samples_of(&exchange.part(Part::Imaginary).unwrap(), None, rect), &imaginary);
            let pairs: Vec<u32> = all.into_iter().zip(imaginary).flat_map(<[u32; 2]>::from).collect();
            prop_assert_eq!(samples_of(&exchange, None, rect), pairs);
        }
    }
}

#[test]
fn complex_data_shows_its_magnitude_unless_a_part_is_chosen() {
    let metadata = Metadata::new([3, 1]).with_complex_axis(0).unwrap();
    let bytes = packed(metadata, Compression::new(), &[3_i16, 4, 0, -2, -32768, 0]);
    let exchange = open(&bytes).unwrap();
    let frame = exchange.frame(0).unwrap();
    assert_eq!((frame.sample_type(), frame.read().unwrap()), (SampleType::F32, vec![5.0_f32, 2.0, 32768.0]));
    assert_eq!(exchange.spectrum(Rect::new(0, 0, 2, 1)).unwrap(), [3.5]);
    let phase = exchange.part(Part::Phase).unwrap().frame(0).unwrap().read::<f32>().unwrap();
    assert_eq!(phase, [0.927_295_2, -std::f32::consts::FRAC_PI_2, std::f32::consts::PI]);
}

#[test]
fn a_frame_renders_over_its_own_range() {
    let bytes = packed(Metadata::new([3, 1, 2]), Compression::new(), &[0.0_f32, 9.0, 99.0, -1.0, 0.0, 4.0]);
    let mut picture = open(&bytes).unwrap().frame(1).unwrap().render(&RenderOptions::new()).unwrap();
    assert_eq!(picture.read_rgba8().unwrap(), [0, 0, 0, 255, 51, 51, 51, 255, 255, 255, 255, 255]);
}

#[test]
fn requests_outside_the_data_are_refused() {
    let bytes = packed(Metadata::new([2, 2, 2]), Compression::new(), &[0_u8; 8]);
    let exchange = open(&bytes).unwrap();
    assert_eq!(
        exchange.frame(2).unwrap_err().to_string(),
        "/image_exchange: there is no frame 2; frames count from 0 to 1"
    );
    assert_eq!(exchange.spectrum(Rect::new(1, 1, 2, 1)).unwrap_err().kind(), ErrorKind::InvalidRequest);
    assert_eq!(
        exchange.part(Part::Phase).unwrap_err().message(),
        "the data is real, so it has no phase part"
    );
}

struct Counting<'a>(&'a [u8], &'a AtomicUsize);

impl ReadAt for Counting<'_> {
    fn size(&self) -> h5img::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> h5img::Result<()> {
        self.1.fetch_add(buffer.len(), Ordering::Relaxed);
        self.0.read_at(offset, buffer)
    }
}

#[test]
fn a_frame_or_a_pixel_is_read_without_the_rest() {
    const FRAME_BYTES: usize = 200 * 100;
    let samples: Vec<u8> = (0..50).flat_map(|frame| [frame; FRAME_BYTES]).collect();
    for compression in [Compression::new(), Compression::new().with_fletcher32()] {
        let bytes = packed(Metadata::new([200, 100, 50]), compression.clone(), &samples);
        let count = AtomicUsize::new(0);
        let exchange = Exchange::open(&File::new(Counting(&bytes, &count)).unwrap()).unwrap();
        count.store(0, Ordering::Relaxed);
        assert_eq!(exchange.frame(7).unwrap().read::<u8>().unwrap(), [7; FRAME_BYTES]);
        assert!(count.swap(0, Ordering::Relaxed) < FRAME_BYTES * 3 / 2);
        assert_eq!(exchange.spectrum(Rect::new(5, 5, 1, 1)).unwrap(), Vec::from_iter((0..50).map(f64::from)));
        assert!(!compression.is_none() || count.load(Ordering::Relaxed) < FRAME_BYTES);
    }
}
