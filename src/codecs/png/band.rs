//! Filtering and deflating a band of PNG rows, independently of every other band.

use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Result, ensure};
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

/// A raw stream with a 32 KiB window, as zlib spells it.
const RAW_WINDOW_BITS: i32 = -15;
/// How much of a band is tried in order to choose its strategy.
const SAMPLE_BYTES: usize = 4 << 10;
/// Data that runs alone shrink this many times is flat, and a thorough search of it is quick.
const FLAT_RATIO: usize = 4;
/// A search for matches must save one part in this many over runs alone, to be worth its time.
const WORTHWHILE_SAVING: usize = 16;
/// Runs are not looked for either if they make less than one part in this many.
const RARE_RUNS: usize = 100;
const THOROUGH_LEVEL: i32 = 6;
const QUICK_LEVEL: i32 = 3;
/// What a flush adds beyond zlib's bound for a finished stream.
const FLUSH_BYTES: usize = 16;

/// The filter types of the specification, in the order of their codes.
#[derive(Clone, Copy)]
enum Filter {
    None,
    Sub,
    Up,
    Average,
    Paeth,
}

/// Deflate blocks that end on a byte boundary and do not end the stream.
pub(super) struct Compressed {
    pub(super) blocks: Vec<u8>,
    /// The Adler-32 and the length of what they inflate to.
    pub(super) adler: u32,
    pub(super) length: usize,
}

/// Compresses all of `rows` but the first, which is the row above the band. `pixel_bytes` is `None` for
/// indices and packed samples, whose differences mean nothing.
pub(super) fn compress(rows: &[u8], row_bytes: usize, pixel_bytes: Option<usize>) -> Result<Compressed> {
    let mut filtered = Vec::with_capacity(rows.len() + rows.len() / row_bytes);
    let (mut best, mut trial) = (alloc::vec![0; row_bytes], alloc::vec![0; row_bytes]);
    for (above, row) in rows.chunks(row_bytes).zip(rows.chunks(row_bytes).skip(1)) {
        checked::copy(&mut best, row)?;
        let mut chosen = Filter::None;
        if let Some(pixel_bytes) = pixel_bytes {
            let mut least = cost(row);
            for filter in [Filter::Up, Filter::Sub, Filter::Average, Filter::Paeth] {
                if least == 0 {
                    break;
                }
                apply(filter, pixel_bytes, above, row, &mut trial);
                let cost = cost(&trial);
                if cost < least {
                    (chosen, least) = (filter, cost);
                    core::mem::swap(&mut best, &mut trial);
                }
            }
        }
        filtered.push(chosen as u8);
        filtered.extend_from_slice(&best);
    }
    let (level, strategy) = choose(&filtered)?;
    let adler = zlib_rs::adler32::adler32(1, &filtered);
    Ok(Compressed { blocks: deflate(&filtered, level, strategy)?, adler, length: filtered.len() })
}

/// The specification's measure of a filtered row: the sum of its bytes' magnitudes, taken as signed.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn cost(row: &[u8]) -> u64 {
    /// So many bytes cannot overflow a narrow sum, which is the faster one.
    const SUMMABLE: usize = 1 << 20;
    let sum = |part: &[u8]| {
        part.iter().fold(0u32, |sum, &byte| sum.wrapping_add(byte.cast_signed().unsigned_abs().into()))
    };
    row.chunks(SUMMABLE).map(|part| u64::from(sum(part))).sum()
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn apply(filter: Filter, pixel_bytes: usize, above: &[u8], row: &[u8], out: &mut [u8]) {
    let rows = (pixel_bytes, above, row);
    match filter {
        Filter::None => subtract(rows, out, |_, _, _| 0),
        Filter::Sub => subtract(rows, out, |left, _, _| left),
        Filter::Up => subtract(rows, out, |_, up, _| up),
        Filter::Average => subtract(rows, out, |left, up, _| left.midpoint(up)),
        Filter::Paeth => subtract(rows, out, paeth),
    }
}

/// Subtracts from each byte what `predict` makes of the bytes to its left, above, and above left.
#[inline(always)]
fn subtract(rows: (usize, &[u8], &[u8]), out: &mut [u8], predict: impl Fn(u8, u8, u8) -> u8) {
    let (pixel_bytes, above, row) = rows;
    let (first, rest) = out.split_at_mut_checked(pixel_bytes).unwrap_or_default();
    for ((out, byte), &up) in first.iter_mut().zip(row).zip(above) {
        *out = byte.wrapping_sub(predict(0, up, 0));
    }
    let here =
        row.get(pixel_bytes..).unwrap_or_default().iter().zip(above.get(pixel_bytes..).unwrap_or_default());
    for ((out, (byte, &up)), (&left, &corner)) in rest.iter_mut().zip(here).zip(row.iter().zip(above)) {
        *out = byte.wrapping_sub(predict(left, up, corner));
    }
}

/// Whichever neighbour is nearest to `left + up - corner`.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (to_left, to_up) = (up.abs_diff(corner), left.abs_diff(corner));
    // Written without a wider type. If both differences have one sign, the corner is the farthest.
    let to_corner = if (up < corner) == (left < corner) { u8::MAX } else { to_left.abs_diff(to_up) };
    let (nearer, distance) = if to_left <= to_up { (left, to_left) } else { (up, to_up) };
    if distance <= to_corner { nearer } else { corner }
}

/// Noise has no matches to find, and is coded several times faster without the search.
fn choose(filtered: &[u8]) -> Result<(i32, Strategy)> {
    let middle = filtered.get(filtered.len() / 2..).and_then(<[u8]>::first_chunk::<SAMPLE_BYTES>);
    let Some(sample) = middle else { return Ok((THOROUGH_LEVEL, Strategy::Default)) };
    let runs = deflate(sample, QUICK_LEVEL, Strategy::Rle)?.len();
    if runs * FLAT_RATIO < sample.len() {
        return Ok((THOROUGH_LEVEL, Strategy::Default));
    }
    let matches = deflate(sample, QUICK_LEVEL, Strategy::Default)?.len();
    if matches + runs / WORTHWHILE_SAVING < runs {
        return Ok((QUICK_LEVEL, Strategy::Default));
    }
    let words = filtered.as_chunks::<4>().0;
    let level_words = words.iter().filter(|&&word| word == [word[0]; 4]).count();
    let has_runs = level_words * RARE_RUNS > words.len();
    Ok((QUICK_LEVEL, if has_runs { Strategy::Rle } else { Strategy::HuffmanOnly }))
}

fn deflate(input: &[u8], level: i32, strategy: Strategy) -> Result<Vec<u8>> {
    let config = DeflateConfig { window_bits: RAW_WINDOW_BITS, strategy, ..DeflateConfig::new(level) };
    let mut stream = Deflate::new_with_config(config);
    let mut blocks = alloc::vec![0; zlib_rs::compress_bound(input.len()) + FLUSH_BYTES];
    let outcome = stream.compress(input, &mut blocks, DeflateFlush::SyncFlush);
    let length = stream.total_out() as usize;
    let complete = outcome.is_ok() && stream.total_in() == input.len() as u64 && length < blocks.len();
    ensure!(complete, Limit, "a row of {} bytes is too long for PNG", input.len());
    blocks.truncate(length);
    Ok(blocks)
}
