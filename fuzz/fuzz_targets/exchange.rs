//! Fuzzes the exchange group of a file, and its metadata as JSON.

#![no_main]

use h5img::exchange::{Exchange, ExchangeSpec, Metadata, Part};
use h5img::{File, Limits, OpenOptions, Rect, RenderOptions, Result, SampleType, Writer};
use h5img_fuzz::Metered;

const MEMORY: u64 = 2 << 20;
/// The calls below cost what they ask for, so they ask for little.
const MOST_SAMPLES: u64 = 4096;

/// Metadata that is written again is the caller's, and outside the limit.
#[global_allocator]
static HEAP: Metered = Metered::new(16 * MEMORY as usize);

fn samples(exchange: &Exchange<'_>, frame: Option<u64>, rect: Rect) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    exchange.for_each_band(frame, rect, |band| {
        bytes.extend_from_slice(band);
        Ok(())
    })?;
    Ok(bytes)
}

/// Reads the far corner and, if that is small, the whole. Every way of reading must agree.
fn read(exchange: &Exchange<'_>) -> Result<()> {
    let (width, height, last) = (exchange.width(), exchange.height(), exchange.frame_count() - 1);
    let corner = Rect::new(width.saturating_sub(2), height.saturating_sub(2), width.min(2), height.min(2));
    let ours = samples(exchange, Some(last), corner)?;
    let frame = exchange.frame(last)?;
    if !exchange.is_complex() {
        let mut theirs = vec![0; ours.len()];
        frame.read_bytes(corner, &mut theirs)?;
        assert!(ours == theirs);
    }
    frame.render(&RenderOptions::new())?.read_rgba8()?;
    if exchange.shape().iter().product::<u64>() <= MOST_SAMPLES {
        let pixel = ours.len() / (corner.width * corner.height) as usize;
        assert!(samples(exchange, None, exchange.bounds())?.ends_with(&ours[ours.len() - pixel..]));
        assert!(samples(exchange, None, corner)?.ends_with(&ours));
        let parts = if exchange.is_complex() { 2 } else { 1 };
        assert_eq!(exchange.read::<f64>()?.len() as u64, parts * width * height * (last + 1));
        let points = if exchange.shape().len() > 1 { last + 1 } else { corner.width };
        assert_eq!(exchange.spectrum(corner)?.len() as u64, points);
    }
    Ok(())
}

/// Whatever the writer takes must conform, and read back the same.
fn write_again(mut metadata: Metadata) {
    let count = metadata.dimensions.iter().fold(1, |count, &size| size.saturating_mul(count));
    let json = |metadata: &Metadata| serde_json::to_string(metadata).unwrap();
    if count > MOST_SAMPLES || json(&metadata).len() as u64 > MOST_SAMPLES {
        return;
    }
    metadata.image_exchange_version.get_or_insert_default();
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let written =
        ExchangeSpec::new(metadata.clone(), SampleType::U8).write(&mut writer, &vec![0_u8; count as usize]);
    assert_eq!(written.is_ok(), metadata.validate().is_ok());
    if written.is_ok() {
        writer.finish().unwrap();
        let file = File::new(&bytes).unwrap();
        assert_eq!(h5img::check(&file).unwrap().findings(), []);
        assert_eq!(json(Exchange::open(&file).unwrap().metadata()), json(&metadata));
        assert_eq!(json(&serde_json::from_str(&json(&metadata)).unwrap()), json(&metadata));
        _ = metadata.with_complex_axis(1).map(|complex| complex.validate().unwrap());
    }
}

fn explore(data: &[u8]) -> Result<()> {
    let limits = Limits::new().with_max_memory(MEMORY).with_max_pixels(MOST_SAMPLES);
    let file = OpenOptions::new().with_limits(&limits).open_source(data)?;
    let exchange = Exchange::open(&file)?;
    _ = read(&exchange);
    for part in [Part::Imaginary, Part::Phase] {
        _ = exchange.part(part).and_then(|part| read(&part));
    }
    write_again(exchange.metadata().clone());
    Ok(())
}

/// Steps make as many positions as they are asked to.
fn asks_for_much(json: &[u8]) -> bool {
    json.split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() > 4)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if !data.starts_with(b"{") {
        _ = explore(data);
    } else if !asks_for_much(data) {
        _ = serde_json::from_slice(data).map(write_again);
    }
});
