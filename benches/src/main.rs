//! One Rust contestant of the benchmark. `driver/contestants.py` describes the requests that it answers.

mod limit;
mod ours;
#[cfg(feature = "peers")]
mod peers;
mod pictures;
mod recording;

use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// How long the work took, and the CRC-32 of the samples that it read.
struct Outcome {
    seconds: f64,
    crc: u32,
}

/// Times `work`, which gives the samples that it read, in any number of pieces.
fn timed<T: bytemuck::Pod>(work: impl FnOnce() -> Result<Vec<Vec<T>>>) -> Result<Outcome> {
    let start = Instant::now();
    let pieces = work()?;
    let seconds = start.elapsed().as_secs_f64();
    let crc = pieces.iter().fold(0, |crc, piece| zlib_rs::crc32::crc32(crc, bytemuck::cast_slice(piece)));
    Ok(Outcome { seconds, crc })
}

/// Times `work`, which reads nothing.
fn timed_write(work: impl FnOnce() -> Result<()>) -> Result<Outcome> {
    timed::<u8>(|| work().map(|()| Vec::new()))
}

/// Times `work` on a buffer of `bytes` that is in memory already.
fn timed_into<T: bytemuck::Pod>(bytes: &str, work: impl FnOnce(&mut [T]) -> Result<()>) -> Result<Outcome> {
    let mut buffer = bytemuck::pod_collect_to_vec(&vec![u8::MAX; bytes.parse()?]);
    timed(|| work(&mut buffer).map(|()| vec![buffer]))
}

/// An image to write: gray `u16`, or RGB `u8`.
struct Picture {
    shape: Vec<u64>,
    /// The shape of a chunk, which is then shuffled and deflated.
    chunk: Option<Vec<u64>>,
    samples: Samples,
}

enum Samples {
    Gray(Vec<u16>),
    Rgb(Vec<u8>),
}

const LEVEL: u8 = 4;

impl Picture {
    fn load(path: &str, shape: &str, chunk: &str) -> Result<Self> {
        let (bytes, shape) = (std::fs::read(path)?, sizes(shape)?);
        let samples = match shape.len() {
            2 => Samples::Gray(bytemuck::pod_collect_to_vec(&bytes)),
            _ => Samples::Rgb(bytes),
        };
        Ok(Self { shape, chunk: (chunk != "contiguous").then(|| sizes(chunk)).transpose()?, samples })
    }
}

/// The shape that is written `256x1024`.
fn sizes(text: &str) -> Result<Vec<u64>> {
    text.split('x').map(|size| Ok(size.parse()?)).collect()
}

/// The names of the images in a group of `count`.
fn names(count: &str) -> Result<Vec<String>> {
    Ok((0..count.parse()?).map(|number: u32| format!("image{number:06}")).collect())
}

fn unknown(request: &[&str]) -> Result<Outcome> {
    Err(format!("unknown request {request:?}").into())
}

fn main() -> Result<()> {
    let answer = match std::env::args().nth(1).as_deref() {
        Some("h5img") => ours::answer,
        Some("pictures") => pictures::answer,
        Some("limit") => limit::answer,
        #[cfg(feature = "peers")]
        Some("rust-hdf5") => peers::rust_hdf5,
        #[cfg(feature = "peers")]
        Some("hdf5-pure") => peers::hdf5_pure,
        #[cfg(feature = "peers")]
        Some("image") => peers::image,
        other => return Err(format!("there is no contestant {other:?}").into()),
    };
    for line in std::io::stdin().lines() {
        let Outcome { seconds, crc } = answer(&line?.split('\t').collect::<Vec<_>>())?;
        println!("{seconds} {crc}");
    }
    Ok(())
}
