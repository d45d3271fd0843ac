//! What the machine can do with no format in the way: one read, one write, and zlib-rs on bare chunks.

use std::os::unix::fs::FileExt;

use rayon::prelude::*;
use zlib_rs::{DeflateConfig, InflateConfig, ReturnCode, Strategy};

use crate::{LEVEL, Outcome, Result, timed, timed_into, timed_write, unknown};

/// No chunk of the benchmark is larger.
const CHUNK_BYTES: usize = 1 << 20;

pub fn answer(request: &[&str]) -> Result<Outcome> {
    match *request {
        ["read", path, offset, bytes] => timed(|| {
            let mut buffer = vec![0; bytes.parse()?];
            read(path, offset, &mut buffer).map(|()| vec![buffer])
        }),
        ["read-into", path, offset, bytes] => timed_into(bytes, |buffer| read(path, offset, buffer)),
        ["write", path, source] => {
            let bytes = std::fs::read(source)?;
            timed_write(|| Ok(std::fs::write(path, &bytes)?))
        }
        ["inflate", folder] => {
            let streams = streams(folder)?;
            timed_on_all_threads(&streams, |stream, out| inflate(stream, out).map(drop))
        }
        ["deflate", folder, strategy] => {
            let unpack = |stream: &Vec<u8>| Ok(inflate(stream, &mut vec![0; CHUNK_BYTES])?.to_vec());
            let chunks = streams(folder)?.iter().map(unpack).collect::<Result<Vec<_>>>()?;
            let strategy = if strategy == "runs" { Strategy::Rle } else { Strategy::Default };
            let config = DeflateConfig { strategy, ..DeflateConfig::new(LEVEL.into()) };
            timed_on_all_threads(&chunks, |chunk, out| check(zlib_rs::compress_slice(out, chunk, config).1))
        }
        _ => unknown(request),
    }
}

fn read(path: &str, offset: &str, buffer: &mut [u8]) -> Result<()> {
    Ok(std::fs::File::open(path)?.read_exact_at(buffer, offset.parse()?)?)
}

/// The zlib stream of each chunk, one to a file.
fn streams(folder: &str) -> Result<Vec<Vec<u8>>> {
    std::fs::read_dir(folder)?.map(|entry| Ok(std::fs::read(entry?.path())?)).collect()
}

/// Each thread works into one buffer, which stays in its cache.
fn timed_on_all_threads(
    inputs: &[Vec<u8>],
    work: impl Fn(&[u8], &mut [u8]) -> Result<()> + Sync,
) -> Result<Outcome> {
    let queue = std::sync::Mutex::new(inputs.iter());
    let next = || queue.lock().ok()?.next();
    timed_write(|| {
        (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
            let mut out = vec![0; CHUNK_BYTES];
            std::iter::from_fn(next).try_for_each(|input| work(input, &mut out))
        })
    })
}

/// It checks the stream's Adler-32.
fn inflate<'a>(stream: &[u8], out: &'a mut [u8]) -> Result<&'a [u8]> {
    let (chunk, code) = zlib_rs::decompress_slice(out, stream, InflateConfig::default());
    check(code).map(|()| &*chunk)
}

fn check(code: ReturnCode) -> Result<()> {
    if code == ReturnCode::Ok { Ok(()) } else { Err(format!("zlib-rs says {code:?}").into()) }
}
