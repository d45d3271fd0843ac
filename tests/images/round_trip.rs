//! Random images of every shape, type, chunk size and filter, against a model in plain vectors.

use h5img::SampleType::{self, *};
use h5img::format::Value;
use h5img::rows::{RowSink, RowSource};
use h5img::{Compression, File, Image, ImageSpec, Interlace, Origin, Rect, RenderOptions};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::files::*;

#[derive(Clone, Debug)]
struct Case {
    width: u64,
    height: u64,
    components: u64,
    sample: SampleType,
    interlace: Interlace,
    origin: Origin,
    chunk: Option<(u64, u64)>,
    compression: Compression,
    region: Rect,
    /// How many rows are written and read at a time.
    batch: usize,
}

fn span(size: u64) -> impl Strategy<Value = (u64, u64, u64)> {
    (1..=size).prop_flat_map(|size| {
        (0..size).prop_flat_map(move |start| (Just(size), Just(start), 1..=size - start))
    })
}

prop_compose! {
    fn cases()(
        (width, x, columns) in span(70),
        (height, y, rows) in span(24),
        components in select(&[1, 3, 4]),
        sample in select(&[U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64]),
        interlace in select(&[Interlace::Pixel, Interlace::Plane]),
        origin in select(&[Origin::UpperLeft, Origin::LowerLeft, Origin::UpperRight, Origin::LowerRight]),
        chunk in proptest::option::of((3..80_u64, 1..30_u64)),
        (deflate, shuffle, fletcher32) in (proptest::option::of(0..=9_u8), any::<bool>(), any::<bool>()),
        batch in 1..30_usize,
    ) -> Case {
        let mut compression = deflate.into_iter().fold(Compression::new(), Compression::with_deflate);
        compression = if shuffle { compression.with_shuffle() } else { compression };
        compression = if fletcher32 { compression.with_fletcher32() } else { compression };
        let region = Rect::new(x, y, columns, rows);
        Case { width, height, components, sample, interlace, origin, chunk, compression, region, batch }
    }
}

/// Samples run from 0 to this, which every type holds, and which divides both 255 and 65535.
const MOST: u64 = 85;

impl Case {
    fn at(&self, x: u64, y: u64, component: u64) -> u8 {
        ((x * x + 31 * y + x * y + 17 * component) % (MOST + 1)) as u8
    }

    fn pixels(&self, rect: Rect, place: impl Fn(u64, u64) -> (u64, u64)) -> Vec<u8> {
        let points =
            (rect.y..rect.y + rect.height).flat_map(|y| (rect.x..rect.x + rect.width).map(move |x| (x, y)));
        points
            .map(|(x, y)| place(x, y))
            .flat_map(|(x, y)| (0..self.components).map(move |c| self.at(x, y, c)))
            .collect()
    }

    fn write<Kind>(&self, spec: ImageSpec<Kind>, batch: usize) -> Vec<u8> {
        let spec = spec.with_origin(self.origin).with_compression(self.compression.clone());
        let spec =
            self.chunk.into_iter().fold(spec, |spec, (width, height)| spec.with_chunk_size(width, height));
        let samples = self.pixels(Rect::new(0, 0, self.width, self.height), |x, y| (x, y));
        let samples = Value::from_numbers(self.sample, samples.into_iter().map(Into::into)).unwrap();
        let row_bytes = samples.as_bytes().len() / self.height as usize;
        bytes_of(|writer| {
            let mut image = spec.begin(writer, "/image")?;
            samples.as_bytes().chunks(batch * row_bytes).try_for_each(|rows| image.write_rows(rows))?;
            image.finish()
        })
    }

    fn file(&self, batch: usize) -> Vec<u8> {
        let color = ImageSpec::truecolor(self.width, self.height, self.sample).with_interlace(self.interlace);
        match self.components {
            1 => self.write(ImageSpec::gray(self.width, self.height, self.sample), batch),
            3 => self.write(color, batch),
            _ => self.write(color.with_alpha(), batch),
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_image_conforms_reads_back_and_renders_upright(case in cases()) {
        let bytes = case.file(case.batch);
        prop_assert!(bytes == case.file(case.height as usize), "the file depends on how its rows were cut");
        let file = File::new(bytes)?;
        prop_assert_eq!(findings(&file), [""; 0]);
        let frame = Image::open(&file, "/image")?.frame(0)?;
        prop_assert_eq!((frame.width(), frame.height(), frame.sample_type()), (case.width, case.height, case.sample));
        for rect in [frame.bounds(), case.region] {
            prop_assert_eq!(frame.read_region::<u8>(rect)?, case.pixels(rect, |x, y| (x, y)));
        }

        let mut picture = frame.render(&RenderOptions::new().with_range(0, MOST).with_region(case.region))?;
        let layout = picture.layout().clone();
        let mut rows = vec![0; layout.row_bytes() * case.region.height as usize];
        rows.chunks_mut(case.batch * layout.row_bytes()).try_for_each(|rows| picture.read_rows(rows))?;
        let step = match case.sample {
            U8 | U16 => 1,
            I8 => 255 / MOST,
            _ => 65535 / MOST,
        };
        let upright = case.pixels(case.region, |x, y| match case.origin {
            Origin::UpperLeft => (x, y),
            Origin::LowerLeft => (x, case.height - 1 - y),
            Origin::UpperRight => (case.width - 1 - x, y),
            Origin::LowerRight => (case.width - 1 - x, case.height - 1 - y),
        });
        let expected = upright.into_iter().map(|sample| (u64::from(sample) * step).into());
        prop_assert!(layout.sample_type().numbers(&rows).eq(expected));
    }
}

#[test]
fn an_image_of_several_default_chunks_and_batches_reads_back() {
    let (width, height) = (1100, 600);
    let samples: Vec<u8> = (0..width * height * 3).map(|index| (index % 251) as u8).collect();
    let spec = ImageSpec::truecolor(width, height, U8)
        .with_interlace(Interlace::Plane)
        .with_origin(Origin::LowerLeft);
    let upright: Vec<u16> =
        samples.chunks(width as usize * 3).rev().flatten().map(|&sample| sample.into()).collect();
    let deflated = built(spec.clone().with_compression(Compression::new().with_deflate(1)), &samples);
    assert_eq!(deflated.dataset().chunk_shape(), Some(&[1, 512, 1024][..]));
    for image in [deflated, built(spec, &samples)] {
        assert!(image.read::<u8>().unwrap() == samples && levels(&image).1 == upright);
    }
}
