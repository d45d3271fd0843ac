//! Each way of going through a volume frame by frame decodes a chunk once, however many frames share it.
#![cfg(feature = "std")]

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use h5img::format::{Codec, DatasetSpec, Decoded, Encoded};
use h5img::{Compression, Image, Import, OpenOptions, RenderOptions, Result, SampleType, Writer};

const SHAPE: [u64; 3] = [10, 20, 30];
const CHUNK: [u64; 3] = [4, 16, 16];
const CHUNKS: usize = 3 * 2 * 2;

/// A filter that changes nothing, and counts the chunks that it decodes.
#[derive(Clone, Default)]
struct Counter(Arc<AtomicUsize>);

impl Codec for Counter {
    fn id(&self) -> u16 {
        256
    }

    fn name(&self) -> &str {
        "counter"
    }

    fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        self.0.fetch_add(1, Relaxed);
        output.keep(input.len());
        Ok(())
    }

    fn encode(&self, _: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        output.extend_from_slice(input);
        Ok(())
    }
}

/// How many chunks are decoded to do `work` on each frame.
fn decodes(mut work: impl FnMut(&Image<'_>, u64)) -> usize {
    let (counter, mut bytes) = (Counter::default(), Vec::new());
    let compression = Compression::new().with_codec(counter.clone(), &[]);
    let spec = DatasetSpec::new(SampleType::U32, &SHAPE).with_chunks(&CHUNK, compression);
    let mut writer = Writer::new(&mut bytes);
    writer.write_dataset("/volume", &spec, &Vec::from_iter(0..6000_u32)).unwrap();
    writer.finish().unwrap();

    let file = OpenOptions::new().with_codec(counter.clone()).open_source(&bytes).unwrap();
    let image = Image::open(&file, "/volume").unwrap();
    (0..image.frame_count()).for_each(|frame| work(&image, frame));
    counter.0.load(Relaxed)
}

#[test]
fn reading_each_frame() {
    let read = |image: &Image<'_>, frame| {
        let samples: Vec<u64> = image.frame(frame).unwrap().read().unwrap();
        assert_eq!(samples, Vec::from_iter(600 * frame..600 * (frame + 1)));
    };
    assert_eq!(decodes(read), CHUNKS);
}

#[test]
fn rendering_each_frame_over_its_own_range() {
    let render = |image: &Image<'_>, frame| {
        let mut picture = image.frame(frame).unwrap().render(&RenderOptions::new()).unwrap();
        assert_eq!(picture.read_rgba8().unwrap().len(), 4 * 600);
    };
    assert_eq!(decodes(render), CHUNKS);
}

#[test]
fn copying_each_frame_to_another_file() {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let copy = |image: &Image<'_>, frame| {
        Import::new().copy(&mut writer, format!("/{frame}"), image, frame).unwrap();
    };
    assert_eq!(decodes(copy), CHUNKS);
}
